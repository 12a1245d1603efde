// A run's profile as a JSON document. Unlike a record, that keeps its names when the program is
// built again, so `profile --output` leaves one in the first record, past its last cell.
#pragma once

#include "analysis/ranking.h"

#include <jansson.h>

void keep_document(const char *folder, const struct ranking *ranking);

// From a file that --json saved, or else from folders and records. Fails if that cannot be done.
json_t *document_of(char *const operands[]);
