// Runs one plan under Google Benchmark, whose flags all apply:
//
//   workload-glibc workload=fixed threads=8 inside=20 outside=200 --benchmark_format=json
extern "C" {
#include "bench/workloads/plan.h"
}

#include <benchmark/benchmark.h>
#include <charconv>
#include <dlfcn.h>
#include <err.h>
#include <sched.h>
#include <string_view>
#include <unistd.h>
#include <vector>

namespace
{

plan the_plan = {"fixed", "normal", 1, 1, 0, 0, 0, 0, 1000, 0, 0, 0, 0, 0};
bool failed;

constexpr unsigned most_threads = 30000;
constexpr unsigned most_units = 1000000000;

constexpr struct {
    std::string_view name;
    unsigned plan::*field;
    unsigned limit;
} settings[] = {
    {"threads", &plan::threads, most_threads},
    {"mutexes", &plan::mutexes, 1000000},
    {"inside", &plan::inside, most_units},
    {"outside", &plan::outside, most_units},
    {"idle", &plan::idle, most_threads},
    {"departed", &plan::departed, most_threads},
    {"milliseconds", &plan::milliseconds, 3600000},
    {"time_waits", &plan::time_waits, 1},
    {"steps_per_microsecond", &plan::steps_per_microsecond, 100000},
    {"pause", &plan::pause, most_units},
    {"writes_per_million", &plan::writes_per_million, 1000000},
    {"cores", &plan::cores, CPU_SETSIZE},
};

void apply(const char *argument)
{
    std::string_view text = argument;
    size_t equals = text.find('=');
    if (equals == std::string_view::npos)
        errx(2, "expected NAME=VALUE, not '%s'", argument);
    const char *value = argument + equals + 1;
    const char *end = argument + text.size();
    if (text.substr(0, equals) == "workload") {
        the_plan.workload = value;
        return;
    }
    if (text.substr(0, equals) == "type") {
        the_plan.type = value;
        return;
    }
    for (const auto &setting : settings) {
        if (text.substr(0, equals) != setting.name)
            continue;
        auto [stop, error] = std::from_chars(value, end, the_plan.*setting.field);
        if (error != std::errc() || stop != end || the_plan.*setting.field > setting.limit)
            errx(2, "%s: expected a whole number up to %u", argument, setting.limit);
        return;
    }
    errx(2, "%s: no such setting; docs/benchmark.md lists them", argument);
}

// Starts the program afresh, because a library may count the cores as it loads.
void confine_to(unsigned most, char **command)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        err(1, "cannot list the cores");
    if (unsigned(CPU_COUNT(&cores)) <= most)
        return;
    for (int core = 0; unsigned(CPU_COUNT(&cores)) > most; core++)
        CPU_CLR(core, &cores);
    if (sched_setaffinity(0, sizeof cores, &cores) == 0)
        execv("/proc/self/exe", command);
    err(1, "cannot keep to %u cores", most);
}

void run(benchmark::State &state)
{
    state.SetLabel(the_plan.workload);
    outcome result = {};
    while (state.KeepRunning()) {
        if (const char *error = measure(&the_plan, &result)) {
            state.SkipWithError(error);
            failed = true;
            return;
        }
        state.SetIterationTime(result.seconds);
    }
    state.counters["per_second"] = result.acquisitions / result.seconds;
    state.counters["cores_busy"] = result.cpu_seconds / result.seconds;
    state.counters["least_share"] = result.least_share;
    if (the_plan.time_waits) {
        state.counters["wait_p999_ns"] = result.wait_p999_ns;
        state.counters["wait_max_ns"] = result.wait_max_ns;
    }
}

BENCHMARK(run)->Iterations(1)->UseManualTime()->Unit(benchmark::kMillisecond);

// The proof that a preload took effect.
const char *file_that_defines(const char *symbol)
{
    Dl_info info;
    return dladdr(dlsym(RTLD_DEFAULT, symbol), &info) ? info.dli_fname : "";
}

} // namespace

int main(int argc, char **argv)
{
    std::vector<char *> command(argv, argv + argc + 1);
    benchmark::Initialize(&argc, argv);
    for (int i = 1; i < argc; i++)
        apply(argv[i]);
    if (the_plan.threads == 0 || the_plan.mutexes == 0 || the_plan.milliseconds == 0)
        errx(2, "threads, mutexes and milliseconds must be at least 1");
    if (the_plan.cores != 0)
        confine_to(the_plan.cores, command.data());
    if (the_plan.steps_per_microsecond == 0)
        the_plan.steps_per_microsecond = calibrate_work();

    benchmark::AddCustomContext("mutex_library", file_that_defines("pthread_mutex_lock"));
    benchmark::AddCustomContext("rwlock_library", file_that_defines("pthread_rwlock_rdlock"));
    benchmark::AddCustomContext("steps_per_microsecond",
                                std::to_string(the_plan.steps_per_microsecond));
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return failed;
}
