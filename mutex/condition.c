#include "base/read_modify_write.h"

#include "base/wait.h"
#include "mutex/condition.h"
#include "mutex/yielding.h"

#include <pthread.h>

// A waiter's state is a set of these. It becomes either LEAVING, and unlists itself, or CHOSEN by a
// signaller, which unlists it, lets go of the variable, and only then makes it SIGNALLED.
enum { ASLEEP = 1, LEAVING = 2, CHOSEN = 4, SIGNALLED = 8 };

// The process's number is wiped by a fork and the count is not, so no ancestor had the same one.
static reg32 *process_number;
static reg32 processes_counted;

void conditions_start(void)
{
    process_number = map_wiped_on_fork(sizeof *process_number);
}

static uint32_t this_process(void)
{
    uint32_t number = load_relaxed(process_number);
    if (number)
        return number;
    uint32_t fresh = fetch_add(&processes_counted, 1) + 1;
    return compare_and_swap(process_number, &number, fresh) ? fresh : number;
}

static void lock_list(struct condition *condition)
{
    uint32_t process = this_process();
    while (exchange(&condition->locker, process) == process)
        for (struct waiter waiter = {0}; load_relaxed(&condition->locker) == process;)
            wait_on_unfenced(&waiter, condition);
    if (condition->owner != process) {
        condition->owner = process;
        store_relaxed(&condition->first, NULL);
    }
}

static void unlock_list(struct condition *condition)
{
    store_release(&condition->locker, 0);
    wake_unfenced(condition);
}

static void unlist(struct condition *condition, struct condition_waiter *waiter)
{
    waiter->previous->next = waiter->next;
    waiter->next->previous = waiter->previous;
    if (load_relaxed(&condition->first) == waiter)
        store_relaxed(&condition->first, waiter->next == waiter ? NULL : waiter->next);
}

// Null after the last.
static struct condition_waiter *after(struct condition *condition, struct condition_waiter *waiter)
{
    return waiter->next == load_relaxed(&condition->first) ? NULL : waiter->next;
}

void condition_join(struct condition_waiter *waiter, struct condition *condition,
                    struct mutex *mutex, struct thread *self)
{
    store_relaxed(&self->awaited, condition);
    *waiter = (struct condition_waiter){condition, mutex, self, .next = waiter, .previous = waiter};
    lock_list(condition);
    struct condition_waiter *first = load_relaxed(&condition->first);
    if (first) {
        waiter->next = first;
        waiter->previous = first->previous;
        waiter->previous->next = first->previous = waiter;
    } else {
        store_relaxed(&condition->first, waiter);
    }
    unlock_list(condition);
}

static bool is_signalled(struct condition_waiter *waiter)
{
    return load_acquire(&waiter->state) & SIGNALLED;
}

static void sleep_until_signalled(struct condition_waiter *waiter, const struct deadline *deadline)
{
    for (;;) {
        uint32_t state = load_acquire(&waiter->state);
        if (state & SIGNALLED)
            return;
        if (!(state & ASLEEP))
            fetch_or(&waiter->state, ASLEEP);
        else if (!futex_sleep(&waiter->state, state, ANY_SLEEPER, deadline))
            return;
    }
}

// A signal that comes within microseconds is not worth two system calls and a context switch.
void condition_sleep(struct condition_waiter *waiter, const struct deadline *deadline)
{
    note_sleep(NULL, waiter->thread);
    for (uint64_t until = 0; !is_signalled(waiter) && spin_hopefully(&until, FOR_A_SIGNAL);)
        continue;
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    sleep_until_signalled(waiter, deadline);
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, NULL);
}

// Makes it LEAVING or CHOSEN, unless it is the other already.
static bool settle(struct condition_waiter *waiter, uint32_t fate)
{
    uint32_t state = load_relaxed(&waiter->state);
    while (state <= ASLEEP)
        if (compare_and_swap(&waiter->state, &state, state | fate))
            return true;
    return false;
}

bool condition_leave(struct condition_waiter *waiter)
{
    if (!settle(waiter, LEAVING)) {
        if (load_relaxed(&waiter->state) & LEAVING)
            return false;                    // a longjmp has brought us here a second time
        sleep_until_signalled(waiter, NULL); // the signaller may be about to write to our stack
        return true;
    }
    struct condition *condition = waiter->condition;
    lock_list(condition);
    unlist(condition, waiter);
    unlock_list(condition);
    return false;
}

