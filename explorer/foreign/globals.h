// An index that runs off a global array, where the compiler's own check misses it: that lets
// `&flag[THREADS]` pass, and an atomic access takes the address.
//
// The command has each of the file's variables start on a page of its own, so such an access falls
// into a gap, in which the program's symbol table knows no variable.
#pragma once

#include <stdbool.h>

// Gives up if the program cannot read its own file.
void find_globals(void);
bool lies_between_globals(const volatile void *address);
