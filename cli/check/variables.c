// A lock takes its state as `void *`, so the state's type is found by its size. Where that leaves a
// choice, the source text of the access decides.
#include "cli/check/variables.h"

#include "analysis/memory.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEEPEST = 16 };

struct path {
    char text[256];
    const char *member; // the last one named
};

static Dwarf_Word size_of(Dwarf_Die *type)
{
    Dwarf_Word size;
    return dwarf_aggregate_size(type, &size) == 0 ? size : 0;
}

static bool type_of(Dwarf_Die *die, Dwarf_Die *type)
{
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute), type) &&
           dwarf_peel_type(type, type) == 0;
}

static Dwarf_Word number_in(Dwarf_Die *die, unsigned name)
{
    Dwarf_Attribute attribute;
    Dwarf_Word number;
    return dwarf_formudata(dwarf_attr(die, name, &attribute), &number) == 0 ? number : 0;
}

static void add_member(struct path *path, const char *name)
{
    size_t length = strlen(path->text);
    snprintf(path->text + length, sizeof path->text - length, "%s%s", length ? "." : "", name);
    path->member = name;
}

static void add_index(struct path *path, Dwarf_Word stride, Dwarf_Word *offset)
{
    size_t length = strlen(path->text);
    snprintf(path->text + length, sizeof path->text - length, "[%lu]", *offset / stride);
    *offset %= stride;
}

static bool enter_array(Dwarf_Die *type, Dwarf_Word *offset, struct path *path)
{
    Dwarf_Word counts[DEEPEST];
    size_t rank = 0;
    Dwarf_Die range;
    for (int end = dwarf_child(type, &range); !end && rank < DEEPEST;
         end = dwarf_siblingof(&range, &range))
        counts[rank++] = dwarf_hasattr(&range, DW_AT_count)
                             ? number_in(&range, DW_AT_count)
                             : number_in(&range, DW_AT_upper_bound) + 1;
    if (!type_of(type, type))
        return false;
    for (size_t dimension = 0; dimension < rank; dimension++) {
        Dwarf_Word stride = size_of(type);
        for (size_t inner = dimension + 1; inner < rank; inner++)
            stride *= counts[inner];
        if (stride == 0)
            return false;
        add_index(path, stride, offset);
    }
    return true;
}

static bool enter_struct(Dwarf_Die *type, Dwarf_Word *offset, struct path *path)
{
    Dwarf_Die member, holder;
    bool found = false;
    for (int end = dwarf_child(type, &member); !end; end = dwarf_siblingof(&member, &member)) {
        if (dwarf_tag(&member) == DW_TAG_member &&
            number_in(&member, DW_AT_data_member_location) <= *offset) {
            holder = member;
            found = true;
        }
    }
    if (!found)
        return false;
    const char *name = dwarf_diename(&holder);
    if (name && strcmp(name, "atomic_cell") != 0) // that is a register's one member
        add_member(path, name);
    *offset -= number_in(&holder, DW_AT_data_member_location);
    return type_of(&holder, type);
}

// Returns whether a variable of that size lies at that offset. With no size, the largest will do.
static bool descend(Dwarf_Die type, Dwarf_Word offset, unsigned size, struct path *path)
{
    for (unsigned depth = 0; depth < DEEPEST; depth++) {
        int tag = dwarf_tag(&type);
        if (size == 0 && offset == 0 && tag != DW_TAG_array_type)
            return true;
        if (tag != DW_TAG_array_type && tag != DW_TAG_structure_type)
            return offset == 0 && size_of(&type) == size;
        if (!(tag == DW_TAG_array_type ? enter_array : enter_struct)(&type, &offset, path))
            break;
    }
    return false;
}

static bool is_in_state(Dwarf_Die *type, const struct algorithm *algorithm,
                        struct variable variable, struct path *path)
{
    Dwarf_Word size = size_of(type), offset = (Dwarf_Word)variable.offset;
    if (dwarf_tag(type) != DW_TAG_structure_type || !dwarf_diename(type))
        return false;
    if (algorithm->fixed_size == 0 && size > 0 && size == algorithm->size_per_thread) {
        add_member(path, dwarf_diename(type)); // the state is an array of these
        add_index(path, size, &offset);
    } else if (size != algorithm->fixed_size) {
        return false;
    }
    return descend(*type, offset, variable.size, path) &&
           (!*variable.expression || (path->member && strstr(variable.expression, path->member)) ||
            !strpbrk(variable.expression, ".>"));
}

// A thread-local one has an offset for an address, and then an operation that adds the thread's.
static bool is_in_global(Dwarf_Die *global, struct variable variable, struct path *path)
{
    Dwarf_Attribute attribute;
    Dwarf_Op *place;
    size_t length;
    Dwarf_Die type;
    if (dwarf_tag(global) != DW_TAG_variable || !dwarf_diename(global) || !type_of(global, &type) ||
        dwarf_getlocation(dwarf_attr(global, DW_AT_location, &attribute), &place, &length) != 0 ||
        length != (variable.is_thread_local ? 2 : 1) ||
        place->atom != (variable.is_thread_local ? DW_OP_const8u : DW_OP_addr) ||
        variable.address - place->number >= size_of(&type))
        return false;
    add_member(path, dwarf_diename(global));
    return descend(type, variable.address - place->number, variable.size, path);
}

// The lock's own file is linked first. Of two types that fit, one may lie within the other, so the
// longer name wins. Those of base/ are never the state's.
static char *name_in_first_unit(Dwarf *dwarf, const struct algorithm *algorithm,
                                struct variable variable)
{
    Dwarf_CU *unit;
    Dwarf_Die top, die;
    if (dwarf_get_units(dwarf, NULL, &unit, NULL, NULL, &top, NULL) != 0)
        return NULL;
    char *name = NULL;
    int best = -1;
    for (int end = dwarf_child(&top, &die); !end; end = dwarf_siblingof(&die, &die)) {
        struct path path = {0};
        if (variable.offset < 0 ? !is_in_global(&die, variable, &path)
                                : !is_in_state(&die, algorithm, variable, &path))
            continue;
        const char *file = dwarf_decl_file(&die);
        int merit = !file || strstr(file, "/source/base/") ? -1 : (int)strlen(path.text);
        if (merit > best) {
            best = merit;
            free(name);
            name = text_of("%s", path.text);
        }
    }
    return name;
}

char *name_variable(const struct build *build, struct variable variable)
{
    int file = open(build->path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return NULL;
    Dwarf *dwarf = dwarf_begin(file, DWARF_C_READ);
    char *name = dwarf ? name_in_first_unit(dwarf, &build->definition.algorithm, variable) : NULL;
    dwarf_end(dwarf);
    close(file);
    return name;
}
