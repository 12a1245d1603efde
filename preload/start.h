// Start-up, by our constructor or by the first call, whichever comes first.
#pragma once

#include "base/registers.h"

extern __attribute__((visibility("hidden"))) reg8 started;

void start(void);

static inline void ensure_started(void)
{
    if (__builtin_expect(!load_acquire(&started), 0))
        start();
}
