// Drawings made of HTML boxes, in which long names wrap or are cut by the browser.
#pragma once

#include <stdbool.h>
#include <stdio.h>

// A row of a <div class="bars">. `share` runs from 0 to 1.
void draw_share(FILE *out, const char *name, double share, const char *figure);

// A box of a flame graph, as wide as that share of its parent. Its callees come before its end.
void begin_flame(FILE *out, const char *name, double share, bool is_hot, const char *figures);
void end_flame(FILE *out);
