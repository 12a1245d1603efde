#include "analysis/calls.h"

#include "analysis/lines.h"
#include "analysis/memory.h"
#include "analysis/named_wrappers.h"
#include "symbols/plain_name.h"

#include <dwarf.h>
#include <inttypes.h>
#include <libiberty/demangle.h>
#include <stdlib.h>
#include <string.h>

static char *demangled(const char *symbol, int options)
{
    char *name = cplus_demangle(symbol, options | DMGL_AUTO);
    return name ? name : text_of("%s", symbol);
}

char *short_name(const char *symbol)
{
    struct text plain;
    plain_name(symbol, &plain);
    return demangled(plain.length > 0 ? plain.bytes : symbol, DMGL_NO_OPTS);
}

char *address_name(const struct binary *binary, uint64_t offset)
{
    if (!binary->path && offset == STACK_CUT)
        return text_of("[stack cut]");
    return binary->path ? text_of("%s+0x%" PRIx64, binary->name, offset)
                        : text_of("0x%" PRIx64, offset);
}

// Without lines, addresses are all there is.
char *key_of_place(const struct frame *place)
{
    return place->file ? text_of("%s %s:%d", place->name, place->file, place->line)
                       : text_of("%p", (const void *)place);
}

static struct frame *add_frame(struct call *call, const char *symbol, struct source source)
{
    struct frame *frame = allocate(1, sizeof *frame);
    frame->call = call;
    if (source.file && source.line > 0) {
        frame->file = source.file;
        frame->line = source.line;
    }
    if (symbol && *symbol) {
        struct text plain;
        plain_name(symbol, &plain);
        frame->is_wrapper = is_known_wrapper(plain.bytes);
        frame->name = short_name(symbol);
        frame->signature = demangled(symbol, DMGL_PARAMS | DMGL_ANSI);
    } else {
        frame->name = address_name(call->binary, call->offset);
        frame->is_wrapper = is_known_wrapper(frame->name);
    }
    append(&call->frames, frame);
    return frame;
}

// clang writes no index of addresses, and then every unit has to be asked.
static bool find_unit(const struct binary *binary, Dwarf_Addr address, Dwarf_Die *unit)
{
    Dwarf *dwarf = binary->dwarf;
    if (dwarf_addrdie(dwarf, address, unit) && holds_address(binary, unit, address))
        return true;
    for (Dwarf_CU *next = NULL; dwarf_get_units(dwarf, next, &next, NULL, NULL, unit, NULL) == 0;)
        if (unit->addr && holds_address(binary, unit, address))
            return true;
    return false;
}

static bool is_function(Dwarf_Die *entry)
{
    return dwarf_tag(entry) == DW_TAG_subprogram || dwarf_tag(entry) == DW_TAG_inlined_subroutine;
}

// The deepest of nested scopes that a search follows.
enum { SCOPE_LIMIT = 128 };

// The functions whose code holds an address, outermost first.
struct nest {
    const struct binary *binary;
    Dwarf_Addr address;
    Dwarf_Die functions[SCOPE_LIMIT];
    size_t count;
};

// Not dwarf_getscopes, which misses the members of a class that is local to a function: lambdas.
static bool search_scope(struct nest *nest, Dwarf_Die *scope, unsigned depth)
{
    Dwarf_Die child;
    if (depth == SCOPE_LIMIT || dwarf_child(scope, &child) != 0)
        return false;
    do {
        // What was inlined into a discarded function may seem to lie in live code.
        bool can_hold = nest->count > 0 || dwarf_tag(&child) == DW_TAG_subprogram;
        bool holds = can_hold && holds_address(nest->binary, &child, nest->address);
        if (holds && is_function(&child))
            nest->functions[nest->count++] = child;
        if (((holds || nest->count == 0) && search_scope(nest, &child, depth + 1)) || holds)
            return true;
    } while (dwarf_siblingof(&child, &child) == 0);
    return false;
}

static const char *name_of(Dwarf_Die *function)
{
    Dwarf_Attribute attribute;
    const char *mangled =
        dwarf_formstring(dwarf_attr_integrate(function, DW_AT_linkage_name, &attribute));
    return mangled ? mangled : dwarf_diename(function);
}

// -gsplit-dwarf leaves only the lines in the program, and the rest in a .dwo file.
static Dwarf_Die *with_functions(Dwarf_Die *unit)
{
    uint8_t type;
    Dwarf_Die split;
    if (dwarf_cu_info(unit->cu, NULL, &type, NULL, &split, NULL, NULL, NULL) == 0 &&
        type == DW_UT_skeleton && split.addr)
        *unit = split;
    return unit;
}

// Each inlined function says where it was called, which is the place in the next frame out.
static void add_frames(struct call *call)
{
    struct nest nest = {.binary = call->binary, .address = call->offset - 1};
    struct source source = {0};
    Dwarf_Die unit;
    Dwarf_Files *files = NULL;
    if (call->binary->dwarf && find_unit(call->binary, nest.address, &unit)) {
        source = source_at(call->binary, &unit, nest.address);
        dwarf_getsrcfiles(&unit, &files, NULL);
        search_scope(&nest, with_functions(&unit), 0);
    }
    for (; nest.count > 1; nest.count--) {
        Dwarf_Die *inlined = &nest.functions[nest.count - 1];
        add_frame(call, name_of(inlined), source)->inlined = *inlined;
        source.file = dwarf_filesrc(files, number_in(inlined, DW_AT_call_file), NULL, NULL);
        source.line = (int)number_in(inlined, DW_AT_call_line);
    }
    add_frame(call, call->symbol.mangled, source);
}

const struct call *call_at(struct binary *binary, uint64_t offset)
{
    struct call *call = item_for(&binary->calls, sizeof *call, "%" PRIx64, offset);
    if (!call->binary) {
        // A return address may lie just past its function, so the byte before it is looked up.
        *call = (struct call){binary, offset, symbol_at(binary, offset - 1), {0}};
        add_frames(call);
    }
    return call;
}
