// The writers' side of the lock.
#include "base/escape.h"
#include "mutex/rwlock/hold_back.h"
#include "mutex/rwlock/rwlock.h"

#include <errno.h>

struct ration unfenced_reads;

static void make_readers_fence(struct rwlock *rwlock)
{
    uint64_t began = ration_clock();
    store_relaxed(&rwlock->unfenced, false);
    membarrier(); // `unfenced` before the slots, and each reader's slot before `unfenced`
    ration_charge(&unfenced_reads, began, MEMBARRIER_PENALTY);
}

// One writer's wait for the readers.
struct drain {
    struct stay stay;
    bool scans; // slots may be in use
    struct waiter waiter;
    struct waiter brief_waiter; // without the deadline
    enum { GRACE_AHEAD, GRACE_RUNS, NO_GRACE } grace;
    uint64_t grace_ends_ns;
};

static bool wait_a_moment(struct drain *drain)
{
    if (drain->grace == GRACE_AHEAD) {
        drain->grace = GRACE_RUNS;
        drain->grace_ends_ns = time_in(ENTRY_GRACE_NS);
    }
    return drain->grace == GRACE_RUNS && !has_come(drain->grace_ends_ns) &&
           wait_briefly(&drain->brief_waiter);
}

// A reader on a lock that is not open is still on its way in, and will probably turn back. To give
// up on it at once could make two tries fail on a free lock.
static bool wait_for_reader(struct drain *drain, const void *channel)
{
    struct rwlock *rwlock = drain->stay.rwlock;
    if (is_open_to_readers(rwlock) || !wait_a_moment(drain)) {
        open_to_readers(rwlock);
        if (!wait_on_unfenced(&drain->waiter, channel))
            return false;
    }
    return may_go_on(&drain->stay);
}

static bool wait_for_slot(struct drain *drain, struct slot *slot, struct place place)
{
    for (uint32_t asked = 0; shows(slot, place);) {
        uint32_t claim = is_done_spinning(&drain->waiter) ? ask_about(slot) : 0;
        if (claim != asked) { // the barrier that comes before a sleep must come after the claim
            wake(slot);
            drain->waiter.enrolled_on = NULL;
        }
        asked = claim;
        if (!wait_for_reader(drain, slot))
            return false;
    }
    return true;
}

static bool wait_for_slots(struct drain *drain)
{
    struct place place = place_of(drain->stay.rwlock);
    for (unsigned index = 0, bound = load_acquire(&reader_bound); index < bound; index++)
        if (!wait_for_slot(drain, slot_at(index, place), place))
            return false;
    return true;
}

static bool wait_for_count(struct drain *drain)
{
    while (load_acquire(count_of(drain->stay.rwlock)) > 0)
        if (!wait_for_reader(drain, count_of(drain->stay.rwlock)))
            return false;
    return true;
}

// Those that waited for the last writer go first. One that does not come may have been stopped.
static bool let_queued_readers_in(const struct stay *stay)
{
    struct rwlock *rwlock = stay->rwlock;
    struct waiter waiter = {.deadline = stay->deadline, .alarm_ns = time_in(ENTRY_GRACE_NS)};
    store_release(&rwlock->passable, true);
    wake_readers(rwlock);
    while (queued(rwlock, READERS_TURN)) {
        if (has_come(waiter.alarm_ns))
            dismiss_queued_readers(rwlock);
        else if (!wait_on_unfenced(&waiter, end_of_turn(rwlock)) || !may_go_on(stay))
            return false;
    }
    return true;
}

// For a writer that has found no readers. Returns whether none has passed it since.
static inline bool close_to_readers(struct rwlock *rwlock)
{
    if (!load_relaxed(&rwlock->passable))
        return true;
    store_relaxed(&rwlock->passable, false);
    fence(); // `passable` before the count
    return load_acquire(count_of(rwlock)) == 0;
}

static bool wait_for_readers(struct drain *drain)
{
    struct rwlock *rwlock = drain->stay.rwlock;
    if (queued(rwlock, READERS_TURN) && !let_queued_readers_in(&drain->stay))
        return false;
    // A reader that was inside may have set `unfenced` again, and let others in.
    do {
        if (load_relaxed(&rwlock->unfenced))
            make_readers_fence(rwlock);
        if ((drain->scans && !wait_for_slots(drain)) || !wait_for_count(drain))
            return false;
    } while (load_relaxed(&rwlock->unfenced));

    while (!close_to_readers(rwlock))
        if (!wait_for_count(drain))
            return false;
    return true;
}

