// Sharing processors with other threads, and timing that. None of it bears on what a lock decides.
#pragma once

#include "base/registers.h"

void yield_processor(void);
// Returns false, and does nothing, if a recent yield lost a time slice to a stranger.
bool yield_unless_costly(void);
// Yields once every TURN_NS to a caller that keeps calling it. After a break, a new turn begins.
// Returns false if it yielded and nobody wanted the processor.
bool yield_each_turn(uint64_t *turn_began_ns);

// Hints, by thread index: where the caller is running, and whether two threads last said the same.
void note_processor(unsigned index);
bool share_a_processor(unsigned index, unsigned other);

// Moments on the monotonic clock. Zero stands for one that never comes.
uint64_t time_in(uint64_t ns);
bool has_come(uint64_t moment);

// Something that the process does without for a while, once it has proved costly. All zero allows.
struct ration {
    reg64 resumes_ns;
};

bool ration_allows(const struct ration *ration);
// Charges `penalty` times the time since `began`, which is a reading of ration_clock.
void ration_charge(struct ration *ration, uint64_t began, unsigned penalty);
uint64_t ration_clock(void);
