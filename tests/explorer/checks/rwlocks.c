// The reader-writer lock, with its writers in the Bakery. A script says:
//
//   R  read, and unlock              W  write, and unlock
//   r  the same by a try             w  the same by a try
//   d  the same with a deadline      D  the same with a deadline
//   N  as R, and try again inside    H  as R, but stay until another thread has read too
//   U  release a read lock that was held from the start
//   F  as R, and as W for G; the last thread to do so frees the lock
//   A  set `visited`, as a reader does that is then stopped
//   Q  leave the queue, as a writer does that was there from the start and gives up
//   !  take a signal once, after any access, whose handler does r
//   ?  the same, but the handler does w, and must not wait
#include "explorer/watch.h"
#include "mutex/rwlock/counts.h"
#include "mutex/rwlock/rwlock.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

#include <string.h>

enum rwlock_option {
    UNFENCED = 1 << 20,   // it starts so
    UNFENCING = 1 << 21,  // each read with a fence makes it so
    VISITED = 1 << 22,    // it starts as read
    READ_HELD = 1 << 23,  // by thread 0
    READ_TWICE = 1 << 24, // and by thread 2, which does nothing more
    KIND_2 = 1 << 25,
    ONE_MUST_WIN = 1 << 26,
    WRITTEN_OFTEN = 1 << 27, // by thread 1, to which the mutex of a fast- lock is then biased
    KIND_1 = 1 << 28,
};

static struct rwlock *rwlock;
static volatile bool guarded;
static reg32 has_read;
static GHOST uint8_t readers_inside, users_done, failures;
static GHOST bool writer_inside, freed, armed, must_not_wait;

static void arrive_as_reader(void)
{
    require(!writer_inside, TWO_INSIDE);
    readers_inside++;
    (void)guarded;
}

static void unlock(unsigned me)
{
    require(rwlock_unlock(rwlock, records[me]) == 0, "an unlock found the lock not held");
    reset_clock();
    progress();
}

static void set_up(void)
{
    set_up_process();
    rwlocks_start();
    rwlock = map_memory(sizeof *rwlock);
    rwlock->kind = check.options & KIND_2   ? WRITERS_FIRST
                   : check.options & KIND_1 ? WRITERS_NEXT
                                            : READERS_NEXT;
    tuning.unfence_reads = check.options & (UNFENCED | UNFENCING) ? 1 : LONG_TIME;
    for (unsigned me = 0; check.options & (UNFENCED | VISITED) && me < check.threads; me++) {
        store_relaxed(&rwlock->unfenced, false);
        rwlock_read(rwlock, records[me], NULL);
        rwlock_unlock(rwlock, records[me]);
    }
    while (check.options & WRITTEN_OFTEN && !load_relaxed(&rwlock->writers.bias)) {
        tuning.bias_streak = 1;
        rwlock_write(rwlock, check.subject, records[1], NULL);
        rwlock_unlock(rwlock, records[1]);
    }
    if (!(check.options & UNFENCING))
        tuning.unfence_reads = LONG_TIME;
    if (strchr(check.script, 'Q'))
        queue_writer(rwlock);
    if (check.options & READ_HELD) {
        rwlock_read(rwlock, records[0], NULL);
        readers_inside++;
    }
    if (check.options & READ_TWICE) {
        rwlock_read(rwlock, records[2], NULL);
        readers_inside++;
    }
}

static int acquire(unsigned me, char letter)
{
    switch (letter) {
    case 'r':
        return rwlock_tryread(rwlock, records[me]);
    case 'w':
        return rwlock_trywrite(rwlock, check.subject, records[me]);
    case 'D':
    case 'W':
    case 'G':
        return rwlock_write(rwlock, check.subject, records[me], letter == 'D' ? &soon : NULL);
    default:
        return rwlock_read(rwlock, records[me], letter == 'd' ? &soon : NULL);
    }
}

static void write_inside(void)
{
    require(!writer_inside && readers_inside == 0, TWO_INSIDE);
    writer_inside = true;
    guarded = false;
    step("stops writing");
    writer_inside = false;
}

