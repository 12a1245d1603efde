#include "base/read_modify_write.h"

#include "mutex/bias.h"
#include "mutex/trials.h"
#include "mutex/yielding.h"

enum { LINE_BITS = 6 };

// Each line has one thread running. Mutexes that share one by chance only share its slices.
static struct line {
    _Alignas(CACHE_LINE) regptr runner;
    reg32 tickets; // that have been given out
    reg32 first;   // the ticket of the first in line; also the futex of them all
} lines[1 << LINE_BITS];

static bool is_started;

void yielding_start(void)
{
    is_started = wait_settings.policy == WAIT_PARK;
}

// Null if all may run.
static struct line *line_for(const struct mutex *mutex)
{
    int lane = lane_of_this_processor();
    unsigned number = hash_address(mutex, LINE_BITS) + (unsigned)lane;
    return lane == NO_LANE ? NULL : &lines[number % (1 << LINE_BITS)];
}

static uint32_t wake_bit(uint32_t ticket)
{
    return 1U << ticket % 32;
}

static int32_t ahead_of(uint32_t ticket, const struct line *line)
{
    return (int32_t)(ticket - load_relaxed(&line->first));
}

// All before the ticket leave the line.
static void call_up(struct line *line, uint32_t ticket, uint32_t wake_bits)
{
    for (uint32_t first = load_relaxed(&line->first); (int32_t)(ticket - first) > 0;)
        if (compare_and_swap(&line->first, &first, ticket)) {
            futex_wake(&line->first, ticket - first > 1 ? ANY_SLEEPER : wake_bits);
            return;
        }
}

static void report(enum finding finding, uint64_t since_ns, uint64_t now)
{
    if (!changes_the_lanes(finding, since_ns, now))
        return;
    for (struct line *line = lines; line < lines + (1 << LINE_BITS); line++)
        call_up(line, load_relaxed(&line->tickets), ANY_SLEEPER);
}

// If it need not, the thread becomes the line's runner.
static bool must_give_way(struct line *line, struct thread *self)
{
    struct thread *runner = load_acquire(&line->runner);
    if (runner == self)
        return false;
    if (runner && !load_relaxed(&runner->is_aside) &&
        load_relaxed(&runner->slice_began_ns) >= load_relaxed(&self->slice_began_ns))
        return true;
    store_release(&line->runner, self);
    return false;
}

static void put_off_the_lull(struct thread *self, uint64_t until_ns)
{
    if (self->lull_begins_ns < until_ns)
        self->lull_begins_ns = until_ns;
}

// A thread that wants the mutex only now and then never steps aside.
bool note_collision(const struct mutex *mutex, struct thread *self)
{
    if (!is_started)
        return false;
    uint64_t now = self->collided_ns = time_in(0);
    if (now > self->lull_begins_ns)
        self->collisions = 0;
    put_off_the_lull(self, now + LULL_NS);
    if (self->collisions < HOT_COLLISIONS) {
        self->collisions++;
        return false;
    }
    report(CONTENTION, now, now);
    struct line *line = line_for(mutex);
    return line && must_give_way(line, self);
}

void note_sleep(const struct mutex *mutex, struct thread *self)
{
    struct line *own = is_started ? line_for(mutex) : NULL;
    for (struct line *line = lines; own && line < lines + (1 << LINE_BITS); line++) {
        uint32_t first = load_relaxed(&line->first);
        if (load_relaxed(&line->runner) != self || (mutex && line == own))
            continue;
        store_relaxed(&line->runner, NULL);
        if (first != load_relaxed(&line->tickets))
            call_up(line, first + 1, wake_bit(first) | wake_bit(first + 1));
    }
}

void note_end_of_wait(struct thread *self)
{
    if (!is_started)
        return;
    uint64_t now = time_in(0);
    put_off_the_lull(self, now + LULL_NS);
    if (now - self->collided_ns > SLICE_NS) // beside such a wait, a spin in full costs nothing
        note_useful_spin(FOR_A_LOCK);
    if (self->collisions == HOT_COLLISIONS)
        report(CONTENTION, self->collided_ns, now);
}

// Returns false once the ticket has been passed over, or the time has come.
static bool sleep_in_line(struct line *line, uint32_t ticket, uint64_t until_ns)
{
    uint32_t first = load_relaxed(&line->first);
    struct deadline until = deadline_at(until_ns);
    return (int32_t)(ticket - first) > 0 &&
           futex_sleep(&line->first, first, wake_bit(ticket), &until);
}

static uint32_t progress_of(const struct thread *runner)
{
    return runner ? load_relaxed(&runner->progress) : 0;
}

// One that is aside has given way to a third, on another line.
static bool is_held_up(const struct thread *runner, const struct mutex *mutex)
{
    return runner && (load_relaxed(&runner->is_aside) || load_relaxed(&runner->waits_for) == mutex);
}

// The longer a runner has kept going, the less likely it is to leave in the next moment.
static void watch_the_runner(const struct mutex *mutex, struct line *line, uint32_t ticket,
                             uint64_t latest_ns)
{
    uint64_t now = time_in(0);
    uint64_t end = now + SLICE_NS < latest_ns ? now + SLICE_NS : latest_ns;
    for (uint64_t nap = LULL_NS / 2; ahead_of(ticket, line) == 0 && now + LULL_NS < end; nap *= 2) {
        struct thread *runner = load_acquire(&line->runner);
        uint32_t progress = progress_of(runner);
        uint64_t began = now;
        struct deadline until = deadline_at(now + 2 * nap < end ? now + nap : end - LULL_NS);
        bool has_left = !futex_sleep(&line->first, ticket, wake_bit(ticket), &until) &&
                        load_relaxed(&line->runner) == runner && progress_of(runner) == progress &&
                        !is_held_up(runner, mutex);
        now = time_in(0);
        report(has_left ? IDLENESS : CONTENTION, began, now);
        if (has_left)
            return;
    }
}

void step_aside(const struct mutex *mutex, struct thread *self)
{
    self->owes_a_slice_of = NULL;
    struct line *line = line_for(mutex);
    if (!line || !must_give_way(line, self))
        return;
    store_relaxed(&self->is_aside, true);
    suspend_biases(self);

    uint32_t ticket = fetch_add(&line->tickets, 1);
    int32_t ahead = ahead_of(ticket, line);
    unsigned length = ahead < 0 ? 0 : (unsigned)ahead + 1;
    note_line_length(length);
    uint64_t latest_ns = time_in(length * (uint64_t)SLICE_NS);
    while (sleep_in_line(line, ticket, latest_ns))
        continue;
    watch_the_runner(mutex, line, ticket, latest_ns);

    call_up(line, ticket + 1, wake_bit(ticket + 1));
    uint64_t now = time_in(0);
    put_off_the_lull(self, now + 2 * (uint64_t)SLICE_NS);
    store_relaxed(&self->slice_began_ns, now);
    store_relaxed(&self->is_aside, false);
    line = line_for(mutex); // we may have woken on another processor
    if (line)
        store_release(&line->runner, self);
}
