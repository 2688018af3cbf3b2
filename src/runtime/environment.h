/* StarPU and BLIS take some settings only from the environment, which belongs to the host
 * program. These are set for the moment of start-up and then put back. */
#ifndef QEIG_RUNTIME_ENVIRONMENT_H
#define QEIG_RUNTIME_ENVIRONMENT_H

enum { MAX_LOANS = 96 };

/* Starts zeroed. */
struct loans {
    int count;
    const char *names[MAX_LOANS];
    char *before[MAX_LOANS];
};

/* A NULL value unsets the variable. */
void environment_lend(struct loans *loans, const char *name, const char *value);
void environment_lend_unless_set(struct loans *loans, const char *name, const char *value);
void environment_restore(struct loans *loans);

#endif
