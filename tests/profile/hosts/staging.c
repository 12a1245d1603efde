#include "tests/profile/hosts/staging.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void require(bool condition)
{
    if (!condition)
        abort();
}

static bool is_asleep(pid_t thread)
{
    char path[64], line[256] = "";
    snprintf(path, sizeof path, "/proc/self/task/%d/stat", thread);
    FILE *file = fopen(path, "r");
    require(file && fread(line, 1, sizeof line - 1, file) > 0);
    fclose(file);
    return strstr(line, ") S ") != NULL;
}

static void *run_rival(void *argument)
{
    struct rival *rival = argument;
    pthread_setname_np(pthread_self(), "rival");
    __atomic_store_n(&rival->id, gettid(), __ATOMIC_RELEASE);
    rival->work();
    return NULL;
}

void start_rival(struct rival *rival, void (*work)(void))
{
    *rival = (struct rival){.work = work};
    require(pthread_create(&rival->thread, NULL, run_rival, rival) == 0);
    while (!__atomic_load_n(&rival->id, __ATOMIC_ACQUIRE) || !is_asleep(rival->id))
        usleep(1000);
}

void join_rival(struct rival *rival)
{
    pthread_join(rival->thread, NULL);
}

void stage_wait(pthread_mutex_t *mutex, void (*work)(void))
{
    struct rival rival;
    pthread_mutex_lock(mutex);
    start_rival(&rival, work);
    usleep(STAGED_WAIT_MS * 1000);
    pthread_mutex_unlock(mutex);
    join_rival(&rival);
}

int play(const struct scene scenes[], int argc, char **argv)
{
    for (const struct scene *scene = scenes; argc > 1 && scene->name; scene++) {
        if (strcmp(argv[1], scene->name) == 0) {
            scene->play(argv + 2);
            return 0;
        }
    }
    return 2;
}
