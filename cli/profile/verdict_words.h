// The verdict in words: the answer, what a fix would buy, and any doubts.
#pragma once

#include "analysis/ranking.h"
#include "cli/profile/lines.h"

void add_verdict(struct list *findings, const struct ranking *ranking);
void add_doubts(struct list *findings, const struct ranking *ranking);

// Such as "make the run 3.9 times as fast". The caller frees it.
char *promise_of(const struct ranking *ranking, double speedup);
