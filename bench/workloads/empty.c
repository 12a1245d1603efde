// A preload whose calls do nothing: the limit for any preloaded lock.
#include <pthread.h>

#define DO_NOTHING(function, type)                                                                 \
    __attribute__((aligned(64))) int function(__attribute__((unused)) __typeof__(type) *lock)      \
    {                                                                                              \
        return 0;                                                                                  \
    }

DO_NOTHING(pthread_mutex_lock, pthread_mutex_t)
DO_NOTHING(pthread_mutex_unlock, pthread_mutex_t)
DO_NOTHING(pthread_rwlock_rdlock, pthread_rwlock_t)
DO_NOTHING(pthread_rwlock_wrlock, pthread_rwlock_t)
DO_NOTHING(pthread_rwlock_unlock, pthread_rwlock_t)
