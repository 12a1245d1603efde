// Child processes, and what the kernel knows about this one.
#pragma once

#include <stddef.h>
#include <sys/types.h>

enum { KILLED_BY = 128 };

// As fork, but the child dies with the calling thread, so a hang leaves nothing behind.
pid_t fork_child(void);
// Waits. Returns the exit status, or KILLED_BY plus a signal.
int status_of_child(pid_t child);
// Runs the function in a child, and checks that it gets to the end.
void in_child(void (*run)(void *), void *argument);

// doorway speaks only to the standard error that a program starts with. This runs the behaviour
// again from its start, in a new program that has `file` for that. There it returns at once.
void restart_with_errors_to(int file);
extern const char *running_behaviour;  // set by the runner
const char *restarted_behaviour(void); // null in the first program

// Runs it in a child that then calls exit. Returns the status, and its standard error in `text`.
// A behaviour may call this once.
int capture_errors(void (*run)(void), char *text, size_t size);

// Zeroed pages of their own. `sharing` is MAP_PRIVATE or MAP_SHARED.
void *map_pages(size_t size, int sharing);

long address_space_bytes(void);
// In between, nothing can be mapped.
void withhold_memory(void);
void restore_memory(void);

// How often the calling thread has slept: a sign of waiting that does not depend on the load.
long times_slept(void);

// For the calling thread and those that it starts.
void keep_to_one_core(void);
// Seccomp filters, for the same threads.
void refuse_system_call(int number);
void die_on_system_call(int number);
// Any other call kills the process.
void allow_only(const int numbers[], size_t count);
void allow_only_exit(void);
