// A process whose threads have their indices, with two mutexes. The subject is a `struct lock`.
#pragma once

#include "explorer/explorer.h"
#include "mutex/mutex.h"

enum process_option {
    SLEEPING = 1 << 0, // otherwise waiters yield
    NO_MEMBARRIER = 1 << 1,
    QUICK_BIAS = 1 << 2, // the second win in a row earns a bias
    NO_STREAK = 1 << 3,  // each holder ends its streak, so that no bias is ever won
    // How the mutex starts.
    BIASED = 1 << 4,       // to thread 0
    WAS_BIASED = 1 << 5,   // and thread 0 is one win from a new bias
    STARVING = 1 << 6,     // left so by a head that a fork took away
    TIED = 1 << 7,         // thread 0 shut the Bouncer, lost and gave up
    USED = 1 << 8,         // every thread has been through its queue
    COPIED = 1 << 9,       // and its bytes were then copied to the second
    RENEWED = 1 << 10,     // and it was then freed, and a new one made in its place
    NO_MEMORY = 1 << 11,   // for an algorithm's state
    WATCHFUL = 1 << 12,    // every wait behind the head is long enough for a look
    HELD = 1 << 13,        // by a thread that no script is for
    SOME_MEMORY = 1 << 14, // each time that a queue needs some, there may be none
    LATECOMER = 1 << 15,   // the last thread's index is beyond the queue that the others have used
    PRUNING = 1 << 16,     // every scan prunes the roster
    RATIONED = 1 << 17,    // any revocation may be one too many
    HASTY = 1 << 18,       // a trylock soon gives up on another thread's entry
};

extern struct mutex *mutexes;
extern struct thread *records[MAX_THREADS];

void set_up_process(void);

// Returns whether the call took the mutex. These are the kinds, and any other letter is L:
//
//   L  lock                          T  trylock                  D  lock with a deadline
//   I  lock, by the inline ways      B  take it at once          E  one that has passed
bool call(char kind, struct mutex *mutex, struct thread *self);
// What the preloaded library's calls come down to. A condition wait ends with I.
#define EVERY_CALL "ITDB"
// Tries each of the letters.
char any_of(const char *letters);

// For an observer.
bool can_be_signalled_after(const struct operation *operation);

// The locks that a scenario is for. What lies outside the algorithm needs only the first row.
enum { PLAIN = 1, FAST = 2, ORDERED = 4, FIRST_ROW = 8, LOADS_AND_STORES = 16, YARDSTICKS = 32 };

struct scenario {
    unsigned locks;
    struct check check;
};

bool is_among(const struct lock *lock, unsigned locks);
// Those that name no setup get set_up_process.
void add_scenarios(const struct scenario scenarios[], unsigned count, void (*run)(unsigned me));
