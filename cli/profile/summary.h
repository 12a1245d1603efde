// The first lines of a report, which answer the question: the verdict, any deadlock, the culprit
// and the advice.
#pragma once

#include "cli/profile/advice.h"
#include "cli/profile/lines.h"

// The caller frees the lists and their items.
struct list summary_of_ranking(const struct ranking *ranking, const struct advice *advice);
struct list summary_of_hangs(const struct ranking *ranking);
