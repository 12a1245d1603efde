// The stopwatch is a timer signal, not a thread: one row must have no second thread, and a thread
// that only watched would still take an index and raise the algorithms' n. For the same reason the
// calling thread, which already has an index, is the first worker or the first idle thread.
#include "bench/workloads/team.h"

#include "bench/workloads/work.h"

#include <err.h>
#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

// The warm-up lasts WARM_UP_NS, and SETTLING_NS more for each thread that shares a core.
enum { WARM_UP_NS = 5000000, SETTLING_NS = 500000 };
enum { READING_NS = 250000, READING_TRIES = 8, STACK_SIZE = 256 * 1024 };

struct stopwatch stopwatch;

static struct {
    const struct plan *plan;
    const struct job *job;
    struct worker *workers;
    cpu_set_t cores;
    timer_t timer;
    pthread_barrier_t gate;
    atomic_uint running;
    sem_t visited;
    sem_t dismissed;
    uint64_t wall_ns[MOMENTS];
    uint64_t cpu_ns[MOMENTS];
} team;

void *allocate(size_t count, size_t size)
{
    void *memory;
    if (posix_memalign(&memory, APART, count * size) != 0)
        errx(EXIT_FAILURE, "out of memory");
    return memset(memory, 0, count * size);
}

static void ring_in(uint64_t ns)
{
    timer_settime(team.timer, 0, &(struct itimerspec){.it_value = timespec_of(ns)}, NULL);
}

// Returns false if it was interrupted, so that the readings are not all of one moment.
static bool try_to_read(enum moment moment)
{
    team.wall_ns[moment] = clock_ns(CLOCK_MONOTONIC);
    team.cpu_ns[moment] = 0;
    for (unsigned i = 0; i < team.plan->threads; i++) {
        struct worker *worker = &team.workers[i];
        worker->acquisitions_at[moment] = worker->acquisitions;
        team.cpu_ns[moment] += clock_ns(worker->cpu_clock);
    }
    return clock_ns(CLOCK_MONOTONIC) - team.wall_ns[moment] < READING_NS;
}

static void take_readings(enum moment moment)
{
    for (unsigned tries = 1; !try_to_read(moment) && tries < READING_TRIES; tries++)
        continue;
}

static void on_timer(int signal)
{
    (void)signal;
    if (stopwatch.phase == WARMING_UP) {
        take_readings(START);
        stopwatch.phase = MEASURING;
        ring_in(team.plan->milliseconds * UINT64_C(1000000));
    } else {
        take_readings(END);
        stopwatch.phase = FINISHED;
    }
}

static pthread_t spawn(void *(*body)(void *), void *argument)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_t thread;
    errno = pthread_create(&thread, &attributes, body, argument);
    if (errno != 0)
        err(EXIT_FAILURE, "cannot start a thread");
    pthread_attr_destroy(&attributes);
    return thread;
}

static unsigned core_count(void)
{
    return (unsigned)CPU_COUNT(&team.cores);
}

static bool is_crowded(void)
{
    return team.plan->threads > core_count();
}

static void stay_on_core(unsigned turn)
{
    unsigned to_skip = turn % core_count();
    int core = 0;
    while (!CPU_ISSET(core, &team.cores) || to_skip-- > 0)
        core++;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(core, &one);
    sched_setaffinity(0, sizeof one, &one);
}

// Workers start on different cores, and are then free to move. Left to itself, the scheduler can
// take longer than a whole run to separate two new threads. They also start together: behind
// workers that never block, the last of a crowd might not get its first time slice for a second.
static void *be_worker(void *argument)
{
    struct worker *worker = argument;
    pthread_getcpuclockid(pthread_self(), &worker->cpu_clock);
    if (is_crowded())
        team.job->visit(); // to take its index now, since its turn may come late
    if (team.plan->threads > 1)
        stay_on_core(worker->number);
    pthread_barrier_wait(&team.gate);
    sched_setaffinity(0, sizeof team.cores, &team.cores);
    if (++team.running == team.plan->threads)
        ring_in(WARM_UP_NS + (uint64_t)SETTLING_NS * team.plan->threads / core_count());
    while (team.running < team.plan->threads)
        sched_yield();
    team.job->run(worker);
    return NULL;
}

static void *be_bystander(void *unused)
{
    team.job->visit();
    sem_post(&team.visited);
    while (sem_wait(&team.dismissed) != 0)
        continue;
    return unused;
}

