#include "preload/short_ways.h"

#include "preload/options.h"
#include "routes/routes.h"

reg8 lock_detour = {true};
reg32 unlock_detour = {UINT32_MAX};
reg8 rwlock_detour = {true};
reg8 condition_detour = {true};
struct condition_flag stays_with_glibc_flag;
regptr skipping_lock;
int (*glibcs_trylock)(pthread_mutex_t *), (*glibcs_unlock)(pthread_mutex_t *);
regptr unwatched_locks[UINT8_MAX + 1];

void open_short_ways(void)
{
    stays_with_glibc_flag = glibc()->process_shared;
    store_release(&condition_detour, !replaces_conditions());
    glibcs_trylock = glibc()->mutex_trylock;
    glibcs_unlock = glibc()->mutex_unlock;
    if (may_skip_calls())
        store_release(&skipping_lock, (void *)options.lock);
    if (options.counts || options.profile)
        return;
    for (const struct lock *lock = lock_table; lock->algorithm; lock++) {
        if (options.routes.count > 0)
            store_release(&unwatched_locks[route_byte_of(lock)], (void *)lock);
        else if (lock == options.lock)
            store_release(&unwatched_locks[0], (void *)lock);
    }
    store_release(&lock_detour, false);
    if (!options.uses_a_plain_lock && !options.uses_glibc)
        store_release(&unlock_detour, 0);
    store_release(&rwlock_detour, !options.rwlocks);
}
