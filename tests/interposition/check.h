#pragma once

#include <stdio.h>
#include <unistd.h>

// It complains on standard output, since some of these programs give up standard error.
#define CHECK(condition)                                                                           \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (dprintf(STDOUT_FILENO, "%s:%d: %s\n", __FILE__, __LINE__, #condition), _exit(1)))
