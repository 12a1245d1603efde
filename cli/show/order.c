#include "cli/show/order.h"

#include "cli/output/units.h"
#include "cli/show/stage.h"

#include <sys/param.h>

enum { ROOM = 62, WIDEST_TURN = 3 }; // in columns of the terminal

struct contest hold_contest(const struct lock_list *locks, unsigned threads, unsigned entries)
{
    struct contest contest = {threads, threads * entries,
                              allocate(locks->count, sizeof *contest.heats), locks->count};
    for (size_t i = 0; i < locks->count; i++) {
        struct heat *heat = &contest.heats[i];
        heat->lock = locks->locks[i];
        stage("contenders", heat->lock, threads, entries, heat->turns,
              contest.turns * sizeof *heat->turns);
    }
    return contest;
}

static unsigned overtakers_of(const struct heat *heat, const struct turn *waiter)
{
    unsigned count = 0;
    for (const struct turn *turn = heat->turns; turn < waiter; turn++)
        count += overtakes(turn, waiter);
    return count;
}

unsigned times_overtaken(const struct contest *contest, const struct heat *heat, unsigned thread)
{
    unsigned count = 0;
    for (const struct turn *turn = heat->turns; turn < heat->turns + contest->turns; turn++)
        count += turn->thread == thread ? overtakers_of(heat, turn) : 0;
    return count;
}

struct table summarise_contest(const struct contest *contest)
{
    static const struct column columns[] = {{"lock", LEFT},
                                            {"overtakings", RIGHT},
                                            {"most in one wait", RIGHT},
                                            {"longest wait", RIGHT},
                                            {0}};
    struct table table = {.columns = columns};
    for (const struct heat *heat = contest->heats; heat < contest->heats + contest->count; heat++) {
        unsigned total = 0, most = 0;
        uint64_t longest = 0;
        for (const struct turn *turn = heat->turns; turn < heat->turns + contest->turns; turn++) {
            unsigned overtakers = overtakers_of(heat, turn);
            total += overtakers;
            most = MAX(most, overtakers);
            longest = MAX(longest, turn->entered - turn->arrived);
        }
        add_cell(&table, PLAIN, "%s", heat->lock->name);
        add_cell(&table, total ? BAD : GOOD, "%u", total);
        add_cell(&table, PLAIN, "%u", most);
        add_cell(&table, PLAIN, "%s", as_duration((double)longest / 1e9).text);
    }
    return table;
}

// What a thread does during `turn`, if its own next turn is `next`, which may be null.
static void print_cell(FILE *out, const struct heat *heat, const struct turn *turn,
                       const struct turn *next, unsigned width)
{
    bool waits = next && next->arrived < turn->left;
    bool arrives = waits && (turn == heat->turns || next->arrived >= turn[-1].left);
    bool is_paused = waits && next->paused < turn->left && next->resumed > turn->entered;
    for (unsigned i = 0; i < width; i++) {
        if (next == turn)
            put_styled(out, GOOD, "█");
        else if (!waits)
            fputc(' ', out);
        else if (overtakes(turn, next) && i == width / 2)
            put_styled(out, BAD, "×");
        else
            put_styled(out, FAINT, arrives && i == 0 ? "├" : is_paused ? "░" : "─");
    }
}

static void print_thread(FILE *out, const struct contest *contest, const struct heat *heat,
                         unsigned thread)
{
    const struct turn *end = heat->turns + contest->turns;
    unsigned width = MAX(1, MIN(WIDEST_TURN, ROOM / contest->turns));
    fprintf(out, "  thread %-2u ", thread);
    for (const struct turn *turn = heat->turns; turn < end; turn++) {
        const struct turn *next = turn;
        while (next < end && next->thread != thread)
            next++;
        print_cell(out, heat, turn, next < end ? next : NULL, width);
    }
    unsigned overtaken = times_overtaken(contest, heat, thread);
    fprintf(out, " %3u ", overtaken);
    put_styled(out, overtaken ? BAD : FAINT, "×");
    fputc('\n', out);
}

void print_contest(FILE *out, const struct contest *contest)
{
    for (const struct heat *heat = contest->heats; heat < contest->heats + contest->count; heat++) {
        put_styled(out, STRONG, heat->lock->name);
        fputc('\n', out);
        for (unsigned thread = 0; thread < contest->threads; thread++)
            print_thread(out, contest, heat, thread);
        fputc('\n', out);
    }
    fputs("├── arrives and waits   █ is inside   ░ is paused, as if preempted   × is overtaken\n\n",
          out);
    struct table summary = summarise_contest(contest);
    print_table(out, &summary);
    free_table(&summary);
}
