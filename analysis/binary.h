// A program or library that a record names, as it is on disk now. Only local files are read:
// libdwfl, which would ask a debuginfod server, is not used.
#pragma once

#include "analysis/catalogue.h"
#include "symbols/symbols.h"

#include <elfutils/libdw.h>

struct binary {
    char *path;       // null for code that is in no file
    const char *name; // the path's last part
    enum { INTACT, MISSING, REBUILT } state;
    struct symbols symbols;
    Dwarf *dwarf;           // null if there is no debug information
    struct catalogue calls; // see call_at
};

// Opened on first need, and kept. A file with another build id than the record's would give wrong
// names, and gives none.
struct binary *binary_at(const char *path, const struct build_id *build_id);

struct symbol {
    const char *mangled; // null if none covers the offset
    uint64_t start;
    bool is_wrapper; // under any of its names
};

// Those that the library sees too, so that a route can name them.
struct symbol symbol_at(const struct binary *binary, uint64_t offset);
