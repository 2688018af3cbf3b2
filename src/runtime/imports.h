/* Changes where one loaded library's calls of another library's function go. */
#ifndef QEIG_RUNTIME_IMPORTS_H
#define QEIG_RUNTIME_IMPORTS_H

typedef void any_function(void);

/* For the library that defines `member`: its calls of `name` go to `replacement` from now on. Other
 * libraries, and the program, are not affected. */
void imports_redirect(const char *member, const char *name, any_function *replacement);

#endif
