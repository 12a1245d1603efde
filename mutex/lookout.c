#include "mutex/lookout.h"

// A long queue looks less often, so that its looks together cost next to nothing.
static void look_again_later(struct lookout *lookout, const struct mutex *mutex,
                             const struct instance *queue, struct waiter *waiter)
{
    *lookout = (struct lookout){.started = true, .served = load_relaxed(&queue->served)};
    waiter->alarm_ns = time_in(LOOKOUT_NS + LOOKOUT_NS / 64 * (uint64_t)pool_queue_length(mutex));
}

static void wait_for_the_unlock(struct mutex *mutex, const struct waiter *outer)
{
    struct waiter waiter = {
        .deadline = outer->deadline, .cancellable = outer->cancellable, .has_spun = true};
    uint32_t turn = load_relaxed(&mutex->turn);
    while (load_relaxed(&mutex->held) && load_relaxed(&mutex->turn) == turn &&
           wait_on_unfenced(&waiter, mutex))
        continue;
}

// A head that runs has barred newcomers long before a look is due, and takes a free mutex at once.
bool keep_lookout(struct lookout *lookout, struct mutex *mutex, const struct instance *queue,
                  struct waiter *waiter)
{
    if (lookout->started && !has_come(waiter->alarm_ns))
        return true;
    if (!lookout->started || load_relaxed(&queue->served) != lookout->served) {
        look_again_later(lookout, mutex, queue, waiter);
    } else if (load_relaxed(&mutex->barred) && load_relaxed(&mutex->held)) {
        wait_for_the_unlock(mutex, waiter);
        look_again_later(lookout, mutex, queue, waiter);
    } else if (!lookout->suspicious) {
        lookout->suspicious = true; // we may have looked just as the mutex changed hands
        waiter->alarm_ns = time_in(LOOKOUT_NS / 2);
    } else {
        return false;
    }
    return true;
}