static void read_inside(unsigned me, char letter)
{
    arrive_as_reader();
    if (letter == 'N') {
        require(rwlock_tryread(rwlock, records[me]) == 0, "a try failed beside another reader");
        unlock(me);
    }
    while (letter == 'H' && !load_acquire(&has_read))
        futex_sleep(&has_read, false, ANY_SLEEPER, NULL);
    if (letter == 'R' && strchr(check.script, 'H')) {
        store_release(&has_read, true);
        futex_wake(&has_read, ANY_SLEEPER);
    }
    step("stops reading");
    readers_inside--;
}

static void attempt(unsigned me, char letter)
{
    if (acquire(me, letter) != 0) {
        require(strchr("rwdD", letter), "a call without a deadline gave up");
        require(!(check.options & ONE_MUST_WIN) || ++failures < check.threads,
                "every try failed on a free lock");
        reset_clock();
        return;
    }
    if (strchr("WwDG", letter))
        write_inside();
    else
        read_inside(me, letter);
    bool frees = strchr("FG", letter) && ++users_done == check.threads;
    unlock(me);
    if (frees) {
        memset(rwlock, 0, sizeof *rwlock);
        freed = true;
    }
}

static void watch_freed(unsigned me, const struct operation *operation)
{
    (void)me;
    if ((uintptr_t)operation->address - (uintptr_t)rwlock < sizeof *rwlock)
        require(!freed, "an access to a lock that has been freed");
}

static void perhaps_interrupt(unsigned me, const struct operation *operation)
{
    require(me != 0 || !must_not_wait ||
                (operation->kind != OP_PAUSE && operation->kind != OP_ASLEEP),
            "a handler's try waited for the call that it interrupted");
    if (me == 0 && armed && choose(2)) {
        armed = false;
        step("takes a signal");
        must_not_wait = strchr(check.script, '?');
        attempt(me, must_not_wait ? 'w' : 'r');
        must_not_wait = false;
    }
}

static void run(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++) {
        if (*next == '!' || *next == '?') {
            armed = true;
        } else if (*next == 'A') {
            store_relaxed(&rwlock->visited, ANNOUNCED);
        } else if (*next == 'Q') {
            dequeue_writer(rwlock);
            wake_readers(rwlock);
        } else if (*next == 'U') {
            (void)guarded;
            readers_inside--;
            unlock(me);
        } else {
            attempt(me, *next);
        }
    }
    if (me == 0)
        armed = false;
}

