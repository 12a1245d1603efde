// Simulated cores: coroutines with a clock and thread-local variables each. The one whose clock is
// earliest runs next.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { CORE_LIMIT = 256 };

#define NEVER UINT64_MAX

extern unsigned core_count, current_core;
// False in the code that starts and watches the cores, for which everything is free.
extern bool is_on_a_core;

// Once. A core whose `body` returns sleeps for good.
void cores_start(unsigned count, void (*body)(void));
void cores_run_for(uint64_t ns);
unsigned cores_awake(void);

uint64_t core_clock(void);
void core_spend(uint64_t ns);
// Lets every core with an earlier clock catch up.
void core_take_turn(void);
// The same, unless the core has done so within the last `ns`.
void core_keep_pace(uint64_t ns);

void core_sleep_until(uint64_t ns);
void core_wake_at(unsigned core, uint64_t ns);
// Takes time from a core, if it is awake.
void core_interrupt(unsigned core, uint64_t ns);

// Skips the polls that would see nothing new. Returns once the core has been disturbed since its
// last call, or at the alarm.
void core_idle(uint64_t alarm_ns);
void core_disturb(unsigned core);
