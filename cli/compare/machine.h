// Where and when a measurement was made.
#pragma once

#include <sys/utsname.h>

struct machine {
    char processor[160];
    int cores; // that this process may use
    struct utsname system;
    const char *glibc;
    char time[32]; // ISO 8601, UTC
};

struct machine this_machine(void);

// That, with the waiting policy and any metric, as one line. The caller frees it.
char *describe_circumstances(const char *wait, const char *metric);
