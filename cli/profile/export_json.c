// docs/profile-formats.md describes the format. Fields may be added; any other change needs a new
// version.
#include "cli/profile/export.h"

#include "analysis/patterns.h"
#include "cli/output/output.h"
#include "cli/profile/words.h"
#include "cli/support/escape.h"

#include <math.h>
#include <stdlib.h>

enum { FORMAT_VERSION = 1 };

static void set_text(json_t *object, const char *key, const char *text)
{
    json_object_set_new(object, key, text ? json_text(text) : json_null());
}

static void set_count(json_t *object, const char *key, uint64_t count)
{
    json_object_set_new(object, key, json_integer((json_int_t)count));
}

static json_t *json_of_frame(const struct frame *frame)
{
    char *address = address_name(frame->call->binary, frame->call->offset);
    json_t *object = json_object();
    set_text(object, "function", frame->signature ? frame->name : NULL);
    set_text(object, "signature", frame->signature);
    set_text(object, "file", frame->file);
    json_object_set_new(object, "line", frame->file ? json_integer(frame->line) : json_null());
    set_text(object, "object", frame->call->binary->path);
    set_text(object, "address", address);
    free(address);
    return object;
}

static json_t *json_of_trace(const struct trace *trace)
{
    json_t *array = json_array();
    struct list frames = frames_from_place(trace);
    for (size_t i = 0; i < frames.count; i++)
        json_array_append_new(array, json_of_frame(frames.items[i]));
    free(frames.items);
    return array;
}

static void set_times(json_t *object, const struct tally *tally)
{
    set_count(object, "waits", tally->waits);
    set_count(object, "open_waits", open_waits(tally));
    set_count(object, "wait_ns", tally->wait_ns);
    set_count(object, "longest_wait_ns", tally->longest_wait_ns);
    set_count(object, "estimated_holds", tally->holds);
    set_count(object, "estimated_hold_ns", tally->hold_ns);
    set_count(object, "longest_hold_ns", tally->longest_hold_ns);
    set_count(object, "blame_ns", tally->blame_ns);
}

static json_t *with_tally(json_t *object, const struct tally *tally)
{
    set_count(object, "mutexes", tally->mutexes);
    set_count(object, "acquisitions", tally->acquisitions);
    set_count(object, "failed_tries", tally->failed_tries);
    json_object_set_new(object, "estimated", json_boolean(tally->skipped_holds > 0));
    set_count(object, "timeouts", tally->timeouts);
    set_times(object, tally);
    return object;
}

static json_t *json_of_access(const struct row *row, bool reading)
{
    return !row->is_rwlock ? json_null() : json_string(reading ? "read" : "write");
}

static void set_name(json_t *object, const char *key, const char *name)
{
    set_text(object, key, *name ? name : NULL);
}

static json_t *json_of_sites(const struct row *row)
{
    json_t *sites = json_array();
    for (size_t i = 0; i < row->sites.list.count; i++) {
        const struct site *site = row->sites.list.items[i];
        json_t *object = json_object();
        set_times(object, &site->tally);
        json_object_set_new(object, "access", json_of_access(row, site->reading));
        set_name(object, "thread", site->waiter->thread);
        json_object_set_new(object, "stack", json_of_trace(site->waiter));
        json_object_set_new(object, "blamed_stack",
                            site->tally.blame_ns ? json_of_trace(site->holder) : json_null());
        json_array_append_new(sites, object);
    }
    return sites;
}

static json_t *json_of_row(const struct row *row, struct catalogue *names)
{
    json_t *patterns = json_array();
    struct list texts = patterns_for(row, names);
    for (size_t i = 0; i < texts.count; i++)
        json_array_append_new(patterns, json_text(texts.items[i]));
    free_list_and_items(&texts);

    json_t *object = json_object();
    set_text(object, "name", row->name);
    set_text(object, "kind", row->is_rwlock ? "rwlock" : "mutex");
    set_text(object, "symbol", row->symbol);
    json_object_set_new(object, "static", json_boolean(row->is_static));
    set_text(object, "lock", row->lock);
    json_object_set_new(object, "patterns", patterns);
    json_object_set_new(object, "speedup", json_real(row->gain.speedup));
    with_tally(object, &row->tally);
    if (row->is_rwlock) {
        json_object_set_new(object, "readers", with_tally(json_object(), &row->readers));
        json_object_set_new(object, "writers", with_tally(json_object(), &row->writers));
    }
    json_object_set_new(object, "first_use", json_of_frame(row->first_use->place));
    json_object_set_new(object, "sites", json_of_sites(row));
    return object;
}

