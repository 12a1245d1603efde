#include "tests/contract/support/task.h"

#include "tests/contract/support/check.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NS_PER_SECOND = 1000000000, STACK_SIZE = 256 * 1024, SPINNING_US = 2000, NAP_US = 50 };

static void *run_task(void *argument)
{
    struct task *task = argument;
    task->id = gettid();
    task->result = task->run(task->argument);
    task->done = true;
    return NULL;
}

struct task *spawn(action *run, void *argument)
{
    struct task *task = malloc(sizeof *task);
    CHECK(task);
    *task = (struct task){.run = run, .argument = argument};
    pthread_attr_t attribute;
    OK(pthread_attr_init(&attribute));
    OK(pthread_attr_setstacksize(&attribute, STACK_SIZE));
    OK(pthread_create(&task->thread, &attribute, run_task, task));
    OK(pthread_attr_destroy(&attribute));
    return task;
}

void read_about_task(const struct task *task, const char *name, char *text, size_t size)
{
    snprintf(text, size, "/proc/self/task/%d/%s", task->id, name);
    int file = open(text, O_RDONLY);
    CHECK(file >= 0);
    ssize_t length = read(file, text, size - 1);
    CHECK(length > 0);
    text[length] = '\0';
    close(file);
}

static bool is_asleep(const struct task *task)
{
    char text[128];
    read_about_task(task, "stat", text, sizeof text);
    return strstr(text, ") S ") != NULL;
}

static bool waiters_sleep(void)
{
    const char *policy = getenv("DOORWAY_WAIT");
    return !policy || strcmp(policy, "park") == 0;
}

void await_blocked(struct task *task)
{
    await_count(&task->id, 1);
    clockid_t clock;
    OK(pthread_getcpuclockid(task->thread, &clock));
    struct timespec spun = from_now(clock, SPINNING_US);
    while (!task->done && !is_asleep(task) && (waiters_sleep() || !has_passed(clock, spun)))
        nap();
    CHECK(!task->done);
}

struct task *spawn_blocked(action *run, void *argument)
{
    struct task *task = spawn(run, argument);
    await_blocked(task);
    return task;
}

int join(struct task *task)
{
    void *outcome;
    OK(pthread_join(task->thread, &outcome));
    int result = outcome == PTHREAD_CANCELED ? CANCELLED : task->result;
    free(task);
    return result;
}

int elsewhere(action *run, void *argument)
{
    return join(spawn(run, argument));
}

struct crowd {
    pthread_barrier_t start;
    action *run;
    void *argument;
};

static int run_with_crowd(void *argument)
{
    struct crowd *crowd = argument;
    pthread_barrier_wait(&crowd->start);
    return crowd->run(crowd->argument);
}

void in_threads(int count, action *run, void *argument)
{
    struct crowd crowd = {.run = run, .argument = argument};
    struct task *tasks[count];
    OK(pthread_barrier_init(&crowd.start, NULL, count));
    for (int i = 0; i < count; i++)
        tasks[i] = spawn(run_with_crowd, &crowd);
    for (int i = 0; i < count; i++)
        OK(join(tasks[i]));
    OK(pthread_barrier_destroy(&crowd.start));
}

void nap(void)
{
    usleep(NAP_US);
}

void await_count(const atomic_int *counter, int value)
{
    while (*counter < value)
        nap();
}

void take(sem_t *semaphore)
{
    OK(TEMP_FAILURE_RETRY(sem_wait(semaphore)));
}

struct timespec from_now(clockid_t clock, long microseconds)
{
    struct timespec now;
    OK(clock_gettime(clock, &now));
    long ns = now.tv_nsec + microseconds * 1000;
    return (struct timespec){now.tv_sec + ns / NS_PER_SECOND, ns % NS_PER_SECOND};
}

bool has_passed(clockid_t clock, struct timespec time)
{
    struct timespec now = from_now(clock, 0);
    return now.tv_sec != time.tv_sec ? now.tv_sec > time.tv_sec : now.tv_nsec >= time.tv_nsec;
}

void on_signal(int signal, void (*handler)(int))
{
    OK(sigaction(signal, &(struct sigaction){.sa_handler = handler}, NULL));
}
