// The properties of a lock, and the searches that judge each.
#pragma once

#include "cli/own/definition.h"

enum model { SC, X86, C11, MODEL_COUNT }; // as the explorer numbers them
enum property {
    EXCLUSION,
    NO_DEADLOCK,
    PROMISE,
    BOUNDED_WAITING,
    WITHDRAWAL,
    SLEEPING,
    PROPERTY_COUNT
};

// These end with a null.
extern const char *const model_names[], *const property_names[];

// The explorer's limits.
enum { MOST_THREADS = 8, MOST_ENTRIES = 100, MOST_OVERTAKES = 14 };

enum { DEFAULT_SECONDS = 60, FOR_EVER = MOST_ENTRIES + 1 };
enum { ANY_NUMBER = -1, IN_PART = -2 }; // of preemptions

// What the user has asked for. Zero, or -1 where that is a value, leaves it to the file.
struct terms {
    unsigned models, properties; // a bit for each
    int promise, overtakes;
    unsigned threads, entries, admits;
    double seconds;
};

// So many threads that enter up to so often, with at most so many preemptions.
struct bound {
    unsigned threads, entries;
    int preemptions;
};

enum family { ENTRANTS, ORDER, WITHDRAWALS, SLEEPERS };

struct scenario {
    unsigned threads, entries; // no threads ends a list
    const char *script;        // see explorer/entrants.h; null for plain entries
    int preemptions[MODEL_COUNT];
    enum {
        GROWING = 1,   // n grows as threads arrive
        ASLEEP = 2,    // waiters sleep
        MAY_STOP = 4,  // a thread may stay away after any entry
        UNSTATED = 8,  // it is there for a shorter schedule, or for a special case
        ASKED = 16,    // by --threads or --entries
        OPTIONAL = 32, // it runs in spare time
        // The first shows whether the lock's variables come round. The others depend on that.
        PROBE = 64,
        IF_FINITE = 128,
        IF_INFINITE = 256,
        GIVING_UP = 512, // every other entry has a deadline
    } traits;
    unsigned states; // its budget, under sc and in the default time; 0 if it must finish
};

enum { MOST_SCENARIOS = 40 };

// Smallest first, and none with more than `threads`.
void plan_searches(struct scenario plan[MOST_SCENARIOS], enum family family,
                   const struct terms *terms, unsigned threads);

// The caller frees it.
char *script_of(const struct scenario *scenario);
