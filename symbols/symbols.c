#include "symbols/symbols.h"

#include <string.h>

// The part of the file, or null if it does not lie inside.
static const void *part_of(struct mapping file, uint64_t offset, uint64_t size, size_t alignment)
{
    if (!file.bytes || offset > file.size || size > file.size - offset || offset % alignment)
        return NULL;
    return (const char *)file.bytes + offset;
}

static bool find_table(struct symbols *symbols, uint32_t type)
{
    struct mapping file = symbols->file;
    const Elf64_Ehdr *header = part_of(file, 0, sizeof *header, 1);
    if (!header || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0)
        return false;
    const Elf64_Shdr *sections =
        part_of(file, header->e_shoff, header->e_shnum * sizeof *sections, _Alignof(Elf64_Shdr));
    for (size_t i = 0; sections && i < header->e_shnum; i++) {
        const Elf64_Shdr *table = &sections[i];
        if (table->sh_type != type || table->sh_link >= header->e_shnum)
            continue;
        const Elf64_Shdr *names = &sections[table->sh_link];
        symbols->table = part_of(file, table->sh_offset, table->sh_size, _Alignof(Elf64_Sym));
        symbols->names = part_of(file, names->sh_offset, names->sh_size, 1);
        if (!symbols->table || !symbols->names || names->sh_size == 0 ||
            symbols->names[names->sh_size - 1] != '\0')
            return false;
        symbols->count = table->sh_size / sizeof *symbols->table;
        symbols->names_size = names->sh_size;
        symbols->complete = type == SHT_SYMTAB;
        return true;
    }
    return false;
}

struct text debug_file_of(const struct build_id *build_id)
{
    static const char hex[] = "0123456789abcdef";
    struct text path = {0};
    if (build_id->size == 0)
        return path;
    text_add(&path, "/usr/lib/debug/.build-id/");
    for (size_t i = 0; i < build_id->size; i++) {
        uint8_t byte = build_id->bytes[i];
        text_add(&path, (char[]){hex[byte >> 4], hex[byte & 15], i == 0 ? '/' : '\0', '\0'});
    }
    text_add(&path, ".debug");
    return path;
}

struct symbols symbols_open(const char *path, const struct build_id *build_id)
{
    struct symbols own = {.file = map_file(path, false)};
    if (find_table(&own, SHT_SYMTAB))
        return own;
    struct symbols debug = {.file = map_file(debug_file_of(build_id).bytes, false)};
    if (find_table(&debug, SHT_SYMTAB)) {
        symbols_close(&own);
        return debug;
    }
    symbols_close(&debug);
    find_table(&own, SHT_DYNSYM);
    return own;
}

void symbols_close(const struct symbols *symbols)
{
    unmap_file(symbols->file);
}

const char *symbols_next_at(const struct symbols *symbols, uint64_t offset, size_t *position)
{
    while (*position < symbols->count) {
        const Elf64_Sym *symbol = &symbols->table[(*position)++];
        if (offset - symbol->st_value < symbol->st_size && symbol->st_shndx != SHN_UNDEF &&
            ELF64_ST_TYPE(symbol->st_info) != STT_TLS && symbol->st_name < symbols->names_size)
            return symbols->names + symbol->st_name;
    }
    return NULL;
}
