// Whether memory can be read, asked of the kernel so that a wrong guess does not crash the host.
#pragma once

#include "base/kernel.h"

#include <errno.h>
#include <sys/syscall.h>

enum { SMALLEST_PAGE = 4096 };

// Takes a page's number. The kernel reads the new signal mask before it refuses the rest of this
// call, unless the mask is null.
static inline bool is_readable(uintptr_t page)
{
    long mask = (long)(page * SMALLEST_PAGE);
    return system_call(SYS_rt_sigprocmask, -1, mask, 0, sizeof(uint64_t), 0, 0) == -EINVAL;
}
