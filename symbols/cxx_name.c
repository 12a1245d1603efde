// The grammar is that of the Itanium C++ ABI, under "Mangling".
#include "symbols/mangling.h"

static bool read_name(struct reader *reader);
static bool read_type(struct reader *reader);
static bool read_argument(struct reader *reader);
static bool read_expression(struct reader *reader);

static bool is_lower(char c)
{
    return c >= 'a' && c <= 'z';
}

static bool read_identifier(struct reader *reader)
{
    static const char anonymous[] = "_GLOBAL__N";
    size_t length = read_length(reader);
    const char *name = reader->next;
    if (length == 0 || !pass_bytes(reader, length))
        return false;
    if (strncmp(name, anonymous, sizeof anonymous - 1) != 0)
        add_part(reader, "", name, length);
    return true;
}

static bool pass_any_arguments(struct reader *reader)
{
    return !accept(reader, "I") || pass_list(reader, read_argument);
}

// A part that has no plain spelling: a back reference, a lambda or an operator.
static bool read_nameless_part(struct reader *reader)
{
    if (accept(reader, "S"))
        return accept_one_of(reader, "absiod") || pass_through(reader, '_');
    if (accept(reader, "Ut") || accept(reader, "T"))
        return pass_through(reader, '_');
    if (accept(reader, "Ul"))
        return pass_list(reader, read_type) && pass_through(reader, '_');
    if (accept(reader, "Dt") || accept(reader, "DT"))
        return pass_list(reader, read_expression);
    if (accept(reader, "cv"))
        return pass(reader, read_type);
    if (accept(reader, "li"))
        return read_identifier(reader);
    return is_lower(*reader->next) && pass_bytes(reader, 2);
}

static bool read_part(struct reader *reader)
{
    if (accept(reader, "St"))
        add_part(reader, "std", "", 0);
    accept(reader, "L"); // static
    char kind = *reader->next;
    bool inherits = accept(reader, "CI"), sound;
    if (inherits || ((kind == 'C' || kind == 'D') && is_digit(reader->next[1]))) {
        add_part(reader, kind == 'D' ? "~" : "", reader->last_name, reader->last_length);
        sound = inherits ? pass_bytes(reader, 1) && pass(reader, read_type) : pass_bytes(reader, 2);
    } else {
        sound = is_digit(kind) ? read_identifier(reader)
                               : reader->passing && read_nameless_part(reader);
    }
    while (sound && accept(reader, "B")) // an ABI tag
        sound = pass(reader, read_identifier);
    return sound && pass_any_arguments(reader);
}

// A function with its parameters, up to an `E`.
static bool read_function(struct reader *reader)
{
    if (reader->nesting == NESTING_LIMIT)
        return false;
    reader->nesting++;
    bool sound = read_name(reader) && pass_list(reader, read_type);
    reader->nesting--;
    return sound;
}

// Of something inside a function.
static bool read_local_name(struct reader *reader)
{
    if (!read_function(reader))
        return false;
    bool in_default_argument =
        reader->next[0] == 'd' && !is_lower(reader->next[1]) && reader->next[1] != 'V';
    if ((in_default_argument && !pass_through(reader, '_')) || *reader->next == 'Z' ||
        !read_name(reader))
        return false;
    if (accept(reader, "__")) // which of several of that name
        return pass_through(reader, '_');
    if (reader->next[0] == '_' && is_digit(reader->next[1]))
        reader->next += 2;
    return true;
}

static bool read_name(struct reader *reader)
{
    if (accept(reader, "Z"))
        return read_local_name(reader);
    if (!accept(reader, "N"))
        return read_part(reader);
    reader->next += strspn(reader->next, "rVKROH"); // a member function's qualifiers
    while (!accept(reader, "E")) {
        if (!read_part(reader))
            return false;
        accept(reader, "M"); // a variable that a lambda initialises
    }
    return true;
}

// An array's, a vector's or a _BitInt's.
static bool pass_size(struct reader *reader)
{
    if (is_digit(*reader->next) || *reader->next == '_')
        return pass_through(reader, '_');
    return pass(reader, read_expression) && accept(reader, "_");
}

static bool read_parameter(struct reader *reader)
{
    bool is_qualifier = (*reader->next == 'R' || *reader->next == 'O') && reader->next[1] == 'E';
    return is_qualifier ? pass_bytes(reader, 1) : read_type(reader);
}

// Those that start with `D`.
static bool read_newer_type(struct reader *reader)
{
    if (accept_one_of(reader, "pox")) // a pack, noexcept, transaction_safe
        return pass(reader, read_type);
    if (accept_one_of(reader, "tT")) // decltype
        return pass_list(reader, read_expression);
    if (accept(reader, "O"))
        return pass_list(reader, read_expression) && pass(reader, read_type);
    if (accept(reader, "v")) {
        accept(reader, "_");
        return pass_size(reader) && pass(reader, read_type);
    }
    if (accept_one_of(reader, "BU"))
        return pass_size(reader);
    if (accept(reader, "F")) // _Float16 and its kin
        return read_length(reader) && accept_one_of(reader, "_xb");
    if (accept_one_of(reader, "kK")) // a constrained auto
        return read_name(reader);
    return accept_one_of(reader, "acdefhinsu");
}

