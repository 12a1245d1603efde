#include "cli/output/page.h"

#include "cli/support/escape.h"

#include <stdlib.h>

static const char style_sheet[] = {
#include "page.css.inc"
};

static void begin(FILE *out, const char *kind, const char *subject, const char *more_style,
                  const char *more_policy)
{
    fprintf(out,
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; style-src 'unsafe-inline'%s\">\n"
            "<title>doorway %s: ",
            more_policy, kind);
    put_html(out, subject);
    fprintf(out, "</title>\n<style>\n%s%s</style>\n</head>\n", style_sheet, more_style);
    fprintf(out, "<body>\n<header>\n<h1>doorway <span>%s</span></h1>\n", kind);
    put_element(out, "code", "subject", subject);
    fputs("</header>\n<main>\n", out);
}

void begin_page(FILE *out, const char *kind, const char *subject)
{
    begin(out, kind, subject, "", "");
}

void begin_scripted_page(FILE *out, const char *kind, const char *subject, const char *more_style)
{
    begin(out, kind, subject, more_style, "; script-src 'unsafe-inline'");
}

void put_script(FILE *out, const char *code)
{
    fprintf(out, "<script>\n%s</script>\n", code);
}

// In JSON a < can only be within a string, where it might end the element.
void put_script_data(FILE *out, const json_t *data)
{
    char *text = checked(json_dumps(data, JSON_COMPACT));
    fputs("<script type=\"application/json\">", out);
    for (const char *letter = text; *letter; letter++)
        if (*letter == '<')
            fputs("\\u003c", out);
        else
            fputc(*letter, out);
    fputs("</script>\n", out);
    free(text);
}

void end_page(FILE *out)
{
    fputs("</main>\n<footer>doorway " DOORWAY_VERSION "</footer>\n</body>\n</html>\n", out);
}

void put_element(FILE *out, const char *tag, const char *class_name, const char *text)
{
    fprintf(out, "<%s class=\"%s\">", tag, class_name);
    put_html(out, text);
    fprintf(out, "</%s>\n", tag);
}

const char *style_class(enum style style)
{
    static const char *const classes[] = {
        [PLAIN] = "plain", [STRONG] = "strong", [FAINT] = "faint",
        [GOOD] = "good",   [BAD] = "bad",       [CAUTION] = "caution",
    };
    return classes[style];
}
