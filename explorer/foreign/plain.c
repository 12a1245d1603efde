// Makes an algorithm of a lock in the textbook's notation. The linker takes this only for a file
// that has none of its own.
#include "kit/plain.h"

#include "locks/algorithm.h"

static bool plain_lock(void *state, const struct caller *caller)
{
    (void)state;
    doorway_plain_lock.lock((int)caller->index);
    return true;
}

static void plain_unlock(void *state, const struct caller *caller)
{
    (void)state;
    doorway_plain_lock.unlock((int)caller->index);
}

const struct algorithm own_algorithm = {.lock = plain_lock, .unlock = plain_unlock};
