// The variables that threads touch, found as they touch them.
//
// A search takes what one thread alone uses, or nobody writes, to be private, and never switches
// threads there. When that turns out wrong, the search starts again. So the last one is exact.
#pragma once

#include "explorer/explorer.h"

enum { MAX_LOCATIONS = 255, MAX_VALUES = 256 };

struct location {
    unsigned char *address;
    unsigned size;
    int owner; // of a thread-local variable; otherwise -1
    bool ghost;
    unsigned users, writers; // a bit for each thread
    // A state holds a position in this list. The first is the initial value.
    unsigned value_count;
    uint64_t values[MAX_VALUES];
};

extern struct location locations[MAX_LOCATIONS];
extern unsigned location_count;

// Set when a location turns out to be shared in a new way, or to be two. The search clears them.
extern bool sharing_changed, location_split;

// The location with which an access starts. A plain access may cover several.
unsigned find_location(unsigned thread, const struct operation *operation);

uint8_t value_number(unsigned location, uint64_t value);

static inline bool is_shared(const struct location *location)
{
    return !location->ghost && location->writers && (location->users & (location->users - 1));
}
