#include "base/read_modify_write.h"

#include "base/wait.h"
#include "mutex/condition.h"

#include <pthread.h>

// The waiter goes from AWAKE to ASLEEP, and whoever unlists it makes it SIGNALLED.
enum { AWAKE, ASLEEP, SIGNALLED };

// The waiters of all variables that hash here, oldest first.
static struct list {
    _Alignas(CACHE_LINE) reg32 locked;
    regptr first; // also read without the lock, to see that there is nobody to signal
    struct condition_waiter *last;
} * lists;

void conditions_start(void)
{
    lists = map_wiped_on_fork(sizeof *lists << CONDITION_BUCKET_BITS);
}

static struct list *list_of(const void *condition)
{
    return &lists[hash_address(condition, CONDITION_BUCKET_BITS)];
}

static void lock_list(struct list *list)
{
    struct waiter waiter = {0};
    while (exchange(&list->locked, true))
        while (load_relaxed(&list->locked))
            wait_on_unfenced(&waiter, list);
}

static void unlock_list(struct list *list)
{
    store_release(&list->locked, false);
    wake_unfenced(list);
}

static void unlist(struct list *list, struct condition_waiter *waiter)
{
    if (waiter->previous)
        waiter->previous->next = waiter->next;
    else
        store_relaxed(&list->first, waiter->next);
    if (waiter->next)
        waiter->next->previous = waiter->previous;
    else
        list->last = waiter->previous;
    waiter->listed = false;
}

void condition_join(struct condition_waiter *waiter, const void *condition)
{
    struct list *list = list_of(condition);
    lock_list(list);
    *waiter =
        (struct condition_waiter){.condition = condition, .listed = true, .previous = list->last};
    if (list->last)
        list->last->next = waiter;
    else
        store_relaxed(&list->first, waiter);
    list->last = waiter;
    unlock_list(list);
}

static bool is_signalled(struct condition_waiter *waiter)
{
    return load_acquire(&waiter->state) == SIGNALLED;
}

static void sleep_until_signalled(struct condition_waiter *waiter, const struct deadline *deadline)
{
    uint32_t awake = AWAKE;
    waiter->slept |= compare_and_swap(&waiter->state, &awake, ASLEEP);
    while (!is_signalled(waiter) && futex_sleep(&waiter->state, ASLEEP, ANY_SLEEPER, deadline))
        continue;
}

void condition_sleep(struct condition_waiter *waiter, const struct deadline *deadline)
{
    for (unsigned round = 0; round < CONDITION_SPIN_ROUNDS && !is_signalled(waiter); round++)
        relax_processor();
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    sleep_until_signalled(waiter, deadline);
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, NULL);
}

bool condition_leave(struct condition_waiter *waiter)
{
    if (is_signalled(waiter))
        return true;
    struct list *list = list_of(waiter->condition);
    lock_list(list);
    bool chosen = !waiter->listed;
    if (!chosen)
        unlist(list, waiter);
    unlock_list(list);
    if (chosen)
        sleep_until_signalled(waiter, NULL); // the signaller is about to write to our stack
    return chosen;
}

static void signal_waiters(const void *condition, bool all)
{
    struct list *list = list_of(condition);
    if (!load_relaxed(&list->first))
        return;

    struct condition_waiter *chosen = NULL;
    struct condition_waiter **end = &chosen;
    struct condition_waiter *next;
    lock_list(list);
    for (struct condition_waiter *waiter = load_relaxed(&list->first); waiter && (all || !chosen);
         waiter = next) {
        next = waiter->next;
        if (waiter->condition == condition) {
            unlist(list, waiter);
            *end = waiter;
            end = &waiter->next;
        }
    }
    *end = NULL;
    unlock_list(list);

    for (; chosen; chosen = next) {
        next = chosen->next; // a waiter is gone as soon as it is signalled
        if (exchange(&chosen->state, SIGNALLED) == ASLEEP)
            futex_wake(&chosen->state, ANY_SLEEPER);
    }
}

void condition_signal(const void *condition)
{
    signal_waiters(condition, false);
}

void condition_broadcast(const void *condition)
{
    signal_waiters(condition, true);
}
