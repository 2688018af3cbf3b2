/* Work on a thread of the host program, whose stack may be small and whose locale is its own. */
#ifndef QEIG_RUNTIME_GUEST_H
#define QEIG_RUNTIME_GUEST_H

#include <stdbool.h>

/* Calls `body` in the C locale and with room on its stack. False, with nothing done, if there is
 * no memory for that. */
bool run_as_guest(void (*body)(void *), void *data);

#endif
