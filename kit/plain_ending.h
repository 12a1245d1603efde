// Follows a file in the textbook's notation, and describes its lock. See plain.h.

#ifndef ADMITS
#define ADMITS 1
#endif
#ifndef PROMISE
#define PROMISE NO_DEADLOCK
#endif

#define DOORWAY_QUOTED(words) #words
#define DOORWAY_SPELLING(macro) DOORWAY_QUOTED(macro)

// These let the file's own functions take any kind of integer.
static void doorway_lock(int doorway_index)
{
    lock(doorway_index);
}

static void doorway_unlock(int doorway_index)
{
    unlock(doorway_index);
}

const struct doorway_plain_lock doorway_plain_lock = {
    THREADS, ADMITS, DOORWAY_SPELLING(PROMISE), DOORWAY_INIT, doorway_lock, doorway_unlock,
};