static json_t *json_of_process(const struct process *process)
{
    json_t *command = json_array(), *object = json_object();
    for (char **word = process->command; *word; word++)
        json_array_append_new(command, json_text(*word));
    json_object_set_new(object, "command", command);
    set_count(object, "process_id", process->id);
    set_text(object, "lock", process->lock);
    return object;
}

static json_t *json_of_enders(const struct list *enders)
{
    json_t *array = json_array();
    for (size_t i = 0; i < enders->count; i++) {
        const struct ender *ender = enders->items[i];
        json_t *object = json_object();
        set_count(object, "wait_ns", ender->wait_ns);
        set_name(object, "thread", ender->actor->name);
        json_object_set_new(object, "stack",
                            ender->trace ? json_of_trace(ender->trace) : json_null());
        json_array_append_new(array, object);
    }
    return array;
}

static json_t *json_of_points(const struct list *points)
{
    json_t *array = json_array();
    for (size_t i = 0; i < points->count; i++) {
        const struct wait_point *point = points->items[i];
        if (point->tally.waits == 0)
            continue;
        json_t *object = json_object();
        set_text(object, "kind", point->is_gil ? "GIL" : kind_of_point(point));
        set_text(object, "role", role_name(point->role));
        json_object_set_new(object, "speedup", json_real(point->gain.speedup));
        set_count(object, "waits", point->tally.waits);
        set_count(object, "wait_ns", point->tally.wait_ns);
        set_count(object, "longest_wait_ns", point->tally.longest_wait_ns);
        json_object_set_new(object, "stack", json_of_trace(point->trace));
        json_object_set_new(object, "ended_by", json_of_enders(&point->enders.list));
        json_array_append_new(array, object);
    }
    return array;
}

static json_t *json_of_doubts(const struct doubts *doubts)
{
    const struct {
        const char *name;
        bool holds;
    } all[] = {{"futexes", doubts->futex_lanes > 0},
               {"unwatched", doubts->was_unwatched},
               {"tries", doubts->polled},
               {"blocked", doubts->blocked},
               {"bystanders", doubts->bystanders},
               {"daemon", doubts->has_daemonised},
               {"incomplete", doubts->is_incomplete},
               {"no-such-threads", doubts->names_nobody}};
    json_t *array = json_array();
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        if (all[i].holds)
            json_array_append_new(array, json_string(all[i].name));
    return array;
}

static json_t *json_of_spells(const struct forecast *forecast)
{
    json_t *array = json_array();
    for (size_t i = 0; i < forecast->axis.spells.count; i++) {
        const struct spell *spell = forecast->axis.spells.items[i];
        json_t *object = json_object();
        set_count(object, "from_ns", forecast->history->offset_ns + spell->from_ns);
        set_count(object, "to_ns", forecast->history->offset_ns + spell->to_ns);
        json_array_append_new(array, object);
    }
    return array;
}

static json_t *json_of_verdict(const struct ranking *ranking)
{
    static const char *const answers[] = {[NOT_LOCK_BOUND] = "not-lock-bound",
                                          [CANNOT_TELL] = "cannot-tell",
                                          [LOCK_BOUND] = "lock-bound"};
    static const char *const focuses[] = {
        [RUNS_END] = "end", [NAMED_THREADS] = "named", [ALL_THREADS] = "all"};
    const struct run *run = &ranking->run;
    enum answer answer = answer_of(ranking);
    if (answer == NO_VERDICT)
        return json_null();
    json_t *object = json_object();
    set_text(object, "answer", answers[answer]);
    json_object_set_new(object, "doubts", json_of_doubts(&run->doubts));
    json_object_set_new(object, "lock_bound", json_boolean(answer == LOCK_BOUND));
    json_object_set_new(object, "most_speedup", json_real(speedup_by(run->runs_saving)));
    json_object_set_new(object, "speedup", json_real(speedup_by(run->saving)));
    set_text(object, "focus", focuses[run->chief->focus]);
    json_object_set_new(object, "in_spells", json_boolean(run->is_of_spells));
    json_object_set_new(object, "spells", json_of_spells(run->chief));
    set_count(object, "queued_ns", run->queued_ns);
    set_count(object, "run_ns", run->length_ns);
    set_count(object, "threads", run->threads);
    set_count(object, "thread_ns", run->life_ns);
    set_count(object, "wait_ns", run->wait_ns);
    set_count(object, "cpu_ns", run->cpu_ns);
    set_count(object, "processors", run->processors);
    return object;
}

