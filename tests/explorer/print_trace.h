// The way to a failure, a line for each event, with the library's own steps included.
#pragma once

#include "explorer/engine/search.h"

void print_trace(const struct verdict *verdict);
