// What grew and what shrank between two profiles. Lines and addresses move when a program is built
// again, so locks and holders are matched by name.
#pragma once

#include "analysis/catalogue.h"

#include <jansson.h>
#include <stdbool.h>

enum side { BEFORE, AFTER, SIDES };

// The waiting for a lock, or that which one function's holds of it caused.
struct change {
    const char *names[SIDES]; // of the lock, in the documents; null where it is absent
    const char *holder;       // null for the lock itself
    double ns[SIDES];
};

struct changes {
    double run_ns[SIDES], thread_ns[SIDES]; // zero where a profile does not say
    double metric[SIDES];                   // the client's, or NAN
    struct list names;                      // that no document has
    struct change total;
    struct list locks, holders; // the greatest change first
    bool has_addresses[SIDES];  // in place of some holders' names
    bool lacks_names;           // what came or went may only have changed its address
};

// The documents must outlive it.
struct changes changes_between(json_t *const documents[SIDES]);
void free_changes(struct changes *changes);

// Runs differ in length, so waiting is judged as a share of the threads' time where that is known.
bool has_shares(const struct changes *changes);
double share_of(const struct changes *changes, const struct change *change, enum side side);

enum trend { STEADY, GREW, SHRANK, APPEARED, VANISHED };
enum trend trend_of(const struct changes *changes, const struct change *change);
