// The processors that the program really has.
#pragma once

#include "profiler/format.h"

// A program that puts itself under a seccomp filter may be killed for a system call that the locks
// themselves never make. So from then on the profile does without those.
extern __attribute__((visibility("hidden"))) reg8 may_be_sandboxed;

// A bit for each that the calling thread may run on. Those beyond the last bit share the others'.
void find_processors(uint64_t bits[PROCESSOR_WORDS]);

// The least CPU quota of a control group and its ancestors, in thousandths of a processor, or zero.
// `membership` is a file like /proc/self/cgroup, and `root` where the groups are mounted.
uint64_t quota_of(const char *membership, const char *root);

// Puts the program's in the record.
void enter_quota(void);
