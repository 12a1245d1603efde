// A daemon that pins its memory under the usual limit, and has a few threads that share some locks.
// It prints the size of its address space, in KiB.
#include "tests/contract/support/exclusive.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

#include <stdio.h>
#include <sys/resource.h>

enum { USUAL_LIMIT = 8 << 20, WAITERS = 2 * SORTS };

int main(void)
{
    check_provider();
    if (setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){USUAL_LIMIT, USUAL_LIMIT}) == 0)
        OK(mlockall(MCL_CURRENT | MCL_FUTURE));

    struct exclusive locks[SORTS];
    struct task *waiters[WAITERS];
    for (int i = 0; i < SORTS; i++) {
        locks[i].sort = i;
        init_again(&locks[i]);
        OK(enter(&locks[i]));
    }
    for (int i = 0; i < WAITERS; i++)
        waiters[i] =
            spawn_blocked(i == WAITERS - 1 ? read_once : enter_and_leave, &locks[i % SORTS]);
    printf("%ld\n", address_space_bytes() / 1024);
    for (int i = 0; i < SORTS; i++)
        OK(leave(&locks[i]));
    for (int i = 0; i < WAITERS; i++)
        OK(join(waiters[i]));
    return 0;
}
