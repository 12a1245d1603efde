#include "mutex/contest.h"

#include "mutex/fast_path.h"

static void bar_newcomers(struct mutex *mutex)
{
    if (!load_relaxed(&mutex->barred))
        store_relaxed(&mutex->barred, true);
    if (load_relaxed(&mutex->bias))
        store_relaxed(&mutex->ending, true);
}

// The waiter's alarm, if it has one, is the end of its patience.
bool compete(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    struct waiter *waiter = &passage->waiter;
    for (bool impatient = false;;) {
        if (has_come(waiter->alarm_ns)) {
            impatient = true;
            waiter->alarm_ns = 0;
            wait_afresh(waiter);
        }
        if (impatient)
            bar_newcomers(mutex);
        bool held = load_relaxed(&mutex->held);
        if (!held && take_if_free(mutex, passage->self, waiter))
            return true;
        // A thread that beat us to it, and then gave up, wakes nobody.
        if (!(held ? wait_on_unfenced(waiter, mutex) : wait_briefly(waiter)))
            return false;
    }
}

bool compete_as_head(struct passage *passage)
{
    passage->waiter.alarm_ns = time_in(PATIENCE_NS);
    bool won = compete(passage);
    reg32 *served = &passage->instance->served;
    store_relaxed(served, load_relaxed(served) + 1);
    lift_bar(passage->mutex);
    return won;
}

bool compete_as_a_try(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    while (load_relaxed(&mutex->barred) && wait_briefly(&passage->waiter))
        continue;
    if (passage->has_waited && !load_relaxed(&mutex->held)) {
        lift_bar(mutex);
        passage->grace_ends_ns = time_in(ENTRY_GRACE_NS);
    }
    return compete(passage);
}
