// The page's two charts of the log of waits. Each puts nothing if there is nothing to show.
#pragma once

#include "analysis/ranking.h"

void put_time_axis(FILE *out, const struct ranking *ranking);
void put_spread(FILE *out, const struct ranking *ranking);
