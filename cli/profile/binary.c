#include "cli/profile/binary.h"

#include "cli/support/memory.h"
#include "symbols/plain_name.h"
#include "symbols/wrappers.h"

#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// The descriptor is closed at once, since a run may have loaded thousands of files.
static Elf *open_elf(const char *path)
{
    struct stat status;
    bool regular = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    int file = regular ? open(path, O_RDONLY | O_NONBLOCK) : -1;
    if (file < 0)
        return NULL;
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(file, ELF_C_READ_MMAP_PRIVATE, NULL);
    elf_cntl(elf, ELF_C_FDREAD);
    close(file);
    return elf;
}

static bool has_build_id(Elf *elf, const struct build_id *expected)
{
    const void *bytes;
    return expected->size == 0 || (dwelf_elf_gnu_build_id(elf, &bytes) == expected->size &&
                                   memcmp(bytes, expected->bytes, expected->size) == 0);
}

// Keeps `elf` if it has debug information, and otherwise ends it.
static Dwarf *dwarf_in(Elf *elf)
{
    Dwarf *dwarf = elf ? dwarf_begin_elf(elf, DWARF_C_READ, NULL) : NULL;
    if (!dwarf)
        elf_end(elf);
    return dwarf;
}

void open_binary(struct binary *binary, const char *path, const struct build_id *build_id)
{
    binary->path = text_of("%s", path);
    binary->name = basename(binary->path);
    Elf *elf = open_elf(path);
    binary->state = !elf ? MISSING : has_build_id(elf, build_id) ? INTACT : REBUILT;
    binary->symbols = symbols_open(binary->state == INTACT ? path : "", build_id);
    if (binary->state == INTACT)
        binary->dwarf = dwarf_in(elf);
    else
        elf_end(elf);
    if (!binary->dwarf)
        binary->dwarf = dwarf_in(open_elf(debug_file_of(build_id).bytes));
}

// Of aliases such as __libc_malloc and malloc, people know the one with fewer underscores.
struct symbol symbol_at(const struct binary *binary, uint64_t offset)
{
    struct symbol best = {0};
    size_t position = 0;
    for (const char *name; (name = symbols_next_at(&binary->symbols, offset, &position));) {
        struct text plain;
        plain_name(name, &plain);
        best.is_wrapper |= is_wrapper(plain.bytes);
        if (*name && (!best.mangled || strspn(name, "_") < strspn(best.mangled, "_"))) {
            best.mangled = name;
            best.start = binary->symbols.table[position - 1].st_value;
        }
    }
    return best;
}
