#include "cli/output/terminal.h"

#include "cli/support/escape.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool takes_escapes(FILE *out)
{
    const char *term = getenv("TERM");
    return isatty(fileno(out)) && !(term && strcmp(term, "dumb") == 0);
}

static bool takes_colour(FILE *out)
{
    const char *no_color = getenv("NO_COLOR");
    return takes_escapes(out) && !(no_color && *no_color);
}

void put_styled(FILE *out, enum style style, const char *text)
{
    static const int codes[] = {[STRONG] = 1, [FAINT] = 2, [GOOD] = 32, [BAD] = 31, [CAUTION] = 33};
    bool coloured = style != PLAIN && takes_colour(out);
    if (coloured)
        fprintf(out, "\033[%dm", codes[style]);
    put_printable(out, text);
    if (coloured)
        fputs("\033[0m", out);
}

void show_progress(const char *format, ...)
{
    if (!takes_escapes(stderr))
        return;
    // A line that wrapped could not be replaced.
    char line[160];
    size_t room = sizeof line;
    struct winsize window;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 && window.ws_col < room)
        room = window.ws_col;

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, room, format, arguments);
    va_end(arguments);
    clear_progress();
    put_printable(stderr, line);
    fflush(stderr);
}

void clear_progress(void)
{
    if (!takes_escapes(stderr))
        return;
    fputs("\r\033[K", stderr);
    fflush(stderr);
}
