#include "cli/drawing/bars.h"

#include "cli/output/page.h"
#include "cli/support/escape.h"

void draw_share(FILE *out, const char *name, double share, const char *figure)
{
    put_element(out, "span", "name", name);
    fprintf(out, "<span class=\"bar\"><span style=\"width: %.1f%%\"></span></span>\n", 100 * share);
    put_element(out, "span", "number", figure);
}

void begin_flame(FILE *out, const char *name, double share, bool is_hot, const char *figures)
{
    fprintf(out, "<div style=\"width: %.2f%%\"><span%s title=\"", 100 * share,
            is_hot ? " class=\"holder\"" : "");
    put_html(out, name);
    fputs(": ", out);
    put_html(out, figures);
    fputs("\">", out);
    put_html(out, name);
    fputs("</span><div class=\"callees\">\n", out);
}

void end_flame(FILE *out)
{
    fputs("</div></div>", out);
}
