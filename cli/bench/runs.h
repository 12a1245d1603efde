// Running a survey, with the benchmark's workload program from the kit.
#pragma once

#include "cli/bench/survey.h"

void run_survey(struct survey *survey);