static json_t *json_of_grip(const struct grip *grip, const char *time_key)
{
    if (!grip->row)
        return json_null();
    json_t *object = json_object();
    set_count(object, "row", grip->row->rank);
    set_text(object, "name", grip->row->name);
    json_object_set_new(object, "access", json_of_access(grip->row, grip->reading));
    if (time_key)
        set_count(object, time_key, grip->ns);
    json_object_set_new(object, "stack", json_of_trace(grip->trace));
    return object;
}

static json_t *json_of_culprit(const struct site *site)
{
    if (!site)
        return json_null();
    json_t *object = json_of_grip(
        &(struct grip){site->row, site->holder, site->reading, site->tally.blame_ns, false},
        "blame_ns");
    set_count(object, "longest_hold_ns", site->tally.longest_hold_ns);
    return object;
}

static json_t *json_of_parties(const struct list *parties)
{
    json_t *array = json_array();
    for (size_t i = 0; i < parties->count; i++) {
        const struct party *party = parties->items[i];
        json_t *object = json_object();
        set_count(object, "process_id", party->process_id);
        set_count(object, "thread_id", party->thread_id);
        set_name(object, "thread", party->name);
        json_object_set_new(object, "holds", json_of_grip(&party->holds, "hold_ns"));
        json_object_set_new(object, "waits_for", json_of_grip(&party->awaits, "wait_ns"));
        json_array_append_new(array, object);
    }
    return array;
}

static json_t *json_of_taking(struct taking taking)
{
    return json_of_grip(&(struct grip){taking.row, taking.trace, .reading = taking.reading}, NULL);
}

static json_t *json_of_order(const struct lock_order *order)
{
    if (!order->was_recorded)
        return json_null();
    json_t *cycles = json_array();
    for (size_t i = 0; i < order->cycles.count; i++) {
        const struct list *cycle = order->cycles.items[i];
        json_t *steps = json_array();
        for (size_t k = 0; k < cycle->count; k++) {
            const struct order_step *step = cycle->items[k];
            json_array_append_new(steps,
                                  json_pack("{s:o, s:o}", "holds", json_of_taking(step->held),
                                            "takes", json_of_taking(step->wanted)));
        }
        json_array_append_new(cycles, steps);
    }
    return json_pack("{s:b, s:o}", "complete", !order->is_partial, "cycles", cycles);
}

static json_t *json_of_client(const struct ranking *ranking)
{
    double metric = ranking->client.metric;
    return ranking->client.seconds == 0
               ? json_null()
               : json_pack("{s:f, s:o}", "seconds", ranking->client.seconds, "metric",
                           isfinite(metric) ? json_real(metric) : json_null());
}

static void set_findings(json_t *document, const struct overview *overview)
{
    const struct ranking *ranking = overview->ranking;
    json_t *deadlocks = json_array();
    for (size_t i = 0; i < ranking->deadlocks.count; i++)
        json_array_append_new(deadlocks, json_of_parties(ranking->deadlocks.items[i]));
    json_object_set_new(document, "verdict", json_of_verdict(ranking));
    json_object_set_new(document, "culprit", json_of_culprit(culprit_of(ranking)));
    json_object_set_new(document, "deadlocks", deadlocks);
    json_object_set_new(document, "left_held", json_of_parties(&ranking->leavers));
    json_object_set_new(document, "lock_order", json_of_order(&ranking->order));
    json_object_set_new(document, "client", json_of_client(ranking));
    set_text(document, "advice", overview->advice.kind);
    set_text(document, "route", overview->advice.route);
}

json_t *json_of_ranking(struct overview *overview)
{
    const struct ranking *ranking = overview->ranking;
    json_t *programs = json_array(), *rows = json_array();
    for (size_t i = 0; i < ranking->processes.count; i++)
        json_array_append_new(programs, json_of_process(ranking->processes.items[i]));
    for (size_t rank = 0; rank < row_count(ranking); rank++)
        json_array_append_new(rows, json_of_row(row_at(ranking, rank), &overview->names));

    json_t *document = new_document("profile", FORMAT_VERSION);
    json_object_set_new(document, "programs", programs);
    json_object_set_new(document, "overflowed", json_boolean(ranking->overflowed));
    json_object_set_new(document, "total", with_tally(json_object(), &ranking->total));
    set_count(document, "unranked_acquisitions", ranking->unranked.acquisitions);
    set_findings(document, overview);
    json_object_set_new(document, "rows", rows);
    json_object_set_new(document, "other_waits", json_of_points(&ranking->points.all.list));
    return document;
}

bool export_ranking_json(const char *path, struct overview *overview)
{
    json_t *document = json_of_ranking(overview);
    bool saved = save_json(path, document);
    json_decref(document);
    return saved;
}
