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

enum shelf { BUILT_IN, PUBLISHED, FLAWED, SHELF_COUNT };

static const struct {
    const char *heading, *folder;
} shelves[] = {
    {"built in", "locks"}, {"published", "examples/locks"}, {"flawed", "explorer/flawed"}};

struct subject {
    char *name, *source;
    enum shelf shelf;
    const struct algorithm *algorithm; // of a built-in one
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

static struct subject *all_subjects;
static size_t subject_count;

static void add_subject(enum shelf shelf, const char *name, const struct algorithm *algorithm)
{
    char *stem = respelt(text_of("%s", name), '-', '_');
    char *path = text_of("source/%s/%s.c", shelves[shelf].folder, stem);
    all_subjects = resize(all_subjects, subject_count + 2, sizeof *all_subjects);
    all_subjects[subject_count++] =
        (struct subject){respelt(stem, '_', '-'), in_kit(path), shelf, algorithm};
    all_subjects[subject_count] = (struct subject){0};
    free(path);
}

static void add_files(enum shelf shelf)
{
    char *name = text_of("source/%s", shelves[shelf].folder), *folder = in_kit(name);
    struct dirent **files;
    int count = scandir(folder, &files, is_c_file, alphasort);
    if (count < 0)
        fail("cannot read '%s': %m", folder);
    for (int i = 0; i < count; i++) {
        *strrchr(files[i]->d_name, '.') = '\0';
        add_subject(shelf, files[i]->d_name, NULL);
        free(files[i]);
    }
    free(files);
    free(folder);
    free(name);
}

// Ends with a null name, and lasts.
static const struct subject *subjects(void)
{
    if (all_subjects)
        return all_subjects;
    for (const struct lock *lock = lock_table; lock->algorithm; lock++)
        if (!lock->fast)
            add_subject(BUILT_IN, lock->name, lock->algorithm);
    add_files(PUBLISHED);
    add_files(FLAWED);
    return all_subjects;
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

// Each file opens with a line that says what the idea is.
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
    for (enum shelf shelf = 0; shelf < SHELF_COUNT; shelf++) {
        const struct column columns[] = {{shelves[shelf].heading, LEFT}, {"", LEFT}, {0}};
        struct table table = {.columns = columns};
        for (const struct subject *subject = subjects(); subject->name; subject++) {
            if (subject->shelf != shelf)
                continue;
            add_cell(&table, PLAIN, "%s", subject->name);
            if (subject->algorithm)
                add_cell(&table, PLAIN, "%s", subject->algorithm->summary);
            else
                add_idea(&table, subject->source);
        }
        print_table(stdout, &table);
        free_table(&table);
        putchar('\n');
    }

    char *sources = in_kit("source");
    fputs("Their files are under locks/, examples/locks/ and explorer/flawed/ in ", stdout);
    put_styled(stdout, PLAIN, sources);
    putchar('\n');
    free(sources);
}
