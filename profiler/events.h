// The record's log of events (see format.h). These fill in the caller's id and lane.
#pragma once

#include "profiler/format.h"

void events_start(void);

// Counts a wait towards each level's grain. Returns a bit for each level that is to take it.
unsigned levels_for_wait(uint64_t length_ns);
void log_wait(struct event *wait, unsigned levels);

// The finest level takes these however short they are.
void log_landmark(struct event *event, enum event_kind kind);
