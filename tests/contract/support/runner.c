#include "tests/contract/support/runner.h"

#include "tests/contract/support/process.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { BEHAVIOUR_LIMIT = 256, TIMEOUT_SECONDS = 120 };

static struct behaviour {
    const char *name;
    void (*run)(void);
} behaviours[BEHAVIOUR_LIMIT];
static size_t behaviour_count;

void add_behaviour(const char *name, void (*run)(void))
{
    CHECK(behaviour_count < BEHAVIOUR_LIMIT);
    behaviours[behaviour_count++] = (struct behaviour){name, run};
}

static bool matches(const char *name, const char *argument)
{
    const char *prefix = argument + (argument[0] == '-');
    return strncmp(name, prefix, strlen(prefix)) == 0;
}

static bool is_selected(const char *name, char **arguments)
{
    bool wanted = false;
    bool all = true;
    for (; *arguments; arguments++) {
        if (**arguments != '-') {
            all = false;
            wanted |= matches(name, *arguments);
        } else if (matches(name, *arguments)) {
            return false;
        }
    }
    return all || wanted;
}

static bool matches_any(const char *argument)
{
    for (size_t i = 0; i < behaviour_count; i++)
        if (matches(behaviours[i].name, argument))
            return true;
    return false;
}

static int run_restarted(void)
{
    for (size_t i = 0; i < behaviour_count; i++) {
        if (strcmp(behaviours[i].name, restarted_behaviour()) == 0) {
            behaviours[i].run();
            _exit(0);
        }
    }
    return 2;
}

static volatile sig_atomic_t running_child;

static void on_timeout(int signal)
{
    (void)signal;
    kill(running_child, SIGKILL);
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static bool passes(const struct behaviour *behaviour)
{
    double start = seconds_now();
    running_child = fork_child();
    if (running_child == 0) {
        signal(SIGALRM, SIG_DFL);
        running_behaviour = behaviour->name;
        behaviour->run();
        _exit(0);
    }
    alarm(TIMEOUT_SECONDS);
    int status = status_of_child(running_child);
    alarm(0);
    const char *verdict = status == 0 ? "ok" : status == KILLED_BY + SIGKILL ? "HUNG" : "FAILED";
    printf("%-6s %7.3f s  %s", verdict, seconds_now() - start, behaviour->name);
    if (status != 0)
        printf(" (status %d)", status);
    putchar('\n');
    return status == 0;
}

int main(int argc, char **argv)
{
    if (restarted_behaviour())
        return run_restarted();
    bool list = argc > 1 && strcmp(argv[1], "--list") == 0;
    char **arguments = argv + 1 + list;
    for (char **argument = arguments; *argument; argument++) {
        if (!matches_any(*argument)) {
            fprintf(stderr, "%s: no behaviour matches '%s'; try --list\n", argv[0], *argument);
            return 2;
        }
    }
    check_provider();
    setvbuf(stdout, NULL, _IOLBF, 0);
    signal(SIGALRM, on_timeout);

    bool all_passed = true;
    for (size_t i = 0; i < behaviour_count; i++) {
        if (!is_selected(behaviours[i].name, arguments))
            continue;
        if (list)
            puts(behaviours[i].name);
        else
            all_passed &= passes(&behaviours[i]);
    }
    return all_passed ? 0 : 1;
}
