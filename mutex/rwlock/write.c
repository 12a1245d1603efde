// The writers' side of the lock.
#include "base/escape.h"
#include "mutex/courtesy.h"
#include "mutex/retries.h"
#include "mutex/rwlock/counts.h"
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
    struct rwlock *rwlock;
    bool scans; // slots may be in use
    struct waiter waiter;
    struct waiter brief_waiter; // without the deadline
    bool grace_has_begun;
    uint64_t grace_ends_ns;
};

static bool wait_a_moment(struct drain *drain)
{
    if (!drain->grace_has_begun)
        drain->grace_ends_ns = time_in(READER_GRACE_NS);
    drain->grace_has_begun = true;
    return !has_come(drain->grace_ends_ns) && wait_briefly(&drain->brief_waiter);
}

// A reader on a lock that is not open is still on its way in, and will probably turn back. To give
// up on it at once could make two tries fail on a free lock.
static bool wait_for_reader(struct drain *drain, const void *channel)
{
    if (!is_open_to_readers(drain->rwlock) && wait_a_moment(drain))
        return true;
    open_to_readers(drain->rwlock);
    return wait_on_unfenced(&drain->waiter, channel);
}

static bool wait_for_slot(struct drain *drain, struct slot *slot, struct place place)
{
    for (uint32_t asked = 0; shows(slot, place);) {
        uint32_t claim = drain->waiter.spins >= SPIN_ROUNDS ? ask_about(slot) : 0;
        if (claim != asked) // the barrier that comes before a sleep must come after the claim
            drain->waiter.enrolled_on = NULL;
        asked = claim;
        if (!wait_for_reader(drain, slot))
            return false;
    }
    return true;
}

static bool wait_for_slots(struct drain *drain)
{
    struct place place = place_of(drain->rwlock);
    for (unsigned index = 0, bound = load_relaxed(&reader_bound); index < bound; index++)
        if (!wait_for_slot(drain, slot_at(index, place), place))
            return false;
    return true;
}

static bool wait_for_count(struct drain *drain)
{
    while (load_acquire(count_of(drain->rwlock)) > 0)
        if (!wait_for_reader(drain, count_of(drain->rwlock)))
            return false;
    return true;
}

// A sleeping reader would never catch the lock free between writers that follow each other closely.
static void let_overdue_readers_in(struct drain *drain)
{
    reg32 *mood = mood_of(drain->rwlock);
    open_to_readers(drain->rwlock);
    while (load_relaxed(mood) == OVERDUE)
        if (!wait_a_moment(drain))
            store_relaxed(mood, PATIENT);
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
    struct rwlock *rwlock = drain->rwlock;
    if (load_relaxed(mood_of(rwlock)) == OVERDUE)
        let_overdue_readers_in(drain);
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
    if (load_relaxed(mood_of(rwlock)) > OVERDUE)
        store_relaxed(mood_of(rwlock), PATIENT);
    return true;
}

void withdraw_writer(void *argument)
{
    struct rwlock *rwlock = argument;
    store_relaxed(&rwlock->visited, ANNOUNCED);
    mutex_unlock(&rwlock->writers);
}

__attribute__((noinline)) static bool drain_readers(struct rwlock *rwlock, bool scans,
                                                    const struct deadline *deadline)
{
    struct drain drain = {.rwlock = rwlock, .scans = scans, .waiter.deadline = deadline};
    escape_handler handler;
    push_escape_handler(&handler, withdraw_writer, rwlock);
    bool drained = wait_for_readers(&drain);
    pop_escape_handler(&handler, false);
    if (!drained)
        withdraw_writer(rwlock);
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
                    load_relaxed(mood_of(rwlock)) == PATIENT && close_to_readers(rwlock);
    if (!is_clear && !drain_readers(rwlock, scans, deadline))
        return ETIMEDOUT;
    note_hold(self);
    return 0;
}

__attribute__((noinline)) static bool queue_ahead_of_readers(struct rwlock *rwlock,
                                                             const struct lock *lock,
                                                             struct thread *self,
                                                             const struct deadline *deadline)
{
    escape_handler handler;
    join_queue(rwlock);
    push_escape_handler(&handler, leave_queue_of_writers, rwlock);
    bool taken = mutex_lock(&rwlock->writers, lock, self, deadline);
    pop_escape_handler(&handler, false);
    leave_queue_of_writers(rwlock);
    return taken;
}

int rwlock_write(struct rwlock *rwlock, const struct lock *lock, struct thread *self,
                 const struct deadline *deadline)
{
    if (lock->fast && take_unbiased_unless_due(&rwlock->writers, self))
        return begin_writing(rwlock, self, deadline);
    bool contended = writer_of(rwlock) != 0;
    if (contended) {
        if (is_written_by(rwlock, self))
            return EDEADLK;
        forget_lost_writers(rwlock, self);
    }
    bool taken = contended && rwlock->kind == WRITERS_FIRST
                     ? queue_ahead_of_readers(rwlock, lock, self, deadline)
                     : mutex_lock(&rwlock->writers, lock, self, deadline);
    return taken ? begin_writing(rwlock, self, deadline) : ETIMEDOUT;
}

// A try that is bound to fail does not pose as a waiting writer.
int rwlock_trywrite(struct rwlock *rwlock, const struct lock *lock, struct thread *self)
{
    static const struct deadline at_once = {.clock = CLOCK_MONOTONIC};
    if (writer_of(rwlock))
        forget_lost_writers(rwlock, self);
    if (load_relaxed(&rwlock->passable) && has_reader(rwlock, load_relaxed(&rwlock->visited)))
        return EBUSY;
    if (!mutex_trylock(&rwlock->writers, lock, self))
        return EBUSY;
    return begin_writing(rwlock, self, &at_once) == 0 ? 0 : EBUSY;
}

bool rwlock_is_held(struct rwlock *rwlock)
{
    return writer_of(rwlock) || has_reader(rwlock, true);
}
