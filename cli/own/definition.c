#include "cli/own/definition.h"

#include "cli/support/errors.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <gelf.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_FIXED_SIZE = 1 << 19, LARGEST_SIZE_PER_THREAD = 4096 };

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

static struct algorithm read_algorithm(Elf *elf, const GElf_Sym *symbol, const char *source)
{
    if (!is_set(elf, symbol, offsetof(struct algorithm, lock)) ||
        !is_set(elf, symbol, offsetof(struct algorithm, unlock)))
        fail("%s: the algorithm needs both a .lock and an .unlock", source);
    struct algorithm algorithm;
    const char *bytes = elf_getdata(elf_getscn(elf, symbol->st_shndx), NULL)->d_buf;
    memcpy(&algorithm, bytes + symbol->st_value, sizeof algorithm);
    if (algorithm.promise > PROMISE_FIRST_COME_FIRST_SERVED)
        fail("%s: .promise is not one of `enum promise`", source);
    if (algorithm.fixed_size > LARGEST_FIXED_SIZE ||
        algorithm.size_per_thread > LARGEST_SIZE_PER_THREAD)
        fail("%s: .fixed_size is at most %d, and .size_per_thread %d", source, LARGEST_FIXED_SIZE,
             LARGEST_SIZE_PER_THREAD);
    if (algorithm.max_threads == 1 || algorithm.max_threads > THREAD_LIMIT)
        fail("%s: .max_threads is from 2 to %d, or 0 for any number", source, THREAD_LIMIT);
    return algorithm;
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

    struct definition definition = {0};
    const char *chosen = NULL;
    GElf_Sym symbol, choice;
    unsigned count = 0;
    for (int i = 0; symbols && gelf_getsym(elf_getdata(symbols, NULL), i, &symbol); i++) {
        const char *name = elf_strptr(elf, header.sh_link, symbol.st_name);
        if (!name || GELF_ST_TYPE(symbol.st_info) != STT_OBJECT)
            continue;
        if (fnmatch("*_algorithm", name, 0) != 0 || symbol.st_size != sizeof(struct algorithm)) {
            if (!definition.global && is_writable(elf, &symbol))
                definition.global = text_of("%s", name);
        } else if (GELF_ST_BIND(symbol.st_info) == STB_GLOBAL &&
                   (count++ == 0 || is_named_after(name, source))) {
            chosen = name;
            choice = symbol;
        }
    }
    if (!chosen)
        fail("%s defines no lock: it needs a `const struct algorithm NAME_algorithm`, not static",
             source);
    if (count > 1 && !is_named_after(chosen, source))
        fail("%s defines %u locks; name one of them after the file", source, count);

    definition.symbol = text_of("%s", chosen);
    definition.algorithm = read_algorithm(elf, &choice, source);
    elf_end(elf);
    close(file);
    return definition;
}
