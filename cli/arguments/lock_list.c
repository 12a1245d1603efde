#include "cli/arguments/lock_list.h"

#include "cli/arguments/values.h"
#include "cli/own/build.h"
#include "cli/support/errors.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BLANKS " \t\r\n"

static void add_lock(struct lock_list *list, const struct lock *lock)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->locks[i] == lock)
            return;
    list->locks = resize(list->locks, list->count + 1, sizeof(const struct lock *));
    list->locks[list->count++] = lock;
}

static void add_word(struct lock_list *list, const char *word)
{
    if (strcasecmp(word, "all") == 0)
        for (size_t i = 0; i < lock_count; i++)
            add_lock(list, &lock_table[i]);
    else if (*word)
        add_lock(list, parse_lock("--locks", word));
}

void add_locks(struct lock_list *list, const char *typed)
{
    char *pieces = unwrapped(typed), *rest = pieces;
    if (pieces[strspn(pieces, "," BLANKS)] == '\0')
        fail("--locks: no lock is named; `doorway list` shows them");
    for (char *piece; (piece = strsep(&rest, ","));) {
        char *whole = unwrapped(piece);
        if (names_a_file(whole) && access(whole, F_OK) == 0) // its name may have blanks
            add_word(list, whole);
        else
            for (const char *word; (word = strsep(&piece, BLANKS));)
                add_word(list, word);
        free(whole);
    }
    free(pieces);
}
