// Waits that are certain to happen, however busy the machine is.
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

// A function that keeps its own symbol.
#define APART __attribute__((noinline))

enum { STAGED_WAIT_MS = 20 };

struct rival {
    pthread_t thread;
    void (*work)(void);
    pid_t id;
};

// Returns once the new thread is asleep inside `work`, which must block on a mutex.
void start_rival(struct rival *rival, void (*work)(void));
void join_rival(struct rival *rival);

// Holds the mutex until `work` has waited at least STAGED_WAIT_MS for it.
void stage_wait(pthread_mutex_t *mutex, void (*work)(void));

void require(bool condition);

// A host's first argument names a scene, which gets the rest. The list ends with {0}.
struct scene {
    const char *name;
    void (*play)(char **arguments);
};

int play(const struct scene scenes[], int argc, char **argv);

#ifdef __cplusplus
}
#endif
