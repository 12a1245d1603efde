// Threads that run one function, and ways to keep in step with them that use no mutex.
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <time.h>

typedef int action(void *argument);

struct task {
    pthread_t thread;
    action *run;
    void *argument;
    atomic_int id; // the kernel's, set just before `run`
    atomic_bool done;
    int result;
};

enum { CANCELLED = -1 };

struct task *spawn(action *run, void *argument);
// Returns once the task is stuck in its first wait.
struct task *spawn_blocked(action *run, void *argument);
// Until it is asleep or, where waiters never sleep, has been spinning for a while.
void await_blocked(struct task *task);
// The start of the task's file of that name in /proc.
void read_about_task(const struct task *task, const char *name, char *text, size_t size);
// Returns the task's result, or CANCELLED.
int join(struct task *task);

// The result of the action in a new thread.
int elsewhere(action *run, void *argument);
// Runs it in that many threads at once. Each must return 0.
void in_threads(int count, action *run, void *argument);

void nap(void);
// Until the counter is at least `value`.
void await_count(const atomic_int *counter, int value);
// sem_wait, through any signal.
void take(sem_t *semaphore);

enum { MOMENT_US = 1000, AGES_US = 1000000000 };

struct timespec from_now(clockid_t clock, long microseconds);
bool has_passed(clockid_t clock, struct timespec time);

// Without SA_RESTART.
void on_signal(int signal, void (*handler)(int));
