#include "profiler/counters.h"

#include "profiler/beat.h"
#include "profiler/clock.h"
#include "profiler/events.h"

enum { BEAT_NS = 20000000, PREEMPTED_NS = 100000 };

__attribute__((noinline)) static void beat(uint64_t last, uint64_t now)
{
    struct record_header *header = record_header;
    store_relaxed(&process->beat_ns, now);
    uint64_t cpu_ns = now_ns(CLOCK_PROCESS_CPUTIME_ID), before = load_relaxed(&process->cpu_ns);
    if (cpu_ns > before && compare_and_swap(&process->cpu_ns, &before, cpu_ns))
        fetch_add(&header->cpu_ns, cpu_ns - before);
    raise_to(&header->seen_ns, now);
    if (last > 0)
        log_landmark(&(struct event){last, now, .amount_ns = load_relaxed(&header->cpu_ns)},
                     CPU_TIME);

    uint64_t monotonic_ns = now_ns(CLOCK_MONOTONIC), then = clock_ns();
    if (now_ns(CLOCK_MONOTONIC) - monotonic_ns < PREEMPTED_NS)
        store_relaxed(&header->zero_ns, monotonic_ns - then);
}

void note_time(struct thread_entry *thread, uint64_t now)
{
    store_relaxed(&thread->seen_ns, now);
    uint64_t last = load_relaxed(&process->beat_ns);
    if (now >= last + BEAT_NS)
        beat(last, now);
}

void last_beat(void)
{
    beat(0, clock_ns());
}
