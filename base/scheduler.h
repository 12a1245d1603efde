// Sharing processors with other threads, and timing that. None of it bears on what a lock decides.
#pragma once

#include "base/registers.h"

// A SCHED_DEADLINE thread would lose the rest of its period, so it only pauses.
void yield_processor(void);

// Spins are measured in time, since a pause is several times as long on one processor as on
// another.
void spin_for(uint64_t ns);
// One step of a spin that lasts `ns` in all. *until starts as 0. Returns false once it is over.
bool spin_once(uint64_t *until, uint64_t ns);

// The same for SPIN_NS. A thread whose spins for that purpose keep running out is waiting for
// threads that are slow or not running, and spins less and less often.
enum spin_purpose { FOR_A_LOCK, FOR_A_SIGNAL, SPIN_PURPOSES };
bool spin_hopefully(uint64_t *until, enum spin_purpose purpose);
// For one that ran out, and was worth it all the same.
void note_useful_spin(enum spin_purpose purpose);

struct spin_history {
    bool was_in_vain; // the latest
    uint8_t interval, left_out;
};

extern __attribute__((
    visibility("hidden"),
    tls_model("initial-exec"))) _Thread_local struct spin_history spin_histories[SPIN_PURPOSES];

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
