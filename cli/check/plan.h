// The properties of a lock, and the searches that judge each.
#pragma once

#include "locks/algorithm.h"

enum model { SC, X86, C11, MODEL_COUNT }; // as the explorer numbers them
enum property { EXCLUSION, NO_DEADLOCK, PROMISE, WITHDRAWAL, SLEEPING, PROPERTY_COUNT };

// These end with a null.
extern const char *const model_names[], *const property_names[], *const promise_names[];

enum { ANY_NUMBER = -1, MOST_TRAITS = 5 };

struct scenario {
    const char *script; // see explorer/entrants.h; null ends a list
    // Its threads × their entries. Null for one that a later covers, or that is there to give a
    // shorter schedule.
    const char *size;
    int preemptions[MODEL_COUNT];
    const char *traits[MOST_TRAITS]; // see explorer/checker.c
};

// Smallest first.
const struct scenario *scenarios_for(enum property property, enum promise promise);
unsigned threads_of(const struct scenario *scenario);
