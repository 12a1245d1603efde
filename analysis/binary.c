#include "analysis/binary.h"

#include "analysis/memory.h"
#include "symbols/plain_name.h"
#include "symbols/wrappers.h"

#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <string.h>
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

static void open_binary(struct binary *binary, const char *path, const struct build_id *build_id)
{
    binary->path = text_of("%s", path);
    binary->name = basename(binary->path);
    struct opened own = open_elf(path);
    binary->state = !own.elf ? MISSING : has_build_id(own.elf, build_id) ? INTACT : REBUILT;
    bool intact = binary->state == INTACT;
    binary->symbols = symbols_open(intact ? path : "", path, build_id);
    binary->dwarf = dwarf_in(own, intact);
    if (!binary->dwarf)
        binary->dwarf = dwarf_in(open_elf(debug_file_of(build_id).bytes), true);
    if (!binary->dwarf && intact)
        binary->dwarf = linked_dwarf(path);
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
