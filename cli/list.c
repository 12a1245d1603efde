// doorway list: the table of locks.
#include "cli/commands.h"
#include "cli/output/output.h"
#include "cli/output/table.h"
#include "locks/table.h"

#include <stdlib.h>
#include <string.h>

enum { FORMAT_VERSION = 1 };

struct wording {
    const char *key; // for JSON
    const char *words;
};

static struct wording promise_of(const struct lock *lock)
{
    static const struct wording promises[] = {
        [PROMISE_NO_DEADLOCK] = {"no-deadlock", "no deadlock"},
        [PROMISE_NO_STARVATION] = {"no-starvation", "no starvation"},
        [PROMISE_FIRST_COME_FIRST_SERVED] = {"first-come-first-served", "first come, first served"},
    };
    enum promise promise = lock->algorithm ? lock->algorithm->promise : PROMISE_NO_DEADLOCK;
    // The fast path lets newcomers overtake, for a bounded time.
    if (lock->fast && promise == PROMISE_FIRST_COME_FIRST_SERVED)
        promise = PROMISE_NO_STARVATION;
    return promises[promise];
}

static const char *summary_of(const struct lock *lock)
{
    if (lock->fast)
        return "the same, behind a Bouncer fast path";
    return lock->algorithm ? lock->algorithm->summary : "glibc's own mutex";
}

static const char *cost_of(const struct lock *lock)
{
    if (lock->fast)
        return "O(1) steps without contention";
    return lock->algorithm ? lock->algorithm->cost : "an atomic instruction each way";
}

static bool is_default(const struct lock *lock)
{
    return strcmp(lock->name, DEFAULT_LOCK) == 0;
}

static void print_locks(void)
{
    static const struct column columns[] = {
        {"lock", LEFT}, {"promise", LEFT}, {"cost", LEFT}, {"what runs", LEFT}, {0}};
    struct table table = {.columns = columns};
    for (const struct lock *lock = lock_table; lock < lock_table + lock_count; lock++) {
        add_cell(&table, is_default(lock) ? GOOD : PLAIN, "%s", lock->name);
        add_cell(&table, PLAIN, "%s", promise_of(lock).words);
        add_cell(&table, PLAIN, "%s", cost_of(lock));
        add_cell(&table, FAINT, "%s", summary_of(lock));
    }
    print_table(stdout, &table);
    free_table(&table);
    puts("\nThe default is " DEFAULT_LOCK ". n is the number of threads. With a fast- lock,\n"
         "newcomers may overtake the longest waiter for a bounded time.");
}

static void print_locks_as_json(void)
{
    json_t *locks = json_array();
    for (const struct lock *lock = lock_table; lock < lock_table + lock_count; lock++)
        json_array_append_new(locks, json_pack("{s:s, s:b, s:b, s:s, s:s, s:s}", "name", lock->name,
                                               "default", is_default(lock), "fast", lock->fast,
                                               "promise", promise_of(lock).key, "cost",
                                               cost_of(lock), "summary", summary_of(lock)));
    json_t *document = new_document("list", FORMAT_VERSION);
    json_object_set_new(document, "locks", locks);
    save_json("-", document);
    json_decref(document);
}

enum { JSON, NAMES };

static const struct command_option options[] = {
    [JSON] = {"json", NULL, "print JSON"},
    [NAMES] = {"names", NULL, "print only the names, one a line"},
    {0},
};

static int list(struct arguments *arguments)
{
    int form = -1;
    for (int option; (option = next_option(arguments)) >= 0;)
        form = option;
    if (arguments->operand_count > 0)
        fail("list: unexpected argument '%s'; it prints to standard output",
             arguments->operands[0]);

    if (form == JSON)
        print_locks_as_json();
    else if (form == NAMES)
        for (size_t i = 0; i < lock_count; i++)
            puts(lock_table[i].name);
    else
        print_locks();
    return EXIT_SUCCESS;
}

const struct command list_command = {
    .name = "list",
    .summary = "show the locks and what each promises",
    .usage = "[--json | --names]",
    .description = "Shows each lock with its promise and its cost.\n",
    .options = options,
    .examples = "  doorway list\n"
                "  doorway list --json | jq -r '.locks[] | select(.fast) | .name'\n",
    .main = list,
};
