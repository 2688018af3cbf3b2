/* StarPU, hwloc and BLIS take some settings only from the environment. That belongs to the host
 * program, whose other threads may be reading it, so it is never changed. These three libraries
 * read it through environment_get instead, which shows one thread's loans to that thread alone. */
#ifndef QEIG_RUNTIME_ENVIRONMENT_H
#define QEIG_RUNTIME_ENVIRONMENT_H

enum { MAX_LOANS = 96 };

/* Starts zeroed. A thread restores its sets of loans in the reverse order of their first use. */
struct loans {
    int count;
    const char *names[MAX_LOANS];
    char *values[MAX_LOANS];
    const struct loans *outer;
};

/* getenv, with this thread's loans on top. */
char *environment_get(const char *name);

/* A NULL value hides the variable. */
void environment_lend(struct loans *loans, const char *name, const char *value);
void environment_lend_unless_set(struct loans *loans, const char *name, const char *value);
void environment_restore(struct loans *loans);

#endif
