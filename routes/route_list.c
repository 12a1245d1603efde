#include "routes/route_list.h"

#include "base/glob.h"
#include "base/names.h"

#include <string.h>

static int hex_digit(char c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    c |= 'a' - 'A';
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

// Cuts "+0x1f" off the glob. A `+` with no digit after it is part of a name, as in libstdc++.
static const char *parse_offset(struct route *route)
{
    static const char *const expected = "write an address as FILE+0xOFFSET";
    char *plus = strrchr(route->glob, '+');
    if (!plus || plus[1] < '0' || plus[1] > '9')
        return NULL;
    if (plus == route->glob || plus[1] != '0' || (plus[2] != 'x' && plus[2] != 'X') || !plus[3])
        return expected;
    for (const char *digit = plus + 3; *digit; digit++) {
        if (hex_digit(*digit) < 0 || route->offset > UINT64_MAX / 16)
            return expected;
        route->offset = route->offset * 16 + (uint64_t)hex_digit(*digit);
    }
    route->has_offset = true;
    *plus = '\0';
    return NULL;
}

// Each of these would make a pattern that silently matches nothing, or the wrong thing.
static const char *fault_of_byte(char byte)
{
    if ((unsigned char)byte <= ' ' || byte == '\x7f')
        return "a pattern has no blanks or control characters; ? matches one";
    if ((unsigned char)byte >= 0xfe) // the byte-order mark of UTF-16
        return "routes are written in UTF-8";
    if (byte == '=' || byte == ';')
        return "put a comma between routes";
    if (byte == '"' || byte == '\'' || byte == '\\')
        return "a pattern has no quotes or backslashes";
    if (strchr("()<>", byte))
        return "write a function without its parameters and template arguments";
    return NULL;
}

// Returns what is wrong, or null.
static const char *parse_pattern(struct route *route, const char *typed, size_t length)
{
    length = trim(&typed, length);
    if (length == 0)
        return "the pattern is empty; * matches every mutex";
    if (length > PATTERN_LIMIT)
        return "the pattern is longer than 255 bytes; shorten it with *";
    for (size_t i = 0; i < length; i++)
        if (fault_of_byte(typed[i]))
            return fault_of_byte(typed[i]);
    memcpy(route->glob, typed, length);
    const char *fault = parse_offset(route);
    return fault || glob_is_valid(route->glob) ? fault : "a [ has no ]";
}

static bool refuse(struct route_error *error, const char *typed, size_t length, const char *fault)
{
    text_add(&error->message, "route ");
    text_add_quoted(&error->message, typed, length);
    text_add(&error->message, ": ");
    text_add(&error->message, fault);
    return false;
}

static bool parse_route(struct route_list *list, const char *typed, size_t length,
                        struct route_error *error)
{
    if (list->count == ROUTE_LIMIT)
        return refuse(error, typed, length, "there may be 64 routes at most");
    const char *equals = memrchr(typed, '=', length);
    if (!equals)
        return refuse(error, typed, length, "write it as PATTERN=LOCK");
    struct route route = {0};
    const char *fault = parse_pattern(&route, typed, (size_t)(equals - typed));
    if (fault)
        return refuse(error, typed, length, fault);

    const char *lock = equals + 1;
    size_t lock_length = trim(&lock, (size_t)(typed + length - lock));
    route.lock = find_lock(lock, lock_length);
    if (!route.lock) {
        error->lock = lock;
        error->lock_length = lock_length;
        refuse(error, typed, length, "unknown lock ");
        text_add_quoted(&error->message, lock, lock_length);
        return false;
    }
    list->routes[list->count++] = route;
    return true;
}

bool parse_routes(struct route_list *list, const char *typed, size_t length,
                  struct route_error *error)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf"; // from "$(cat routes.txt)"
    *error = (struct route_error){0};
    length = unwrap(&typed, length);
    size_t start = length >= 3 && memcmp(typed, byte_order_mark, 3) == 0 ? 3 : 0;
    for (size_t end = start; end <= length; end++) {
        if (end < length && typed[end] != ',' && typed[end] != '\n' && typed[end] != '\r')
            continue;
        const char *route = typed + start;
        size_t route_length = unwrap(&route, end - start);
        if (route_length > 0 && !parse_route(list, route, route_length, error))
            return false;
        start = end + 1;
    }
    return true;
}

void describe_route(struct text *text, const struct route *route)
{
    text_add(text, route->glob);
    if (route->has_offset) {
        text_add(text, "+0x");
        for (int shift = 60; shift >= 0; shift -= 4)
            if (route->offset >> shift || shift == 0)
                text_add_bytes(text, &"0123456789abcdef"[route->offset >> shift & 15], 1);
    }
    text_add(text, "=");
    text_add(text, route->lock->name);
}

struct text idle_route_notice(const struct route_list *list, unsigned position)
{
    struct text text = {0};
    text_add(&text, "the route '");
    describe_route(&text, &list->routes[position]);
    text_add(&text, "' matched no mutex");
    text_add(&text, position > 0 ? " that the earlier routes left" : "");
    text_add(&text, "; `doorway profile` shows their names");
    return text;
}

bool route_matches_name(const struct route *route, const char *name)
{
    if (route->has_offset)
        return false;
    while (!glob_matches(route->glob, name)) {
        name = strstr(name, "::");
        if (!name)
            return false;
        name += 2;
    }
    return true;
}

// libz.so stands for libz.so.1 too.
static bool matches_file(const char *glob, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash && !strchr(glob, '/') ? slash + 1 : path;
    const char *version = strstr(name, ".so.");
    if (glob_matches(glob, name))
        return true;
    if (!version)
        return false;
    struct text unversioned = {0};
    text_add_bytes(&unversioned, name, (size_t)(version - name) + strlen(".so"));
    return glob_matches(glob, unversioned.bytes);
}

bool route_matches_place(const struct route *route, const char *path, uint64_t offset)
{
    return (!route->has_offset || route->offset == offset) && matches_file(route->glob, path);
}
