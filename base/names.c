// No <ctype.h> here: this runs before the locale exists, and must not depend on it.
#include "base/names.h"

#include <string.h>

const char *const wait_policy_names[] = {"park", "yield", "spin", NULL};
const char *const switch_names[] = {"0", "1", "false", "true", "no", "yes", "off", "on", NULL};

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

size_t unwrap(const char **text, size_t length)
{
    length = trim(text, length);
    const char *first = *text;
    if (length < 2 || (*first != '"' && *first != '\'') ||
        memchr(first + 1, *first, length - 1) != first + length - 1)
        return length;
    ++*text;
    return trim(text, length - 2);
}

bool name_matches(const char *typed, size_t length, const char *name)
{
    length = unwrap(&typed, length);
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

const char *advice_on_lock(const char *typed, size_t length)
{
    if (name_matches(typed, length, "peterson"))
        return "Peterson's lock is for two threads, and 'tree' is a tournament of them";
    if (name_matches(typed, length, "fast-peterson"))
        return "Peterson's lock is for two threads, and 'fast-tree' is a tournament of them";
    return NULL;
}
