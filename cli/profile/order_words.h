// What a report says of the order in which locks were taken.
#pragma once

#include "analysis/lock_order.h"

// Adds nothing unless the order was recorded.
void add_lock_order(struct list *findings, const struct lock_order *order);
