// simulate LOCK CORES [NAME=VALUE]...: every core takes one mutex over and over. Prints the traffic
// for each acquisition, and the speed in simulated time, as JSON. The same arguments always give
// the same figures.
#include "bench/simulation/costs.h"
#include "bench/simulation/threads.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_LIMIT = 64,
    TICK_NS = 10000,
    // Without `milliseconds`, the warm-up and then the count each end after this many acquisitions
    // or this many steps, but not before there has been an acquisition for every core.
    ENOUGH_ACQUISITIONS = 10000,
    ENOUGH_STEPS = 5000000,
    DEADLOCK_NS = 2000000000,
};

static unsigned inside_ns = 20, outside_ns = 200, lines, park, slices = 1, milliseconds;

static const struct setting {
    const char *name;
    unsigned *value, least, most;
} settings[] = {
    {"inside", &inside_ns, 0, 1000000},
    {"outside", &outside_ns, 0, 1000000},
    {"lines", &lines, 0, LINE_LIMIT},
    {"pause", &pause_ns, 1, 1000},
    {"park", &park, 0, 1},
    {"slices", &slices, 0, 1},
    {"milliseconds", &milliseconds, 1, 10000},
};

static _Alignas(CACHE_LINE) struct mutex mutex;
static _Alignas(CACHE_LINE) char data[LINE_LIMIT][CACHE_LINE];
static const struct lock *lock;
static uint64_t last_entry_ns;

static struct tally {
    uint64_t acquisitions, by_core[CORE_LIMIT];
    uint64_t elapsed_ns, awake_ns, longest_wait_ns;
} tally;

static void hold(void)
{
    static bool occupied;
    if (occupied)
        errx(1, "%s let two cores in", lock->name);
    occupied = true;
    last_entry_ns = core_clock();
    for (unsigned line = 0; line < lines; line++)
        cache_write_data(data[line]);
    core_spend(inside_ns);
    core_take_turn();
    tally.acquisitions++;
    tally.by_core[current_core]++;
    occupied = false;
}

static void contend(void)
{
    for (;;) {
        uint64_t began_ns = core_clock();
        acquire(&mutex, lock);
        uint64_t wait_ns = core_clock() - began_ns;
        hold();
        began_ns = core_clock();
        release(&mutex);
        wait_ns += core_clock() - began_ns;
        if (wait_ns > tally.longest_wait_ns)
            tally.longest_wait_ns = wait_ns;
        work_for_about(outside_ns);
    }
}

static bool is_enough(void)
{
    if (milliseconds)
        return tally.acquisitions > 0 && tally.elapsed_ns >= milliseconds * UINT64_C(1000000);
    return tally.acquisitions >= core_count &&
           (tally.acquisitions >= ENOUGH_ACQUISITIONS || traffic.steps >= ENOUGH_STEPS);
}

static void run(void)
{
    tally = (struct tally){0};
    traffic = (struct traffic){0};
    while (!is_enough()) {
        cores_run_for(TICK_NS);
        tally.elapsed_ns += TICK_NS;
        tally.awake_ns += (uint64_t)cores_awake() * TICK_NS;
        if (core_clock() > last_entry_ns + DEADLOCK_NS)
            errx(1, "deadlock: %s lets no core in", lock->name);
    }
}

static void print_figures(void)
{
    uint64_t least = UINT64_MAX;
    for (unsigned core = 0; core < core_count; core++)
        least = tally.by_core[core] < least ? tally.by_core[core] : least;
    double count = (double)tally.acquisitions, elapsed_ns = (double)tally.elapsed_ns;
    printf("{\"acquisitions\": %.0f, \"steps\": %.2f, \"transfers\": %.2f, \"per_second\": %.0f, "
           "\"cores_busy\": %.2f, \"least_share\": %.2f, \"wait_max_ns\": %.0f}\n",
           count, (double)traffic.steps / count, (double)traffic.transfers / count,
           count * 1e9 / elapsed_ns, (double)tally.awake_ns / elapsed_ns,
           (double)least * core_count / count, (double)tally.longest_wait_ns);
}

static unsigned number_of(const char *name, const char *text, unsigned least, unsigned most)
{
    char *end;
    long number = strtol(text, &end, 10);
    if (end == text || *end != '\0' || number < least || number > most)
        errx(2, "%s: expected from %u to %u, not '%s'", name, least, most, text);
    return (unsigned)number;
}

static void apply(const char *argument)
{
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        const struct setting *setting = &settings[i];
        size_t length = strlen(setting->name);
        if (strncmp(argument, setting->name, length) == 0 && argument[length] == '=') {
            *setting->value =
                number_of(setting->name, argument + length + 1, setting->least, setting->most);
            return;
        }
    }
    errx(2, "expected inside, outside, lines, pause, park, slices or milliseconds=N, not '%s'",
         argument);
}

int main(int argc, char **argv)
{
    if (argc < 3)
        errx(2, "usage: simulate LOCK CORES [NAME=VALUE]...");
    lock = find_lock(argv[1], strlen(argv[1]));
    if (!lock || !lock->algorithm)
        errx(2, "%s is not one of doorway's own locks", argv[1]);
    unsigned cores = number_of("cores", argv[2], 1, CORE_LIMIT);
    for (int i = 3; i < argc; i++)
        apply(argv[i]);

    threads_create(cores, park ? WAIT_PARK : WAIT_SPIN, slices, contend);
    last_entry_ns = core_clock();
    run(); // to warm up
    run();
    print_figures();
}
