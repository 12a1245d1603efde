#include "cli/output/page.h"

#include "cli/support/escape.h"

// CMake spells out the bytes of page.css.
static const unsigned char style_sheet[] = {
#include "page.css.inc"
};

void begin_page(FILE *out, const char *kind, const char *subject)
{
    fprintf(out,
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
            "<title>doorway %s: ",
            kind);
    put_html(out, subject);
    fputs("</title>\n<style>\n", out);
    fwrite(style_sheet, 1, sizeof style_sheet, out);
    fprintf(out, "</style>\n</head>\n<body>\n<header>\n<h1>doorway <span>%s</span></h1>\n", kind);
    put_element(out, "code", "subject", subject);
    fputs("</header>\n<main>\n", out);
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
