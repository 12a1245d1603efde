// A program or library that a record names, as it is on disk now. Only local files are read:
// libdwfl, which would ask a debuginfod server, is not used.
#pragma once

#include "analysis/catalogue.h"
#include "symbols/symbols.h"

#include <elfutils/libdw.h>

struct extent {
    uint64_t start, end;
};

struct binary {
    char *path;       // null for code that is in no file
    const char *name; // the path's last part
    enum { INTACT, MISSING, REBUILT } state;
    struct symbols symbols;
    Elf *elf;               // null unless it is intact
    struct extent code;     // from the first executable section to the last
    Dwarf *dwarf;           // null if there is no debug information
    struct catalogue calls; // see call_at
};

// Opened on first need, and kept. A file with another build id than the record's would give wrong
// names, and gives none.
struct binary *binary_at(const char *path, const struct build_id *build_id);
struct binary *no_binary(void); // for code that is in no file

// By the end of its name, so that "debug_line" finds .zdebug_line too. Null if there is none.
Elf_Scn *section_named(Elf *elf, const char *ending);

struct symbol {
    const char *mangled; // null if none covers the offset
    uint64_t start, end;
    // Under any of its names. The library, and so a route, knows only those on its list.
    bool is_wrapper, is_listed_wrapper;
};

// Those that the library sees too, so that a route can name them.
struct symbol symbol_at(const struct binary *binary, uint64_t offset);
