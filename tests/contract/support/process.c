#include "tests/contract/support/process.h"

#include "tests/contract/support/check.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

pid_t fork_child(void)
{
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0)
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    return child;
}

int status_of_child(pid_t child)
{
    int status;
    CHECK_EQUAL(TEMP_FAILURE_RETRY(waitpid(child, &status, 0)), child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : KILLED_BY + WTERMSIG(status);
}

void in_child(void (*run)(void *), void *argument)
{
    pid_t child = fork_child();
    if (child == 0) {
        run(argument);
        _exit(0);
    }
    OK(status_of_child(child));
}

const char *running_behaviour;

const char *restarted_behaviour(void)
{
    return getenv("CONTRACT_RESTARTED");
}

void restart_with_errors_to(int file)
{
    if (restarted_behaviour())
        return;
    OK(setenv("CONTRACT_RESTARTED", running_behaviour, 1));
    CHECK_EQUAL(dup2(file, STDERR_FILENO), STDERR_FILENO);
    OK(execl("/proc/self/exe", "restarted", NULL));
}

int capture_errors(void (*run)(void), char *text, size_t size)
{
    int file = memfd_create("stderr", 0);
    pid_t child = restarted_behaviour() ? 0 : fork_child();
    if (child == 0) {
        restart_with_errors_to(file);
        run();
        exit(0);
    }
    int status = status_of_child(child);
    ssize_t length = pread(file, text, size - 1, 0);
    CHECK(length >= 0);
    text[length] = '\0';
    close(file);
    return status;
}

void *map_pages(size_t size, int sharing)
{
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED);
    return pages;
}

long address_space_bytes(void)
{
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%ld", &pages) == 1);
    fclose(file);
    return pages * getpagesize();
}

static struct rlimit usual_memory;

void withhold_memory(void)
{
    OK(getrlimit(RLIMIT_AS, &usual_memory));
    OK(setrlimit(RLIMIT_AS, &(struct rlimit){0, usual_memory.rlim_max}));
}

void restore_memory(void)
{
    OK(setrlimit(RLIMIT_AS, &usual_memory));
}

long times_slept(void)
{
    struct rusage usage;
    OK(getrusage(RUSAGE_THREAD, &usage));
    return usage.ru_nvcsw;
}

void keep_to_one_core(void)
{
    cpu_set_t cores;
    CPU_ZERO(&cores);
    CPU_SET(sched_getcpu(), &cores);
    OK(sched_setaffinity(0, sizeof cores, &cores));
}

static void install_filter(const int numbers[], size_t count, unsigned their_verdict,
                           unsigned other_verdict)
{
    struct sock_filter steps[count + 3], *step = steps;
    *step++ =
        (struct sock_filter)BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr));
    for (size_t i = 0; i < count; i++)
        *step++ = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, numbers[i], count - i, 0);
    *step++ = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, other_verdict);
    *step++ = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, their_verdict);
    struct sock_fprog program = {step - steps, steps};
    OK(setrlimit(RLIMIT_CORE, &(struct rlimit){0})); // being killed is not worth a core file
    OK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
    OK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program));
}

void refuse_system_call(int number)
{
    install_filter(&number, 1, SECCOMP_RET_ERRNO | EPERM, SECCOMP_RET_ALLOW);
}

void die_on_system_call(int number)
{
    install_filter(&number, 1, SECCOMP_RET_KILL_PROCESS, SECCOMP_RET_ALLOW);
}

void allow_only(const int numbers[], size_t count)
{
    install_filter(numbers, count, SECCOMP_RET_ALLOW, SECCOMP_RET_KILL_PROCESS);
}

void allow_only_exit(void)
{
    allow_only((int[]){SYS_exit_group}, 1);
}
