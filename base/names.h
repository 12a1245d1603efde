// Names as people type them: any letter case, white space around, `_` for `-`.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The waiting policies in the order of enum wait_policy, the default first, then a null.
extern const char *const wait_policy_names[];

// Moves *text past leading white space, and returns its length without the trailing.
size_t trim(const char **text, size_t length);

bool name_matches(const char *typed, size_t length, const char *name);

// The position of `typed` in a null-terminated list, or -1.
int find_name(const char *typed, size_t length, const char *const names[]);
