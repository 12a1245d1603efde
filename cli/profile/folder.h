// The folder that holds a run's records.
#pragma once

#include "analysis/catalogue.h"

// The paths of its records, oldest first, or just `path` if that is a file. Fails if it cannot be
// read.
struct list records_in(const char *path);
// Those of all the operands. Fails if one has none.
struct list all_records_in(char *const operands[]);

// Makes the folder if need be, and returns its absolute path. Fails if it cannot take records, or
// holds some already. With null, it makes a temporary one.
char *prepare_folder(const char *path);

// Removes the records, and the folder if nothing else is in it.
void remove_folder(const char *path);
