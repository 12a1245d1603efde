// The marks that every drawing is made of. Classes are those of page.css, and all text is escaped.
#pragma once

#include "analysis/memory.h"

#include <stdbool.h>

struct canvas {
    FILE *out;
    enum {
        FIXED,   // in pixels
        SCALED,  // as a whole, to the page's width
        ELASTIC, // x runs from 0 to 100 across the page, and text keeps its size
    } fit;
    double width, height;
};

struct point {
    double x, y;
};

// `description` is what a screen reader says.
void begin_drawing(const struct canvas *canvas, const char *class_name, const char *description);
void end_drawing(const struct canvas *canvas);

// A drawing on a card of its own, under a caption.
void begin_figure(const struct canvas *canvas, const char *class_name, const char *title,
                  const char *legend, bool logarithmic);
void end_figure(const struct canvas *canvas);

// The marks of a group share a class, or the colour of a thread.
void begin_group(const struct canvas *canvas, const char *class_name);
void begin_colour(const struct canvas *canvas, unsigned thread);
void end_group(const struct canvas *canvas);

PRINTF_LIKE(4)
void draw_text(const struct canvas *canvas, const char *class_name, struct point at,
               const char *format, ...);
void draw_line(const struct canvas *canvas, const char *class_name, struct point from,
               struct point to);
// The format gives SVG's path data, in pixels.
PRINTF_LIKE(3)
void draw_path(const struct canvas *canvas, const char *class_name, const char *format, ...);

// `tip` shows under the pointer, and may be null.
void draw_box(const struct canvas *canvas, const char *class_name, struct point corner,
              struct point size, double rounding, const char *tip);
void draw_dot(const struct canvas *canvas, const char *class_name, struct point centre,
              double radius, const char *tip);
