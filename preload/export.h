#pragma once

// Without a symbol version, so as to capture every version that a program may ask for.
#define EXPORT __attribute__((visibility("default")))

// Programs built for glibc before 2.34 may call a function by a second name.
#define OLD_ALIAS(name) EXPORT __attribute__((alias(#name))) __typeof__(name) __##name

// Left to the linker, the fast paths' speed changes by 5% with unrelated edits.
#define HOT __attribute__((aligned(CACHE_LINE)))

// Where the host called from. Valid in an exported function only.
#define CALL_SITE __builtin_return_address(0)

// Runs before the constructor that starts the library.
#define FIRST_CONSTRUCTOR __attribute__((constructor(101)))
