// The frame of an HTML page: one file, with no outside resource. Its style is page.css.
#pragma once

#include "cli/output/terminal.h"

#include <jansson.h>

// `kind` is the doorway command that made the page. `subject`, such as the program's command
// line, may hold any bytes.
void begin_page(FILE *out, const char *kind, const char *subject);
void end_page(FILE *out);

// Only a page begun so may run a script. `more_style` adds to page.css.
void begin_scripted_page(FILE *out, const char *kind, const char *subject, const char *more_style);
void put_script(FILE *out, const char *code);
// A <script> of JSON, whose strings stay text.
void put_script_data(FILE *out, const json_t *data);

// <tag class="...">text</tag>, with the text escaped.
void put_element(FILE *out, const char *tag, const char *class_name, const char *text);

const char *style_class(enum style style);