static const struct check checks[] = {
    // clang-format off
    {"rwlock/first-use", "safe from the first use", "R|W", {ALL, ALL, ALL}},
    {"rwlock/alternating", "safe as reads follow writes",
     "RR|WW", {UP_TO(3), UP_TO(2), UP_TO(2)}, .options = VISITED},
    {"rwlock/biased", "safe when the writer has a bias",
     "Rr|WW", {UP_TO(3), UP_TO(2), UP_TO(3)}, .options = WRITTEN_OFTEN},
    {"rwlock/unfenced", "safe when readers do not fence", "R|W", {ALL, ALL, ALL}, .options = UNFENCED},
    {"rwlock/unfencing", "safe as readers stop fencing",
     "RR|W", {UP_TO(3), UP_TO(2), UP_TO(3)}, .options = UNFENCING},
    {"rwlock/asleep", "safe with sleepers",
     "R|W", {UP_TO(3), UP_TO(3), UP_TO(3)}, .options = SLEEPING | UNFENCED},
    {"rwlock/no-membarrier", "safe with sleepers and fences alone",
     "R|W", {UP_TO(3), UP_TO(3), UP_TO(3)}, .options = SLEEPING | NO_MEMBARRIER | VISITED},
    {"rwlock/nested", "a reader's try succeeds, whatever a writer is doing",
     "rN|W", {UP_TO(3), UP_TO(2), UP_TO(2)}, .options = VISITED},
    {"rwlock/passing", "safe as a reader passes the writer",
     "r|W", {ALL, ALL, ALL}, .options = VISITED},
    {"rwlock/tries", "one of two tries succeeds", "r|w", {ALL, ALL, ALL}, .options = ONE_MUST_WIN},
    {"rwlock/tries-unfenced", "one of two tries succeeds",
     "r|w", {ALL, ALL, ALL}, .options = ONE_MUST_WIN | UNFENCED},
    {"rwlock/revisited", "safe when one reader relies on another's `visited`",
     "r|r|WW", {UP_TO(3), UP_TO(2), UP_TO(3)}, .options = VISITED},
    {"rwlock/announced", "safe when that reader has not yet fenced",
     "r|A|WW", {ALL, UP_TO(3), ALL}, .options = VISITED},
    {"rwlock/deadlines", "safe as both sides give up",
     "dR|DW", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = SLEEPING | UNFENCED},
    {"rwlock/rendezvous", "a reader may wait for another while a writer waits",
     "H|W|R", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = SLEEPING},
    {"rwlock/three", "safe with two readers",
     "R|R|WW", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = UNFENCING},
    {"rwlock/writers-first", "safe in the kind that prefers writers",
     "R|W|D", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = SLEEPING | KIND_2},
    {"rwlock/readers-next", "safe as a writer lets in a reader that waited for the last one",
     "R|WW", {UP_TO(2), UP_TO(2), UP_TO(2)}, .options = SLEEPING},
    {"rwlock/reader-gives-up", "no writer is left waiting for a reader that has given up",
     "d|WW", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = SLEEPING},
    {"rwlock/readers-turn", "safe as readers have their turn in the kind that prefers writers",
     "R|WW", {UP_TO(2), UP_TO(2), UP_TO(2)}, .options = SLEEPING | KIND_2},
    {"rwlock/writer-gives-up", "no reader is left asleep behind a writer that has given up",
     "R|Q", {ALL, ALL, ALL}, .options = SLEEPING | KIND_2},
    {"rwlock/writers-next", "safe in the kind that hands over from writer to writer",
     "R|W|D", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = SLEEPING | KIND_1},
    {"rwlock/writers-next-rendezvous", "there too a reader may wait for another",
     "H|W|R", {UP_TO(1), NOT_RUN, NOT_RUN}, .options = SLEEPING | KIND_1},
    {"rwlock/handed-over", "safe as a read lock is released by another thread",
     "RW|U", {ALL, ALL, ALL}, .options = READ_HELD},
    {"rwlock/swapped", "safe as two readers race for one slot's read lock",
     "U|UW|", {ALL, ALL, ALL}, .options = READ_HELD | READ_TWICE},
    {"rwlock/swapped-with-fences", "the same without membarrier",
     "U|UW|", {ALL, ALL, ALL}, .options = READ_HELD | READ_TWICE | NO_MEMBARRIER},
    {"rwlock/handed-to-a-writer", "safe as a writer waits for such a release",
     "R|U|W", {UP_TO(1), UP_TO(1), UP_TO(1)}, .options = READ_HELD | UNFENCED | SLEEPING},
    {"rwlock/freed", "no access after the last unlock",
     "F|G", {UP_TO(3), UP_TO(2), UP_TO(2)}, .observe = watch_freed, .options = SLEEPING | VISITED},
    {"rwlock/signal", "safe when a handler reads",
     "!RW|W", {UP_TO(1), NOT_RUN, UP_TO(1)}, .observe = perhaps_interrupt, .options = UNFENCED},
    {"rwlock/signalled-writer", "safe when the handler of a waiting writer reads",
     "!W|r", {ALL, NOT_RUN, NOT_RUN}, .observe = perhaps_interrupt, .options = VISITED},
    {"rwlock/signalled-reader", "a handler's try does not wait for its thread's read",
     "?RN", {ALL, NOT_RUN, NOT_RUN}, .observe = perhaps_interrupt},
    // clang-format on
};

void add_rwlock_checks(void)
{
    for (unsigned i = 0; i < COUNT(checks); i++) {
        struct check new_check = checks[i];
        new_check.setup = set_up;
        new_check.run = run;
        new_check.subject = &lock_table[new_check.options & WRITTEN_OFTEN ? 1 : 0];
        add_check(new_check, NULL);
    }
}
