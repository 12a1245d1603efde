#include "base/read_modify_write.h"

#include "mutex/condition.h"
#include "mutex/rwlock/rwlock.h"
#include "preload/counts.h"
#include "preload/loader/startup_stack.h"
#include "preload/options.h"
#include "preload/profiled_waits.h"
#include "preload/shared_condition.h"
#include "preload/short_ways.h"
#include "preload/start.h"
#include "profiler/profiler.h"
#include "routes/routes.h"
#include "symbols/objects.h"

#include <pthread.h>

reg8 started;

static void start_routes_and_profile(void)
{
    objects_start();
    routes_start(&options.routes, options.lock);
    if (options.routes.count > 0)
        route_marks_open(options.route_marks.bytes);
    if (options.profile)
        profile_start(&(struct profile_settings){options.profile_directory.bytes, options.lock,
                                                 options.wait, !may_skip_calls(),
                                                 options.notes_order, program_arguments()});
}

void start(void)
{
    static reg8 starting;
    uint64_t signals = block_signals();
    if (!exchange(&starting, true)) {
        read_options();
        counts_start();
        mutex_start(options.wait, options.membarrier);
        if (options.slices)
            yielding_start();
        conditions_start();
        shared_conditions_start();
        rwlocks_start();
        if (tells_mutexes_apart())
            start_routes_and_profile();
        open_short_ways();
        store_release(&started, true);
    }
    while (!load_acquire(&started))
        yield_processor();
    restore_signals(signals);
}

// These may take the loader's lock or allocate, so they have no place in start().
__attribute__((constructor)) static void on_load(void)
{
    ensure_started();
    pthread_atfork(NULL, NULL, mutex_after_fork);
    if (tells_mutexes_apart())
        objects_prepare();
    if (options.routes.count > 0)
        routes_prepare();
    if (options.profile)
        watch_other_waits();
}
