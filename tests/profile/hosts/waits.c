// Scenes with waits that are not for a mutex, and with ones that a profile cannot see.
#include "tests/profile/hosts/staging.h"

#include <linux/futex.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { WORKERS = 3, JOBS = 12, HOT = 300000 };

static pthread_mutex_t queue_lock, first_lock, second_lock;
static pthread_cond_t has_work;
static pthread_spinlock_t spinner;
static sem_t answer;
static int jobs;
static atomic_int word;

static void start(pthread_t threads[WORKERS], void *(*routine)(void *))
{
    for (int i = 0; i < WORKERS; i++)
        require(pthread_create(&threads[i], NULL, routine, NULL) == 0);
}

static void join(pthread_t threads[WORKERS])
{
    for (int i = 0; i < WORKERS; i++)
        pthread_join(threads[i], NULL);
}

APART static void *await_work(void *unused)
{
    pthread_mutex_lock(&queue_lock);
    while (jobs >= 0) {
        if (jobs > 0)
            jobs--;
        else
            pthread_cond_wait(&has_work, &queue_lock);
    }
    pthread_mutex_unlock(&queue_lock);
    return unused;
}

APART static void submit(int count)
{
    pthread_mutex_lock(&queue_lock);
    jobs = count;
    pthread_mutex_unlock(&queue_lock);
    require((count < 0 ? pthread_cond_broadcast : pthread_cond_signal)(&has_work) == 0);
}

static void pool(char **unused)
{
    (void)unused;
    pthread_t threads[WORKERS];
    start(threads, await_work);
    for (int i = 0; i <= JOBS; i++) {
        usleep(30000);
        submit(i < JOBS ? 1 : -1);
    }
    join(threads);
}

APART static void ask(void)
{
    pthread_mutex_lock(&first_lock);
    sem_wait(&answer);
    pthread_mutex_unlock(&first_lock);
}

APART static void reply(void)
{
    require(sem_post(&answer) == 0);
}

// A thread waits for a service in the middle of its work.
static void service(char **unused)
{
    (void)unused;
    struct rival rival;
    sem_init(&answer, 0, 0);
    start_rival(&rival, ask);
    usleep(STAGED_WAIT_MS * 1000);
    reply();
    join_rival(&rival);
}

APART static void *spin(void *unused)
{
    word = 1;
    pthread_spin_lock(&spinner);
    pthread_spin_unlock(&spinner);
    return unused;
}

static void spin_lock(char **unused)
{
    pthread_t thread;
    pthread_spin_init(&spinner, PTHREAD_PROCESS_PRIVATE);
    pthread_spin_lock(&spinner);
    require(pthread_create(&thread, NULL, spin, unused) == 0);
    while (!word)
        usleep(1000);
    usleep(100000);
    pthread_spin_unlock(&spinner);
    pthread_join(thread, NULL);
}

static void *sleep_on_futex(void *unused)
{
    while (!word)
        syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, NULL);
    return unused;
}

static void futexes(char **unused)
{
    (void)unused;
    pthread_t threads[WORKERS];
    start(threads, sleep_on_futex);
    usleep(700000);
    word = 1;
    syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, WORKERS);
    join(threads);
}

static void *poll_lock(void *unused)
{
    while (pthread_mutex_trylock(&first_lock) != 0) {
        word++;
        usleep(100);
    }
    pthread_mutex_unlock(&first_lock);
    return unused;
}

static void polling(char **unused)
{
    (void)unused;
    pthread_t threads[WORKERS];
    pthread_mutex_lock(&first_lock);
    start(threads, poll_lock);
    while (word < 200)
        usleep(1000);
    pthread_mutex_unlock(&first_lock);
    join(threads);
}

static void take_first(void)
{
    pthread_mutex_lock(&first_lock);
    pthread_mutex_unlock(&first_lock);
}

static void pinned(char **unused)
{
    (void)unused;
    cpu_set_t one = {0};
    take_first();
    CPU_SET(sched_getcpu(), &one);
    require(sched_setaffinity(0, sizeof one, &one) == 0);
    stage_wait(&first_lock, take_first);
}

static void heat(pthread_mutex_t *mutex)
{
    for (int i = 0; i < HOT; i++) {
        pthread_mutex_lock(mutex);
        pthread_mutex_unlock(mutex);
    }
}

APART static void take_both(pthread_mutex_t *outer, pthread_mutex_t *inner)
{
    heat(outer);
    pthread_mutex_lock(outer);
    for (word++; word < 2;)
        usleep(1000);
    pthread_mutex_lock(inner);
    abort();
}

static void *take_in_reverse(void *unused)
{
    take_both(&second_lock, &first_lock);
    return unused;
}

// Neither hold is likely to be timed.
static void hot_deadlock(char **unused)
{
    pthread_t thread;
    require(pthread_create(&thread, NULL, take_in_reverse, unused) == 0);
    take_both(&first_lock, &second_lock);
}

static void *hammer(void *unused)
{
    while (!word)
        take_first();
    return unused;
}

APART static void stall(void)
{
    pthread_mutex_lock(&first_lock);
    usleep(150000);
    require(pthread_mutex_unlock(&first_lock) == 0);
}

// The long hold may well begin with waiters there already.
static void hot_stall(char **unused)
{
    (void)unused;
    pthread_t threads[WORKERS];
    start(threads, hammer);
    heat(&first_lock);
    stall();
    word = 1;
    join(threads);
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {{"pool", pool},
                                          {"service", service},
                                          {"spin", spin_lock},
                                          {"futexes", futexes},
                                          {"polling", polling},
                                          {"pinned", pinned},
                                          {"hot_deadlock", hot_deadlock},
                                          {"hot_stall", hot_stall},
                                          {0}};
    return play(scenes, argc, argv);
}
