#include "preload/loader/dynamic_symbols.h"

#include <sys/auxv.h>

enum { NOT_THE_DEFAULT_VERSION = 0x8000 };

// Returns what follows the prefix, or null. Sanitizers interpose <string.h>.
static const char *after(const char *prefix, const char *text)
{
    while (*prefix)
        if (*prefix++ != *text++)
            return NULL;
    return text;
}

static const Elf64_Dyn *entry_in_section(const struct link_map *object, Elf64_Sxword tag)
{
    for (const Elf64_Dyn *entry = object->l_ld; entry && entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == tag)
            return entry;
    return NULL;
}

// Soon after the public fields, the loader has an array of pointers to the entries, by tag.
const Elf64_Dyn **loaders_way_to_symbols(const struct link_map *object)
{
    const Elf64_Dyn *names = entry_in_section(object, DT_STRTAB);
    const Elf64_Dyn **words = (const Elf64_Dyn **)(object + 1);
    for (size_t i = 0; names && i < DT_NUM; i++)
        if (words[i + DT_STRTAB] == names)
            return &words[i + DT_SYMTAB];
    return NULL;
}

size_t dynamic_value(const struct link_map *object, Elf64_Sxword tag)
{
    const Elf64_Dyn **way = tag == DT_SYMTAB ? loaders_way_to_symbols(object) : NULL;
    const Elf64_Dyn *entry = way ? *way : entry_in_section(object, tag);
    return entry ? entry->d_un.d_val : 0;
}

// The loader relocates these in place, unless the section is read-only, as the vDSO's is.
static bool is_relocated(const struct link_map *object)
{
    return dynamic_value(object, DT_STRTAB) >= object->l_addr;
}

void *dynamic_table(const struct link_map *object, Elf64_Sxword tag)
{
    uintptr_t address = dynamic_value(object, tag);
    return (void *)(address && !is_relocated(object) ? address + object->l_addr : address);
}

const struct link_map *first_object(void)
{
    return _r_debug.r_map;
}

const struct link_map *own_object(void)
{
    const struct link_map *object = first_object();
    while (object && object->l_ld != _DYNAMIC)
        object = object->l_next;
    return object;
}

bool soname_begins_with(const struct link_map *object, const char *prefix)
{
    const char *names = dynamic_table(object, DT_STRTAB);
    return names && after(prefix, names + dynamic_value(object, DT_SONAME));
}

const struct link_map *libc_object(void)
{
    const struct link_map *object = first_object();
    while (object && !soname_begins_with(object, "libc.so.6"))
        object = object->l_next;
    return object;
}

// A bucket of the GNU hash table is a run of symbols. The low bit of a hash marks the last.
struct hash_table {
    uint32_t bucket_count, first_symbol, filter_size, filter_shift;
    uint64_t filter[];
    // The index of each bucket's first symbol follows, or 0; then each symbol's hash.
};

static const uint32_t *buckets_of(const struct hash_table *table)
{
    return (const uint32_t *)(table->filter + table->filter_size);
}

static size_t first_in_bucket(const struct hash_table *table, const char *name)
{
    uint32_t hash = 5381;
    while (*name)
        hash = hash * 33 + (unsigned char)*name++;
    return buckets_of(table)[hash % table->bucket_count];
}

static size_t next_in_bucket(const struct hash_table *table, size_t index)
{
    const uint32_t *hashes = buckets_of(table) + table->bucket_count;
    return hashes[index - table->first_symbol] & 1 ? 0 : index + 1;
}

size_t symbol_count(const struct link_map *object)
{
    const struct hash_table *table = dynamic_table(object, DT_GNU_HASH);
    size_t last = 0;
    for (size_t i = 0; table && i < table->bucket_count; i++)
        if (buckets_of(table)[i] > last)
            last = buckets_of(table)[i];
    while (last && next_in_bucket(table, last))
        last++;
    return last + 1;
}

const char *name_of_symbol(const struct link_map *object, size_t index)
{
    const Elf64_Sym *symbols = dynamic_table(object, DT_SYMTAB);
    const char *names = dynamic_table(object, DT_STRTAB);
    return names && symbols ? names + symbols[index].st_name : "";
}

bool symbol_is_named(const struct link_map *object, size_t index, const char *name)
{
    const char *rest = after(name, name_of_symbol(object, index));
    return rest && !*rest;
}

static bool is_defined_function(const Elf64_Sym *symbol)
{
    unsigned type = ELF64_ST_TYPE(symbol->st_info);
    return symbol->st_shndx != SHN_UNDEF && (type == STT_FUNC || type == STT_GNU_IFUNC);
}

// An indirect symbol is a function that picks the real one for this processor.
void *address_of(const struct link_map *object, const Elf64_Sym *symbol)
{
    void *address = (void *)(object->l_addr + symbol->st_value);
    if (ELF64_ST_TYPE(symbol->st_info) == STT_GNU_IFUNC)
        return ((void *(*)(uint64_t capabilities))address)(getauxval(AT_HWCAP));
    return address;
}

Elf64_Sym *next_version(const struct link_map *object, const char *name, const Elf64_Sym *previous)
{
    const struct hash_table *table = dynamic_table(object, DT_GNU_HASH);
    Elf64_Sym *symbols = dynamic_table(object, DT_SYMTAB);
    if (!table || !symbols)
        return NULL;
    size_t index = previous ? next_in_bucket(table, (size_t)(previous - symbols))
                            : first_in_bucket(table, name);
    for (; index; index = next_in_bucket(table, index))
        if (is_defined_function(&symbols[index]) && symbol_is_named(object, index, name))
            return &symbols[index];
    return NULL;
}

void *function_in(const struct link_map *object, const char *name)
{
    const Elf64_Sym *symbols = dynamic_table(object, DT_SYMTAB);
    const Elf64_Half *versions = dynamic_table(object, DT_VERSYM);
    for (const Elf64_Sym *symbol = NULL; (symbol = next_version(object, name, symbol));)
        if (!versions || !(versions[symbol - symbols] & NOT_THE_DEFAULT_VERSION))
            return address_of(object, symbol);
    return NULL;
}

void for_each_function(const struct link_map *object, void (*visit)(const char *name))
{
    const Elf64_Sym *symbols = dynamic_table(object, DT_SYMTAB);
    for (size_t i = 1, count = symbol_count(object); i < count; i++)
        if (is_defined_function(&symbols[i]))
            visit(name_of_symbol(object, i));
}
