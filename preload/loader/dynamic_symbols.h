// What the loader has loaded, and the functions that each object defines. Unlike dlsym, this takes
// no lock, never allocates and runs no interposed code, so it is safe before a sanitizer starts.
#pragma once

#include <link.h>
#include <stdbool.h>
#include <stddef.h>

// Objects follow each other by l_next, in the order in which the loader searches them.
const struct link_map *first_object(void);
const struct link_map *own_object(void);
const struct link_map *libc_object(void); // null if it is not glibc

bool soname_begins_with(const struct link_map *object, const char *prefix);

// An entry of the dynamic section, as a number or as an address. Zero if there is none.
size_t dynamic_value(const struct link_map *object, Elf64_Sxword tag);
void *dynamic_table(const struct link_map *object, Elf64_Sxword tag);
// The loader's own pointer to the entry DT_SYMTAB, which is writable. Null if it cannot be found.
const Elf64_Dyn **loaders_way_to_symbols(const struct link_map *object);

size_t symbol_count(const struct link_map *object);
const char *name_of_symbol(const struct link_map *object, size_t index);
bool symbol_is_named(const struct link_map *object, size_t index, const char *name);

// Each version of the function in turn, from `previous` null until it returns null.
Elf64_Sym *next_version(const struct link_map *object, const char *name, const Elf64_Sym *previous);
void *address_of(const struct link_map *object, const Elf64_Sym *symbol);
// The default version, or null.
void *function_in(const struct link_map *object, const char *name);

void for_each_function(const struct link_map *object, void (*visit)(const char *name));
