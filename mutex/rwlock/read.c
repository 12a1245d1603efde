// The readers' side of the lock, and unlocking.
#include "mutex/courtesy.h"
#include "mutex/rwlock/counts.h"
#include "mutex/rwlock/rwlock.h"

#include <errno.h>

// Far enough below PASSED for every thread to be trying at once.
enum { COUNT_LIMIT = 1 << 30 };

static int unlock_any(struct rwlock *rwlock)
{
    if (release_any_read_lock(rwlock))
        return 0;
    if (!writer_of(rwlock) || is_open_to_readers(rwlock))
        return EPERM;
    mutex_unlock(&rwlock->writers);
    return 0;
}

int unlock_without_a_slot(struct rwlock *rwlock, struct thread *self)
{
    if (!is_written_by(rwlock, self))
        return unlock_any(rwlock);
    mutex_unlock(&rwlock->writers);
    note_release(self);
    return 0;
}

int release_claimed_slot(struct rwlock *rwlock, struct thread *self, struct slot *slot)
{
    bool was_released = settle_claim(slot);
    end_change(self);
    wake_unfenced(slot);
    return was_released ? unlock_without_a_slot(rwlock, self) : 0;
}

__attribute__((noinline)) int rwlock_unlock(struct rwlock *rwlock, struct thread *self)
{
    struct slot *slot = begin_release(rwlock, self);
    return slot ? release_slot(rwlock, self, slot) : unlock_without_a_slot(rwlock, self);
}

// Frees a slot whose read lock another thread has released, and drops any claim on an empty one.
__attribute__((noinline)) static void reclaim(struct slot *slot, struct thread *self)
{
    if (!begin_change(slot, self))
        return;
    if (load_acquire(&slot->claim) & CLAIM_TAKEN)
        store_release(&slot->key, 0);
    bool is_empty = !load_relaxed(&slot->key);
    if (is_empty)
        settle_claim(slot);
    end_change(self);
    if (is_empty)
        wake_unfenced(slot);
}

static bool is_nth_slow_read(const struct thread *self, unsigned n)
{
    uint32_t *reads = &self->reader->slow_reads;
    if (++*reads < n)
        return false;
    *reads = 0;
    return true;
}

// The first slot since a write costs the next writer a look at every reader. Where they are many,
// that pays only if the reads between two writes are many too.
static bool is_worth_a_scan(const struct thread *self)
{
    unsigned bound = load_relaxed(&reader_bound);
    return bound <= FEW_READERS || is_nth_slow_read(self, bound);
}

static bool show_in_slot(struct rwlock *rwlock, struct thread *self)
{
    if ((!self->reader || !load_relaxed(&rwlock->salt)) && !prepare_slot(rwlock, self))
        return false;
    bool visited = load_relaxed(&rwlock->visited);
    if (!visited && !is_worth_a_scan(self))
        return false;
    struct place place = place_of(rwlock);
    struct slot *slot = own_slot(self, place);
    if (is_claimed(slot))
        reclaim(slot, self);
    if (!fill_slot(slot, place.key, self))
        return false;
    if (!visited)
        store_relaxed(&rwlock->visited, ANNOUNCED);
    return true;
}

static bool enter_by_slot(struct rwlock *rwlock, const struct thread *self)
{
    fence(); // our slot and `visited` before the writer
    uint8_t visited = load_acquire(&rwlock->visited);
    if (visited == ANNOUNCED)
        fence(); // what may be another reader's `visited` before the writer
    if (visited == UNVISITED || writer_of(rwlock))
        return false;
    if (visited == ANNOUNCED)
        store_release(&rwlock->visited, CONFIRMED);
    open_to_readers(rwlock);
    if (wait_settings.membarrier && is_nth_slow_read(self, UNFENCE_READS) &&
        ration_allows(&unfenced_reads))
        store_release(&rwlock->unfenced, true);
    return true;
}

__attribute__((noinline)) static bool enter_by_count(struct rwlock *rwlock, bool may_pass)
{
    uint32_t before = count_in(rwlock);
    fence(); // the count before the writer and `passable`
    if (!writer_of(rwlock)) {
        open_to_readers(rwlock);
        return true;
    }
    if (!may_pass || !(before & PASSED || load_acquire(&rwlock->passable)))
        return false;
    note_passing(rwlock);
    return true;
}

static bool has_writer_ahead(struct rwlock *rwlock)
{
    return writer_of(rwlock) || (uint16_t)load_relaxed(queue_of(rwlock)) > 0;
}

