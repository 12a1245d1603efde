// Shared memory, under each model.
#pragma once

#include "explorer/engine/locations.h"
#include "explorer/engine/threads.h"

enum {
    BUFFER_SIZE = 8,   // TSO: the stores that a thread can have pending
    HISTORY_DEPTH = 3, // C11: the overwritten values of one location that can still be read
    MAX_OLD_VALUES = 64,
};

struct store_buffer {
    value_id count; // as wide as a value, so that equal buffers have equal bytes
    struct {
        value_id location, value;
    } stores[BUFFER_SIZE];
};

// A bit for each old value, set if it is known to have been overwritten.
typedef uint64_t view;

struct history {
    unsigned count;
    struct old_value {
        value_id location, value;
        bool swapped;      // a read-modify-write came next, so no store can come between
        bool plain;        // a plain write came next, so to be unaware of that is a data race
    } old[MAX_OLD_VALUES]; // by location, oldest first
    view carried[MAX_OLD_VALUES]; // what a thread learns by acquiring each
    view fenced;                  // what all seq_cst fences so far have published
    struct thread_views {
        view now;
        view after_fence; // with what its relaxed loads have carried
        view at_fence;    // as of its last fence: what its relaxed stores carry
        view pinned;      // as of its last compiler fence: what a membarrier publishes
    } threads[MAX_THREADS];
    view latest_carries[MAX_LOCATIONS];
};

struct memory {
    value_id latest[MAX_LOCATIONS];
    union {
        struct store_buffer buffers[MAX_THREADS];
        struct history history;
    };
};

// How an access went.
struct access {
    uint64_t value; // what it found
    bool stale;     // it did not take the latest value
    bool buffered;
    bool race;
};

// Private locations and ghosts never come here.
struct memory_model {
    const char *name;
    // The ways in which an access can go. Way 0 takes the latest value.
    unsigned (*ways)(const struct memory *, unsigned thread, const struct point *);
    struct access (*access)(struct memory *, unsigned thread, const struct point *, unsigned way);
    // For OP_FENCE, OP_COMPILER_FENCE, OP_MEMBARRIER and the futex calls.
    void (*order)(struct memory *, unsigned thread, const struct operation *);
    // Whether other threads can tell the thread's fence from the move so far, which has just put
    // that many stores in a buffer.
    bool (*fence_is_visible)(const struct memory *, unsigned thread, unsigned just_buffered);
    // Drops what can no longer matter to threads at these points, and writes out the rest.
    unsigned char *(*pack)(struct memory *, const uint32_t at[], unsigned char *bytes);
    void (*unpack)(struct memory *, const unsigned char *bytes, const unsigned char *end);
};

extern const struct memory_model sc_model, tso_model, c11_model;
extern const struct memory_model *const models[MODEL_COUNT];

// An access under sequential consistency.
struct access access_latest(struct memory *memory, const struct point *point);

// TSO: the oldest store in the thread's buffer reaches memory.
void flush_one(struct memory *memory, unsigned thread);
// TSO: the value that the buffer holds for a location, or null.
const value_id *newest_store(const struct store_buffer *buffer, unsigned location);
