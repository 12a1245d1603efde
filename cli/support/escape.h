// Keeps arbitrary bytes (arguments, paths, symbols) as text wherever they are written.
//
// Printable text is valid UTF-8 with no control character and none that reorders a line. Each byte
// of anything else is spelled \xNN.
#pragma once

#include <jansson.h>
#include <stdio.h>

void put_printable(FILE *out, const char *text);
char *printable(const char *text); // the caller frees it

// Printable, and safe both between tags and in a quoted attribute.
void put_html(FILE *out, const char *text);

// Printable, and safe within a line or a table's cell.
void put_markdown(FILE *out, const char *text);

// Printable, as a quoted cell. What a spreadsheet would take for a formula gets an apostrophe.
void put_csv(FILE *out, const char *text);

// JSON has its own escapes for control characters, so only invalid UTF-8 becomes \xNN.
json_t *json_text(const char *text);

// Printable, and quoted so that bash reads the same bytes back. The caller frees them.
char *shell_word(const char *word);
char *shell_command(char *const words[]);

// The terminal columns that printable text takes.
size_t display_width(const char *text);
