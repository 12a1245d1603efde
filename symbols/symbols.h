// The symbols that routes can name: those in the file of a program or library, static ones too,
// or in its debug file. The command shares this code, so as to
// suggest only names that the library will find.
#pragma once

#include "base/files.h"
#include "base/text.h"

#include <elf.h>

enum { BUILD_ID_LIMIT = 32 };

struct build_id {
    uint8_t size; // zero if there is none
    uint8_t bytes[BUILD_ID_LIMIT];
};

struct symbols {
    struct mapping file;
    const Elf64_Sym *table;
    size_t count;
    const char *names;
    size_t names_size;
    bool complete; // false if the file is stripped to the symbols that it exports
};

// Empty if there is no id. The file need not exist.
struct text debug_file_of(const struct build_id *build_id);

// The file that the .gnu_debuglink of the one at `path` names, where gdb would look for it. Empty
// if there is none of the same build.
struct text linked_debug_file_of(struct mapping file, const char *path);

// `file` is what to open, and `path` its own name. One that is missing or damaged has no symbols.
struct symbols symbols_open(const char *file, const char *path, const struct build_id *build_id);
void symbols_close(const struct symbols *symbols);

// The name of the next symbol that covers `offset`, or null. Start with *position at zero; it is
// left just past that symbol.
const char *symbols_next_at(const struct symbols *symbols, uint64_t offset, size_t *position);
