#include "profiler/clock.h"

#include <fcntl.h>
#include <string.h>
#include <sys/syscall.h>

struct clock profile_clock;

enum { CALIBRATION_NS = 200000, READINGS = 8 };

#if defined(__x86_64__)
static bool kernel_trusts_counter(void)
{
    static const char path[] = "/sys/devices/system/clocksource/clocksource0/current_clocksource";
    char source[16] = "";
    long file = system_call(SYS_openat, AT_FDCWD, (long)path, O_RDONLY | O_CLOEXEC, 0, 0, 0);
    if (file < 0)
        return false;
    system_call(SYS_read, file, (long)source, sizeof source - 1, 0, 0, 0);
    system_call(SYS_close, file, 0, 0, 0, 0, 0);
    return strcmp(source, "tsc\n") == 0;
}

struct reading {
    uint64_t ticks, ns;
};

// The quickest of several, which was not interrupted.
static struct reading read_both(void)
{
    struct reading best = {0};
    uint64_t quickest = UINT64_MAX;
    for (int i = 0; i < READINGS; i++) {
        uint64_t before = __builtin_ia32_rdtsc(), ns = now_ns(CLOCK_MONOTONIC);
        uint64_t took = __builtin_ia32_rdtsc() - before;
        if (took < quickest) {
            quickest = took;
            best = (struct reading){before + took / 2, ns};
        }
    }
    return best;
}

static void use_counter(void)
{
    struct reading first = read_both(), last = first;
    while (last.ns - first.ns < CALIBRATION_NS)
        last = read_both();
    __uint128_t ns = last.ns - first.ns;
    if (last.ticks > first.ticks)
        profile_clock =
            (struct clock){.zero = first.ticks,
                           .ns_per_tick = (uint64_t)((ns << 32) / (last.ticks - first.ticks))};
}
#endif

void clock_start(void)
{
    profile_clock.zero = now_ns(CLOCK_MONOTONIC);
#if defined(__x86_64__)
    if (kernel_trusts_counter())
        use_counter();
#endif
    uint64_t quickest = UINT64_MAX;
    for (int i = 0; i < READINGS; i++) {
        uint64_t before = clock_ns(), took = time_between(before, clock_ns());
        quickest = took < quickest ? took : quickest;
    }
    profile_clock.reading_ns = quickest;
}
