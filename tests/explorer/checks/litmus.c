// Tests of the explorer itself: small programs whose outcomes under each model are well known.
//
//   X Y  store 1 to x, y     x y  load it             r  the next access releases or acquires
//   2 3  store 2 to x, y     p    write plain data    q  read it, if all loads so far saw 1
//   F    fence               C    compiler fence      M  membarrier
//   s    sleep if x is 0     w    wake
//
// The outcome lists what the loads saw, thread by thread.
#include "base/kernel.h"
#include "tests/explorer/catalogue.h"

#include <string.h>

#define SEEN "the outcome is possible"

struct litmus {
    const char *name, *script, *outcome;
    enum model possible_from; // and in all weaker models
    const char *finds;
};

static reg32 x, y;
static volatile int data;
static GHOST uint8_t finished;
static GHOST bool differs;

static const char *outcome_of(unsigned thread)
{
    const char *outcome = ((const struct litmus *)check.subject)->outcome;
    for (const char *letter = check.script; letter < script_of(thread); letter++)
        outcome += *letter == 'x' || *letter == 'y';
    return outcome;
}

static void order_or_sleep(char letter)
{
    if (letter == 'F')
        fence();
    if (letter == 'C')
        compiler_fence();
    if (letter == 'M')
        membarrier();
    if (letter == 's')
        futex_sleep(&x, 0, ANY_SLEEPER, NULL);
    if (letter == 'w')
        futex_wake(&x, ANY_SLEEPER);
}

static void run(unsigned me)
{
    const char *outcome = outcome_of(me);
    bool ordered = false, all_ones = true;
    for (const char *next = script_of(me); !is_end(next); ordered = *next++ == 'r') {
        reg32 *reg = strchr("Xx2", *next) ? &x : &y;
        if (strchr("XY23", *next)) {
            unsigned value = strchr("XY", *next) ? 1 : 2;
            ordered ? store_release(reg, value) : store_relaxed(reg, value);
        } else if (strchr("xy", *next)) {
            unsigned value = ordered ? load_acquire(reg) : load_relaxed(reg);
            all_ones &= value == 1;
            if (value + '0' != (unsigned)*outcome++)
                differs = true;
        } else if (*next == 'p') {
            data = 1;
        } else if (*next == 'q' && all_ones) {
            (void)data;
        }
        order_or_sleep(*next);
    }
    bool is_about_outcome = !((const struct litmus *)check.subject)->finds;
    require(++finished < check.threads || differs || !is_about_outcome, SEEN);
}

#define NEVER MODEL_COUNT

static const struct litmus tests[] = {
    {"interleaving", "Xy|Yx", "11", SC},
    {"store-buffering", "Xy|Yx", "00", TSO},
    {"store-buffering-released", "rXry|rYrx", "00", TSO},
    {"store-buffering-one-fence", "XFy|Yx", "00", TSO},
    {"store-buffering-fenced", "XFy|YFx", "00", NEVER},
    {"membarrier", "XCy|YMx", "00", NEVER},
    {"membarrier-without-compiler-fence", "Xy|YMx", "00", C11},
    {"compiler-fence-without-membarrier", "XCy|YFx", "00", TSO},
    {"message", "XY|yx", "10", C11},
    {"message-released", "XrY|yx", "10", C11},
    {"message-acquired", "XY|ryx", "10", C11},
    {"message-released-and-acquired", "XrY|ryx", "10", NEVER},
    {"message-fenced", "XFY|yFx", "10", NEVER},
    {"coherence", "X2|xx", "21", NEVER},
    {"two-writes-each", "X3Fy|Y2Fx", "11", C11},
    {"independent-reads", "rX|rY|rxry|ryrx", "1010", C11},
    {"independent-reads-fenced", "X|Y|xFy|yFx", "1010", NEVER},
    {"plain-data", "pX|xq", "1", C11, "data race"},
    {"plain-data-released", "prX|rxq", "1", NEVER, "data race"},
    {"plain-read-after-release", "rXq|rxp", "1", C11, "data race"},
    {"wake-before-store", "s|wX", "", SC, "deadlock"},
    {"wake-after-store", "s|Xw", "", NEVER, "deadlock"},
};

void add_litmus_checks(void)
{
    for (const struct litmus *test = tests; test < tests + COUNT(tests); test++) {
        struct check never = {"model/*/never", "ruled out", test->script, .run = run,
                              .subject = test};
        struct check seen = {"model/*/seen",  "possible",
                             test->script,    .run = run,
                             .subject = test, .finds = test->finds ? test->finds : SEEN};
        for (enum model under = 0; under < MODEL_COUNT; under++)
            (under < test->possible_from ? &never : &seen)->bound[under] = ALL;
        if (test->possible_from != SC)
            add_check(never, test->name);
        if (test->possible_from != NEVER)
            add_check(seen, test->name);
    }
}
