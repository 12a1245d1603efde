// Sleeping and waking on their own. A script says:
//
//   a b  wait until flag a, b is up      A B  raise it, and wake      W  wake a for no reason
//
// The two flags share a bucket of the sleepers' table.
#include "base/wait.h"
#include "tests/explorer/catalogue.h"

enum { UNFENCED = 1, NO_MEMBARRIER = 2, FULL = 4 };

static reg8 *flags[2];

static reg8 *next_in_the_bucket(reg8 *channel)
{
    reg8 *next = channel + 1;
    while (sleeper_bucket(next) != sleeper_bucket(channel))
        next++;
    return next;
}

static void set_up(void)
{
    wait_settings = (struct wait_settings){WAIT_PARK, !(check.options & NO_MEMBARRIER)};
    flags[0] = map_memory(64 << SLEEPER_BUCKET_BITS);
    flags[1] = next_in_the_bucket(flags[0]);
    reg8 *forsaken = flags[1];
    for (unsigned i = 1; check.options & FULL && i < SLEEPER_SLOTS; i++)
        sleepers_enrol(forsaken = next_in_the_bucket(forsaken));
}

static void await(reg8 *flag)
{
    struct waiter waiter = {0};
    while (!load_acquire(flag))
        (check.options & UNFENCED ? wait_on_unfenced : wait_on)(&waiter, flag);
}

static void raise_flag(reg8 *flag)
{
    store_release(flag, true);
    if (check.options & UNFENCED) {
        wake_unfenced(flag);
    } else {
        fence();
        wake(flag);
    }
}

static void run(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++) {
        if (*next == 'W')
            wake(flags[0]);
        else if (*next >= 'a')
            await(flags[*next - 'a']);
        else
            raise_flag(flags[*next - 'A']);
    }
}

static const struct check checks[] = {
    // clang-format off
    {"waiting/one-channel", "no lost wake-up", "a|a|A|W", {UP_TO(3), UP_TO(2), UP_TO(2)}},
    {"waiting/one-bucket", "no lost wake-up when channels share a bucket",
     "a|b|AB", {ALL, ALL, ALL}},
    {"waiting/full-bucket", "no lost wake-up when a bucket has no slot left",
     "a|b|AB", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = FULL},
    {"waiting/membarrier", "no lost wake-up when the waker does not fence",
     "a|a|A", {ALL, ALL, ALL}, .options = UNFENCED},
    {"waiting/no-membarrier", "the same where the kernel refuses membarrier",
     "a|a|A", {ALL, ALL, ALL}, .options = UNFENCED | NO_MEMBARRIER},
    // clang-format on
};

void add_waiting_checks(void)
{
    add_checks(checks, COUNT(checks), (struct check){.setup = set_up, .run = run});
}