static bool holds_mutex_of(const struct condition_waiter *waiter, uint32_t thread_id)
{
    return thread_id && waiter->mutex && load_relaxed(&waiter->mutex->held) == thread_id;
}

// Woken now, the waiter would only take our processor, find the mutex held, and give it back.
static void signal_at_unlock(struct condition_waiter *waiter, uint32_t thread_id)
{
    struct sleeper_ticket ticket = sleepers_defer_wake(waiter->mutex, &waiter->state);
    fence(); // the slot before `held`, which another thread may clear
    bool is_still_held = holds_mutex_of(waiter, thread_id);
    store_release(&waiter->state, SIGNALLED);
    if (!is_still_held || sleepers_were_woken(ticket))
        futex_wake(&waiter->state, ANY_SLEEPER);
}

// An unlock is left one wake at most: a thread can be stopped between any two.
static void signal_waiter(struct condition_waiter *waiter, uint32_t thread_id)
{
    if (load_relaxed(&waiter->state) & ASLEEP && holds_mutex_of(waiter, thread_id) &&
        !may_have_sleepers(waiter->mutex))
        signal_at_unlock(waiter, thread_id);
    else if (exchange(&waiter->state, SIGNALLED) & ASLEEP)
        futex_wake(&waiter->state, ANY_SLEEPER);
}

static void signal_waiters(struct condition *condition, bool all, uint32_t thread_id)
{
    if (!condition_has_waiters(condition))
        return;

    struct condition_waiter *chosen = NULL;
    struct condition_waiter **end = &chosen;
    struct condition_waiter *next;
    lock_list(condition);
    struct condition_waiter *first = load_relaxed(&condition->first);
    // Nobody else can wake those that are off the list, so we must not be stopped half way.
    bool several = all && first && after(condition, first);
    uint64_t signals = several ? block_signals() : 0;
    for (struct condition_waiter *waiter = first; waiter && (all || !chosen); waiter = next) {
        next = after(condition, waiter);
        if (settle(waiter, CHOSEN)) {
            unlist(condition, waiter);
            *end = waiter;
            end = &waiter->next;
        }
    }
    *end = NULL;
    if (chosen && !all && condition_has_waiters(condition)) {
        chosen->has_heirs = true;
        store_relaxed(&condition->may_be_revisited, true);
    }
    unlock_list(condition);

    for (; chosen; chosen = next) {
        next = chosen->next; // a waiter is gone as soon as it is signalled
        signal_waiter(chosen, thread_id);
    }
    if (several)
        restore_signals(signals);
}

void condition_signal(struct condition *condition, uint32_t thread_id)
{
    signal_waiters(condition, false, thread_id);
}

void condition_broadcast(struct condition *condition, uint32_t thread_id)
{
    signal_waiters(condition, true, thread_id);
}

// In a thread's `awaited`: it is using the variable at this moment.
static void *in_use(struct condition *condition)
{
    return (char *)condition + 1;
}

void condition_abandon(struct condition_waiter *waiter)
{
    regptr *awaited = &waiter->thread->awaited;
    if (condition_leave(waiter) && waiter->has_heirs &&
        compare_and_swap(awaited, &(void *){waiter->condition}, in_use(waiter->condition))) {
        condition_signal(waiter->condition, 0);
        store_release(awaited, NULL);
    }
}

static void forbid_revisits(struct condition *condition)
{
    for (unsigned index = 0, bound = index_bound(); index < bound; index++) {
        regptr *awaited = &thread_record(index)->awaited;
        if (load_relaxed(awaited) == condition)
            compare_and_swap(awaited, &(void *){condition}, NULL);
        for (struct waiter waiter = {0}; load_acquire(awaited) == in_use(condition);)
            wait_briefly(&waiter);
    }
}

static bool has_only_leavers(struct condition *condition)
{
    lock_list(condition);
    struct condition_waiter *waiter = load_relaxed(&condition->first);
    bool has_any = waiter;
    while (waiter && load_relaxed(&waiter->state) & LEAVING)
        waiter = after(condition, waiter);
    unlock_list(condition);
    return has_any && !waiter;
}

// The next look takes the lock, and so also waits until the last leaver has let go of it.
void condition_retire(struct condition *condition)
{
    while (has_only_leavers(condition))
        for (struct waiter waiter = {0}; condition_has_waiters(condition);)
            wait_briefly(&waiter);
    if (load_relaxed(&condition->may_be_revisited))
        forbid_revisits(condition);
}
