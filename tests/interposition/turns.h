// Two threads take turns through a mutex and a condition variable, and read under a reader-writer
// lock. Each player may run in code that was linked in another way.
#pragma once

#include <pthread.h>

struct game {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    pthread_rwlock_t rwlock;
    int players, turn, score;
};

void *play(void *game);
