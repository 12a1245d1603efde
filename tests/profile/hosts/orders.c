// orders STEP...: takes locks as it is told, one step after another, so that it never deadlocks.
//
// A step is a run of lock calls, each a verb and a lock's letter; all are released at its end. The
// verbs are l (lock), t (try), d (with a deadline), r (read), w (write), n (make the mutex anew),
// and c (wait for a condition, with a mutex that is held).
#include "tests/profile/hosts/staging.h"

#include <stdlib.h>
#include <time.h>

static pthread_mutex_t mutexes[26];
static pthread_rwlock_t rwlocks[26];

APART static void take(const char *call)
{
    if (!*call)
        return;
    pthread_mutex_t *mutex = &mutexes[call[1] - 'A'];
    pthread_rwlock_t *rwlock = &rwlocks[call[1] - 'A'];
    if (*call == 'n') {
        *mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        return;
    }
    if (*call == 'c') {
        static pthread_cond_t never = PTHREAD_COND_INITIALIZER;
        pthread_cond_timedwait(&never, mutex, &(struct timespec){0});
        return;
    }
    require((*call == 'l'   ? pthread_mutex_lock(mutex)
             : *call == 't' ? pthread_mutex_trylock(mutex)
             : *call == 'd' ? pthread_mutex_timedlock(mutex, &(struct timespec){0})
             : *call == 'r' ? pthread_rwlock_rdlock(rwlock)
                            : pthread_rwlock_wrlock(rwlock)) == 0);
    take(call + 2);
    require((*call == 'r' || *call == 'w' ? pthread_rwlock_unlock(rwlock)
                                          : pthread_mutex_unlock(mutex)) == 0);
}

// Every pair of `count` accounts, the lower first.
APART static void transfer_between_all(size_t count)
{
    pthread_mutex_t *accounts = calloc(count, sizeof(pthread_mutex_t));
    for (size_t from = 0; from < count; from++) {
        for (size_t to = from + 1; to < count; to++) {
            pthread_mutex_lock(&accounts[from]);
            pthread_mutex_lock(&accounts[to]);
            pthread_mutex_unlock(&accounts[to]);
            pthread_mutex_unlock(&accounts[from]);
        }
    }
    free(accounts);
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        size_t count = strtoul(argv[i], NULL, 10);
        if (count)
            transfer_between_all(count);
        else
            take(argv[i]);
    }
    return 0;
}
