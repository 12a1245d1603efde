#include "symbols/plain_name.h"

#include "symbols/mangling.h"

static bool is_compilers_suffix(const char *part, size_t length)
{
    static const char *const suffixes[] = {"cold",       "constprop", "isra",   "llvm",  "part",
                                           "localalias", "lto_priv",  "__uniq", "__part"};
    for (size_t i = 0; i < sizeof suffixes / sizeof suffixes[0]; i++)
        if (strlen(suffixes[i]) == length && memcmp(part, suffixes[i], length) == 0)
            return true;
    return length == 0 || is_digit(*part);
}

// A C function's static variable is NAME.0 from gcc, and FUNCTION.NAME from clang. Debug
// information gives a function that has no symbol as NAME<ARGUMENTS>.
static void read_unmangled(const char *symbol, struct text *plain)
{
    bool is_template =
        *symbol && symbol[strlen(symbol) - 1] == '>' && strncmp(symbol, "operator", 8) != 0;
    size_t length = strcspn(symbol, is_template ? "<" : ".@");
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
    bool (*const languages[])(struct reader *) = {read_rust_name, read_cxx_name};
    for (size_t i = 0; i < sizeof languages / sizeof *languages; i++) {
        *plain = (struct text){0};
        if (languages[i](&(struct reader){symbol, symbol, plain, .last_name = ""}))
            return;
    }
    *plain = (struct text){0};
    read_unmangled(symbol, plain);
}
