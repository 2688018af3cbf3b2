/* Why a program may have made no call that qeig could see. */
#include <link.h>
#include <string.h>

#include "base/call_counts.h"
#include "lapack/record.h"

/* Every LAPACK has its routines' names, for its error messages. */
static bool holds_lapack(const struct dl_phdr_info *object)
{
    bool found = false;
    for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
         part++) {
        const void *start =
            (const void *)(object->dlpi_addr + part->p_vaddr); // NOLINT(performance-no-int-to-ptr)
        if (part->p_type == PT_LOAD && (part->p_flags & (PF_R | PF_W)) == PF_R)
            found = found || memmem(start, part->p_filesz, "DSYTRD", 6) ||
                    memmem(start, part->p_filesz, "ZHETRD", 6);
    }
    return found;
}

static int look_at(struct dl_phdr_info *object, size_t size, void *data)
{
    static const struct {
        const char *word;
        enum sighting sighting;
    } kinds[] = {{"qeig_scalapack", SAW_OUR_SCALAPACK},
                 {"qeig", 0},
                 {"scalapack", SAW_SCALAPACK},
                 {"elpa", SAW_ELPA},
                 {"lapack", SAW_LAPACK},
                 {"blas", SAW_LAPACK},
                 {"mkl", SAW_LAPACK}};
    const char *slash = strrchr(object->dlpi_name, '/');
    size_t k = 0, count = sizeof kinds / sizeof *kinds;
    (void)size;
    while (slash && k < count && !strstr(slash, kinds[k].word))
        k++;
    if (slash && k < count)
        *(unsigned *)data |= kinds[k].sighting;
    return 0;
}

/* The program comes first among the objects. */
static int look_at_program(struct dl_phdr_info *object, size_t size, void *data)
{
    (void)size;
    *(unsigned *)data |= holds_lapack(object) ? SAW_STATIC_LAPACK : 0;
    return 1;
}

unsigned look_at_own_process(bool thorough)
{
    unsigned sightings = 0;
    dl_iterate_phdr(look_at, &sightings);
    if (thorough)
        dl_iterate_phdr(look_at_program, &sightings);
    return sightings;
}
