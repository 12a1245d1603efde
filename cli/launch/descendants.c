#include "cli/launch/descendants.h"

#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

// The line reads "PID (NAME) STATE PARENT ...", and the name may hold any character.
static pid_t parent_of(pid_t process)
{
    char path[32], line[128] = "";
    snprintf(path, sizeof path, "/proc/%d/stat", process);
    FILE *file = fopen(path, "r");
    if (!file)
        return 0;
    size_t length = fread(line, 1, sizeof line - 1, file);
    fclose(file);
    const char *name_end = memrchr(line, ')', length);
    pid_t parent;
    return name_end && sscanf(name_end, ") %*c %d", &parent) == 1 ? parent : 0;
}

// A child's id cannot pass to another process before we reap it, so no stranger is hit.
static int kill_children(void)
{
    DIR *processes = opendir("/proc");
    if (!processes)
        return 0;
    int killed = 0;
    for (struct dirent *entry; (entry = readdir(processes));) {
        pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process > 0 && parent_of(process) == getpid())
            killed += kill(process, SIGKILL) == 0;
    }
    closedir(processes);
    return killed;
}

void end_descendants(void)
{
    for (pid_t reaped; (reaped = waitpid(-1, NULL, WNOHANG)) >= 0;) {
        if (reaped > 0)
            continue;
        if (kill_children() == 0)
            return; // those left run as another user
        wait(NULL);
    }
}
