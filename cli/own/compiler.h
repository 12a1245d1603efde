// The user's C compiler, $CC or cc, and the binutils that come with it. Lists of words end with a
// null.
#pragma once

#include <stdbool.h>

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

// Its messages pass through unchanged. Fails if there is no compiler.
bool compile(const char *const words[]);
// For the user's own file. Fails after the messages, or with one line if a register is misused.
void compile_own(const char *source, bool has_registers, const char *const words[]);
bool compiler_is_clang(void);

// Returns its output, which the caller frees. Fails if the tool does.
char *run_binutil(const char *tool, const char *const words[]);

const char *compiler_command(void);
