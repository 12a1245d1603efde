// The values of the options that describe a load, as people type them. A bad one fails.
#pragma once

#include "cli/bench/survey.h"

// Numbers and ranges, such as "1-4,8,16". The survey keeps each once, in order.
void add_thread_counts(struct survey *survey, const char *typed);
void add_thread_count(struct survey *survey, unsigned threads);

// In ns, from "20", "5us" or "0.1 ms".
unsigned parse_work(const char *option, const char *typed);
