// Debug information without the code that the linker has discarded. That stays in the tables, at
// address zero, from where a large function reaches over live code.
#pragma once

#include "analysis/binary.h"

// Whether the unit or function has live code at the address.
bool holds_address(const struct binary *binary, Dwarf_Die *entry, Dwarf_Addr address);

struct source {
    const char *file; // null if unknown
    int line;
};

struct source source_at(const struct binary *binary, Dwarf_Die *unit, Dwarf_Addr address);

Dwarf_Word number_in(Dwarf_Die *entry, unsigned attribute); // zero if it has none
