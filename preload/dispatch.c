#include "preload/dispatch.h"

#include "preload/counts.h"
#include "preload/options.h"
#include "preload/profiled_mutex.h"
#include "routes/routes.h"

const struct lock *lock_for(pthread_mutex_t *host, const void *site)
{
    ensure_started();
    if (must_stay_with_glibc(host))
        return &lock_table[lock_count - 1];
    return options.routes.count > 0 ? routed_lock(mutex_in(host), site) : options.lock;
}

int host_lock_slowly(pthread_mutex_t *host, const struct request *request)
{
    const struct lock *lock = lock_for(host, request->site);
    uint64_t began_ns = options.counts ? begin_counted_call() : 0;
    int error =
        options.profile ? profiled_acquire(host, lock, request) : host_acquire(host, lock, request);
    if (options.counts)
        end_counted_call(began_ns, error == 0);
    return error;
}

int host_unlock_slowly(pthread_mutex_t *host)
{
    const struct lock *lock = lock_for(host, NULL);
    return options.profile ? profiled_release(host, lock) : host_release(host, lock);
}

int host_destroy(pthread_mutex_t *host)
{
    bool direct = is_direct(host, KIND_STAYS_WITH_GLIBC);
    return host_retire(host, direct ? options.lock : lock_for(host, NULL));
}
