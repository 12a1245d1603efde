#pragma once

// cmocka needs these first.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// For state that cannot be reset. Returns the number of tests that fail.
int run_each_in_a_process(const struct CMUnitTest *tests, size_t count);
