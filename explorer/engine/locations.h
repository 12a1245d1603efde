// The variables that threads touch, found as they touch them.
//
// A search takes what one thread alone uses, or nobody writes, to be private, and never switches
// threads there. When that turns out wrong, the search starts again. So the last one is exact.
#pragma once

#include "explorer/explorer.h"

enum { MAX_LOCATIONS = 255 };

struct location {
    unsigned char *address;
    unsigned size;
    int owner; // of a thread-local variable; otherwise -1
    int stack; // with `shares_locals`, the thread on whose stack it lies; otherwise -1
    bool ghost;
    bool weak, strong;       // it has accesses that are not seq_cst, and that are
    unsigned users, writers; // a bit for each thread
    // A state holds a position in this list. The first is the initial value.
    unsigned value_count;
    uint64_t values[MAX_VALUES];
};

extern struct location locations[MAX_LOCATIONS];
extern unsigned location_count;

// Set when a location turns out to be shared in a new way, or else to be of a kind that
// the points so far have not allowed for. The search clears them.
extern bool sharing_changed, location_split;

// The failure of a move that needs one location or value too many. It shows no flaw.
extern const char no_room[];

// The location with which an access starts. A plain access may cover several.
unsigned find_location(unsigned thread, struct operation *operation);

// Whether any of these bytes belong to a location.
bool touches_a_location(const void *address, size_t size);

// If there is no room for a new value, it sets the flag, and the move is void.
value_id value_number(unsigned location, uint64_t value);
extern bool values_ran_out;

void wipe_locations(value_id latest[], const struct operation *wipe);

static inline bool is_shared(const struct location *location)
{
    return !location->ghost && location->writers && (location->users & (location->users - 1));
}
