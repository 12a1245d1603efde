#include "profiler/profiler.h"

#include "profiler/beat.h"
#include "profiler/claims.h"
#include "profiler/clock.h"
#include "profiler/entries.h"
#include "profiler/events.h"
#include "profiler/known_stacks.h"
#include "profiler/nestings.h"
#include "profiler/processors.h"
#include "profiler/record.h"
#include "profiler/skipping.h"
#include "profiler/thread_names.h"
#include "profiler/waits.h"

#include <sys/resource.h>
#include <sys/syscall.h>

static long first_process; // its id; zero without a profile

static void log_life(enum event_kind kind)
{
    struct thread_entry *entry = thread_entry();
    struct rusage usage = {0};
    if (!load_relaxed(&may_be_sandboxed))
        system_call(SYS_getrusage, RUSAGE_THREAD, (long)&usage, 0, 0, 0, 0);
    struct event life = {.began_ns = entry->started_ns,
                         .ended_ns = clock_ns(),
                         .amount_ns = now_ns(CLOCK_THREAD_CPUTIME_ID),
                         .sleeps = (uint32_t)usage.ru_nvcsw,
                         .other = entry->creator};
    copy_thread_name(life.name);
    find_processors(entry->processors);
    log_landmark(&life, kind);
}

static void on_exit_of_thread(void)
{
    claim_skipped_holds();
    log_life(LIFE);
    settle_paces();
}

void profile_start(const struct profile_settings *settings)
{
    clock_start();
    record_start(settings->directory);
    entries_start();
    enter_process(settings->lock, settings->arguments);
    enter_quota();
    known_stacks_start();
    habits_start(settings->exact);
    if (settings->notes_order)
        nestings_start();
    if (!settings->exact)
        skipping_start();
    events_start();
    thread_entries_start(on_exit_of_thread);
    waits_start(settings->policy == WAIT_PARK || !settings->lock->algorithm);
    store_relaxed(&process->cpu_ns, now_ns(CLOCK_PROCESS_CPUTIME_ID)); // from before an exec
    first_process = system_call(SYS_getpid, 0, 0, 0, 0, 0, 0);
}

__attribute__((destructor)) static void on_exit_of_process(void)
{
    if (!first_process)
        return;
    thread_entry();
    last_beat();
    settle_paces();
    if (first_process == system_call(SYS_getpid, 0, 0, 0, 0, 0, 0))
        log_life(LAST_LIFE);
}

void profile_thread(uint32_t creator)
{
    thread_entry()->creator = creator;
}

uint32_t profile_thread_id(void)
{
    return thread_entry()->thread_id;
}
