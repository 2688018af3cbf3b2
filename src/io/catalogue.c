#include "io/catalogue.h"

#include <string.h>

enum { LONGEST_LIST = 250 };

bool catalogue_wants(struct catalogue *c, const char *name)
{
    if (c->names.length < LONGEST_LIST)
        text_add(&c->names, "%s%.40s%s", c->count ? ", " : "", name,
                 c->names.length + strlen(name) + 2 >= LONGEST_LIST ? " ..." : "");
    c->count++;
    bool matches = !c->wanted || strcmp(c->wanted + (*c->wanted == '/'), name) == 0;
    return matches && c->matches++ == 0;
}

qeig_status catalogue_close(struct catalogue *c, struct source *source)
{
    const char *names = c->names.data ? c->names.data : "";
    if (!c->wanted && c->count > 1 && source->error->status == QEIG_ERROR_INPUT)
        error_clear(source->error); /* the first array may not be the one that is meant */
    if (c->count == 0)
        source_fail(source, 0, "the file holds no array");
    else if (c->matches == 0)
        source_fail(source, 0, "there is no array '%.60s'; the file holds: %s", c->wanted, names);
    else if (c->matches > 1)
        source_fail(source, 0, "the file holds several arrays; choose one as FILE:NAME from: %s",
                    names);
    text_free(&c->names);
    return source->error->status;
}