void release_to_the_queue(struct rwlock *rwlock)
{
    bool is_last = !queued(rwlock, QUEUED_WRITERS);
    if (is_last)
        begin_readers_turn(rwlock);
    mutex_unlock(&rwlock->writers);
    wake_unfenced(rwlock);
    if (is_last)
        wake(queue_of(rwlock)); // the queue emptied before the fence in announce_writer
}

void withdraw_writer(struct rwlock *rwlock)
{
    store_relaxed(&rwlock->visited, ANNOUNCED);
    release_writer(rwlock);
}

static void give_up_draining(void *argument)
{
    const struct stay *stay = argument;
    if (is_abandoned(stay))
        return;
    stop_holding_back(stay->rwlock);
    withdraw_writer(stay->rwlock);
}

// Then the caller is a signal handler, or holds a read lock itself, and that reader cannot move.
static bool is_own_reader(struct rwlock *rwlock, const struct thread *self)
{
    return self->reader && (self->reader->entering == rwlock || is_in_own_slot(rwlock, self));
}

__attribute__((noinline)) static bool drain_readers(struct rwlock *rwlock,
                                                    const struct thread *self, bool scans,
                                                    const struct deadline *deadline)
{
    struct drain drain = {begin_stay(rwlock, self, deadline), scans, .waiter.deadline = deadline,
                          .grace = is_own_reader(rwlock, self) ? NO_GRACE : GRACE_AHEAD};
    escape_handler handler;
    push_escape_handler(&handler, give_up_draining, &drain.stay);
    bool drained = wait_for_readers(&drain);
    pop_escape_handler(&handler, false);
    if (drained)
        note_writer_entry(rwlock);
    else
        give_up_draining(&drain.stay);
    return drained;
}

static inline bool has_reader(struct rwlock *rwlock, bool scans)
{
    return (scans && find_slot(place_of(rwlock))) || load_acquire(count_of(rwlock)) > 0;
}

__attribute__((noinline)) int shut_out_readers(struct rwlock *rwlock, struct thread *self,
                                               bool scans, const struct deadline *deadline)
{
    bool is_clear = !has_reader(rwlock, scans) && !load_relaxed(&rwlock->unfenced) &&
                    !queued(rwlock, READERS_TURN) && close_to_readers(rwlock);
    if (!is_clear && !drain_readers(rwlock, self, scans, deadline))
        return ETIMEDOUT;
    return 0;
}

static void give_up_queueing(void *argument)
{
    const struct stay *stay = argument;
    if (!is_abandoned(stay) && dequeue_writer(stay->rwlock))
        wake_readers(stay->rwlock);
}

__attribute__((noinline)) static bool queue_ahead_of_readers(struct rwlock *rwlock,
                                                             const struct lock *lock,
                                                             struct thread *self,
                                                             const struct deadline *deadline)
{
    struct stay stay = begin_stay(rwlock, self, deadline);
    escape_handler handler;
    queue_writer(rwlock);
    push_escape_handler(&handler, give_up_queueing, &stay);
    bool taken = mutex_lock(&rwlock->writers, lock, self, deadline);
    pop_escape_handler(&handler, false);
    if (taken)
        dequeue_writer(rwlock);
    else
        give_up_queueing(&stay);
    return taken;
}

int rwlock_write(struct rwlock *rwlock, const struct lock *lock, struct thread *self,
                 const struct deadline *deadline)
{
    if (writer_of(rwlock)) {
        if (is_written_by(rwlock, self))
            return EDEADLK;
        forget_lost_waiters(rwlock, self);
    }
    bool taken = rwlock->kind == READERS_NEXT
                     ? mutex_lock(&rwlock->writers, lock, self, deadline)
                     : mutex_take_at_once(&rwlock->writers, lock, self) ||
                           queue_ahead_of_readers(rwlock, lock, self, deadline);
    return taken ? begin_writing(rwlock, self, deadline) : ETIMEDOUT;
}

// A try that is bound to fail does not pose as a waiting writer.
int rwlock_trywrite(struct rwlock *rwlock, const struct lock *lock, struct thread *self)
{
    static const struct deadline at_once = {.clock = CLOCK_MONOTONIC};
    if (writer_of(rwlock) || queued(rwlock, READERS_TURN))
        forget_lost_waiters(rwlock, self);
    if (queued(rwlock, READERS_TURN) ||
        (load_relaxed(&rwlock->passable) && has_reader(rwlock, load_relaxed(&rwlock->visited))))
        return EBUSY;
    if (!mutex_trylock(&rwlock->writers, lock, self))
        return EBUSY;
    return begin_writing(rwlock, self, &at_once) == 0 ? 0 : EBUSY;
}

bool rwlock_is_held(struct rwlock *rwlock)
{
    return writer_of(rwlock) || has_reader(rwlock, true);
}
