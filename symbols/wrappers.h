// Functions that only lock on behalf of their caller. Routes and reports look past them.
#pragma once

#include <stdbool.h>

// Takes a plain name (see plain_name.h).
bool is_wrapper(const char *function);
