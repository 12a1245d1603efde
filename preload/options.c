#include "preload/options.h"

#include "base/names.h"
#include "routes/route_marks.h"

#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

struct options options;

// Set by the loader, to the argc on the initial stack.
extern void *__libc_stack_end;

char **program_arguments(void)
{
    return (char **)__libc_stack_end + 1;
}

// `environ` is null until libc's constructor has run, which is after ours.
static char **environment(void)
{
    return environ ? environ : program_arguments() + *(long *)__libc_stack_end + 1;
}

// The value without white space around it. Empty means unset.
struct setting {
    const char *variable;
    const char *value;
    size_t length;
};

static struct setting setting_of(const char *variable)
{
    struct setting setting = {variable, "", 0};
    size_t length = strlen(variable);
    for (char **entry = environment(); *entry; entry++) {
        if (strncmp(*entry, variable, length) == 0 && (*entry)[length] == '=') {
            setting.value = *entry + length + 1;
            setting.length = trim(&setting.value, strlen(setting.value));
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
    text_add(text, "; choose from ");
}

static void add_choice(struct text *text, size_t position, const char *name)
{
    text_add(text, position > 0 ? ", " : "");
    text_add(text, name);
}

static _Noreturn void refuse_lock(struct text *text)
{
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
    refuse_lock(&text);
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
    text_add(&text, "; choose from ");
    refuse_lock(&text);
}

static void read_path(struct text *path, struct setting setting)
{
    if (setting.length > 0 && getauxval(AT_SECURE))
        fatal("a setuid program does not write files that its environment names");
    text_add_bytes(path, setting.value, setting.length);
}

void read_options(void)
{
    static const char *const switches[] = {"0", "1", NULL};
    options.lock = choose_lock(setting_of("DOORWAY_LOCK"));
    options.wait = choose(setting_of("DOORWAY_WAIT"), wait_policy_names, WAIT_PARK);
    options.membarrier = choose(setting_of("DOORWAY_MEMBARRIER"), switches, true);
    options.verbose = choose(setting_of("DOORWAY_VERBOSE"), switches, false);
    read_routes(setting_of("DOORWAY_ROUTES"));
    read_path(&options.route_marks, setting_of(ROUTE_MARKS_VARIABLE));
    read_path(&options.profile_directory, setting_of("DOORWAY_PROFILE"));
    options.profile = options.profile_directory.length > 0;
}
