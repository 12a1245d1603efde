// Replays the way to a failure, and prints it.
#pragma once

#include "explorer/engine/search.h"

void print_trace(const struct verdict *verdict);
