/* The codelets as StarPU knows them: their kernels on each device, and their performance models. */
#ifndef QEIG_CODELETS_CODELETS_H
#define QEIG_CODELETS_CODELETS_H

#include "codelets/task.h"
#include "runtime/workers.h"

struct fiber;
struct starpu_codelet;

/* A task from its submission to its end. */
struct ticket {
    struct call call;
    struct run *run;
    struct fiber *reader;
    enum stage stage;
    enum access access[MAX_OPERANDS];
    size_t fresh_bytes[MAX_OPERANDS]; /* of each tile whose first task this is */
    double work, started;
    int64_t node, weight;
    int worker;
    enum device device;
    enum side side;
    max_align_t payload[]; /* a copy of the host's numbers, or the further windows */
};

const char *codelet_name(enum codelet codelet);
bool codelet_is_portable(enum codelet codelet); /* can a device run it? */
bool codelet_is_urgent(enum codelet codelet);   /* is it a link of a serial chain? */
struct starpu_codelet *codelet_for_starpu(enum codelet codelet);

/* Runs a ticket whose windows are set, on this thread. */
void codelet_run(struct ticket *ticket, enum device device);

/* Each worker's cuBLAS handle or OpenCL program, and the codelets' place in StarPU. */
extern const struct equipment codelet_equipment;

#endif
