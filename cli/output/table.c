#include "cli/output/table.h"

#include "analysis/memory.h"
#include "cli/output/page.h"
#include "cli/support/escape.h"

#include <stdarg.h>
#include <stdlib.h>

enum { GAP = 2 };

void add_cell(struct table *table, enum style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = vtext_of(format, arguments);
    va_end(arguments);

    size_t count = table->cell_count++;
    if ((count & (count - 1)) == 0) // full at each power of two
        table->cells = resize(table->cells, 2 * count, sizeof *table->cells);
    table->cells[count] = (struct cell){printable(text), style, false};
    free(text);
}

static size_t column_count(const struct table *table)
{
    size_t count = 1;
    while (table->columns[count].heading)
        count++;
    return count;
}

void add_note(struct table *table, enum style style, const char *text)
{
    add_cell(table, style, "%s", text);
    table->cells[table->cell_count - 1].spans = true;
    while (table->cell_count % column_count(table))
        add_cell(table, PLAIN, "%s", "");
}

// Blanks are owed until text follows them, so that no line ends in any.
static void print_cell(FILE *out, const struct column *column, size_t width, enum style style,
                       const char *text, size_t *owed)
{
    size_t padding = width - display_width(text);
    if (column->alignment == RIGHT)
        *owed += padding;
    if (*text) {
        fprintf(out, "%*s", (int)*owed, "");
        put_styled(out, style, text);
        *owed = 0;
    }
    *owed += GAP + (column->alignment == LEFT ? padding : 0);
}

void print_table(FILE *out, const struct table *table)
{
    size_t count = column_count(table);
    size_t *widths = allocate(count, sizeof *widths);
    for (size_t column = 0; column < count; column++) {
        widths[column] = display_width(table->columns[column].heading);
        for (size_t i = column; i < table->cell_count; i += count) {
            size_t width = display_width(table->cells[i].text);
            if (width > widths[column] && !table->cells[i].spans)
                widths[column] = width;
        }
    }

    size_t owed = 0;
    for (size_t i = 0; i < count; i++)
        print_cell(out, &table->columns[i], widths[i], STRONG, table->columns[i].heading, &owed);
    for (size_t start = 0; start + count <= table->cell_count; start += count) {
        const struct cell *row = &table->cells[start];
        fputc('\n', out);
        owed = 0;
        if (row->spans)
            put_styled(out, row->style, row->text);
        for (size_t i = 0; i < count && !row->spans; i++)
            print_cell(out, &table->columns[i], widths[i], row[i].style, row[i].text, &owed);
    }
    fputc('\n', out);
    free(widths);
}

static void put_html_cell(FILE *out, const char *tag, const struct column *column, enum style style,
                          const char *text)
{
    fprintf(out, "<%s class=\"%s%s\" data-label=\"", tag, style_class(style),
            column->alignment == RIGHT ? " number" : "");
    put_html(out, column->heading);
    fputs("\">", out);
    put_html(out, text);
    fprintf(out, "</%s>", tag);
}

void put_html_table(FILE *out, const struct table *table)
{
    size_t count = column_count(table);
    fputs("<div class=\"card\"><table>\n<thead><tr>", out);
    for (size_t i = 0; i < count; i++)
        put_html_cell(out, "th", &table->columns[i], PLAIN, table->columns[i].heading);
    fputs("</tr></thead>\n<tbody>\n", out);
    for (size_t start = 0; start + count <= table->cell_count; start += count) {
        const struct cell *row = &table->cells[start];
        fputs("<tr>", out);
        for (size_t i = 0; i < count; i++)
            put_html_cell(out, "td", &table->columns[i], row[i].style, row[i].text);
        fputs("</tr>\n", out);
    }
    fputs("</tbody></table></div>\n", out);
}

static void put_markdown_cell(FILE *out, const char *text)
{
    fputs("| ", out);
    put_markdown(out, text);
    fputc(' ', out);
}

void put_markdown_table(FILE *out, const struct table *table)
{
    size_t count = column_count(table);
    for (size_t i = 0; i < count; i++)
        put_markdown_cell(out, table->columns[i].heading);
    fputs("|\n", out);
    for (size_t i = 0; i < count; i++)
        fputs(table->columns[i].alignment == RIGHT ? "|--:" : "|---", out);
    fputs("|\n", out);
    for (size_t start = 0; start + count <= table->cell_count; start += count) {
        for (size_t i = 0; i < count; i++)
            put_markdown_cell(out, table->cells[start + i].text);
        fputs("|\n", out);
    }
}

void free_table(struct table *table)
{
    for (size_t i = 0; i < table->cell_count; i++)
        free(table->cells[i].text);
    free(table->cells);
    *table = (struct table){.columns = table->columns};
}
