// No <ctype.h> here: this runs before the locale exists, and must not depend on it.
#include "base/names.h"

const char *const wait_policy_names[] = {"park", "yield", "spin", NULL};

static bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static int fold(char c)
{
    if (c >= 'A' && c <= 'Z')
        return c - 'A' + 'a';
    return c == '_' ? '-' : c;
}

size_t trim(const char **text, size_t length)
{
    for (; length > 0 && is_space(**text); length--)
        ++*text;
    while (length > 0 && is_space((*text)[length - 1]))
        length--;
    return length;
}

bool name_matches(const char *typed, size_t length, const char *name)
{
    length = trim(&typed, length);
    for (size_t i = 0; i < length; i++)
        if (name[i] == '\0' || fold(typed[i]) != name[i])
            return false;
    return name[length] == '\0';
}

int find_name(const char *typed, size_t length, const char *const names[])
{
    for (int i = 0; names[i]; i++)
        if (name_matches(typed, length, names[i]))
            return i;
    return -1;
}
