// A signal handler that locks. It strikes thread 0 once, after any access. A script says:
//
//   L  lock, enter, unlock      M  the same on a second mutex
//
// The compiler may delay a plain store until the next compiler fence. So the handler may also find
// `queued` or `kept` as it was at the last one, and that store then lands after the handler.
#include "explorer/watch.h"
#include "mutex/pool.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

typedef struct instance *instance_pointer;

static GHOST bool armed;
static GHOST unsigned queued_at_fence;
static GHOST instance_pointer kept_at_fence, kept_by_handler;

static void pass(unsigned me, unsigned room)
{
    mutex_lock(&mutexes[room], check.subject, records[me], NULL);
    critical_section(room);
    mutex_unlock(&mutexes[room]);
}

static void handle_signal(void)
{
    step("takes a signal");
    if (choose(2)) {
        pass(0, 1);
    } else if (mutex_trylock(mutexes, check.subject, records[0])) {
        critical_section(0);
        mutex_unlock(mutexes);
    }
    kept_by_handler = records[0]->borrower.kept;
    step("returns from the handler");
}

static void interrupt(struct borrower *self)
{
    unsigned queued = self->queued;
    struct instance *kept = self->kept;
    if (queued != queued_at_fence && choose(2)) {
        self->queued = queued_at_fence;
        handle_signal();
        self->queued = queued;
    } else if (kept != kept_at_fence && choose(2)) {
        self->kept = kept_at_fence;
        handle_signal();
        self->kept = kept;
    } else {
        handle_signal();
    }
}

static void perhaps_interrupt(unsigned me, const struct operation *operation)
{
    if (me != 0 || !armed)
        return;
    if (operation->kind >= OP_FENCE && operation->kind <= OP_MEMBARRIER) {
        queued_at_fence = records[0]->borrower.queued;
        kept_at_fence = records[0]->borrower.kept;
    }
    if (can_be_signalled_after(operation) && choose(2)) {
        armed = false;
        interrupt(&records[0]->borrower);
    }
}

static unsigned borrowers_of(struct instance *instance)
{
    return instance ? (uint16_t)(load_relaxed(&instance->census) >> 16) : 0;
}

static void run(unsigned me)
{
    if (me == 0)
        armed = true;
    for (const char *next = script_of(me); !is_end(next); next++) {
        pass(me, *next == 'M');
        reset_clock();
    }
    if (me == 0)
        armed = false;
    if (check.threads == 1) {
        pool_settle(&records[0]->borrower);
        require(borrowers_of(kept_by_handler) == 0, "an instance was not returned once");
    }
}

static const struct scenario scenarios[] = {
    // clang-format off
    {PLAIN | FAST | FIRST_ROW, {"signal/*/alone", "a handler that locks loses no pooled state",
     "LL", {ALL}, .observe = perhaps_interrupt}},
    {PLAIN | FIRST_ROW, {"signal/*/contended", "safe when a handler locks",
     "L|L", {NOT_RUN, NOT_RUN, UP_TO(1)}, .observe = perhaps_interrupt, .options = USED}},
    // clang-format on
};

void add_signal_checks(void)
{
    add_scenarios(scenarios, COUNT(scenarios), run);
}
