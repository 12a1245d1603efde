#include "cli/launch/descendants.h"

#include "analysis/catalogue.h"

#include <dirent.h>
#include <glob.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct process {
    pid_t id, parent, group;
    double user_ticks, system_ticks;
};

// The line reads "PID (NAME) STATE PARENT ...", and the name may hold any character.
static bool read_process(struct process *process)
{
    char path[32], line[512] = "";
    snprintf(path, sizeof path, "/proc/%d/stat", process->id);
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    size_t length = fread(line, 1, sizeof line - 1, file);
    fclose(file);
    const char *name_end = memrchr(line, ')', length);
    double ticks[4];
    if (!name_end ||
        sscanf(name_end, ") %*c %d %d %*s %*s %*s %*s %*s %*s %*s %*s %lf %lf %lf %lf",
               &process->parent, &process->group, &ticks[0], &ticks[1], &ticks[2], &ticks[3]) != 6)
        return false;
    process->user_ticks = ticks[0] + ticks[2];
    process->system_ticks = ticks[1] + ticks[3];
    return true;
}

static struct list all_processes(void)
{
    struct list all = {0};
    DIR *folder = opendir("/proc");
    for (struct dirent *entry; folder && (entry = readdir(folder));) {
        struct process process = {.id = (pid_t)strtol(entry->d_name, NULL, 10)};
        if (process.id > 0 && read_process(&process))
            append(&all, memcpy(allocate(1, sizeof process), &process, sizeof process));
    }
    if (folder)
        closedir(folder);
    return all;
}

// A child's id cannot pass to another process before we reap it, so no stranger is hit.
static int signal_children(int number)
{
    struct list all = all_processes();
    int reached = 0;
    for (size_t i = 0; i < all.count; i++) {
        const struct process *process = all.items[i];
        if (process->parent == getpid())
            reached +=
                kill(process->group == process->id ? -process->id : process->id, number) == 0;
    }
    free_list_and_items(&all);
    return reached;
}

void ask_descendants_to_end(void)
{
    signal_children(SIGTERM);
}

void end_descendants(void)
{
    for (pid_t reaped; (reaped = waitpid(-1, NULL, WNOHANG)) >= 0;) {
        if (reaped > 0)
            continue;
        if (signal_children(SIGKILL) == 0)
            return; // those left run as another user
        wait(NULL);
    }
}

static double switches_of(pid_t process)
{
    char pattern[48], line[256];
    snprintf(pattern, sizeof pattern, "/proc/%d/task/*/status", process);
    glob_t threads;
    if (glob(pattern, GLOB_NOSORT, NULL, &threads) != 0)
        return 0;
    double switches = 0;
    for (size_t i = 0; i < threads.gl_pathc; i++) {
        FILE *file = fopen(threads.gl_pathv[i], "re");
        if (!file)
            continue;
        while (fgets(line, sizeof line, file))
            if (strstr(line, "voluntary_ctxt_switches:"))
                switches += strtod(strchr(line, ':') + 1, NULL);
        fclose(file);
    }
    globfree(&threads);
    return switches;
}

static void add_usage(struct usage *usage, const struct list *all, pid_t parent)
{
    double ticks_a_second = (double)sysconf(_SC_CLK_TCK);
    for (size_t i = 0; i < all->count; i++) {
        const struct process *process = all->items[i];
        if (process->parent != parent)
            continue;
        usage->user += process->user_ticks / ticks_a_second;
        usage->system += process->system_ticks / ticks_a_second;
        usage->switches += switches_of(process->id);
        add_usage(usage, all, process->id);
    }
}

struct usage usage_of_descendants(void)
{
    struct list all = all_processes();
    struct usage usage = {0};
    add_usage(&usage, &all, getpid());
    free_list_and_items(&all);
    return usage;
}
