#include "cli/drawing/svg.h"

#include "cli/support/escape.h"

#include <stdarg.h>
#include <stdlib.h>

void begin_drawing(const struct canvas *canvas, const char *class_name, const char *description)
{
    FILE *out = canvas->out;
    fprintf(out, "<svg class=\"%s\" role=\"img\" aria-label=\"", class_name);
    put_html(out, description);
    if (canvas->fit == SCALED)
        fprintf(out, "\" viewBox=\"0 0 %.0f %.0f\">\n", canvas->width, canvas->height);
    else if (canvas->fit == FIXED)
        fprintf(out, "\" width=\"%.0f\" height=\"%.0f\">\n", canvas->width, canvas->height);
    else
        fprintf(out, "\" height=\"%.0f\">\n", canvas->height);
}

void end_drawing(const struct canvas *canvas)
{
    fputs("</svg>", canvas->out);
}

void begin_figure(const struct canvas *canvas, const char *class_name, const char *title,
                  const char *legend, bool logarithmic)
{
    fputs("<figure class=\"card\"><figcaption><b>", canvas->out);
    put_html(canvas->out, title);
    fputs("</b> <span class=\"faint\">", canvas->out);
    put_html(canvas->out, legend);
    fprintf(canvas->out, "%s</span></figcaption>\n", logarithmic ? ", log scale" : "");
    begin_drawing(canvas, class_name, title);
}

void end_figure(const struct canvas *canvas)
{
    end_drawing(canvas);
    fputs("</figure>\n", canvas->out);
}

void begin_group(const struct canvas *canvas, const char *class_name)
{
    fprintf(canvas->out, "<g class=\"%s\">\n", class_name);
}

// The golden angle keeps the first few hues far apart.
void begin_colour(const struct canvas *canvas, unsigned thread)
{
    fprintf(canvas->out, "<g style=\"color:hsl(%u 62%% 46%%)\">\n", (220 + thread * 137) % 360);
}

void end_group(const struct canvas *canvas)
{
    fputs("</g>\n", canvas->out);
}

static void begin_mark(const struct canvas *canvas, const char *tag, const char *class_name)
{
    fprintf(canvas->out, "<%s class=\"%s\"", tag, class_name);
}

static void end_mark(const struct canvas *canvas, const char *tag, const char *tip)
{
    fputc('>', canvas->out);
    if (tip) {
        fputs("<title>", canvas->out);
        put_html(canvas->out, tip);
        fputs("</title>", canvas->out);
    }
    fprintf(canvas->out, "</%s>\n", tag);
}

static void put_pair(const struct canvas *canvas, const char *across, const char *down,
                     struct point pair)
{
    fprintf(canvas->out, " %s=\"%.6g%s\" %s=\"%.6g\"", across, pair.x,
            canvas->fit == ELASTIC ? "%" : "", down, pair.y);
}

void draw_text(const struct canvas *canvas, const char *class_name, struct point at,
               const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = vtext_of(format, arguments);
    va_end(arguments);

    begin_mark(canvas, "text", class_name);
    put_pair(canvas, "x", "y", at);
    fputc('>', canvas->out);
    put_html(canvas->out, text);
    fputs("</text>\n", canvas->out);
    free(text);
}

void draw_line(const struct canvas *canvas, const char *class_name, struct point from,
               struct point to)
{
    begin_mark(canvas, "line", class_name);
    put_pair(canvas, "x1", "y1", from);
    put_pair(canvas, "x2", "y2", to);
    end_mark(canvas, "line", NULL);
}

void draw_path(const struct canvas *canvas, const char *class_name, const char *format, ...)
{
    begin_mark(canvas, "path", class_name);
    fputs(" d=\"", canvas->out);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(canvas->out, format, arguments);
    va_end(arguments);
    fputc('"', canvas->out);
    end_mark(canvas, "path", NULL);
}

void draw_box(const struct canvas *canvas, const char *class_name, struct point corner,
              struct point size, double rounding, const char *tip)
{
    begin_mark(canvas, "rect", class_name);
    put_pair(canvas, "x", "y", corner);
    put_pair(canvas, "width", "height", size);
    fprintf(canvas->out, " rx=\"%g\"", rounding);
    end_mark(canvas, "rect", tip);
}

void draw_dot(const struct canvas *canvas, const char *class_name, struct point centre,
              double radius, const char *tip)
{
    begin_mark(canvas, "circle", class_name);
    put_pair(canvas, "cx", "cy", centre);
    fprintf(canvas->out, " r=\"%g\"", radius);
    end_mark(canvas, "circle", tip);
}
