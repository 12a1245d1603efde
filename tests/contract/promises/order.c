// Who gets a mutex next. Each lock is held to the promise in its row of the table.
#include "base/tuning.h"
#include "locks/table.h"
#include "tests/contract/support/support.h"

#include <doorway.h>
#include <string.h>

enum { WAITERS = 6, HOLDER = WAITERS };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static doorway_mutex *linked_mutex; // if there is one, it stands in for `mutex`
static bool timed[WAITERS + 1];     // who gives a deadline
static int admitted[WAITERS + 1];
static int admissions;

static void take_as(int name)
{
    struct timespec deadline = from_now(CLOCK_REALTIME, AGES_US);
    if (linked_mutex)
        OK(timed[name] ? doorway_mutex_timedlock(linked_mutex, AGES_US * UINT64_C(1000))
                       : doorway_mutex_lock(linked_mutex));
    else
        OK(timed[name] ? pthread_mutex_timedlock(&mutex, &deadline) : lock(&mutex));
}

static void release(void)
{
    OK(linked_mutex ? doorway_mutex_unlock(linked_mutex) : unlock(&mutex));
}

static void enter_as(int name)
{
    take_as(name);
    admitted[admissions++] = name;
    usleep(MOMENT_US); // for those behind to see the mutex held
    release();
}

static struct customer {
    int name;
    sem_t go;
    atomic_int stage;
    struct task *task;
} customers[WAITERS];

enum { HAS_INDEX = 1, ARRIVING };

