/* A function with a stack of its own, which can give way to whoever resumed it. */
#ifndef QEIG_RUNTIME_COROUTINE_H
#define QEIG_RUNTIME_COROUTINE_H

struct coroutine;

/* Returns NULL when memory runs out. `body` must not return: its last act is to yield. */
struct coroutine *coroutine_create(void (*body)(void *), void *data);
void coroutine_destroy(struct coroutine *coroutine);
void coroutine_resume(struct coroutine *coroutine);
void coroutine_yield(struct coroutine *coroutine);

#endif
