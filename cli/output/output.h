// Result files. An existing one is replaced only by a complete one. The path "-" is stdout.
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

// An option that names a result, such as "--json", and its value or null. Lists end with {0}.
struct result_file {
    const char *option, *path;
};

// Fails now, before the program has run, if the results could not be saved later. Leaves nothing
// behind.
void check_outputs(const struct result_file results[]);
// Fails if a result would replace `input`, which is the program or a record.
void protect_input(const struct result_file results[], const char *input);

bool is_stdout(const char *path); // false for null

// These say what went wrong and return false, so that the caller can still save its other results.
bool save_output(const char *path, void (*put)(FILE *out, const void *data), const void *data);
bool save_json(const char *path, const json_t *document);

// {"format": "doorway-KIND", "version": VERSION, "doorway": "0.1.0"}, for the caller to add to.
json_t *new_document(const char *kind, int version);
