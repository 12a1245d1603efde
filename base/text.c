#include "base/text.h"

enum { QUOTED_LIMIT = 48 };

static void add_byte(struct text *text, char byte)
{
    if (text->length + 1 < sizeof text->bytes)
        text->bytes[text->length++] = byte;
    text->bytes[text->length] = '\0';
}

void text_add(struct text *text, const char *words)
{
    while (*words)
        add_byte(text, *words++);
}

void text_add_bytes(struct text *text, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        add_byte(text, bytes[i]);
}

void text_add_number(struct text *text, uint64_t number)
{
    if (number >= 10)
        text_add_number(text, number / 10);
    add_byte(text, (char)('0' + number % 10));
}

void text_add_quoted(struct text *text, const char *typed, size_t length)
{
    static const char hex[] = "0123456789abcdef";
    add_byte(text, '"');
    for (size_t i = 0; i < length && i < QUOTED_LIMIT; i++) {
        unsigned char byte = (unsigned char)typed[i];
        if (byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\')
            add_byte(text, typed[i]);
        else
            text_add(text, (char[]){'\\', 'x', hex[byte >> 4], hex[byte & 15], '\0'});
    }
    text_add(text, length > QUOTED_LIMIT ? "...\"" : "\"");
}
