#include "preload/rwlock_dispatch.h"

#include "preload/counts.h"
#include "preload/options.h"
#include "preload/profiled_rwlock.h"
#include "preload/short_ways.h"
#include "preload/start.h"

int host_rwlock_lock_slowly(pthread_rwlock_t *host, bool writing, const struct request *request)
{
    if (load_acquire(&skipping_lock) && request->mode == BLOCKING &&
        skip_rwlock_call(host, writing, request->site))
        return 0;
    ensure_started();
    uint64_t began_ns = options.counts ? begin_counted_call() : 0;
    int error = options.profile ? profiled_rwlock_acquire(host, writing, request)
                                : host_rwlock_acquire(host, writing, request);
    if (options.counts)
        end_counted_call(began_ns, error == 0);
    return error;
}

int host_rwlock_unlock_slowly(pthread_rwlock_t *host)
{
    return options.profile ? profiled_rwlock_release(host) : host_rwlock_release(host);
}
