// Start-up, by our constructor or by the first call, whichever comes first.
#pragma once

#include "base/registers.h"

// Zero once every ordinary mutex may go straight to the fast path. All ones before start-up, and
// for as long as the options ask for anything else. It is made to be or-ed with a mutex's kind.
extern __attribute__((visibility("hidden"))) reg32 detour;

extern __attribute__((visibility("hidden"))) reg8 started;

void start(void);

static inline void ensure_started(void)
{
    if (__builtin_expect(!load_acquire(&started), 0))
        start();
}
