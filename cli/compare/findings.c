#include "cli/compare/findings.h"

#include "analysis/memory.h"
#include "cli/compare/results_table.h"
#include "cli/output/units.h"

#include <math.h>
#include <stdlib.h>

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

// Above 1 for a lock that beats glibc, whichever way the figure runs.
static double merit_of(const struct comparison *comparison, const struct contender *contender)
{
    double ratio = ratio_of(comparison, contender).estimate;
    return comparison->higher_is_better ? ratio : 1 / ratio;
}

static char *difference_of(const struct comparison *comparison, const struct contender *contender)
{
    double ratio = ratio_of(comparison, contender).estimate;
    if (ratio >= 2)
        return text_of(comparison->metric ? "scores %s times as high as"
                                          : "takes %s times as long as",
                       as_number(ratio).text);
    const char *way = comparison->metric ? (ratio > 1 ? "higher" : "lower")
                                         : (ratio > 1 ? "more time" : "less time");
    double percent = 100 * fabs(ratio - 1);
    return text_of("%s %.*f%% %s than", comparison->metric ? "scores" : "takes", percent < 10,
                   percent, way);
}

static char *headline_of(const struct comparison *comparison)
{
    size_t verdicts[WORSE + 1] = {0};
    const struct contender *leaders[WORSE + 1] = {NULL};
    for (size_t i = 1; i < comparison->count; i++) {
        const struct contender *contender = &comparison->contenders[i];
        enum verdict verdict = verdict_on(comparison, contender);
        verdicts[verdict]++;
        if (!leaders[verdict] ||
            merit_of(comparison, contender) > merit_of(comparison, leaders[verdict]))
            leaders[verdict] = contender;
    }
    const struct contender *leader = leaders[BETTER] ? leaders[BETTER] : leaders[WORSE];
    if (!leader && verdicts[WITHIN_NOISE] == 0)
        return text_of("No lock could be judged against glibc.");
    if (!leader)
        return text_of("Any difference from glibc is within the noise.");
    if (verdicts[BETTER] == 0 && verdicts[WITHIN_NOISE] > 0)
        return text_of("No lock clearly beats glibc: %zu within the noise, %zu %s.",
                       verdicts[WITHIN_NOISE], verdicts[WORSE], label_of(comparison, leader).words);

    size_t judged = verdicts[BETTER] + verdicts[WITHIN_NOISE] + verdicts[WORSE];
    char *difference = difference_of(comparison, leader), *headline;
    if (judged == 1)
        headline = text_of("%s %s glibc.", leader->name, difference);
    else if (verdicts[BETTER] == 0)
        headline =
            text_of("No lock beats glibc. The nearest, %s, %s glibc.", leader->name, difference);
    else
        headline = text_of("%zu of %zu locks beat%s glibc. %s %s glibc.", verdicts[BETTER],
                           comparison->count - 1, verdicts[BETTER] == 1 ? "s" : "", leader->name,
                           difference);
    free(difference);
    return headline;
}

static char *method_of(const struct comparison *comparison)
{
    size_t runs = comparison->contenders[0].runs;
    return text_of("Means of %zu interleaved run%s. Ratios of %s are taken round by round, with "
                   "joint %.0f%% intervals; %s is better. Longest waits are from one untimed run.",
                   runs, plural(runs), comparison->metric ? "the metric" : "wall time",
                   100 * CONFIDENCE, comparison->higher_is_better ? "higher" : "lower");
}

// Takes over the text.
static void remark(struct findings *findings, enum style style, char *text)
{
    findings->remarks =
        resize(findings->remarks, findings->remark_count + 1, sizeof *findings->remarks);
    findings->remarks[findings->remark_count++] = (struct remark){style, text};
}

static void remark_on_locks(struct findings *findings, const struct comparison *comparison)
{
    bool any_ran = false, lacks_ratio = false;
    for (size_t i = 0; i < comparison->count; i++) {
        const struct contender *contender = &comparison->contenders[i];
        if (contender->failure)
            remark(findings, BAD, text_of("On %s the %s", contender->name, contender->failure));
        if (contender->output == DIFFERENT)
            remark(findings, BAD,
                   text_of("On %s the %s's output differs from that on glibc.", contender->name,
                           comparison->client.command ? "client" : "program"));
        if (contender->lock && contender->standing == SOUND && contender->runs > 0) {
            any_ran = true;
            lacks_ratio |= isnan(ratio_of(comparison, contender).estimate);
        }
    }
    if (lacks_ratio && comparison->contenders[0].runs > 0)
        remark(findings, CAUTION,
               text_of("A ratio needs a metric that is above zero in every run."));
    if (any_ran && isnan(most_acquisitions(comparison)))
        remark(findings, CAUTION,
               text_of("No acquisitions were counted: the program's processes could not reach "
                       "the count in /proc, or a limit on file sizes left no room for it."));
}

