// A survey's results for people to read.
#pragma once

#include "cli/bench/survey.h"

#include <stdio.h>

void print_survey(FILE *out, const struct survey *survey);
bool save_survey_page(const char *path, const struct survey *survey);
