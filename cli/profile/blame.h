// Waiting is charged to whoever held the lock meanwhile, and no moment of it twice.
#pragma once

#include "cli/profile/rows.h"

// Readers that hold a lock together have each been charged all of its waiting. So the row's waiting
// goes first to those that held it alone, then to readers that were there when a wait began, and
// last to readers that joined them; within each group, in proportion. Afterwards a path has all its
// share in blame_ns.
void share_out_blame(struct row *row);

// The row's sites that have any blame, the most first. The caller frees the list's array.
struct list blamed_sites(const struct row *row);
