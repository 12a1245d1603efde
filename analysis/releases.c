#include "analysis/releases.h"

#include "symbols/plain_name.h"

#include <fnmatch.h>
#include <gelf.h>
#include <string.h>

enum { MOST_HELPERS = 3 }; // one inside another

// Null unless the file has them all.
static const uint8_t *bytes_at(const struct binary *binary, uint64_t offset, size_t size)
{
    size_t file_size = 0;
    const char *file = elf_rawfile(binary->elf, &file_size);
    GElf_Phdr segment;
    for (int i = 0; file && gelf_getphdr(binary->elf, i, &segment); i++) {
        uint64_t inside = offset - segment.p_vaddr, at = segment.p_offset + inside;
        if (segment.p_type == PT_LOAD && inside < segment.p_filesz && at < file_size &&
            size <= file_size - at)
            return (const uint8_t *)file + at;
    }
    return NULL;
}

static int32_t word_at(const struct binary *binary, uint64_t offset)
{
    int32_t word = 0;
    const uint8_t *bytes = bytes_at(binary, offset, sizeof word);
    return bytes ? *(int32_t *)memcpy(&word, bytes, sizeof word) : 0;
}

// The unwinder's index lists where functions start: 8 bytes, a count, and then pairs of offsets.
static struct extent between_indexed_functions(const struct binary *binary, uint64_t offset)
{
    GElf_Shdr index;
    if (!gelf_getshdr(section_named(binary->elf, "eh_frame_hdr"), &index))
        return (struct extent){0};
    struct extent function = {0, binary->code.end};
    for (uint64_t low = 0, high = (uint32_t)word_at(binary, index.sh_addr + 8); low < high;) {
        uint64_t middle = (low + high) / 2;
        uint64_t start = index.sh_addr + (uint64_t)word_at(binary, index.sh_addr + 12 + 8 * middle);
        *(start <= offset ? &function.start : &function.end) = start;
        *(start <= offset ? &low : &high) = middle + (start <= offset);
    }
    return function.start ? function : (struct extent){0};
}

struct extent function_around(const struct binary *binary, uint64_t offset)
{
    struct symbol symbol = symbol_at(binary, offset);
    return symbol.mangled ? (struct extent){symbol.start, symbol.end}
                          : between_indexed_functions(binary, offset);
}

// Where a call or a jump at an offset leads: to code, or to a slot that the loader fills.
struct target {
    uint64_t code, slot;
};

// Instructions are not told apart, but a false one seldom leads to the very start of a function.
static struct target target_of_branch(const struct binary *binary, uint64_t at)
{
    uint32_t word = (uint32_t)word_at(binary, at);
#if defined(__x86_64__)
    if ((word & 0xfe) == 0xe8)
        return (struct target){.code = at + 5 + (uint64_t)word_at(binary, at + 1)};
    if ((word & 0xffff) == 0x15ff || (word & 0xffff) == 0x25ff)
        return (struct target){.slot = at + 6 + (uint64_t)word_at(binary, at + 2)};
#else
    uint32_t next = (uint32_t)word_at(binary, at + 4);
    if (at % 4 == 0 && (word & 0x7c000000) == 0x14000000) // b, bl
        return (struct target){.code = at + (uint64_t)((int32_t)(word << 6) >> 4)};
    if (at % 4 == 0 && (word & 0x9f000000) == 0x90000000 && next >> 22 == 0x3e5) { // adrp, ldr
        int64_t pages = ((int32_t)(word << 8) >> 13) * 4 + (int32_t)(word >> 29 & 3);
        return (struct target){.slot =
                                   (at / 4096 + (uint64_t)pages) * 4096 + (next >> 10 & 0xfff) * 8};
    }
#endif
    return (struct target){0};
}

// A stub of the PLT may begin with a landing pad and a prefix.
static uint64_t slot_of_stub(const struct binary *binary, uint64_t stub)
{
    uint64_t slot = 0;
    for (uint64_t at = stub; !slot && at <= stub + 5; at++)
        slot = target_of_branch(binary, at).slot;
    return slot;
}

