// Keeps the record's header up to date, since nothing can be done when the program is killed.
#pragma once

#include "profiler/format.h"

// With the caller's every reading of the clock.
void note_time(struct thread_entry *thread, uint64_t now);

void last_beat(void);
