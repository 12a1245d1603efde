#pragma once

// Without a symbol version, so as to capture every version that a program may ask for.
#define EXPORT __attribute__((visibility("default")))

// Where the host called from. Valid in an exported function only.
#define CALL_SITE __builtin_return_address(0)

// Runs before the constructor that starts the library.
#define FIRST_CONSTRUCTOR __attribute__((constructor(101)))
