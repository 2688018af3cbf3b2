/* An ELF library calls each import through a slot that the loader fills, and that its relocations
 * name. We fill the slot again. */
#include "runtime/imports.h"

#include <dlfcn.h>
#include <link.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct redirection {
    uintptr_t member;
    const char *name;
    any_function *replacement;
};

static void *at(uintptr_t address)
{
    return (void *)address; // NOLINT(performance-no-int-to-ptr)
}

static const ElfW(Phdr) *
    segment_holding(const struct dl_phdr_info *library, unsigned kind, uintptr_t address)
{
    for (const ElfW(Phdr) *s = library->dlpi_phdr; s < library->dlpi_phdr + library->dlpi_phnum;
         s++)
        if (s->p_type == kind && address - library->dlpi_addr - s->p_vaddr < s->p_memsz)
            return s;
    return NULL;
}

static uintptr_t dynamic_entry(const struct dl_phdr_info *library, long tag)
{
    for (const ElfW(Phdr) *s = library->dlpi_phdr; s < library->dlpi_phdr + library->dlpi_phnum;
         s++)
        if (s->p_type == PT_DYNAMIC)
            for (const ElfW(Dyn) *d = at(library->dlpi_addr + s->p_vaddr); d->d_tag != DT_NULL; d++)
                if (d->d_tag == tag)
                    return d->d_un.d_val;
    return 0;
}

/* Some loaders add the library's base to these entries, and some do not. */
static const void *dynamic_table(const struct dl_phdr_info *library, long tag)
{
    uintptr_t address = dynamic_entry(library, tag);
    return at(address < library->dlpi_addr ? address + library->dlpi_addr : address);
}

/* The loader seals only the whole pages of the segment that it makes read-only. */
static void fill_slot(const struct dl_phdr_info *library, uintptr_t slot, any_function *replacement)
{
    uintptr_t size = (uintptr_t)sysconf(_SC_PAGESIZE), page = slot / size * size;
    const ElfW(Phdr) *relro = segment_holding(library, PT_GNU_RELRO, slot);
    bool sealed = relro && page + size <= library->dlpi_addr + relro->p_vaddr + relro->p_memsz;
    if (sealed && mprotect(at(page), size, PROT_READ | PROT_WRITE) != 0)
        return;
    atomic_store((any_function * _Atomic *)at(slot), replacement);
    if (sealed)
        mprotect(at(page), size, PROT_READ);
}

static void redirect_among(const struct dl_phdr_info *library, long table, long bytes,
                           const struct redirection *wish)
{
    const ElfW(Rela) *relocations = dynamic_table(library, table);
    const ElfW(Sym) *symbols = dynamic_table(library, DT_SYMTAB);
    const char *names = dynamic_table(library, DT_STRTAB);
    size_t count = dynamic_entry(library, bytes) / sizeof *relocations;
    for (const ElfW(Rela) *r = relocations; r < relocations + count; r++)
        if (strcmp(names + symbols[ELF64_R_SYM(r->r_info)].st_name, wish->name) == 0)
            fill_slot(library, library->dlpi_addr + r->r_offset, wish->replacement);
}

static int visit(struct dl_phdr_info *library, size_t size, void *data)
{
    (void)size;
    const struct redirection *wish = data;
    if (!segment_holding(library, PT_LOAD, wish->member))
        return 0;
    if (sizeof(void *) == 8 && dynamic_entry(library, DT_PLTREL) != DT_REL) {
        redirect_among(library, DT_JMPREL, DT_PLTRELSZ, wish);
        redirect_among(library, DT_RELA, DT_RELASZ, wish);
    }
    return 1;
}

void imports_redirect(const char *member, const char *name, any_function *replacement)
{
    struct redirection wish = {
        .member = (uintptr_t)dlsym(RTLD_DEFAULT, member), .name = name, .replacement = replacement};
    dl_iterate_phdr(visit, &wish);
}
