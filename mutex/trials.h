// How many of the threads that collide on a mutex should run: one, two, four and so on, or all.
//
// With short holds a second thread makes a program slower, since the mutex and its data cross
// between cores. With more threads than cores, a queue fills with threads that are not running.
// Where those begin to outweigh the work done in parallel depends on the program and the machine.
// So the process tries each width for a few milliseconds, and keeps the one under which all of its
// threads together acquire most. The more often and the worse a width has lost, the longer it
// rests.
//
// All of this is only for contention that has gone on unbroken. A server that keeps up has the same
// throughput at any width, and its requests would only be delayed.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { NO_LANE = -1 };

// Processors are dealt into as many lanes as threads may run. NO_LANE if all may.
int lane_of_this_processor(void);

// For a thread that has joined a line.
void note_line_length(unsigned length);

enum finding { CONTENTION, IDLENESS };

// Threads have been contending, or the one that should run has not, from `since_ns` until now.
// Returns true if the width has changed by that.
bool changes_the_lanes(enum finding finding, uint64_t since_ns, uint64_t now);
