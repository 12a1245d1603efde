// Colour and the progress line. Both appear only on a terminal, and colour not under NO_COLOR.
#pragma once

#include "cli/support/errors.h"

#include <stdio.h>

enum style { PLAIN, STRONG, FAINT, GOOD, BAD, CAUTION };

// Writes the text printable.
void put_styled(FILE *out, enum style style, const char *text);

// One line on stderr that each call replaces.
PRINTF_LIKE(1) void show_progress(const char *format, ...);
void clear_progress(void);
