// Both of rustc's manglings. A method is named after its type, whether or not it is a trait's:
// `<app::Store<T> as Drop>::drop` is `app::Store::drop`.
#include "symbols/mangling.h"

// The legacy form is C++'s, with a hash for its last part and escapes such as $LT$ in the others.

static void add_escaped_part(struct reader *reader, const char *part, const char *end)
{
    struct reader inside = {.next = part};
    if (accept(&inside, "_$u7b$$u7b$")) { // {{closure}}
        add_part(reader, "{closure}", "", 0);
        return;
    }
    if (accept(&inside, "_$LT$impl$u20$")) { // <impl Trait for Type>, after its module
        const char *type = memmem(part, (size_t)(end - part), "$u20$for$u20$", 13);
        inside.next = type ? type + 13 : inside.next;
        *reader->plain = (struct text){0};
    }
    while (accept(&inside, "_$LT$") || accept(&inside, "$RF$") || accept(&inside, "mut$u20$"))
        continue;
    while (inside.next < end && *inside.next != '$') {
        size_t length = strcspn(inside.next, ".$"), left = (size_t)(end - inside.next);
        add_part(reader, "", inside.next, length < left ? length : left);
        inside.next += length;
        inside.next += strspn(inside.next, ".");
    }
}

static bool read_legacy_name(struct reader *reader)
{
    enum { HASH_DIGITS = 16 };
    for (size_t length; (length = read_length(reader)) > 0;) {
        const char *part = reader->next;
        if (!pass_bytes(reader, length))
            return false;
        if (*reader->next == 'E')
            return *part == 'h' && length == 1 + HASH_DIGITS &&
                   strspn(part + 1, "0123456789abcdef") == HASH_DIGITS;
        add_escaped_part(reader, part, reader->next);
    }
    return false;
}

// The grammar of the other, v0, is in the rustc book, under "v0 Symbol Format".

static bool read_type(struct reader *reader);

static size_t read_base_62(struct reader *reader)
{
    static const char digits[] = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    size_t number = 0;
    if (accept(reader, "_"))
        return 0;
    while (accept_one_of(reader, digits))
        number = number * 62 + (size_t)(strchr(digits, reader->next[-1]) - digits);
    accept(reader, "_");
    return number + 1;
}

static void pass_any_number(struct reader *reader, const char *mark)
{
    if (accept(reader, mark))
        read_base_62(reader);
}

static bool read_identifier(struct reader *reader)
{
    pass_any_number(reader, "s");
    accept(reader, "u"); // Punycode, which is left as it is
    if (accept(reader, "0"))
        return true;
    size_t length = read_length(reader);
    accept(reader, "_");
    const char *name = reader->next;
    if (length == 0 || !pass_bytes(reader, length))
        return false;
    add_part(reader, "", name, length);
    return true;
}

static bool read_nested(struct reader *reader)
{
    if (reader->nesting == NESTING_LIMIT)
        return false;
    reader->nesting++;
    bool sound = read_type(reader);
    reader->nesting--;
    return sound;
}

static bool read_back_reference(struct reader *reader)
{
    const char *start = reader->symbol + strlen("_R");
    size_t limit = (size_t)(reader->next - start), position = read_base_62(reader);
    if (position >= limit || reader->passing)
        return position < limit;
    const char *resume = reader->next;
    reader->next = start + position;
    bool sound = read_nested(reader);
    reader->next = resume;
    return sound;
}

static bool read_constant(struct reader *reader)
{
    if (*reader->next == 'p' || *reader->next == 'B')
        return read_type(reader);
    return read_type(reader) && pass_through(reader, '_');
}

static bool read_argument(struct reader *reader)
{
    if (*reader->next != 'L')
        return accept(reader, "K") ? read_constant(reader) : read_type(reader);
    pass_any_number(reader, "L"); // a lifetime
    return true;
}

// Of a `dyn`, with its associated types.
static bool read_trait(struct reader *reader)
{
    bool sound = read_type(reader);
    while (sound && accept(reader, "p"))
        sound = read_identifier(reader) && read_type(reader);
    return sound;
}

static bool read_compound_type(struct reader *reader, char kind)
{
    pass_any_number(reader, kind == 'R' || kind == 'Q' ? "L" : "G");
    switch (kind) {
    case 'A':
        return read_nested(reader) && pass(reader, read_constant);
    case 'T':
        return pass_list(reader, read_type);
    case 'D':
        return pass_list(reader, read_trait) && read_argument(reader);
    case 'F':
        accept(reader, "U");
        return (!accept(reader, "K") || accept(reader, "C") || pass(reader, read_identifier)) &&
               pass_list(reader, read_type) && pass(reader, read_type);
    default: // a slice, a reference or a pointer
        return read_nested(reader);
    }
}

// A path is one kind of type.
static bool read_type(struct reader *reader)
{
    char kind = *reader->next;
    if (!pass_bytes(reader, 1))
        return false;
    switch (kind) {
    case 'C':
        return read_identifier(reader);
    case 'N': {
        bool is_closure = *reader->next == 'C';
        bool sound = pass_bytes(reader, 1) && read_nested(reader) && read_identifier(reader);
        if (is_closure)
            add_part(reader, "{closure}", "", 0);
        return sound;
    }
    case 'M':
    case 'X':
        pass_any_number(reader, "s");
        return pass(reader, read_type) && read_nested(reader) &&
               (kind == 'M' || pass(reader, read_type));
    case 'Y':
        return read_nested(reader) && pass(reader, read_type);
    case 'I':
        return read_nested(reader) && pass_list(reader, read_argument);
    case 'B':
        return read_back_reference(reader);
    default:
        return strchr("ADFOPQRST", kind) ? read_compound_type(reader, kind)
                                         : kind >= 'a' && kind <= 'z';
    }
}

bool read_rust_name(struct reader *reader)
{
    if (accept(reader, "_ZN"))
        return read_legacy_name(reader);
    return accept(reader, "_R") && read_type(reader) && reader->plain->length > 0;
}
