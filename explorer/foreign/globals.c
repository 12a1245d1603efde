#include "explorer/foreign/globals.h"

#include "explorer/engine/support.h"

#include <elf.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

extern const char __data_start[], _end[];

// By address.
static struct extent {
    uintptr_t start, size;
} * globals;
static size_t global_count;

static int by_start(const void *one, const void *other)
{
    const struct extent *a = one, *b = other;
    return (a->start > b->start) - (a->start < b->start);
}

static void take_symbols(const Elf64_Sym *symbols, size_t count)
{
    globals = reserve(count, sizeof *globals);
    for (const Elf64_Sym *symbol = symbols; symbol < symbols + count; symbol++)
        if (ELF64_ST_TYPE(symbol->st_info) == STT_OBJECT && symbol->st_size > 0)
            globals[global_count++] = (struct extent){symbol->st_value, symbol->st_size};
    qsort(globals, global_count, sizeof *globals, by_start);
}

void find_globals(void)
{
    struct stat status;
    int file = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
    const char *image = file >= 0 && fstat(file, &status) == 0
                            ? mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, file, 0)
                            : MAP_FAILED;
    if (image == MAP_FAILED)
        give_up("cannot read the explorer's own symbols: %m");
    close(file);
    const Elf64_Ehdr *header = (const void *)image;
    const Elf64_Shdr *sections = (const void *)(image + header->e_shoff);
    for (const Elf64_Shdr *section = sections; section < sections + header->e_shnum; section++)
        if (section->sh_type == SHT_SYMTAB)
            take_symbols((const void *)(image + section->sh_offset),
                         section->sh_size / sizeof(Elf64_Sym));
    munmap((void *)image, status.st_size);
}

// It runs on a thread's stack, and so calls nothing.
bool lies_between_globals(const volatile void *address)
{
    uintptr_t place = (uintptr_t)address;
    if (place < (uintptr_t)__data_start || place >= (uintptr_t)_end || global_count == 0)
        return false;
    size_t low = 0, high = global_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (globals[middle].start <= place)
            low = middle;
        else
            high = middle;
    }
    return place - globals[low].start >= globals[low].size;
}
