// What a check is, and what its threads can ask of the explorer. See docs/verification.md.
#pragma once

#include "explorer/operation.h"

// `doorway check` has a roomier engine than the project's own checks, whose states stay small.
#ifdef EXPLORER_IS_ROOMY
enum { MAX_THREADS = 8, MAX_VALUES = 1280 };
typedef uint16_t value_id;
#else
enum { MAX_THREADS = 4, MAX_VALUES = 256 };
typedef uint8_t value_id;
#endif

enum model { SC, TSO, C11, MODEL_COUNT };

// How many preemptions a search allows.
#define UP_TO(n) ((n) + 1)
enum { NOT_RUN = 0, ALL = 100 };

struct check {
    const char *name; // SUBJECT/SCENARIO
    const char *property;
    // What each thread does, as letters that `run` interprets, with a | between threads.
    const char *script;
    unsigned char bound[MODEL_COUNT];

    // Runs alone and unexplored. All that it does happens before the threads start.
    void (*setup)(void);
    void (*run)(unsigned me);
    // If set, a thread calls it right after each of its accesses, fences and pauses.
    void (*observe)(unsigned me, const struct operation *operation);
    // Each thread must keep calling progress(). Otherwise it is enough that some thread does.
    bool nobody_starves;
    // Deadlock and livelock are no failure, so that another property can be judged on its own.
    bool may_hang;
    // Under sc and tso, a plain access is then as an atomic one, and not taken to be free of races.
    bool may_race;
    // A thread that comes round to where it was before pauses there, though its code does not.
    bool finds_spins;
    // Threads may hand each other the addresses of their stack and thread-local variables.
    bool shares_locals;
    // If set, an access to an address for which it is true is out of bounds.
    bool (*is_in_no_variable)(const volatile void *address);
    // For a flaw, a limit, or a state that must be reachable: how the search has to end.
    const char *finds;

    // For the check's own functions.
    const void *subject;
    unsigned options;
    unsigned admits;    // threads inside at once, if more than one
    unsigned overtakes; // how often a thread that came later may go first

    unsigned threads; // as many as the script has
};

// The one being run.
extern struct check check;

unsigned threads_in(const char *script);
// Where the thread's part of the script starts, and whether it has ended.
const char *script_of(unsigned thread);
static inline bool is_end(const char *script)
{
    return *script == '\0' || *script == '|';
}

// A variable for a check's own bookkeeping. Every thread sees its latest value, and to touch it
// takes no time and orders nothing.
#define GHOST __attribute__((section("ghosts"))) volatile

// Ends the search, with a trace, unless the condition holds.
void require(bool condition, const char *otherwise);
// Tries every value below `count`.
unsigned choose(unsigned count);
// Lets other threads run, and puts a line in the trace.
void step(const char *what);
// Only the line.
void mark(const char *what);
void progress(void);

// With `shares_locals`: the frames of a call between the first two are dead once it returns, and
// the third keeps a later call off them.
void begin_lending_frames(void);
void end_lending_frames(void);
void call_below_dead_frames(void (*function)(void *), void *argument);

#define COUNT(array) (sizeof(array) / sizeof(array)[0])
