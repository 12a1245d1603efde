// The user's C compiler, $CC or cc, and the binutils that come with it. Lists of words end with a
// null.
#pragma once

#include <stdbool.h>

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

// Its messages pass through unchanged. Fails if there is no compiler.
bool compile(const char *const words[]);
bool compiler_is_clang(void);

// Copies an object so that `symbol` is called own_algorithm, and no other can clash with ours.
void isolate(const char *object, const char *symbol, const char *copy);

const char *compiler_command(void);