static int arrive_when_told(void *argument)
{
    struct customer *customer = argument;
    OK(pass(&(pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER));
    if (linked_mutex)
        doorway_thread_index();
    customer->stage = HAS_INDEX;
    take(&customer->go);
    customer->stage = ARRIVING;
    enter_as(customer->name);
    return 0;
}

static void prepare_customer(int name)
{
    customers[name] = (struct customer){.name = name};
    OK(sem_init(&customers[name].go, 0, 0));
    customers[name].task = spawn(arrive_when_told, &customers[name]);
    await_count(&customers[name].stage, HAS_INDEX);
}

// Their indices are in the order of their names, so ties go another way than their arrivals.
static void prepare_customers(int count)
{
    admissions = 0;
    for (int i = 0; i < count; i++)
        prepare_customer(i);
}

static void arrive(int name)
{
    OK(sem_post(&customers[name].go));
    await_count(&customers[name].stage, ARRIVING);
    await_blocked(customers[name].task);
}

static void queue_up(const int arrivals[], int count)
{
    prepare_customers(count);
    for (int i = 0; i < count; i++)
        arrive(arrivals[i]);
}

static void check_admissions(const int order[], int count)
{
    for (int i = 0; i < WAITERS; i++)
        OK(join(customers[i].task));
    for (int i = 0; i < count; i++)
        CHECK_EQUAL(admitted[i], order[i]);
}

static const int orders[][WAITERS + 1] = {
    {5, 4, 3, 2, 1, 0, HOLDER}, {2, 5, 0, 3, 1, 4, HOLDER}, {0, 1, 2, 3, 4, 5, HOLDER}};

static void queued_threads_enter_in_order_of_arrival(void)
{
    for (size_t order = 0; order < COUNT_OF(orders); order++) {
        take_as(HOLDER);
        queue_up(orders[order], WAITERS);
        release();
        enter_as(HOLDER);
        check_admissions(orders[order], WAITERS + 1);
    }
}

static int take_an_index_and_stay(void *count)
{
    OK(pass(&(pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER));
    ++*(atomic_int *)count;
    return pause();
}

// The first three queue while threads are few. The fourth has an index that their queue has no room
// for, and the last two have low ones again.
static void order_survives_the_growth_of_the_queue(void)
{
    static atomic_int bystanders;
    take_as(HOLDER);
    prepare_customers(WAITERS - 1);
    for (int name = 3; name-- > 0;)
        arrive(name);
    for (int i = 0; i < QUEUE_THREADS; i++)
        spawn(take_an_index_and_stay, &bystanders);
    await_count(&bystanders, QUEUE_THREADS);
    prepare_customer(5);
    for (int name = WAITERS; name-- > 3;)
        arrive(name);
    release();
    enter_as(HOLDER);
    check_admissions((int[]){2, 1, 0, 5, 4, 3, HOLDER}, WAITERS + 1);
}

// All but the first find the mutex free, with a head that is slow to take it.
static void arrive_between_two_holders(const int order[])
{
    prepare_customers(WAITERS);
    take_as(HOLDER);
    arrive(order[0]);
    suspend(customers[order[0]].task);
    release();
    for (int i = 1; i < WAITERS; i++)
        arrive(order[i]);
    resume();
    check_admissions(order, WAITERS);
}

static void timed_locks_keep_their_places(void)
{
    timed[1] = timed[2] = timed[4] = timed[HOLDER] = true;
    queued_threads_enter_in_order_of_arrival();
    arrive_between_two_holders(orders[0]);
}

static void timed_locks_of_the_linked_library_keep_their_places(void)
{
    OK(doorway_mutex_create(&linked_mutex, getenv("DOORWAY_LOCK")));
    timed_locks_keep_their_places();
}

static int enter_late(void *unused)
{
    (void)unused;
    enter_as(HOLDER);
    return 0;
}

// A thread arrives at a free mutex while an earlier one, which has queued, is not running.
static struct task *arrive_behind_a_slow_waiter(void)
{
    OK(lock(&mutex));
    queue_up((int[]){0}, 1);
    suspend(customers[0].task);
    OK(unlock(&mutex));
    return spawn(enter_late, NULL);
}

static void latecomer_waits_for_a_slow_waiter(void)
{
    struct task *latecomer = arrive_behind_a_slow_waiter();
    await_blocked(latecomer);
    resume();
    OK(join(latecomer));
    OK(join(customers[0].task));
    CHECK_EQUAL(admitted[0], 0);
}

static void trylock_does_not_pass_a_slow_waiter(void)
{
    OK(lock(&mutex));
    struct task *waiter = spawn_blocked(pass, &mutex);
    suspend(waiter);
    OK(unlock(&mutex));
    CHECK_EQUAL(trylock(&mutex), EBUSY);
    resume();
    OK(join(waiter));
}

static void latecomer_overtakes_a_slow_waiter(void)
{
    OK(join(arrive_behind_a_slow_waiter()));
    resume();
    OK(join(customers[0].task));
    CHECK_EQUAL(admitted[0], HOLDER);
}

static void waiter_gets_past_a_thread_that_retakes_the_mutex_at_once(void)
{
    use_often(&mutex);
    OK(lock(&mutex));
    queue_up((int[]){0}, 1);
    while (admissions == 0) {
        OK(unlock(&mutex));
        OK(lock(&mutex));
    }
    OK(join(customers[0].task));
}

#define ADD(name) add_behaviour("order." #name, name)

__attribute__((constructor)) static void add_what_is_promised(void)
{
    if (!mutexes_are_replaced() || getenv("DOORWAY_ROUTES")) { // the one route is to glibc
        ADD(latecomer_overtakes_a_slow_waiter);
        return;
    }
    const char *name = getenv("DOORWAY_LOCK");
    const struct lock *chosen = find_lock(name, strlen(name));
    if (chosen->algorithm->promise >= PROMISE_NO_STARVATION)
        ADD(waiter_gets_past_a_thread_that_retakes_the_mutex_at_once);
    if (chosen->algorithm->promise >= PROMISE_FIRST_COME_FIRST_SERVED && !chosen->fast) {
        ADD(queued_threads_enter_in_order_of_arrival);
        ADD(order_survives_the_growth_of_the_queue);
        ADD(latecomer_waits_for_a_slow_waiter);
        ADD(trylock_does_not_pass_a_slow_waiter);
        ADD(timed_locks_keep_their_places);
        ADD(timed_locks_of_the_linked_library_keep_their_places);
    }
}
