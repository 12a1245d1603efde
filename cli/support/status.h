// The command's own exit statuses.
#pragma once

#include "analysis/memory.h" // EXIT_OWN_ERROR

// As in env(1) and timeout(1), so that they stand apart from the program's own statuses.
enum { EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };
