// `report --baseline`: whether a fix worked.
#pragma once

#include "cli/profile/presentation.h"

// Takes --top, --json and --html from the presentation. Returns false if a file was not saved.
bool report_changes(const struct presentation *presentation, char *before, char *const after[]);
