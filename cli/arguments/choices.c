#include "cli/arguments/choices.h"

#include "analysis/memory.h"
#include "base/names.h"
#include "cli/support/errors.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { LONGEST = 64 }; // longer words are not compared

// Insertions, deletions, changes and swaps of neighbours, whatever the letter case.
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST + 1][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            size_t best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = MIN(best, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[a_length][b_length];
}

const char *nearest_choice(const char *typed, const char *const choices[])
{
    typed += strspn(typed, "-");
    size_t length = trim(&typed, strlen(typed));
    if (length == 0 || length > LONGEST)
        return NULL;

    const char *nearest = NULL;
    size_t to_beat = length / 3 + 2;
    for (; *choices; choices++) {
        const char *choice = *choices + strspn(*choices, "-");
        if (strlen(choice) > LONGEST)
            continue;
        size_t distance = edit_distance(typed, length, choice, strlen(choice));
        if (strncasecmp(typed, choice, length) == 0) // an abbreviation
            distance = MIN(distance, 1);
        if (distance < to_beat) {
            to_beat = distance;
            nearest = *choices;
        }
    }
    return nearest;
}

void refuse_choice(const char *context, const char *kind, const char *typed,
                   const char *const choices[])
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    if (context)
        fprintf(out, "%s: ", context);
    fprintf(out, "unknown %s '%s'", kind, typed);
    const char *nearest = nearest_choice(typed, choices);
    if (nearest)
        fprintf(out, "; did you mean '%s'? Choose from ", nearest);
    else
        fputs("; choose from ", out);
    for (size_t i = 0; choices[i]; i++)
        fprintf(out, "%s%s", i > 0 ? ", " : "", choices[i]);
    fail("%s", end_text(&builder));
}
