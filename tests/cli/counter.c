// counter [_exit]: two threads count to 2,000 under one mutex.
// counter wait: one waits 30 ms or more for the other.
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static pthread_mutex_t counter_lock = PTHREAD_MUTEX_INITIALIZER;
static int count;

static void *add(void *unused)
{
    for (int i = 0; i < 1000; i++) {
        pthread_mutex_lock(&counter_lock);
        count++;
        pthread_mutex_unlock(&counter_lock);
    }
    return unused;
}

static _Atomic pid_t waiter;

static void *pass_once(void *unused)
{
    waiter = gettid();
    pthread_mutex_lock(&counter_lock);
    pthread_mutex_unlock(&counter_lock);
    return unused;
}

static bool waiter_is_asleep(void)
{
    char path[64], state = 0;
    snprintf(path, sizeof path, "/proc/self/task/%d/stat", waiter);
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    bool asleep = fscanf(file, "%*d %*s %c", &state) == 1 && state == 'S';
    fclose(file);
    return asleep;
}

static int keep_a_thread_waiting(void)
{
    pthread_t other;
    pthread_mutex_lock(&counter_lock);
    if (pthread_create(&other, NULL, pass_once, NULL) != 0)
        return 1;
    while (!waiter_is_asleep())
        usleep(1000);
    usleep(30000);
    pthread_mutex_unlock(&counter_lock);
    return pthread_join(other, NULL);
}

int main(int argc, char **argv)
{
    const char *how = argc > 1 ? argv[1] : "";
    if (strcmp(how, "wait") == 0)
        return keep_a_thread_waiting();
    pthread_t other;
    if (pthread_create(&other, NULL, add, NULL) != 0)
        return 1;
    add(NULL);
    pthread_join(other, NULL);
    if (strcmp(how, "_exit") == 0)
        _exit(0);
    printf("count=%d\n", count);
    return 0;
}