// They visit one at a time and all stay alive, so each takes an index of its own.
static pthread_t *gather_bystanders(unsigned count)
{
    pthread_t *threads = allocate(count + 1, sizeof *threads);
    for (unsigned i = 0; i < count; i++) {
        threads[i] = spawn(be_bystander, NULL);
        while (sem_wait(&team.visited) != 0)
            continue;
    }
    return threads;
}

static void dismiss_bystanders(pthread_t *threads, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        sem_post(&team.dismissed);
    for (unsigned i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
    free(threads);
}

static void run_workers(bool caller_works)
{
    for (unsigned i = caller_works; i < team.plan->threads; i++)
        team.workers[i].thread = spawn(be_worker, &team.workers[i]);
    if (caller_works)
        be_worker(&team.workers[0]);
    for (unsigned i = caller_works; i < team.plan->threads; i++)
        pthread_join(team.workers[i].thread, NULL);
}

// Workers start last, and so have the highest indices: a lone one pays for all the idle threads.
static void run_workers_beside(unsigned idle)
{
    team.job->visit();
    pthread_t *threads = gather_bystanders(idle - 1);
    run_workers(false);
    dismiss_bystanders(threads, idle - 1);
}

static void *do_nothing(void *unused)
{
    return unused;
}

static void set_up(const struct plan *plan, const struct job *job)
{
    memset(&team, 0, sizeof team);
    team.plan = plan;
    team.job = job;
    team.workers = allocate(plan->threads, sizeof *team.workers);
    for (unsigned i = 0; i < plan->threads; i++) {
        team.workers[i].number = i;
        team.workers[i].waits = plan->time_waits ? allocate(1, sizeof(struct waits)) : NULL;
    }
    stopwatch.phase = WARMING_UP;
    pthread_barrier_init(&team.gate, NULL, plan->threads);
    sem_init(&team.visited, 0, 0);
    sem_init(&team.dismissed, 0, 0);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_timer}, NULL);
    if (sched_getaffinity(0, sizeof team.cores, &team.cores) != 0)
        err(EXIT_FAILURE, "cannot list the cores");
    if (timer_create(CLOCK_MONOTONIC, NULL, &team.timer) != 0)
        err(EXIT_FAILURE, "cannot create a timer");
}

static void tear_down(void)
{
    timer_delete(team.timer);
    pthread_barrier_destroy(&team.gate);
    for (unsigned i = 0; i < team.plan->threads; i++)
        free(team.workers[i].waits);
    free(team.workers);
}

static uint64_t sum_up(struct outcome *outcome)
{
    uint64_t all = 0, measured = 0, least = UINT64_MAX;
    struct waits waits = {0};
    for (unsigned i = 0; i < team.plan->threads; i++) {
        struct worker *worker = &team.workers[i];
        all += worker->acquisitions;
        uint64_t its = worker->acquisitions_at[END] - worker->acquisitions_at[START];
        measured += its;
        if (its < least)
            least = its;
        if (worker->waits)
            waits_merge(&waits, worker->waits);
    }
    *outcome = (struct outcome){
        .seconds = (double)(team.wall_ns[END] - team.wall_ns[START]) / 1e9,
        .cpu_seconds = (double)(team.cpu_ns[END] - team.cpu_ns[START]) / 1e9,
        .acquisitions = (double)measured,
        .least_share = measured ? (double)(least * team.plan->threads) / (double)measured : 0,
        .wait_p99_ns = (double)waits_quantile(&waits, 0.99),
        .wait_p999_ns = (double)waits_quantile(&waits, 0.999),
        .wait_max_ns = (double)waits.longest_ns,
    };
    return all + (is_crowded() ? team.plan->threads : 0) + team.plan->idle + team.plan->departed;
}

uint64_t run_team(const struct plan *plan, const struct job *job, struct outcome *outcome)
{
    set_up(plan, job);
    if (!job->threadless)
        pthread_join(spawn(do_nothing, NULL), NULL); // glibc uses no atomic instruction until then
    dismiss_bystanders(gather_bystanders(plan->departed), plan->departed);
    if (plan->idle > 0)
        run_workers_beside(plan->idle);
    else
        run_workers(true);
    uint64_t acquisitions = sum_up(outcome);
    tear_down();
    return acquisitions;
}
