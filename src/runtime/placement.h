/* How many CPU workers a StarPU of our own gets, and which cores each of them has. */
#ifndef QEIG_RUNTIME_PLACEMENT_H
#define QEIG_RUNTIME_PLACEMENT_H

struct starpu_conf;

struct placement {
    int allowed;  /* cores in our mask */
    int reserved; /* of those, kept free of workers at the user's wish */
    int usable;   /* cores that the workers and the devices' drivers may keep busy */
    int drivers;
    int group; /* cores for each CPU worker, or 0 to share all of them out */
};

struct placement placement_plan(int usable, int group);
void placement_ask(const struct placement *placement, struct starpu_conf *conf);

/* For a StarPU that has started as asked. */
void placement_form_groups(const struct placement *placement);
void placement_forget(void);

/* The threads of a CPU worker: one for each core of its group. */
int placement_threads(int worker);

#endif
