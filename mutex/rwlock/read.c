// The readers' side of the lock, and unlocking.
#include "base/escape.h"
#include "mutex/rwlock/hold_back.h"
#include "mutex/rwlock/rwlock.h"

#include <errno.h>

// Far enough below PASSED for every thread to be trying at once.
enum { COUNT_LIMIT = 1 << 30 };

static int unlock_any(struct rwlock *rwlock, const struct thread *self)
{
    if (release_any_read_lock(rwlock)) {
        if (self->reader && self->reader->counted > 0)
            self->reader->counted--;
        return 0;
    }
    if (!writer_of(rwlock) || is_open_to_readers(rwlock))
        return EPERM;
    release_writer(rwlock);
    return 0;
}

int unlock_without_a_slot(struct rwlock *rwlock, struct thread *self)
{
    if (!is_written_by(rwlock, self))
        return unlock_any(rwlock, self);
    release_writer(rwlock);
    if (steps_aside_after(&rwlock->writers, self))
        step_aside(&rwlock->writers, self);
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
    if (!likely(self->reader) && !prepare_reader(self))
        return false;
    if (!likely(load_relaxed(&rwlock->salt)))
        give_salt(rwlock, self);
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

static bool is_admitted_by_count(struct rwlock *rwlock, bool may_pass)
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

__attribute__((noinline)) static bool enter_by_count(struct rwlock *rwlock, struct thread *self,
                                                     bool may_pass)
{
    struct reader *reader = prepare_reader(self) ? self->reader : NULL;
    const struct rwlock *interrupted = reader ? reader->entering : NULL;
    if (reader) {
        reader->entering = rwlock;
        reader->counted++;
    }
    bool entered = is_admitted_by_count(rwlock, may_pass);
    if (!entered)
        unlock_any(rwlock, self); // the count first, though this be a handler of the waiting writer
    if (reader)
        reader->entering = interrupted;
    return entered;
}

static bool has_writer_ahead(struct rwlock *rwlock)
{
    return writer_of(rwlock) || queued(rwlock, QUEUED_WRITERS);
}

// Fails if there is a writer, even one that is only waiting.
static bool try_to_enter(struct rwlock *rwlock, struct thread *self)
{
    enum unfenced_entry entry = read_unfenced(rwlock, self);
    if (entry == ENTERED)
        return true;
    if (entry == MUST_UNLOCK)
        rwlock_unlock(rwlock, self);
    if (has_writer_ahead(rwlock))
        return false;
    if (!show_in_slot(rwlock, self))
        return enter_by_count(rwlock, self, false);
    if (enter_by_slot(rwlock, self))
        return true;
    rwlock_unlock(rwlock, self);
    return false;
}

// Passes a writer that is only waiting, if the kind allows that.
static bool try_to_pass(struct rwlock *rwlock, struct thread *self)
{
    if (rwlock->kind == WRITERS_FIRST)
        return try_to_enter(rwlock, self);
    return (!has_writer_ahead(rwlock) || is_open_to_readers(rwlock)) &&
           enter_by_count(rwlock, self, true);
}

// One reader's wait for a writer to leave.
struct reader_wait {
    struct stay stay;
    bool is_queued;
    uint64_t queues_at_ns; // 0 until it has stopped spinning
};

static bool take_turn(const struct reader_wait *wait, struct thread *self)
{
    struct rwlock *rwlock = wait->stay.rwlock;
    return wait->is_queued && queued(rwlock, READERS_TURN) &&
           (!writer_of(rwlock) || is_open_to_readers(rwlock)) && enter_by_count(rwlock, self, true);
}

// A turn for sleeping readers makes writers queue, and where those go first, that puts more readers
// to sleep: a convoy. So there a reader asks for none while writers queue, nor at first if it has
// only just slept.
static bool asks_for_a_turn(struct reader_wait *wait, const struct reader *reader)
{
    if (wait->stay.rwlock->kind == READERS_NEXT || !reader)
        return true;
    if (!wait->queues_at_ns) {
        bool has_just_slept = reader->slept_at == wait->stay.salt && !has_come(reader->rested_ns);
        wait->queues_at_ns = time_in(has_just_slept ? ENTRY_GRACE_NS : 0);
    }
    return !queued(wait->stay.rwlock, QUEUED_WRITERS) && has_come(wait->queues_at_ns);
}

// One that is still spinning will probably catch the lock free, and need not hold up a writer.
static bool await_entry(struct reader_wait *wait, struct thread *self)
{
    struct rwlock *rwlock = wait->stay.rwlock;
    struct waiter waiter = {.deadline = wait->stay.deadline};
    while (!take_turn(wait, self) && !try_to_pass(rwlock, self)) {
        if (!wait->is_queued && is_done_spinning(&waiter) && asks_for_a_turn(wait, self->reader))
            wait->is_queued = queue_reader(rwlock);
        bool in_time = queued(rwlock, QUEUED_WRITERS) ? wait_on(&waiter, queue_of(rwlock))
                                                      : wait_on_unfenced(&waiter, rwlock);
        if (!in_time || !may_go_on(&wait->stay))
            return false;
    }
    return true;
}

static void end_wait(void *argument)
{
    const struct reader_wait *wait = argument;
    if (wait->is_queued && !is_abandoned(&wait->stay))
        dequeue_reader(wait->stay.rwlock);
}

static bool holds_back(struct rwlock *rwlock, struct thread *self)
{
    return prepare_reader(self) && rwlock->kind != WRITERS_FIRST && should_hold_back(rwlock, self);
}

__attribute__((noinline)) static bool wait_to_read(struct rwlock *rwlock, struct thread *self,
                                                   const struct deadline *deadline)
{
    struct reader_wait wait = {.stay = begin_stay(rwlock, self, deadline)};
    if (holds_back(rwlock, self) && !hold_back(&wait.stay))
        return false;
    escape_handler handler;
    push_escape_handler(&handler, end_wait, &wait);
    bool entered = await_entry(&wait, self);
    pop_escape_handler(&handler, false);
    end_wait(&wait);
    if (wait.queues_at_ns && self->reader) {
        self->reader->slept_at = wait.stay.salt;
        self->reader->rested_ns = time_in(ENTRY_GRACE_NS);
    }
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
    return try_to_enter(rwlock, self) || (!holds_back(rwlock, self) && try_to_pass(rwlock, self));
}

int rwlock_tryread(struct rwlock *rwlock, struct thread *self)
{
    if (is_full(rwlock))
        return EAGAIN;
    if (try_to_enter(rwlock, self))
        return 0;
    forget_lost_waiters(rwlock, self);
    return try_to_pass(rwlock, self) ? 0 : EBUSY;
}
