// The threads and their memory together: a state, and the moves that lead on from it.
#pragma once

#include "explorer/engine/memory.h"

enum { NOBODY = MAX_THREADS, MAX_MOVES = 64 };

struct state {
    uint32_t at[MAX_THREADS]; // a point for each thread
    uint32_t running;         // the thread that only a preemption can stop, or NOBODY
    struct memory memory;
};

// A thread performs one operation that others can notice, and all that follow it up to the next.
struct move {
    uint8_t actor; // a thread; or MAX_THREADS more, for its store buffer
    uint8_t way;
};

struct outcome {
    const char *failure;
    unsigned buffered; // atomic stores
    bool progress;
    // No schedule owes a thread this move, so a cycle that needs it shows no livelock.
    bool perverse;
};

extern const struct memory_model *model;
// If set, hears of every operation as it is performed. `point` is null for a flush.
extern void (*on_operation)(const struct state *, unsigned thread, const struct point *point,
                            const struct access *);

// Returns a failure that comes before any move, or null.
const char *machine_start(struct state *state);
bool has_finished(const struct state *state, unsigned thread);
unsigned list_moves(const struct state *state, struct move moves[MAX_MOVES]);
// A wake-up for no reason, which futex(2) allows.
bool is_spurious(const struct state *state, struct move move);
// An access that does not take the latest value.
bool is_stale(const struct state *state, struct move move);
// TSO: whether another thread's buffer or next access has a location of this thread's buffer.
bool is_awaited(const struct state *state, unsigned thread);
struct outcome make_move(struct state *state, struct move move);

enum { PACKED_LIMIT = 2 * sizeof(struct state) };

// Equal states give equal bytes.
size_t pack_state(struct state *state, unsigned char bytes[PACKED_LIMIT]);
void unpack_state(struct state *state, const unsigned char *bytes, size_t size);
void copy_state(struct state *to, const struct state *from);
