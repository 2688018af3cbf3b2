/* Would StarPU read these files to their end? A file that cannot be opened is left to StarPU. */
#ifndef QEIG_RUNTIME_MODEL_FILES_H
#define QEIG_RUNTIME_MODEL_FILES_H

#include <stdbool.h>

/* In version 45 of the format, which StarPU 1.3 and 1.4 share. */
bool model_file_is_whole(const char *path);
bool bus_file_is_whole(const char *path);

#endif
