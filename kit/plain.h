// A lock in the textbook's notation: variables of its own, lock(me), unlock(me) and THREADS.
//
// The command puts this before such a file and plain_ending.h after it. Neither includes anything,
// so that the file may call its variables what it likes.
#pragma once

// For `doorway check`: see explorer/foreign/globals.h.
enum { DOORWAY_GLOBALS_ALIGNMENT = 4096 };

struct doorway_plain_lock {
    int threads, admits;
    char promise[64]; // as the file spells it
    void (*init)(void);
    void (*lock)(int me);
    void (*unlock)(int me);
};

extern const struct doorway_plain_lock doorway_plain_lock;