static bool try_to_enter(struct rwlock *rwlock, struct thread *self)
{
    enum unfenced_entry entry = read_unfenced(rwlock, self);
    if (entry == ENTERED)
        return true;
    if (entry == MUST_UNLOCK)
        rwlock_unlock(rwlock, self);
    if (has_writer_ahead(rwlock))
        return false;
    if (show_in_slot(rwlock, self) ? enter_by_slot(rwlock, self) : enter_by_count(rwlock, false))
        return true;
    rwlock_unlock(rwlock, self);
    return false;
}

// Fails only if a writer is inside.
static bool try_to_pass(struct rwlock *rwlock)
{
    if (writer_of(rwlock) && !is_open_to_readers(rwlock))
        return false;
    if (enter_by_count(rwlock, true))
        return true;
    unlock_any(rwlock); // the count first, though this be a signal handler of the waiting writer
    return false;
}

static bool await(bool (*attempt)(struct rwlock *, struct thread *), struct rwlock *rwlock,
                  struct thread *self, const struct deadline *deadline)
{
    struct waiter waiter = {.deadline = deadline};
    while (!attempt(rwlock, self))
        if (!wait_on_unfenced(&waiter, &rwlock->writers))
            return false;
    return true;
}

static bool pass_or_complain(struct rwlock *rwlock, struct thread *self)
{
    (void)self;
    if (try_to_pass(rwlock))
        return true;
    if (load_relaxed(mood_of(rwlock)) != OVERDUE)
        store_relaxed(mood_of(rwlock), OVERDUE);
    return false;
}

// A mood counts time in units of about a microsecond, and wraps.
static uint32_t in_mood_units(uint64_t ns)
{
    return (uint32_t)(ns >> 10);
}

// It is in vain if the writer is waiting for the caller itself, or if it has just been for another.
static bool should_hold_back(struct rwlock *rwlock, const struct thread *self)
{
    struct place place = place_of(rwlock);
    uint32_t mood = load_relaxed(mood_of(rwlock));
    if (self->reader && shows(own_slot(self, place), place))
        return false;
    return mood <= OVERDUE ||
           mood - in_mood_units(now_ns(CLOCK_MONOTONIC)) > in_mood_units(PASSING_NS);
}

// Returns whether the caller has entered meanwhile.
static bool hold_back(struct rwlock *rwlock, struct thread *self, const struct deadline *deadline)
{
    struct waiter waiter = {.deadline = deadline, .alarm_ns = time_in(HOLD_BACK_NS)};
    while (wait_on_unfenced(&waiter, &rwlock->writers)) {
        if (try_to_enter(rwlock, self))
            return true;
        if (has_come(waiter.alarm_ns)) {
            store_relaxed(mood_of(rwlock), in_mood_units(waiter.alarm_ns + PASSING_NS));
            break;
        }
    }
    return false;
}

__attribute__((noinline)) static bool wait_to_read(struct rwlock *rwlock, struct thread *self,
                                                   const struct deadline *deadline)
{
    forget_lost_writers(rwlock, self);
    if (rwlock->kind == WRITERS_FIRST)
        return await(try_to_enter, rwlock, self, deadline);
    if (should_hold_back(rwlock, self) && hold_back(rwlock, self, deadline))
        return true;
    bool entered = await(pass_or_complain, rwlock, self, deadline);
    if (load_relaxed(mood_of(rwlock)) == OVERDUE)
        store_relaxed(mood_of(rwlock), PATIENT);
    return entered;
}

static bool is_full(struct rwlock *rwlock)
{
    return load_relaxed(count_of(rwlock)) & COUNT_LIMIT;
}

__attribute__((flatten)) int rwlock_read(struct rwlock *rwlock, struct thread *self,
                                         const struct deadline *deadline)
{
    if (is_full(rwlock))
        return EAGAIN;
    if (try_to_enter(rwlock, self))
        return 0;
    if (is_written_by(rwlock, self))
        return EDEADLK;
    return wait_to_read(rwlock, self, deadline) ? 0 : ETIMEDOUT;
}

bool rwlock_read_at_once(struct rwlock *rwlock, struct thread *self)
{
    if (is_full(rwlock))
        return false;
    return try_to_enter(rwlock, self) || (rwlock->kind != WRITERS_FIRST &&
                                          !should_hold_back(rwlock, self) && try_to_pass(rwlock));
}

int rwlock_tryread(struct rwlock *rwlock, struct thread *self)
{
    if (is_full(rwlock))
        return EAGAIN;
    if (try_to_enter(rwlock, self))
        return 0;
    forget_lost_writers(rwlock, self);
    bool entered = rwlock->kind == WRITERS_FIRST ? try_to_enter(rwlock, self) : try_to_pass(rwlock);
    return entered ? 0 : EBUSY;
}
