#include "runtime/guest.h"

#include <pthread.h>
#include <stdint.h>

#include "base/text.h"
#include "runtime/coroutine.h"

/* hwloc, StarPU's start and LAPACK each take more than a hundred kilobytes. */
enum { NEEDED_BYTES = 1 << 20 };

/* Not on a stack that the thread library does not know, such as a fiber's. */
static bool stack_has_room(void)
{
    static _Thread_local void *bottom;
    static _Thread_local size_t size;
    pthread_attr_t attributes;
    if (!bottom && pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &bottom, &size);
        pthread_attr_destroy(&attributes);
    }
    uintptr_t height = (uintptr_t)__builtin_frame_address(0) - (uintptr_t)bottom;
    return height >= NEEDED_BYTES && height < size;
}

struct visit {
    void (*body)(void *);
    void *data;
    struct coroutine *coroutine;
};

static void visit_and_return(void *data)
{
    struct visit *visit = data;
    visit->body(visit->data);
    coroutine_yield(visit->coroutine);
}

bool run_as_guest(void (*body)(void *), void *data)
{
    struct visit visit = {body, data, NULL};
    if (!stack_has_room() && !(visit.coroutine = coroutine_create(visit_and_return, &visit)))
        return false;
    locale_t host_locale = uselocale(c_locale());
    if (visit.coroutine)
        coroutine_resume(visit.coroutine);
    else
        body(data);
    uselocale(host_locale);
    coroutine_destroy(visit.coroutine);
    return true;
}
