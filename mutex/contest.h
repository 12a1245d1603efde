// Under a fast- lock, nobody has a right to the mutex: all who want it compete on the fast path.
// Each of these returns whether the thread has won, and false once its waiter gives up.
#pragma once

#include "mutex/passage.h"

// For a thread that has no place in a queue.
bool compete(struct passage *passage);
// The head asks newcomers to stand back once it has lost patience.
bool compete_as_head(struct passage *passage);
// A try does stand back, but only for as long as it would wait out an entry.
bool compete_as_a_try(struct passage *passage);
