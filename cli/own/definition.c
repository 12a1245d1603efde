#include "cli/own/definition.h"

#include "base/names.h"
#include "cli/support/errors.h"
#include "kit/plain.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <gelf.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_FIXED_SIZE = 1 << 19, LARGEST_SIZE_PER_THREAD = 4096 };

const char *const promise_names[] = {"no-deadlock", "no-starvation", "first-come-first-served",
                                     NULL};

int find_promise(const char *typed)
{
    if (strncasecmp(typed, "PROMISE_", strlen("PROMISE_")) == 0)
        typed += strlen("PROMISE_");
    return name_matches(typed, strlen(typed), "fcfs")
               ? PROMISE_FIRST_COME_FIRST_SERVED
               : find_name(typed, strlen(typed), promise_names);
}

static Elf_Scn *next_section(Elf *elf, Elf_Scn *section, unsigned type, GElf_Shdr *header)
{
    while ((section = elf_nextscn(elf, section)))
        if (gelf_getshdr(section, header) && header->sh_type == type)
            break;
    return section;
}

// In an object file, a pointer that is not null has a relocation.
static bool is_set(Elf *elf, const GElf_Sym *symbol, size_t offset)
{
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = next_section(elf, section, SHT_RELA, &header));) {
        GElf_Rela relocation;
        for (int i = 0; gelf_getrela(elf_getdata(section, NULL), i, &relocation); i++)
            if (header.sh_info == symbol->st_shndx &&
                relocation.r_offset == symbol->st_value + offset)
                return true;
    }
    return false;
}

static bool is_writable(Elf *elf, const GElf_Sym *symbol)
{
    size_t names;
    GElf_Shdr header;
    if (elf_getshdrstrndx(elf, &names) != 0 ||
        !gelf_getshdr(elf_getscn(elf, symbol->st_shndx), &header))
        return false;
    const char *section = elf_strptr(elf, names, header.sh_name);
    return header.sh_flags & SHF_WRITE && section && !strstr(section, ".rel.ro");
}

static void read_bytes(Elf *elf, const GElf_Sym *symbol, void *bytes, size_t size)
{
    const Elf_Data *data = elf_getdata(elf_getscn(elf, symbol->st_shndx), NULL);
    if (data && data->d_buf && symbol->st_value + size <= data->d_size)
        memcpy(bytes, (const char *)data->d_buf + symbol->st_value, size);
}

static struct definition read_plain_lock(Elf *elf, const GElf_Sym *symbol, const char *source)
{
    struct doorway_plain_lock lock = {0};
    read_bytes(elf, symbol, &lock, sizeof lock);
    lock.promise[sizeof lock.promise - 1] = '\0';
    int promise = find_promise(lock.promise);
    if (promise < 0)
        fail("%s: PROMISE is NO_DEADLOCK, NO_STARVATION or FIRST_COME_FIRST_SERVED", source);
    if (lock.threads < 2 || lock.threads > THREAD_LIMIT)
        fail("%s: THREADS is from 2 to %d", source, THREAD_LIMIT);
    if (lock.admits < 1 || lock.admits >= lock.threads)
        fail("%s: ADMITS is at least 1, and less than THREADS", source);
    return (struct definition){.algorithm = {.promise = promise, .max_threads = lock.threads},
                               .is_plain = true,
                               .admits = lock.admits};
}

static struct definition read_algorithm(Elf *elf, const GElf_Sym *symbol, const char *source)
{
    if (!is_set(elf, symbol, offsetof(struct algorithm, lock)) ||
        !is_set(elf, symbol, offsetof(struct algorithm, unlock)))
        fail("%s: the algorithm needs both a .lock and an .unlock", source);
    struct algorithm algorithm = {0};
    read_bytes(elf, symbol, &algorithm, sizeof algorithm);
    if (algorithm.promise > PROMISE_FIRST_COME_FIRST_SERVED)
        fail("%s: .promise is not one of `enum promise`", source);
    if (algorithm.fixed_size > LARGEST_FIXED_SIZE ||
        algorithm.size_per_thread > LARGEST_SIZE_PER_THREAD)
        fail("%s: .fixed_size is at most %d, and .size_per_thread %d", source, LARGEST_FIXED_SIZE,
             LARGEST_SIZE_PER_THREAD);
    if (algorithm.max_threads == 1 || algorithm.max_threads > THREAD_LIMIT)
        fail("%s: .max_threads is from 2 to %d, or 0 for any number", source, THREAD_LIMIT);
    return (struct definition){.algorithm = algorithm,
                               .withdraws =
                                   is_set(elf, symbol, offsetof(struct algorithm, withdraw)),
                               .admits = 1};
}

static bool is_named_after(const char *symbol, const char *source)
{
    const char *file = basename(source);
    size_t length = strlen(symbol) - strlen("_algorithm");
    return strncasecmp(symbol, file, length) == 0 && file[length] == '.';
}

struct definition read_definition(const char *object, const char *source)
{
    elf_version(EV_CURRENT);
    int file = open(object, O_RDONLY | O_CLOEXEC);
    Elf *elf = elf_begin(file, ELF_C_READ, NULL);
    GElf_Shdr header;
    Elf_Scn *symbols = next_section(elf, NULL, SHT_SYMTAB, &header);
    if (!elf)
        fail("cannot read '%s': remove its folder", object);

    const char *chosen = NULL;
    GElf_Sym symbol, choice;
    unsigned count = 0;
    bool is_plain = false, has_globals = false, draws_lots = false;
    for (int i = 0; symbols && gelf_getsym(elf_getdata(symbols, NULL), i, &symbol); i++) {
        const char *name = elf_strptr(elf, header.sh_link, symbol.st_name);
        draws_lots |=
            name && symbol.st_shndx == SHN_UNDEF && fnmatch("rand?(om)", name, FNM_EXTMATCH) == 0;
        if (!name || GELF_ST_TYPE(symbol.st_info) != STT_OBJECT || is_plain)
            continue;
        is_plain = strcmp(name, "doorway_plain_lock") == 0;
        if (!is_plain &&
            (fnmatch("*_algorithm", name, 0) != 0 || symbol.st_size != sizeof(struct algorithm))) {
            has_globals |= is_writable(elf, &symbol);
        } else if (GELF_ST_BIND(symbol.st_info) == STB_GLOBAL &&
                   (count++ == 0 || is_plain || is_named_after(name, source))) {
            chosen = name;
            choice = symbol;
        }
    }
    if (!chosen)
        fail("%s defines no lock: it needs lock(int me) and unlock(int me), or else a `const "
             "struct algorithm NAME_algorithm`, not static",
             source);
    if (count > 1 && !is_plain && !is_named_after(chosen, source))
        fail("%s defines %u locks; name one of them after the file", source, count);

    struct definition definition =
        (is_plain ? read_plain_lock : read_algorithm)(elf, &choice, source);
    definition.symbol = text_of("%s", chosen);
    definition.has_globals = has_globals || is_plain;
    definition.draws_lots = draws_lots;
    elf_end(elf);
    close(file);
    return definition;
}
