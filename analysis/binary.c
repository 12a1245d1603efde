#include "analysis/binary.h"

#include "analysis/memory.h"
#include "analysis/named_wrappers.h"
#include "symbols/plain_name.h"
#include "symbols/wrappers.h"

#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <gelf.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

struct opened {
    Elf *elf;
    Dwarf *dwarf; // null if it has no debug information
};

// The descriptor is closed at once, since a run may have loaded thousands of files. Until then it
// tells libdw the folder in which to look for split debug information.
static struct opened open_elf(const char *path)
{
    struct stat status;
    bool regular = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    int file = regular ? open(path, O_RDONLY | O_NONBLOCK) : -1;
    if (file < 0)
        return (struct opened){0};
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(file, ELF_C_READ_MMAP_PRIVATE, NULL);
    Dwarf *dwarf = elf ? dwarf_begin_elf(elf, DWARF_C_READ, NULL) : NULL;
    elf_cntl(elf, ELF_C_FDREAD);
    close(file);
    return (struct opened){elf, dwarf};
}

static bool has_build_id(Elf *elf, const struct build_id *expected)
{
    const void *bytes;
    return expected->size == 0 || (dwelf_elf_gnu_build_id(elf, &bytes) == expected->size &&
                                   memcmp(bytes, expected->bytes, expected->size) == 0);
}

// Keeps the file if it is wanted and has debug information, and otherwise ends it.
static Dwarf *dwarf_in(struct opened opened, bool wanted)
{
    if (wanted && opened.dwarf)
        return opened.dwarf;
    dwarf_end(opened.dwarf);
    elf_end(opened.elf);
    return NULL;
}

static Dwarf *linked_dwarf(const char *path)
{
    struct mapping file = map_file(path, false);
    Dwarf *dwarf = dwarf_in(open_elf(linked_debug_file_of(file, path).bytes), true);
    unmap_file(file);
    return dwarf;
}

Elf_Scn *section_named(Elf *elf, const char *ending)
{
    size_t names;
    GElf_Shdr header;
    Elf_Scn *section = NULL;
    while (elf_getshdrstrndx(elf, &names) == 0 && (section = elf_nextscn(elf, section))) {
        const char *name =
            gelf_getshdr(section, &header) ? elf_strptr(elf, names, header.sh_name) : NULL;
        const char *found = name ? strstr(name, ending) : NULL;
        if (found && strcmp(found, ending) == 0)
            break;
    }
    return section;
}

static struct extent code_in(Elf *elf)
{
    struct extent code = {UINT64_MAX, 0};
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        if (gelf_getshdr(section, &header) && header.sh_flags & SHF_EXECINSTR) {
            code.start = MIN(code.start, header.sh_addr);
            code.end = MAX(code.end, header.sh_addr + header.sh_size);
        }
    }
    return code;
}

static void open_binary(struct binary *binary, const char *path, const struct build_id *build_id)
{
    binary->path = text_of("%s", path);
    binary->name = basename(binary->path);
    struct opened own = open_elf(path);
    binary->state = !own.elf ? MISSING : has_build_id(own.elf, build_id) ? INTACT : REBUILT;
    bool intact = binary->state == INTACT;
    binary->symbols = symbols_open(intact ? path : "", path, build_id);
    binary->elf = intact ? own.elf : NULL;
    binary->dwarf = intact ? own.dwarf : dwarf_in(own, false);
    if (!binary->dwarf)
        binary->dwarf = dwarf_in(open_elf(debug_file_of(build_id).bytes), true);
    if (!binary->dwarf && intact)
        binary->dwarf = linked_dwarf(path);
    binary->code = code_in(intact ? own.elf : dwarf_getelf(binary->dwarf));
}

struct binary *binary_at(const char *path, const struct build_id *build_id)
{
    static struct catalogue binaries;
    struct binary *binary =
        item_for(&binaries, sizeof *binary, "%s %s", debug_file_of(build_id).bytes, path);
    if (!binary->path)
        open_binary(binary, path, build_id);
    return binary;
}

struct binary *no_binary(void)
{
    static struct binary none;
    return &none;
}

// Of aliases such as __libc_malloc and malloc, people know the one with fewer underscores.
struct symbol symbol_at(const struct binary *binary, uint64_t offset)
{
    struct symbol best = {0};
    size_t position = 0;
    for (const char *name; (name = symbols_next_at(&binary->symbols, offset, &position));) {
        struct text plain;
        plain_name(name, &plain);
        best.is_wrapper |= is_known_wrapper(plain.bytes);
        best.is_listed_wrapper |= is_wrapper(plain.bytes);
        if (*name && (!best.mangled || strspn(name, "_") < strspn(best.mangled, "_"))) {
            best.mangled = name;
            best.start = binary->symbols.table[position - 1].st_value;
            best.end = best.start + binary->symbols.table[position - 1].st_size;
        }
    }
    return best;
}
