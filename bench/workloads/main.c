// Runs one plan, and prints its figures as NAME=VALUE:
//
//   workload-glibc workload=fixed threads=8 inside=20 outside=200
#include "bench/workloads/bounds.h"
#include "bench/workloads/neighbours.h"
#include "bench/workloads/plan.h"

#include <ctype.h>
#include <dlfcn.h>
#include <err.h>
#include <gnu/lib-names.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { USAGE_ERROR = 2 };

static struct plan plan = {
    .workload = "fixed", .type = "normal", .threads = 1, .mutexes = 1, .milliseconds = 1000};

static const struct setting {
    const char *name;
    unsigned *number;
    unsigned least, most;
} settings[] = {
    {"threads", &plan.threads, 1, MOST_THREADS},
    {"mutexes", &plan.mutexes, 1, MOST_MUTEXES},
    {"inside", &plan.inside, 0, MOST_WORK},
    {"outside", &plan.outside, 0, MOST_WORK},
    {"idle", &plan.idle, 0, MOST_THREADS},
    {"departed", &plan.departed, 0, MOST_THREADS},
    {"neighbours", &plan.neighbours, 0, CPU_SETSIZE},
    {"milliseconds", &plan.milliseconds, 1, MOST_MILLISECONDS},
    {"time_waits", &plan.time_waits, 0, 1},
    {"steps_per_microsecond", &plan.steps_per_microsecond, 0, 100000},
    {"pause", &plan.pause, 0, MOST_WORK},
    {"batch", &plan.batch, 0, 1000000},
    {"writes_per_million", &plan.writes_per_million, 0, 1000000},
    {"stalls", &plan.stalls, 0, 1},
    {"cores", &plan.cores, 0, CPU_SETSIZE},
};

// What follows "NAME=", or null.
static const char *value_of(const char *argument, const char *name)
{
    size_t length = strlen(name);
    bool matches = strncmp(argument, name, length) == 0 && argument[length] == '=';
    return matches ? argument + length + 1 : NULL;
}

static void set(const struct setting *setting, const char *value)
{
    char *end;
    unsigned long number = strtoul(value, &end, 10);
    if (!isdigit((unsigned char)*value) || *end || number < setting->least ||
        number > setting->most)
        errx(USAGE_ERROR, "%s=%s: expected a whole number from %u to %u", setting->name, value,
             setting->least, setting->most);
    *setting->number = (unsigned)number;
}

static void apply(const char *argument)
{
    const char *value;
    if ((value = value_of(argument, "workload"))) {
        plan.workload = value;
        return;
    }
    if ((value = value_of(argument, "type"))) {
        plan.type = value;
        return;
    }
    for (size_t i = 0; i < sizeof settings / sizeof settings[0]; i++) {
        if ((value = value_of(argument, settings[i].name))) {
            set(&settings[i], value);
            return;
        }
    }
    errx(USAGE_ERROR, "%s: expected NAME=VALUE, with a name from docs/benchmark.md", argument);
}

// Starts the program afresh, because a library may count the cores as it loads.
static void confine_to(unsigned most, char **command)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        err(EXIT_FAILURE, "cannot list the cores");
    if ((unsigned)CPU_COUNT(&cores) <= most)
        return;
    for (int core = 0; (unsigned)CPU_COUNT(&cores) > most; core++)
        CPU_CLR(core, &cores);
    if (sched_setaffinity(0, sizeof cores, &cores) == 0)
        execv("/proc/self/exe", command);
    err(EXIT_FAILURE, "cannot keep to %u cores", most);
}

// The proof that a preload took effect.
static const char *file_that_defines(const char *symbol)
{
    Dl_info info;
    return dladdr(dlsym(RTLD_DEFAULT, symbol), &info) ? info.dli_fname : "";
}

// `doorway bench` reads the last line alone.
static void print_figures(const struct outcome *outcome)
{
    const char *mutex_library = file_that_defines("pthread_mutex_lock");
    printf("mutex_library=%s\n", mutex_library);
    printf("rwlock_library=%s\n", file_that_defines("pthread_rwlock_rdlock"));
    printf("preloaded=%d steps_per_microsecond=%u per_second=%.0f cores_busy=%.5g least_share=%.5g",
           strcmp(basename(mutex_library), LIBC_SO) != 0, plan.steps_per_microsecond,
           outcome->acquisitions / outcome->seconds, outcome->cpu_seconds / outcome->seconds,
           outcome->least_share);
    if (plan.time_waits)
        printf(" wait_p99_ns=%.0f wait_p999_ns=%.0f wait_max_ns=%.0f", outcome->wait_p99_ns,
               outcome->wait_p999_ns, outcome->wait_max_ns);
    putchar('\n');
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        apply(argv[i]);
    if (plan.cores != 0)
        confine_to(plan.cores, argv);
    if (plan.steps_per_microsecond == 0)
        plan.steps_per_microsecond = calibrate_work();

    struct outcome outcome;
    start_neighbours(plan.neighbours);
    const char *error = measure(&plan, &outcome);
    stop_neighbours();
    if (error)
        errx(EXIT_FAILURE, "%s", error);
    print_figures(&outcome);
    return EXIT_SUCCESS;
}
