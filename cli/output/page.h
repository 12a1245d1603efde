// The frame of an HTML page: one file, no script, no outside resource. Its style is page.css.
#pragma once

#include "cli/output/terminal.h"

// `kind` is the doorway command that made the page. `subject`, such as the program's command
// line, may hold any bytes.
void begin_page(FILE *out, const char *kind, const char *subject);
void end_page(FILE *out);

// <tag class="...">text</tag>, with the text escaped.
void put_element(FILE *out, const char *tag, const char *class_name, const char *text);

const char *style_class(enum style style);
