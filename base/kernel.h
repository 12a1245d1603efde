// All that the locks ask of the kernel and the processor. Nothing here changes errno, allocates,
// or is a cancellation point, and all of it works before any constructor has run.
#pragma once

#include "base/registers.h"

#include <stddef.h>
#include <time.h>

struct deadline {
    clockid_t clock; // CLOCK_REALTIME or CLOCK_MONOTONIC
    struct timespec time;
};

static inline struct deadline deadline_at(uint64_t monotonic_ns)
{
    const uint64_t second = 1000000000;
    return (struct deadline){CLOCK_MONOTONIC,
                             {(time_t)(monotonic_ns / second), (long)(monotonic_ns % second)}};
}

// Returns the result, or minus the error number.
long system_call(long number, long a, long b, long c, long d, long e, long f);

#define ANY_SLEEPER UINT32_MAX

// Sleeps if *word is still `expected`, until a wake that shares one of `bits`, or for no reason.
// `until` may be null. Returns false if it has passed.
bool futex_sleep(const reg32 *word, uint32_t expected, uint32_t bits, const struct deadline *until);
// A thread may point this at a register. Its sleeps without a deadline then store the time there
// every PULSE_NS, so that a profile knows how long they lasted even if the program is killed.
extern __attribute__((visibility("hidden"),
                      tls_model("initial-exec"))) _Thread_local reg64 *sleep_pulse;
enum { PULSE_NS = 100000000 };
// Does not read *word, which may be gone by now.
void futex_wake(const reg32 *word, uint32_t bits);

// Returns false if the kernel refuses.
bool membarrier_register(void);
// Runs a fence on every thread of the process.
void membarrier(void);

void relax_processor(void);
// Zero if it cannot be told.
unsigned current_processor(void);

uint64_t now_ns(clockid_t clock);

uint32_t kernel_thread_id(void);
bool thread_is_alive(uint32_t thread_id);

// Blocks every signal, cancellation included, and returns the mask to restore.
uint64_t block_signals(void);
void restore_signals(uint64_t mask);

// Zeroed memory that costs nothing until it is touched. Ends the program if there is none.
void *map_memory(size_t size);
// The same, but null if there is none.
void *try_to_map_memory(size_t size);
// The same two, and zero again in the child of a fork. For a few tables, the first at start-up.
void *map_wiped_on_fork(size_t size);
void *try_to_map_wiped_on_fork(size_t size);
// For a fork handler: does that wiping where the kernel, or an emulator, has not.
void wipe_after_fork(void);

// Writes "doorway: TEXT" as a line on standard error, unless the host has closed or replaced that.
void say(const char *text);
// Says why, and ends the process with status 125. Of several callers, only the first speaks.
_Noreturn void fatal(const char *why);
