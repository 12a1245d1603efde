#include "symbols/symbols.h"

#include <string.h>

// The part of the file, or null if it does not lie inside.
static const void *part_of(struct mapping file, uint64_t offset, uint64_t size, size_t alignment)
{
    if (!file.bytes || offset > file.size || size > file.size - offset || offset % alignment)
        return NULL;
    return (const char *)file.bytes + offset;
}

struct sections {
    const Elf64_Shdr *headers;
    size_t count, names; // the last is the section that has their names
};

static struct sections sections_of(struct mapping file)
{
    const Elf64_Ehdr *header = part_of(file, 0, sizeof *header, 1);
    if (!header || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0)
        return (struct sections){0};
    const Elf64_Shdr *headers =
        part_of(file, header->e_shoff, header->e_shnum * sizeof *headers, _Alignof(Elf64_Shdr));
    return (struct sections){headers, headers ? header->e_shnum : 0, header->e_shstrndx};
}

static struct mapping section_named(struct mapping file, const char *name)
{
    struct sections sections = sections_of(file);
    size_t size = strlen(name) + 1;
    for (size_t i = 0; sections.names < sections.count && i < sections.count; i++) {
        const Elf64_Shdr *section = &sections.headers[i];
        const char *own =
            part_of(file, sections.headers[sections.names].sh_offset + section->sh_name, size, 1);
        if (own && memcmp(own, name, size) == 0)
            return (struct mapping){(void *)part_of(file, section->sh_offset, section->sh_size, 1),
                                    section->sh_size};
    }
    return (struct mapping){0};
}

static bool find_table(struct symbols *symbols, uint32_t type)
{
    struct mapping file = symbols->file;
    struct sections sections = sections_of(file);
    for (size_t i = 0; i < sections.count; i++) {
        const Elf64_Shdr *table = &sections.headers[i];
        if (table->sh_type != type || table->sh_link >= sections.count)
            continue;
        const Elf64_Shdr *names = &sections.headers[table->sh_link];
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

static uint32_t crc_of(struct mapping file)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < file.size; i++) {
        crc ^= ((const uint8_t *)file.bytes)[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? UINT32_C(0xedb88320) : 0);
    }
    return ~crc;
}

// The checksum is slow, and needed only where there is no build id. The stripped file has that id
// too, and may have the same name, but it alone has a link.
static bool belongs_to(const char *path, struct mapping stripped, uint32_t crc)
{
    struct mapping file = map_file(path, false);
    struct mapping wanted = section_named(stripped, ".note.gnu.build-id");
    struct mapping found = section_named(file, ".note.gnu.build-id");
    bool belongs = wanted.bytes ? found.bytes && found.size == wanted.size &&
                                      memcmp(found.bytes, wanted.bytes, wanted.size) == 0 &&
                                      !section_named(file, ".gnu_debuglink").bytes
                                : file.bytes && crc_of(file) == crc;
    unmap_file(file);
    return belongs;
}

struct text linked_debug_file_of(struct mapping file, const char *path)
{
    static const char *const places[][2] = {{"", ""}, {"", ".debug/"}, {"/usr/lib/debug", ""}};
    struct mapping link = section_named(file, ".gnu_debuglink"); // a name, then a checksum
    uint32_t crc;
    if (!link.bytes || link.size <= sizeof crc || !memchr(link.bytes, 0, link.size - sizeof crc))
        return (struct text){0};
    memcpy(&crc, (const char *)link.bytes + link.size - sizeof crc, sizeof crc);
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        struct text candidate = {0};
        text_add(&candidate, places[i][0]);
        text_add_bytes(&candidate, path, (size_t)(basename(path) - path));
        text_add(&candidate, places[i][1]);
        text_add(&candidate, link.bytes);
        if (belongs_to(candidate.bytes, file, crc))
            return candidate;
    }
    return (struct text){0};
}

static bool open_table(struct symbols *symbols, const char *path)
{
    *symbols = (struct symbols){.file = map_file(path, false)};
    if (find_table(symbols, SHT_SYMTAB))
        return true;
    symbols_close(symbols);
    return false;
}

struct symbols symbols_open(const char *file, const char *path, const struct build_id *build_id)
{
    struct symbols own = {.file = map_file(file, false)}, debug;
    if (find_table(&own, SHT_SYMTAB))
        return own;
    if (open_table(&debug, debug_file_of(build_id).bytes) ||
        open_table(&debug, linked_debug_file_of(own.file, path).bytes)) {
        symbols_close(&own);
        return debug;
    }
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
