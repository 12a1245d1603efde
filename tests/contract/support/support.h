// All that a file of behaviours needs.
#pragma once

#include "tests/contract/support/monitor.h"
#include "tests/contract/support/mutexes.h"
#include "tests/contract/support/process.h"
#include "tests/contract/support/runner.h"
#include "tests/contract/support/suspension.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])
