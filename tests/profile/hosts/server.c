// A C host. Its first argument names a scene, and tests find lines by their `line:` comments.
#include "tests/profile/hosts/staging.h"

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static pthread_mutex_t queue_lock, quiet_lock, shards[8];
static pthread_mutex_t nested_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static struct {
    pthread_mutex_t reading, writing;
} store;

static bool talkative;

// Only glibc counts the holder among the users.
static void release(pthread_mutex_t *mutex, const char *name)
{
    if (talkative && mutex->__data.__nusers > 0)
        printf("%s\n", name);
    require(pthread_mutex_unlock(mutex) == 0);
}

APART static void push_job(void)
{
    pthread_mutex_lock(&queue_lock); // line: push_job
    release(&queue_lock, "queue");
}

APART static void count_visit(void)
{
    pthread_mutex_lock(&quiet_lock);
    release(&quiet_lock, "quiet");
}

APART static void app_mutex_lock(pthread_mutex_t *mutex)
{
    require(pthread_mutex_lock(mutex) == 0);
}

APART static void handle_request(void)
{
    pthread_mutex_t *mutex = calloc(1, sizeof(pthread_mutex_t));
    app_mutex_lock(mutex); // line: handle_request
    release(mutex, "request");
    free(mutex);
}

APART static void open_session(void)
{
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    app_mutex_lock(&mutex);
    release(&mutex, "session");
}

APART static void use_store(void)
{
    pthread_mutex_lock(&store.reading);
    release(&store.reading, "reading");
    pthread_mutex_lock(&store.writing);
    release(&store.writing, "writing");
}

APART static void use_shard(int shard)
{
    pthread_mutex_lock(&shards[shard]);
    release(&shards[shard], "shard");
}

static void use_plugins(char **paths)
{
    for (; *paths; paths++) {
        void *plugin = dlopen(*paths, RTLD_NOW);
        require(plugin);
        if (((int (*)(void))dlsym(plugin, "plugin_work"))() && talkative)
            printf("%s\n", basename(*paths));
        dlclose(plugin);
    }
}

// Uses every mutex, and names those that glibc took.
static void tour(char **plugins)
{
    talkative = true;
    push_job();
    count_visit();
    handle_request();
    open_session();
    use_store();
    for (int shard = 0; shard < 8; shard++)
        use_shard(shard);
    use_plugins(plugins);
}

static void work(char **unused)
{
    (void)unused;
    for (int i = 0; i < 500; i++) {
        count_visit();
        count_visit();
        handle_request();
        use_shard(i % 8);
    }
    use_store();
    stage_wait(&queue_lock, push_job);
}

static void repeat(char **times)
{
    for (long i = strtol(times[0], NULL, 10); i > 0; i--)
        count_visit();
}

static void give_up(void)
{
    require(pthread_mutex_trylock(&queue_lock) == EBUSY);
    require(pthread_mutex_timedlock(&queue_lock, &(struct timespec){0}) == ETIMEDOUT);
    push_job();
}

static void oddities(char **unused)
{
    (void)unused;
    stage_wait(&queue_lock, give_up);

    pthread_mutex_lock(&nested_lock);
    pthread_mutex_lock(&nested_lock);
    pthread_mutex_unlock(&nested_lock);
    usleep(STAGED_WAIT_MS * 1000);
    pthread_mutex_unlock(&nested_lock);

    pthread_cond_t never = PTHREAD_COND_INITIALIZER;
    pthread_mutex_lock(&quiet_lock);
    require(pthread_cond_timedwait(&never, &quiet_lock, &(struct timespec){0}) == ETIMEDOUT);
    pthread_mutex_unlock(&quiet_lock);

    pthread_mutexattr_t attributes;
    pthread_mutex_t shared;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutex_init(&shared, &attributes);
    pthread_mutex_lock(&shared);
    pthread_mutex_unlock(&shared);
}

static void family(char **plugins)
{
    count_visit();
    if (fork() == 0) {
        count_visit();
        require(chdir("/") == 0);
        execl("/proc/self/exe", "child", "repeat", "40", NULL);
        abort();
    }
    int status;
    require(wait(&status) > 0 && status == 0);
    use_plugins(plugins);
}

static void wander(char **paths)
{
    void *plugin = dlopen(paths[0], RTLD_NOW);
    require(plugin && chdir("/") == 0);
    ((int (*)(void))dlsym(plugin, "plugin_work"))();
}

// Loads each of the later files under the name of the first.
static void reload(char **paths)
{
    for (char **version = paths + 1; *version; version++) {
        require(rename(*version, paths[0]) == 0);
        use_plugins((char *[]){paths[0], NULL});
    }
}

static void deadlock(char **unused)
{
    work(unused);
    struct rival rival;
    pthread_mutex_lock(&quiet_lock);
    start_rival(&rival, count_visit);
    printf("%d\n", getpid());
    fflush(stdout);
    join_rival(&rival);
}

static int stopped[2], resumed[2];

static void stay_in_handler(int signal)
{
    char byte = (char)signal;
    require(write(stopped[1], &byte, 1) == 1 && read(resumed[0], &byte, 1) == 1);
}

// The second rival finds the mutex free, and yet has to wait, behind the first.
static void convoy(char **unused)
{
    (void)unused;
    struct rival first, second;
    char byte;
    require(pipe(stopped) == 0 && pipe(resumed) == 0);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = stay_in_handler}, NULL);
    pthread_mutex_lock(&queue_lock);
    start_rival(&first, push_job);
    pthread_kill(first.thread, SIGUSR1);
    require(read(stopped[0], &byte, 1) == 1);
    pthread_mutex_unlock(&queue_lock);
    start_rival(&second, push_job);
    require(write(resumed[1], &byte, 1) == 1);
    join_rival(&first);
    join_rival(&second);
}

static pthread_mutex_t *prize;

APART static void late_user(void)
{
    pthread_mutex_lock(prize);
    release(prize, "late");
}

APART static void early_user(int signal)
{
    (void)signal;
    require(mprotect(prize, sizeof *prize, PROT_READ | PROT_WRITE) == 0);
    pthread_mutex_lock(prize);
    release(prize, "early");
}

// The first user faults just as it records its route, and the second gets in before it.
static void race(char **unused)
{
    (void)unused;
    talkative = true;
    prize = mmap(NULL, sizeof *prize, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = early_user}, NULL);
    late_user();
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {{"tour", tour},
                                          {"work", work},
                                          {"repeat", repeat},
                                          {"oddities", oddities},
                                          {"family", family},
                                          {"deadlock", deadlock},
                                          {"convoy", convoy},
                                          {"race", race},
                                          {"wander", wander},
                                          {"reload", reload},
                                          {0}};
    return play(scenes, argc, argv);
}