// "Within noise" must not pass for "the same" where the noise could hide a great deal.
static void remark_on_noise(struct findings *findings, const struct comparison *comparison)
{
    bool wide = false;
    for (size_t i = 1; i < comparison->count; i++) {
        const struct contender *contender = &comparison->contenders[i];
        struct ratio ratio = ratio_of(comparison, contender);
        wide |= verdict_on(comparison, contender) == WITHIN_NOISE && ratio.high > 2 * ratio.low;
    }
    if (wide)
        remark(findings, CAUTION,
               text_of("The noise could hide a large difference; more --runs would narrow the "
                       "intervals."));
    size_t locks = comparison->count - 1, needed = runs_for_a_verdict(comparison);
    if (comparison->contenders[0].runs < needed)
        remark(findings, CAUTION,
               text_of("Too few runs for a verdict: with %zu lock%s it needs --runs %zu or more.",
                       locks, plural(locks), needed));
    if (too_short_to_time(comparison))
        remark(findings, CAUTION,
               text_of("The runs are too short to time: starting a process is much of their %s. "
                       "Give the program more work.",
                       as_duration(summary_of(comparison->contenders, WALL).mean).text));
}

static void remark_on_program(struct findings *findings, const struct comparison *comparison)
{
    const struct contender *baseline = comparison->contenders;
    double acquisitions = most_acquisitions(comparison);
    if (hardly_locks(comparison))
        remark(findings, CAUTION,
               text_of("The program hardly locks (%s acquisition%s in %s), so a difference says "
                       "little about the lock.",
                       as_count(acquisitions).text, plural((size_t)acquisitions),
                       as_duration(summary_of(baseline, WALL).mean).text));
    if (acquisitions == 0)
        remark(findings, FAINT,
               text_of("If it does lock, it drops the preload or has locks of its own."));
    if (comparison->failure_to_prepare)
        remark(findings, BAD,
               text_of("Stopped early: the --prepare command %s", comparison->failure_to_prepare));
    if (comparison->interruption)
        remark(findings, CAUTION, text_of("Interrupted: these are the runs that had finished."));
    if (baseline->output == VARIES_ON_GLIBC)
        remark(findings, FAINT,
               text_of("The output varies from run to run on glibc too, so it was not compared."));
    if (comparison->client.command)
        remark(findings, FAINT,
               text_of("Wall time%s and output are the client's, and the rest the server's. The "
                       "client: %s",
                       comparison->metric ? ", metric" : "", comparison->client.command));
    if (*comparison->routes)
        remark(findings, FAINT,
               text_of("Every row but the baseline has the routes %s", comparison->routes));
}

struct findings findings_of(const struct comparison *comparison)
{
    struct findings findings = {
        .headline = headline_of(comparison),
        .method = method_of(comparison),
        .table = results_table(comparison),
    };
    remark_on_locks(&findings, comparison);
    remark_on_noise(&findings, comparison);
    remark_on_program(&findings, comparison);
    return findings;
}

void free_findings(struct findings *findings)
{
    for (size_t i = 0; i < findings->remark_count; i++)
        free(findings->remarks[i].text);
    free(findings->remarks);
    free(findings->headline);
    free(findings->method);
    free_table(&findings->table);
    free((void *)findings->table.columns);
}

static void print_line(FILE *out, enum style style, const char *text)
{
    put_styled(out, style, text);
    fputc('\n', out);
}

void print_findings(FILE *out, const struct findings *findings)
{
    print_table(out, &findings->table);
    fputc('\n', out);
    print_line(out, STRONG, findings->headline);
    for (size_t i = 0; i < findings->remark_count; i++)
        print_line(out, findings->remarks[i].style, findings->remarks[i].text);
    print_line(out, FAINT, findings->method);
}
