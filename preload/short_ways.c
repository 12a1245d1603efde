#include "preload/short_ways.h"

#include "preload/options.h"
#include "routes/routes.h"

reg32 detour = {UINT32_MAX};
reg8 rwlock_detour = {true};
regptr unwatched_locks[UINT8_MAX + 1];

static bool is_plain(const struct lock *lock)
{
    return lock->algorithm && !lock->fast;
}

void open_short_ways(void)
{
    wait_settings.counts_holds = is_plain(options.lock);
    for (unsigned i = 0; i < options.routes.count; i++)
        wait_settings.counts_holds |= is_plain(options.routes.routes[i].lock);
    if (options.counts || options.profile)
        return;
    for (const struct lock *lock = lock_table; lock->algorithm; lock++) {
        if (options.routes.count > 0)
            store_release(&unwatched_locks[route_byte_of(lock)], (void *)lock);
        else if (lock == options.lock)
            store_release(&unwatched_locks[0], (void *)lock);
    }
    if (options.lock->fast && options.routes.count == 0)
        store_release(&detour, 0);
    if (options.rwlocks)
        store_release(&rwlock_detour, false);
}
