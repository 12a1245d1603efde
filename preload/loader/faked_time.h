// Under libfaketime a program's deadlines are on a faked clock, and we sleep by the real one.
#pragma once

#include "preload/loader/dynamic_symbols.h"

bool is_libfaketime(const struct link_map *object);

// If it is loaded, puts a translation in front of each timed call that it does not wrap itself.
void translate_faked_deadlines(void);
