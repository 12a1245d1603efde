// The grammar is that of the Itanium C++ ABI, under "Mangling".
#include "symbols/plain_name.h"

#include <stdint.h>
#include <string.h>

struct reader {
    const char *next;
    const char *last_name; // which a constructor repeats
    size_t last_length;
    struct text *plain;
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool accept(struct reader *reader, const char *prefix)
{
    size_t length = strlen(prefix);
    if (strncmp(reader->next, prefix, length) != 0)
        return false;
    reader->next += length;
    return true;
}

// Passes a length and that many bytes. Returns the length, or zero if they are not there.
static size_t pass_identifier(struct reader *reader)
{
    size_t length = 0;
    while (is_digit(*reader->next) && length < sizeof reader->plain->bytes)
        length = length * 10 + (size_t)(*reader->next++ - '0');
    if (strnlen(reader->next, length) < length)
        return 0;
    reader->next += length;
    return length;
}

static bool pass_through(struct reader *reader, char last)
{
    const char *found = strchr(reader->next, last);
    if (found)
        reader->next = found + 1;
    return found != NULL;
}

// Passes types, up to and including the `E` that closes their list.
static bool pass_list(struct reader *reader)
{
    uint64_t lambdas = 0; // a bit for each open list, set if it is a lambda's parameters
    for (unsigned open = 1; open > 0;) {
        char c = *reader->next;
        if (is_digit(c)) {
            if (!pass_identifier(reader))
                return false;
            continue;
        }
        if (c == '\0' || c == 'X') // an expression
            return false;
        char second = *++reader->next;
        bool is_standard = second >= 'a' && second <= 'z';
        bool is_lambda = c == 'U' && second == 'l';
        if (c == 'E') {
            if (lambdas & 1) // its number follows
                pass_through(reader, '_');
            lambdas >>= 1;
            open--;
        } else if (c == 'L' && is_standard) { // a number as a template argument
            pass_through(reader, 'E');
        } else if (c == 'A' || c == 'T' || (c == 'S' && !is_standard)) {
            pass_through(reader, '_'); // a bound, or a back reference
        } else if (is_lambda || strchr("FIJNZ", c)) {
            lambdas = lambdas << 1 | is_lambda;
            open++;
        }
    }
    return true;
}

static void add_part(struct reader *reader, const char *prefix, const char *name, size_t length)
{
    text_add(reader->plain, reader->plain->length > 0 ? "::" : "");
    text_add(reader->plain, prefix);
    text_add_bytes(reader->plain, name, length);
    reader->last_name = name;
    reader->last_length = length;
}

static bool read_part(struct reader *reader)
{
    static const char anonymous[] = "_GLOBAL__N";
    if (accept(reader, "St"))
        add_part(reader, "std", "", 0);
    accept(reader, "L"); // static
    char kind = reader->next[0];
    if ((kind == 'C' || kind == 'D') && is_digit(reader->next[1])) {
        reader->next += 2;
        add_part(reader, kind == 'D' ? "~" : "", reader->last_name, reader->last_length);
    } else {
        size_t length = pass_identifier(reader);
        if (length == 0)
            return false;
        if (strncmp(reader->next - length, anonymous, sizeof anonymous - 1) != 0)
            add_part(reader, "", reader->next - length, length);
    }
    while (accept(reader, "B")) // an ABI tag
        pass_identifier(reader);
    return !accept(reader, "I") || pass_list(reader);
}

static bool read_name(struct reader *reader)
{
    if (!accept(reader, "N"))
        return read_part(reader);
    reader->next += strspn(reader->next, "rVKRO"); // a member function's qualifiers
    while (!accept(reader, "E"))
        if (!read_part(reader))
            return false;
    return true;
}

static bool read_symbol(struct reader *reader)
{
    if (accept(reader, "_ZZ")) // inside a function
        return read_name(reader) && pass_list(reader) && read_name(reader);
    return accept(reader, "_Z") && read_name(reader);
}

static bool is_compilers_suffix(const char *part, size_t length)
{
    static const char *const suffixes[] = {"cold", "constprop",  "isra",     "llvm",
                                           "part", "localalias", "lto_priv", "__uniq"};
    for (size_t i = 0; i < sizeof suffixes / sizeof suffixes[0]; i++)
        if (strlen(suffixes[i]) == length && memcmp(part, suffixes[i], length) == 0)
            return true;
    return length == 0 || is_digit(*part);
}

// A C function's static variable is NAME.0 from gcc, and FUNCTION.NAME from clang.
static void read_unmangled(const char *symbol, struct text *plain)
{
    size_t length = strcspn(symbol, ".@");
    text_add_bytes(plain, symbol, length);
    if (symbol[length] != '.')
        return;
    const char *part = symbol + length + 1;
    length = strcspn(part, ".@");
    if (!is_compilers_suffix(part, length)) {
        text_add(plain, "::");
        text_add_bytes(plain, part, length);
    }
}

void plain_name(const char *symbol, struct text *plain)
{
    *plain = (struct text){0};
    if (read_symbol(&(struct reader){.next = symbol, .last_name = "", .plain = plain}))
        return;
    *plain = (struct text){0};
    read_unmangled(symbol, plain);
}
