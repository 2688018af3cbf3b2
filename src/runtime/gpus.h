/* Whether it is worth asking for devices. */
#ifndef QEIG_RUNTIME_GPUS_H
#define QEIG_RUNTIME_GPUS_H

#include <stdbool.h>

/* By their files in /dev: all of them, or NVIDIA's alone. */
int gpus_count(bool nvidia_alone);

/* False if no device can turn up. StarPU is then kept from loading the OpenCL drivers: one for
 * CPUs takes 60 MB, and changes the environment. */
bool gpus_expect(void);

#endif
