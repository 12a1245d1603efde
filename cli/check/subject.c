#include "cli/check/subject.h"

#include "base/names.h"
#include "cli/arguments/choices.h"
#include "cli/output/table.h"
#include "cli/own/build.h"
#include "cli/own/kit.h"
#include "locks/table.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FLAWED "source/explorer/flawed"

struct subject {
    char *name, *source;
    const struct algorithm *algorithm; // null for a flawed one
};

static char *respelt(char *text, char from, char to)
{
    for (char *letter = text; (letter = strchr(letter, from));)
        *letter = to;
    return text;
}

static int is_c_file(const struct dirent *file)
{
    return names_a_file(file->d_name);
}

// Ends with a null name, and lasts.
static const struct subject *subjects(void)
{
    static struct subject *all;
    if (all)
        return all;
    char *flawed = in_kit(FLAWED), *locks = in_kit("source/locks");
    struct dirent **files;
    int file_count = scandir(flawed, &files, is_c_file, alphasort);
    if (file_count < 0)
        fail("cannot read '%s': %m", flawed);
    struct subject *next = all = allocate(lock_count + (size_t)file_count + 1, sizeof *all);
    for (const struct lock *lock = lock_table; lock->algorithm; lock++) {
        char *stem = respelt(text_of("%s", lock->name), '-', '_');
        if (!lock->fast)
            *next++ = (struct subject){text_of("%s", lock->name), text_of("%s/%s.c", locks, stem),
                                       lock->algorithm};
        free(stem);
    }
    for (int i = 0; i < file_count; i++) {
        const char *file = files[i]->d_name;
        *next++ = (struct subject){respelt(text_of("%.*s", (int)strlen(file) - 2, file), '_', '-'),
                                   text_of("%s/%s", flawed, file), NULL};
        free(files[i]);
    }
    free(files);
    free(flawed);
    free(locks);
    return all;
}

static _Noreturn void refuse(const char *typed, const struct subject *all)
{
    char *file = text_of("%s.c", typed);
    if (access(file, F_OK) == 0)
        fail("check: unknown lock '%s'; did you mean the file '%s'?", typed, file);
    const char *advice = advice_on_lock(typed, strlen(typed));
    if (advice)
        fail("check: unknown lock '%s'; %s", typed, advice);
    size_t count = 0;
    while (all[count].name)
        count++;
    const char **names = allocate(count + 1, sizeof *names);
    for (size_t i = 0; i < count; i++)
        names[i] = all[i].name;
    refuse_choice("check", "lock", typed, names);
}

char *source_of_subject(const char *typed)
{
    if (names_a_file(typed))
        return text_of("%s", typed);
    const struct lock *lock = find_lock(typed, strlen(typed));
    if (lock && !lock->algorithm)
        fail("check: glibc's mutex is no part of doorway, and the explorer cannot follow it");
    if (lock && lock->fast)
        note("this checks the queue of %s; its fast path is checked by doorway's own tests",
             lock->name);
    const struct subject *all = subjects();
    for (const struct subject *subject = all; subject->name; subject++)
        if (lock ? lock->algorithm == subject->algorithm
                 : name_matches(typed, strlen(typed), subject->name))
            return text_of("%s", subject->source);
    refuse(typed, all);
}

// A flawed lock's file opens with a line that says what the idea is.
static void add_idea(struct table *table, const char *source)
{
    char line[128] = "";
    FILE *file = fopen(source, "re");
    if (!file || fscanf(file, "// %127[^\n]", line) != 1)
        fail("cannot read '%s'", source);
    fclose(file);
    add_cell(table, PLAIN, "%s", line);
}

void list_subjects(void)
{
    static const struct column sound_columns[] = {{"built in", LEFT}, {"", LEFT}, {0}};
    static const struct column flawed_columns[] = {{"flawed", LEFT}, {"", LEFT}, {0}};
    struct table sound = {.columns = sound_columns}, flawed = {.columns = flawed_columns};
    for (const struct subject *subject = subjects(); subject->name; subject++) {
        add_cell(subject->algorithm ? &sound : &flawed, PLAIN, "%s", subject->name);
        if (subject->algorithm)
            add_cell(&sound, PLAIN, "%s", subject->algorithm->summary);
        else
            add_idea(&flawed, subject->source);
    }
    print_table(stdout, &sound);
    putchar('\n');
    print_table(stdout, &flawed);
    free_table(&sound);
    free_table(&flawed);

    char *sources = in_kit("source");
    fputs("\nTheir files are under locks/ and explorer/flawed/ in ", stdout);
    put_styled(stdout, PLAIN, sources);
    putchar('\n');
    free(sources);
}
