// The command's own messages: one `doorway:` line on stderr, made printable as a whole, so that
// users' text can go into a format as it is.
#pragma once

#include "analysis/memory.h"
#include "cli/support/status.h"

PRINTF_LIKE(1) void note(const char *format, ...);
PRINTF_LIKE(1) _Noreturn void fail(const char *format, ...); // with EXIT_OWN_ERROR
PRINTF_LIKE(2) _Noreturn void fail_with(int status, const char *format, ...);
