// A survey's results for programs to read. docs/benchmark.md describes the formats.
#pragma once

#include "cli/bench/survey.h"

bool save_survey_json(const char *path, const struct survey *survey);
bool save_survey_csv(const char *path, const struct survey *survey);
