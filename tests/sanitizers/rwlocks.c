// The reader-writer lock.
#include "base/timeout.h"
#include "mutex/rwlock/rwlock.h"
#include "tests/sanitizers/scenario.h"

static const struct lock *lock_in_use;
static struct rwlock rwlock;
static unsigned counter;

static void write_in_some_way(unsigned way)
{
    struct thread *self = this_thread();
    struct deadline soon = deadline_after(5L * SPIN_NS);
    if (way == 0 ? rwlock_trywrite(&rwlock, lock_in_use, self)
                 : rwlock_write(&rwlock, lock_in_use, self, &soon))
        require(rwlock_write(&rwlock, lock_in_use, self, NULL) == 0);
    add_one(&counter);
    require(rwlock_unlock(&rwlock, self) == 0);
}

static void read_in_some_way(unsigned way, unsigned *last_seen)
{
    struct thread *self = this_thread();
    if (way == 0 || rwlock_tryread(&rwlock, self))
        require(rwlock_read(&rwlock, self, NULL) == 0);
    require(counter >= *last_seen);
    *last_seen = counter;
    require(rwlock_unlock(&rwlock, self) == 0);
}

// Now and then there are enough reads in a row for readers to stop fencing.
static void read_and_write(unsigned number)
{
    unsigned seed = number, last_seen = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        write_in_some_way(rand_r(&seed) % 2);
        for (unsigned reads = round % 64 ? 2 : 2 * UNFENCE_READS; reads > 0; reads--)
            read_in_some_way(rand_r(&seed) % 2, &last_seen);
    }
}

void rwlock_guards_data(const struct lock *lock)
{
    lock_in_use = lock;
    rwlock = (struct rwlock){0};
    counter = 0;
    run_threads(read_and_write);
    require(counter == THREADS * ROUNDS);
}
