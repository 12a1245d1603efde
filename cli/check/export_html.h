#pragma once

#include "cli/check/verdict.h"

// The verdicts, and a stepper for each kind of failure. Returns false after saying why.
bool export_inquiry(const char *path, const struct inquiry *inquiry);
