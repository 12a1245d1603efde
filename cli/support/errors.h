// The command's own messages: one `doorway:` line on stderr, made printable as a whole, so that
// users' text can go into a format as it is.
#pragma once

#define PRINTF_LIKE(position) __attribute__((format(printf, (position), (position) + 1)))

// As in env(1) and timeout(1), so that they stand apart from the program's own statuses.
enum { EXIT_OWN_ERROR = 125, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

PRINTF_LIKE(1) void note(const char *format, ...);
PRINTF_LIKE(1) _Noreturn void fail(const char *format, ...); // with EXIT_OWN_ERROR
PRINTF_LIKE(2) _Noreturn void fail_with(int status, const char *format, ...);