// A template's parameter is declared where its kind could not be told otherwise.
static bool read_declaration(struct reader *reader)
{
    if (accept(reader, "Tn") || accept(reader, "Tp") || accept(reader, "Tk"))
        return pass(reader, read_type);
    return accept(reader, "Tt") ? pass_list(reader, read_type) : accept(reader, "Ty");
}

static bool read_type(struct reader *reader)
{
    reader->next += strspn(reader->next, "rVKPROCG"); // qualifiers, pointers and references
    if (accept(reader, "u"))
        return read_part(reader);
    if (is_lower(*reader->next))
        return pass_bytes(reader, 1);
    if (accept(reader, "FY") || accept(reader, "F"))
        return pass_list(reader, read_parameter);
    if (accept(reader, "A"))
        return pass_size(reader) && pass(reader, read_type);
    if (accept(reader, "M")) // a pointer to a member: the class, then the member
        return pass(reader, read_name) && pass(reader, read_type);
    if (accept(reader, "D"))
        return read_newer_type(reader);
    if (reader->next[0] == 'U' && is_digit(reader->next[1])) // a vendor's qualifier
        return accept(reader, "U") && read_part(reader) && pass(reader, read_type);
    if (accept(reader, "Ts") || accept(reader, "Tu") || accept(reader, "Te"))
        return read_name(reader);
    return reader->next[0] == 'T' && is_lower(reader->next[1]) ? read_declaration(reader)
                                                               : read_name(reader);
}

static bool read_literal(struct reader *reader)
{
    if (accept(reader, "_Z")) // a function or a variable
        return read_function(reader);
    return read_type(reader) && pass_through(reader, 'E');
}

static bool read_argument(struct reader *reader)
{
    if (accept(reader, "L"))
        return read_literal(reader);
    if (accept_one_of(reader, "XQ")) // the second starts a requires-clause, which has no end mark
        return reader->next[-1] == 'Q' ? read_expression(reader)
                                       : pass_list(reader, read_expression);
    return accept_one_of(reader, "JI") ? pass_list(reader, read_argument) : read_type(reader);
}

// What follows `sr`: a scope, then a name. Compilers differ on whether an `E` stands between.
static bool read_scoped_name(struct reader *reader)
{
    if (is_digit(*reader->next)) {
        const char *start = reader->next;
        if (pass_list(reader, read_part) && (is_digit(*reader->next) || *reader->next == 'o'))
            return read_expression(reader);
        reader->next = start;
    }
    return pass(reader, read_type) && pass(reader, read_expression);
}

// The operands: an expression, a type, a name, or in capitals a list of expressions or arguments.
static const char *operands_of(const char *code)
{
    static const struct {
        const char *codes, *operands;
    } operators[] = {
        {"ps ng ad de co nt pp mm sz az nx sp sZ tw te dl da aw gs", "e"},
        {"st at ti", "t"},
        {"dc sc cc rc", "te"},
        {"qu dX", "eee"},
        {"cl il", "E"},
        {"tl", "tE"},
        {"sP", "A"},
        {"di", "ne"},
        {"on", "n"},
        {"dn", "t"},
        {"fl fr", "ne"},
        {"fL fR", "nee"},
        {"tr", ""},
    };
    const char wanted[] = {code[0], code[1], '\0'};
    for (size_t i = 0; i < sizeof operators / sizeof *operators; i++)
        if (strstr(operators[i].codes, wanted))
            return operators[i].operands;
    return "ee";
}

static bool read_operation(struct reader *reader)
{
    if (!is_lower(*reader->next) || !pass_bytes(reader, 2))
        return false;
    const char *operands = operands_of(reader->next - 2);
    accept(reader, "_"); // a prefix ++ or --
    bool sound = true;
    for (; sound && *operands; operands++)
        sound = *operands == 'E'   ? pass_list(reader, read_expression)
                : *operands == 'A' ? pass_list(reader, read_argument)
                : *operands == 'e' ? pass(reader, read_expression)
                                   : pass(reader, *operands == 't' ? read_type : read_part);
    return sound;
}

static bool read_expression(struct reader *reader)
{
    if (accept(reader, "L"))
        return read_literal(reader);
    if (*reader->next == 'T' || is_digit(*reader->next))
        return read_part(reader);
    if (accept(reader, "sr"))
        return read_scoped_name(reader);
    if (accept(reader, "fp") || (strncmp(reader->next, "fL", 2) == 0 && is_digit(reader->next[2])))
        return accept(reader, "T") || pass_through(reader, '_'); // `this`, or a parameter
    if (accept(reader, "cv"))
        return pass(reader, read_type) && (accept(reader, "_") ? pass_list(reader, read_expression)
                                                               : pass(reader, read_expression));
    if (accept(reader, "so")) // an object within another, then its offset
        return pass(reader, read_type) && pass(reader, read_expression) &&
               pass_through(reader, 'E');
    if (accept(reader, "u"))
        return read_identifier(reader) && pass_list(reader, read_argument);
    return read_operation(reader);
}

bool read_cxx_name(struct reader *reader)
{
    return accept(reader, "_Z") && read_name(reader);
}
