#include "cli/support/escape.h"

#include "analysis/memory.h"

#include <locale.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

// One character, or one byte that starts none.
struct character {
    uint32_t code;
    size_t length;
    bool valid;
};

// Not mbrtowc, which needs a locale and accepts codes that Unicode and JSON do not.
static struct character decode(const char *text)
{
    static const uint32_t lowest[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    struct character single = {bytes[0], 1, bytes[0] < 0x80};
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return single;

    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return single;
        code = code << 6 | (bytes[i] & 0x3f);
    }
    if (code < lowest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
        return single;
    return (struct character){code, length, true};
}

static bool is_valid(struct character c)
{
    return c.valid;
}

static bool is_printable(struct character c)
{
    bool control = c.code < 0x20 || (c.code >= 0x7f && c.code < 0xa0);
    bool reorders =
        (c.code >= 0x2028 && c.code <= 0x202e) || (c.code >= 0x2066 && c.code <= 0x2069);
    return c.valid && !control && !reorders;
}

// What stands for each ASCII character that has a meaning where the text is going.
typedef const char *const spellings[128];

static spellings as_typed = {NULL};
static spellings in_html = {
    ['<'] = "&lt;", ['>'] = "&gt;", ['&'] = "&amp;", ['"'] = "&quot;", ['\''] = "&#39;"};
static spellings in_markdown = {
    ['<'] = "&lt;", ['>'] = "&gt;", ['&'] = "&amp;", ['\\'] = "\\\\", ['`'] = "\\`",
    ['*'] = "\\*",  ['_'] = "\\_",  ['['] = "\\[",   [']'] = "\\]",   ['|'] = "\\|",
    ['~'] = "\\~",  ['$'] = "\\$",  ['#'] = "\\#"};
static spellings in_csv = {['"'] = "\"\""};
static spellings in_quotes = {['\''] = "'\\''"};
static spellings in_dollar_quotes = {['\''] = "\\'", ['\\'] = "\\\\"};

static void put_escaped(FILE *out, const char *text, bool (*keeps)(struct character),
                        spellings spelling)
{
    while (*text) {
        struct character c = decode(text);
        if (!keeps(c)) {
            for (size_t i = 0; i < c.length; i++)
                fprintf(out, "\\x%02x", (unsigned char)text[i]);
        } else if (c.code < 128 && spelling[c.code]) {
            fputs(spelling[c.code], out);
        } else {
            fwrite(text, 1, c.length, out);
        }
        text += c.length;
    }
}

void put_printable(FILE *out, const char *text)
{
    put_escaped(out, text, is_printable, as_typed);
}

char *printable(const char *text)
{
    struct text_builder builder;
    put_printable(begin_text(&builder), text);
    return end_text(&builder);
}

void put_html(FILE *out, const char *text)
{
    put_escaped(out, text, is_printable, in_html);
}

void put_markdown(FILE *out, const char *text)
{
    put_escaped(out, text, is_printable, in_markdown);
}

void put_csv(FILE *out, const char *text)
{
    bool is_formula = strspn(text + strspn(text, " "), "=+-@") > 0;
    fputs(is_formula ? "\"'" : "\"", out);
    put_escaped(out, text, is_printable, in_csv);
    fputc('"', out);
}

json_t *json_text(const char *text)
{
    struct text_builder builder;
    put_escaped(begin_text(&builder), text, is_valid, as_typed);
    char *valid = end_text(&builder);
    json_t *string = json_string(valid);
    free(valid);
    return string;
}

static void put_shell_word(FILE *out, const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+=.,:/@%";
    if (*word && word[strspn(word, plain)] == '\0') {
        fputs(word, out);
        return;
    }
    char *shown = printable(word);
    bool as_it_is = strcmp(shown, word) == 0;
    free(shown);
    fputs(as_it_is ? "'" : "$'", out);
    put_escaped(out, word, is_printable, as_it_is ? in_quotes : in_dollar_quotes);
    fputc('\'', out);
}

char *shell_word(const char *word)
{
    struct text_builder builder;
    put_shell_word(begin_text(&builder), word);
    return end_text(&builder);
}

char *shell_command(char *const words[])
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    for (size_t i = 0; words[i]; i++) {
        fputs(i > 0 ? " " : "", out);
        put_shell_word(out, words[i]);
    }
    return end_text(&builder);
}

size_t display_width(const char *text)
{
    static locale_t utf8;
    if (!utf8)
        utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    locale_t previous = uselocale(utf8);
    size_t width = 0;
    while (*text) {
        struct character c = decode(text);
        int columns = wcwidth((wchar_t)c.code);
        width += columns < 0 ? 1 : (size_t)columns;
        text += c.length;
    }
    uselocale(previous);
    return width;
}
