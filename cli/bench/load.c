#include "cli/bench/load.h"

#include "base/names.h"
#include "bench/workloads/bounds.h"
#include "cli/arguments/values.h"
#include "cli/support/errors.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS ", \t\r\n"

enum { MOST_THREAD_COUNTS = 256 };

void add_thread_count(struct survey *survey, unsigned threads)
{
    size_t place = 0, count = survey->thread_counts;
    while (place < count && survey->threads[place] < threads)
        place++;
    if (place < count && survey->threads[place] == threads)
        return;
    if (count == MOST_THREAD_COUNTS)
        fail("--threads: a survey takes at most %d numbers of threads", MOST_THREAD_COUNTS);
    unsigned *list = survey->threads = resize(survey->threads, count + 1, sizeof *list);
    memmove(&list[place + 1], &list[place], (count - place) * sizeof *list);
    list[place] = threads;
    survey->thread_counts++;
}

void add_thread_counts(struct survey *survey, const char *typed)
{
    char *words = unwrapped(typed), *rest = words;
    if (words[strspn(words, SEPARATORS)] == '\0')
        fail("--threads: expected numbers, such as 1,2,4,8 or 1-8");
    for (char *word; (word = strsep(&rest, SEPARATORS));) {
        if (!*word)
            continue;
        char *last = isdigit((unsigned char)*word) ? strchr(word, '-') : NULL;
        if (last)
            *last++ = '\0';
        unsigned from = parse_count("--threads", word, 1, MOST_THREADS);
        unsigned to = last ? parse_count("--threads", last, from, MOST_THREADS) : from;
        for (unsigned threads = from; threads <= to; threads++)
            add_thread_count(survey, threads);
    }
    free(words);
}

unsigned parse_work(const char *option, const char *typed)
{
    static const char *const units[] = {"", "ns", "us", "\u00b5s", "\u03bcs", "ms", "s", NULL};
    static const double factors[] = {1, 1, 1e3, 1e3, 1e3, 1e6, 1e9};

    char *time = unwrapped(typed), *end;
    double number = strtod(time, &end);
    int unit = find_name(end, strlen(end), units);
    if (end == time || unit < 0 || !(number >= 0 && number * factors[unit] <= MOST_WORK))
        fail("%s: '%s' is not a time from 0 to 1s, such as 20 (in ns), 5us or 1ms", option, typed);
    free(time);
    return (unsigned)lround(number * factors[unit]);
}
