// The locks of explorer/flawed/, which look right and are not. Each is caught under sequential
// consistency, so the flaw is in the idea and not in a missing fence.
#include "explorer/entrants.h"
#include "tests/explorer/catalogue.h"

extern const struct algorithm lock_one_algorithm, lock_two_algorithm, polite_algorithm,
    flaky_algorithm, waiting_unlock_algorithm, fast_path_wrapper_algorithm,
    wrapping_bakery_algorithm;

static const struct {
    const struct algorithm *algorithm;
    struct check check;
} flawed[] = {
    // clang-format off
    {&lock_one_algorithm, {"flawed/lock-one", "flags alone: deadlock when both are up",
     "L|L", {ALL}, .options = SLEEPING, .finds = "deadlock"}},
    {&lock_two_algorithm, {"flawed/lock-two", "victim alone: a thread on its own waits for ever",
     "L", {ALL}, .options = SLEEPING, .finds = "deadlock"}},
    {&polite_algorithm, {"flawed/polite", "flags that give way: livelock",
     "L|L", {ALL}, .finds = "livelock"}},
    {&flaky_algorithm, {"flawed/flaky", "all wait for `busy`, with nobody inside",
     "L|L", {ALL}, .options = SLEEPING, .finds = "deadlock"}},
    {&waiting_unlock_algorithm, {"flawed/waiting-unlock", "Peterson whose unlock waits: starvation",
     "L+|L+", {ALL}, .nobody_starves = true, .finds = "starvation"}},
    {&fast_path_wrapper_algorithm,
     {"flawed/fast-path-wrapper", "a Bouncer's winner and a loser are both inside",
     "L|L", {ALL}, .finds = TWO_INSIDE}},
    {&wrapping_bakery_algorithm, {"flawed/wrapping-bakery", "labels that wrap: two inside",
     "LL|LL", {ALL}, .finds = TWO_INSIDE}},
    {&wrapping_bakery_algorithm,
     {"flawed/wrapping-bakery-order", "labels that wrap: a later thread goes first",
     "LL|LL", {ALL}, .observe = watch_doorways, .options = ADMITS_TWO, .finds = OVERTAKEN}},
    // clang-format on
};

void add_flawed_checks(void)
{
    for (unsigned i = 0; i < COUNT(flawed); i++)
        add_check(with_entrants(flawed[i].check, flawed[i].algorithm), NULL);
}
