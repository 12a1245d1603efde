// The value of --locks: names and files, with commas or blanks between, or `all`.
#pragma once

#include "locks/table.h"

// In the order given, each once. All zero is empty.
struct lock_list {
    const struct lock **locks;
    size_t count;
};

void add_locks(struct lock_list *list, const char *typed);
