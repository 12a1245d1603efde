// Checks that end the process with status 1, from any thread.
#pragma once

#include <pthread.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CHECK(condition) check_equal(!!(condition), true, #condition, __FILE__, __LINE__)
#define CHECK_EQUAL(actual, expected) check_equal(actual, expected, #actual, __FILE__, __LINE__)
// For the many calls that return 0 on success.
#define OK(call) check_equal(call, 0, #call, __FILE__, __LINE__)

void check_equal(long actual, long expected, const char *text, const char *file, int line);

// Names the case that a loop has reached, for the message of a failed check.
void in_case(const char *name);

// Checks that doorway has the pthread functions if DOORWAY_LOCK is set, and glibc if it is not.
void check_provider(void);
// Whether ordinary mutexes run on one of doorway's locks.
bool mutexes_are_replaced(void);
// Of a held mutex with no condition waiter. glibc counts the holder as a user, and doorway does
// not.
bool is_held_by_doorway(const pthread_mutex_t *mutex);
// Whether mutexes go on without a waiter that is stopped, as all do but the plain locks.
bool stopped_waiters_are_passed(void);

#ifdef __cplusplus
}
#endif
