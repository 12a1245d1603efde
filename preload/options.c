#include "preload/options.h"

#include "base/names.h"
#include "preload/loader/startup_stack.h"
#include "profiler/tally.h"
#include "routes/route_marks.h"

#include <string.h>
#include <sys/auxv.h>

struct options options;

// The value without white space or quotes around it. Empty means unset.
struct setting {
    const char *variable;
    const char *value;
    size_t length;
};

static struct setting setting_of(const char *variable)
{
    struct setting setting = {variable, "", 0};
    size_t length = strlen(variable);
    for (char **entry = program_environment(); *entry; entry++) {
        if (strncmp(*entry, variable, length) == 0 && (*entry)[length] == '=') {
            setting.value = *entry + length + 1;
            setting.length = unwrap(&setting.value, strlen(setting.value));
            break;
        }
    }
    return setting;
}

static void begin_refusal(struct text *text, struct setting setting)
{
    text_add(text, setting.variable);
    text_add(text, ": unknown value ");
    text_add_quoted(text, setting.value, setting.length);
}

static void add_choice(struct text *text, size_t position, const char *name)
{
    text_add(text, position > 0 ? ", " : "; choose from ");
    text_add(text, name);
}

static _Noreturn void refuse_lock(struct text *text, const char *typed, size_t length)
{
    const char *advice = advice_on_lock(typed, length);
    if (advice) {
        text_add(text, "; ");
        text_add(text, advice);
    }
    for (size_t i = 0; i < lock_count; i++)
        add_choice(text, i, lock_table[i].name);
    fatal(text->bytes);
}

static const struct lock *choose_lock(struct setting setting)
{
    if (setting.length == 0)
        return find_lock(DEFAULT_LOCK, strlen(DEFAULT_LOCK));
    const struct lock *lock = find_lock(setting.value, setting.length);
    if (lock)
        return lock;
    struct text text = {0};
    begin_refusal(&text, setting);
    refuse_lock(&text, setting.value, setting.length);
}

static int choose(struct setting setting, const char *const choices[], int unset)
{
    if (setting.length == 0)
        return unset;
    int choice = find_name(setting.value, setting.length, choices);
    if (choice >= 0)
        return choice;
    struct text text = {0};
    begin_refusal(&text, setting);
    for (size_t i = 0; choices[i]; i++)
        add_choice(&text, i, choices[i]);
    fatal(text.bytes);
}

static bool choose_switch(struct setting setting, bool unset)
{
    return is_on(choose(setting, switch_names, unset));
}

static void read_routes(struct setting setting)
{
    struct route_error error;
    if (parse_routes(&options.routes, setting.value, setting.length, &error))
        return;
    struct text text = {0};
    text_add(&text, "DOORWAY_ROUTES: ");
    text_add(&text, error.message.bytes);
    if (!error.lock)
        fatal(text.bytes);
    refuse_lock(&text, error.lock, error.lock_length);
}

static void read_path(struct text *path, struct setting setting)
{
    if (setting.length > 0 && getauxval(AT_SECURE))
        fatal("a setuid program does not write files that its environment names");
    text_add_bytes(path, setting.value, setting.length);
}

static void note_use_of(const struct lock *lock)
{
    options.uses_a_plain_lock |= lock->algorithm && !lock->fast;
    options.uses_glibc |= !lock->algorithm;
}

void read_options(void)
{
    options.lock = choose_lock(setting_of("DOORWAY_LOCK"));
    options.wait = choose(setting_of("DOORWAY_WAIT"), wait_policy_names, WAIT_PARK);
    options.membarrier = choose_switch(setting_of("DOORWAY_MEMBARRIER"), true);
    options.slices = choose_switch(setting_of("DOORWAY_SLICES"), true);
    options.rwlocks = choose_switch(setting_of("DOORWAY_RWLOCKS"), true);
    options.verbose = choose_switch(setting_of("DOORWAY_VERBOSE"), false);
    read_path(&options.tally, setting_of(TALLY_VARIABLE));
    options.counts = options.verbose || options.tally.length > 0;
    read_routes(setting_of("DOORWAY_ROUTES"));
    read_path(&options.route_marks, setting_of(ROUTE_MARKS_VARIABLE));
    read_path(&options.profile_directory, setting_of("DOORWAY_PROFILE"));
    options.profile = options.profile_directory.length > 0;
    options.notes_order = choose_switch(setting_of("DOORWAY_PROFILE_LOCK_ORDER"), false);
    options.exact =
        choose_switch(setting_of("DOORWAY_PROFILE_EXACT"), false) || options.notes_order;

    note_use_of(options.lock);
    for (unsigned i = 0; i < options.routes.count; i++)
        note_use_of(options.routes.routes[i].lock);
}
