#include "preload/loader/rebinding.h"

#include "base/kernel.h"

#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>

struct pages {
    uintptr_t start, end;
    int protection; // as the loader left it
};

static uintptr_t page_of(uintptr_t address)
{
    return address & -getauxval(AT_PAGESZ);
}

static int note_protection(struct dl_phdr_info *object, size_t size, void *data)
{
    (void)size;
    struct pages *pages = data;
    bool sealed = false;
    for (const Elf64_Phdr *segment = object->dlpi_phdr;
         segment < object->dlpi_phdr + object->dlpi_phnum; segment++) {
        uintptr_t start = object->dlpi_addr + segment->p_vaddr, end = start + segment->p_memsz;
        if (pages->start < page_of(start) || pages->start >= end)
            continue;
        if (segment->p_type == PT_LOAD)
            pages->protection = PROT_READ | (segment->p_flags & PF_W ? PROT_WRITE : 0) |
                                (segment->p_flags & PF_X ? PROT_EXEC : 0);
        sealed |= segment->p_type == PT_GNU_RELRO && pages->start < page_of(end);
    }
    if (sealed)
        pages->protection = PROT_READ;
    return pages->protection;
}

static bool protect(const struct pages *pages, int protection)
{
    long size = (long)(pages->end - pages->start);
    return system_call(SYS_mprotect, (long)pages->start, size, protection, 0, 0, 0) == 0;
}

// The pages stay executable if they were: on aarch64 the symbols share one with code.
static bool unseal(struct pages *pages, const void *start, size_t size)
{
    __typeof__(dl_iterate_phdr) *each_object = function_in(libc_object(), "dl_iterate_phdr");
    *pages = (struct pages){page_of((uintptr_t)start), (uintptr_t)start + size, PROT_NONE};
    return each_object(note_protection, pages) && protect(pages, pages->protection | PROT_WRITE);
}

static void seal(const struct pages *pages)
{
    protect(pages, pages->protection);
}

// For pages that may not be made writable: the loader gets a copy of the symbols to look in.
static bool move_symbols(const struct link_map *object)
{
    const Elf64_Sym *symbols = dynamic_table(object, DT_SYMTAB);
    const Elf64_Dyn **way = loaders_way_to_symbols(object);
    size_t count = symbol_count(object), size = count * sizeof *symbols + sizeof **way;
    Elf64_Sym *copy = way ? try_to_map_memory(size) : NULL;
    if (!copy)
        return false;
    __typeof__(memcpy) *copy_bytes = function_in(libc_object(), "memcpy"); // past any sanitizer
    copy_bytes(copy, symbols, count * sizeof *symbols);
    Elf64_Dyn *entry = (Elf64_Dyn *)(copy + count);
    *entry = **way;
    entry->d_un.d_ptr += (uintptr_t)copy - (uintptr_t)symbols;
    *way = entry;
    return true;
}

bool edit_symbols(const struct link_map *object, void (*edit)(const void *), const void *data)
{
    struct pages pages;
    const void *symbols = dynamic_table(object, DT_SYMTAB);
    bool unsealed = unseal(&pages, symbols, symbol_count(object) * sizeof(Elf64_Sym));
    if (!unsealed && !move_symbols(object))
        return false;
    edit(data);
    if (unsealed)
        seal(&pages);
    return true;
}

void redefine(const struct link_map *object, const char *name, void *function)
{
    for (Elf64_Sym *symbol = NULL; (symbol = next_version(object, name, symbol));) {
        symbol->st_value = (uintptr_t)function - object->l_addr;
        symbol->st_info = ELF64_ST_INFO(ELF64_ST_BIND(symbol->st_info), STT_FUNC);
    }
}

// Where the loader keeps the address of one of the symbols that an object uses.
struct slot {
    const struct link_map *object;
    size_t symbol;
    void **address;
};

static void for_each_slot(const struct link_map *object, void (*visit)(struct slot, const void *),
                          const void *data)
{
    static const struct {
        Elf64_Sxword start, size;
    } tables[] = {{DT_RELA, DT_RELASZ}, {DT_JMPREL, DT_PLTRELSZ}};
    for (size_t table = 0; table < sizeof tables / sizeof *tables; table++) {
        const Elf64_Rela *relocations = dynamic_table(object, tables[table].start);
        size_t count = dynamic_value(object, tables[table].size) / sizeof *relocations;
        for (size_t i = 0; i < count; i++) {
            struct slot slot = {object, ELF64_R_SYM(relocations[i].r_info),
                                (void **)(object->l_addr + relocations[i].r_offset)};
            if (slot.symbol)
                visit(slot, data);
        }
    }
}

static void fill(struct slot slot, void *function)
{
    struct pages pages;
    if (unseal(&pages, slot.address, sizeof *slot.address)) {
        *slot.address = function;
        seal(&pages);
    }
}

struct change {
    const struct link_map *object;
    const char *name;
    void *from, *to;
};

static void apply_change(struct slot slot, const void *data)
{
    const struct change *change = data;
    if (symbol_is_named(slot.object, slot.symbol, change->name) && *slot.address == change->from)
        fill(slot, change->to);
}

static void define_anew(const void *data)
{
    const struct change *change = data;
    redefine(change->object, change->name, change->to);
}

void rebind(const struct link_map *object, const char *name, void *function)
{
    const struct change change = {object, name, function_in(object, name), function};
    if (!edit_symbols(object, define_anew, &change))
        return;
    for (const struct link_map *user = first_object(); user; user = user->l_next)
        for_each_slot(user, apply_change, &change);
}

static void bind_to(struct slot slot, const void *provider)
{
    const char *name = name_of_symbol(slot.object, slot.symbol);
    for (const Elf64_Sym *version = NULL; (version = next_version(provider, name, version));)
        if (*slot.address == address_of(provider, version))
            return;
    if (function_in(provider, name) && !function_in(slot.object, name))
        fill(slot, function_in(provider, name));
}

void bind_own_calls_to_libc(void)
{
    for_each_slot(own_object(), bind_to, libc_object());
}
