#include "runtime/coroutine.h"

#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define ADDRESS_SANITIZER 1
#elif __has_feature(thread_sanitizer)
#define THREAD_SANITIZER 1
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(ADDRESS_SANITIZER)
#include <sanitizer/asan_interface.h>
#define LEAVE_STACK __sanitizer_start_switch_fiber
#define ENTER_STACK __sanitizer_finish_switch_fiber
#define FORGET_STACK __asan_unpoison_memory_region
#else
#define LEAVE_STACK(save, bottom, size) ((void)(save))
#define ENTER_STACK(save, bottom, size) ((void)(save))
#define FORGET_STACK(bottom, size) ((void)0)
#endif

#if defined(__SANITIZE_THREAD__) || defined(THREAD_SANITIZER)
#include <sanitizer/tsan_interface.h>
#define NEW_FIBER() __tsan_create_fiber(0)
#define THIS_FIBER() __tsan_get_current_fiber()
#define SWITCH_FIBER(fiber) __tsan_switch_to_fiber(fiber, 0)
#define END_FIBER(fiber) __tsan_destroy_fiber(fiber)
#else
#define NEW_FIBER() NULL
#define THIS_FIBER() NULL
#define SWITCH_FIBER(fiber) ((void)(fiber))
#define END_FIBER(fiber) ((void)(fiber))
#endif

enum { STACK_BYTES = 2 << 20, GUARD_BYTES = 1 << 16 };

struct coroutine {
    ucontext_t own, resumer;
    void (*body)(void *);
    void *data;
    char *stack;
    const void *resumer_stack;
    size_t resumer_stack_bytes;
    void *fiber, *resumer_fiber; /* as ThreadSanitizer knows them */
};

/* makecontext cannot pass a pointer. */
static _Thread_local struct coroutine *starting;

static void start(void)
{
    struct coroutine *self = starting;
    ENTER_STACK(NULL, &self->resumer_stack, &self->resumer_stack_bytes);
    self->body(self->data);
}

/* swapcontext would do, but AddressSanitizer intercepts it and warns on standard error. */
static void jump(ucontext_t *from, const ucontext_t *to, void *fiber)
{
    volatile bool back = false;
    getcontext(from);
    if (!back) {
        back = true; // NOLINT(clang-analyzer-deadcode.DeadStores): getcontext returns twice
        SWITCH_FIBER(fiber);
        setcontext(to);
    }
}

static void prepare(ucontext_t *context, char *stack)
{
    getcontext(context);
    context->uc_stack.ss_sp = stack;
    context->uc_stack.ss_size = STACK_BYTES;
    context->uc_link = NULL;
    makecontext(context, start, 0);
}

struct coroutine *coroutine_create(void (*body)(void *), void *data)
{
    struct coroutine *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->stack = mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    if (self->stack == MAP_FAILED) {
        free(self);
        return NULL;
    }
    mprotect(self->stack, GUARD_BYTES, PROT_NONE);
    self->body = body;
    self->data = data;
    self->fiber = NEW_FIBER();
    prepare(&self->own, self->stack);
    return self;
}

void coroutine_destroy(struct coroutine *coroutine)
{
    if (!coroutine)
        return;
    FORGET_STACK(coroutine->stack, STACK_BYTES);
    END_FIBER(coroutine->fiber);
    munmap(coroutine->stack, STACK_BYTES);
    free(coroutine);
}

void coroutine_resume(struct coroutine *coroutine)
{
    void *frames = NULL;
    starting = coroutine;
    coroutine->resumer_fiber = THIS_FIBER();
    LEAVE_STACK(&frames, coroutine->stack, STACK_BYTES);
    jump(&coroutine->resumer, &coroutine->own, coroutine->fiber);
    ENTER_STACK(frames, NULL, NULL);
}

void coroutine_yield(struct coroutine *coroutine)
{
    void *frames = NULL;
    LEAVE_STACK(&frames, coroutine->resumer_stack, coroutine->resumer_stack_bytes);
    jump(&coroutine->own, &coroutine->resumer, coroutine->resumer_fiber);
    ENTER_STACK(frames, &coroutine->resumer_stack, &coroutine->resumer_stack_bytes);
}
