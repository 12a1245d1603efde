// The two collections that a report is built from.
#pragma once

#include "analysis/memory.h"

#include <stddef.h>

// All zero is empty.
struct list {
    void **items;
    size_t count;
};

void append(struct list *list, void *item);
// `compare` gets pointers to the list's pointers, as from qsort.
void sort_list(struct list *list, int (*compare)(const void *, const void *));
void free_list_and_items(struct list *list);

// Items found by a key, and listed in the order in which they came. All zero is empty.
struct catalogue {
    struct list list;
    void *tree;
};

// The item whose key is the formatted text. If there is none, a zeroed one of `size` bytes is
// added.
PRINTF_LIKE(3) void *item_for(struct catalogue *catalogue, size_t size, const char *format, ...);
void free_catalogue(struct catalogue *catalogue); // with its items