static bool find_import(const struct binary *binary, uint64_t slot, GElf_Sym *import,
                        const char **name)
{
    Elf *elf = binary->elf;
    GElf_Shdr header, symbols;
    GElf_Rela relocation;
    for (Elf_Scn *section = NULL; slot && (section = elf_nextscn(elf, section));) {
        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_RELA)
            continue;
        Elf_Scn *table = elf_getscn(elf, header.sh_link);
        Elf_Data *relocations = elf_getdata(section, NULL);
        for (int i = 0; gelf_getrela(relocations, i, &relocation); i++)
            if (relocation.r_offset == slot && gelf_getshdr(table, &symbols) &&
                gelf_getsym(elf_getdata(table, NULL), (int)GELF_R_SYM(relocation.r_info), import))
                return (*name = elf_strptr(elf, symbols.sh_link, import->st_name)) != NULL;
    }
    return false;
}

static bool is_named_as_a_release(const char *symbol)
{
    static const char *const globs[] = {"*unlock*",      "*mutex*leave",  "*mutex*exit",
                                        "*release*lock", "*lock*release", "*guard::~*",
                                        "*lock::~*",     "*locker::~*"};
    struct text plain;
    plain_name(symbol, &plain);
    for (size_t i = 0; i < sizeof globs / sizeof *globs; i++)
        if (fnmatch(globs[i], plain.bytes, FNM_CASEFOLD) == 0)
            return true;
    return false;
}

static bool search(const struct binary *binary, struct extent code, unsigned helpers_left);

static bool leads_to_release(const struct binary *binary, struct target target,
                             unsigned helpers_left)
{
    GElf_Sym import;
    const char *name;
    if (find_import(binary, target.code ? slot_of_stub(binary, target.code) : target.slot, &import,
                    &name)) {
        if (is_named_as_a_release(name))
            return true;
        target.code = import.st_value; // a library calls its own exports through slots too
    }
    if (target.code < binary->code.start || target.code >= binary->code.end)
        return false;
    struct extent callee = function_around(binary, target.code);
    if (callee.start != target.code)
        return false;
    name = symbol_at(binary, target.code).mangled;
    return (name && is_named_as_a_release(name)) ||
           (helpers_left > 0 && callee.end - callee.start <= SMALL_FUNCTION &&
            search(binary, callee, helpers_left - 1));
}

static bool search(const struct binary *binary, struct extent code, unsigned helpers_left)
{
    for (uint64_t at = code.start; at < code.end; at++) {
        struct target target = target_of_branch(binary, at);
        bool leaves =
            target.slot || (target.code && (target.code < code.start || target.code >= code.end));
        if (leaves && leads_to_release(binary, target, helpers_left))
            return true;
    }
    return false;
}

bool releases_a_lock(const struct binary *binary, struct extent code)
{
    return search(binary, code, MOST_HELPERS);
}

bool calls_a_pointer(const struct binary *binary, struct extent code)
{
    bool calls = false;
    for (uint64_t at = code.start; at < code.end; at++) {
        uint32_t word = (uint32_t)word_at(binary, at);
#if defined(__x86_64__)
        // Through a register, or the memory near one. A slot of the loader's does not count.
        uint32_t form = word & 0xf8ff;
        calls |= form == 0xd0ff || form == 0x50ff || (form == 0x10ff && (word & 0xffff) != 0x15ff);
        static const uint8_t on_registers[] = {0x31, 0x63, 0x85, 0x89, 0xb6, 0xb7};
        // The same byte also ends a call's distance, or names %edi to a move, a test or a xor.
        uint64_t target = target_of_branch(binary, at).code;
        if (binary->code.start <= target && target < binary->code.end)
            at += sizeof(int32_t);
        else if ((word >> 8 & 0xff) == 0xff &&
                 memchr(on_registers, (uint8_t)word, sizeof on_registers))
            at++;
#else
        calls |= at % 4 == 0 && (word & 0xfffffc1f) == 0xd63f0000; // blr
#endif
    }
    return calls;
}
