#include "cli/compare/machine.h"

#include "analysis/memory.h"

#include <gnu/libc-version.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

// Not every architecture names its processor. Then the architecture must do. A virtual machine may
// give the make alone, and so the family and model follow.
static void name_processor(struct machine *machine)
{
    char name[96] = "", family[8] = "", model[8] = "";
    FILE *file = fopen("/proc/cpuinfo", "r");
    for (char line[256]; file && !*name && fgets(line, sizeof line, file);) {
        sscanf(line, "cpu family : %7s", family);
        sscanf(line, "model : %7s", model);
        sscanf(line, "model name : %95[^\n]", name);
    }
    if (file)
        fclose(file);
    snprintf(machine->processor, sizeof machine->processor,
             *family && *model ? "%s (family %s, model %s)" : "%s",
             *name ? name : machine->system.machine, family, model);
}

struct machine this_machine(void)
{
    struct machine machine = {.glibc = gnu_get_libc_version()};
    uname(&machine.system);
    name_processor(&machine);
    cpu_set_t allowed;
    bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
    machine.cores = known ? CPU_COUNT(&allowed) : (int)sysconf(_SC_NPROCESSORS_ONLN);
    strftime(machine.time, sizeof machine.time, "%FT%TZ", gmtime(&(time_t){time(NULL)}));
    return machine;
}

char *describe_circumstances(const char *wait, const char *metric)
{
    struct machine machine = this_machine();
    return text_of("%s, %d core%s · Linux %s · glibc %s · waiting policy %s%s%s · %s",
                   machine.processor, machine.cores, machine.cores == 1 ? "" : "s",
                   machine.system.release, machine.glibc, wait, metric ? " · metric " : "",
                   metric ? metric : "", machine.time);
}
