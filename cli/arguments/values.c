#include "cli/arguments/values.h"

#include "analysis/memory.h"
#include "base/names.h"
#include "cli/arguments/choices.h"
#include "cli/own/build.h"
#include "cli/own/own_lock.h"
#include "cli/support/errors.h"
#include "locks/table.h"

#include <stdlib.h>
#include <string.h>

const struct lock *parse_lock(const char *option, const char *typed)
{
    if (names_a_file(typed))
        return own_lock(typed);
    const struct lock *lock = find_lock(typed, strlen(typed));
    if (lock)
        return lock;
    const char *advice = advice_on_lock(typed, strlen(typed));
    if (advice)
        fail("%s: unknown lock '%s'; %s", option, typed, advice);
    const char **names = allocate(lock_count + 1, sizeof *names);
    for (size_t i = 0; i < lock_count; i++)
        names[i] = lock_table[i].name;
    refuse_choice(option, "lock", typed, names);
}

const char *parse_wait_policy(const char *option, const char *typed)
{
    int policy = find_name(typed, strlen(typed), wait_policy_names);
    if (policy < 0)
        refuse_choice(option, "waiting policy", typed, wait_policy_names);
    return wait_policy_names[policy];
}

static bool is_blank(const char *text)
{
    return unwrap(&text, strlen(text)) == 0;
}

char *unwrapped(const char *typed)
{
    size_t length = unwrap(&typed, strlen(typed));
    return text_of("%.*s", (int)length, typed);
}

unsigned parse_count(const char *option, const char *typed, unsigned least, unsigned most)
{
    char *digits = unwrapped(typed), *end;
    long long count = strtoll(digits, &end, 10);
    if (end == digits || *end || count < least || count > most)
        fail("%s: '%s' is not a whole number from %u to %u", option, typed, least, most);
    free(digits);
    return (unsigned)count;
}

double parse_seconds(const char *option, const char *typed)
{
    static const char *const units[] = {"", "ms", "s", "sec", "m", "min", "h", NULL};
    static const double factors[] = {1, 1e-3, 1, 1, 60, 60, 3600};
    const double week = 7 * 24 * 3600;

    char *time = unwrapped(typed), *end;
    double number = strtod(time, &end);
    int unit = find_name(end, strlen(end), units);
    if (end == time || unit < 0)
        fail("%s: '%s' is not a time such as 2.5, 500ms, 30s, 5m or 1h", option, typed);
    free(time);
    double seconds = number * factors[unit];
    if (!(seconds > 0 && seconds <= week))
        fail("%s: '%s' is not above zero and at most a week", option, typed);
    return seconds;
}

static const char *inherited(const char *variable, const char *unset)
{
    const char *value = getenv(variable);
    return value && !is_blank(value) ? value : unset;
}

const struct lock *inherited_lock(void)
{
    return parse_lock("DOORWAY_LOCK", inherited("DOORWAY_LOCK", DEFAULT_LOCK));
}

const char *inherited_wait_policy(void)
{
    return parse_wait_policy("DOORWAY_WAIT", inherited("DOORWAY_WAIT", wait_policy_names[0]));
}
