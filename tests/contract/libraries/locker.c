// A plugin that locks nothing until it is asked to.
#include "tests/contract/support/support.h"

action pass_own_mutex;

int pass_own_mutex(void *unused)
{
    (void)unused;
    static pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;
    return pass(&own);
}
