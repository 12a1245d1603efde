#include "cli/check/export_json.h"

#include "cli/check/wording.h"
#include "cli/output/output.h"
#include "cli/support/escape.h"

#include <stdlib.h>
#include <string.h>

enum { FORMAT_VERSION = 1 };

static const char *const outcome_names[] = {"holds", "fails", "cut-short", "not-offered"};

static json_t *number_if(bool is_known, json_int_t number)
{
    return is_known ? json_integer(number) : json_null();
}

static json_t *bounds_in_json(const struct verdict *verdict)
{
    json_t *bounds = json_array();
    for (const struct bound *bound = verdict->bounds;
         bound < verdict->bounds + verdict->bound_count; bound++)
        json_array_append_new(
            bounds, json_pack("{si so so sb}", "threads", bound->threads, "entries",
                              number_if(bound->entries != FOR_EVER, bound->entries), "preemptions",
                              number_if(bound->preemptions >= 0, bound->preemptions), "in_part",
                              bound->preemptions == IN_PART));
    return bounds;
}

static json_t *step_in_json(const struct step *step)
{
    const char *colon = strrchr(step->place, ':');
    char *file = text_of("%.*s", colon ? (int)(colon - step->place) : 0, step->place);
    json_t *json = json_pack("{si so so so}", "thread", step->thread, "file",
                             colon ? json_text(file) : json_null(), "line",
                             number_if(colon, colon ? strtol(colon + 1, NULL, 10) : 0), "text",
                             json_text(step->text));
    free(file);
    return json;
}

static json_t *schedule_in_json(const struct schedule *schedule)
{
    if (schedule->count == 0)
        return json_null();
    json_t *steps = json_array();
    for (size_t i = 0; i < schedule->count; i++)
        json_array_append_new(steps, step_in_json(&schedule->steps[i]));
    return json_pack("{si so so}", "threads", schedule->threads, "repeats_from",
                     number_if(schedule->cycle < schedule->count, (json_int_t)schedule->cycle),
                     "steps", steps);
}

static json_t *verdict_in_json(const struct inquiry *inquiry, const struct verdict *verdict)
{
    bool holds = verdict->outcome == HOLDS;
    return json_pack("{ss ss ss so sI so so so}", "model", model_names[verdict->model], "property",
                     property_names[verdict->property], "outcome", outcome_names[verdict->outcome],
                     "finding", holds ? json_null() : json_text(finding_of(inquiry, verdict)),
                     "states", (json_int_t)verdict->states, "bounds", bounds_in_json(verdict),
                     "least_r",
                     number_if(holds && verdict->property == BOUNDED_WAITING, verdict->overtakes),
                     "counterexample", schedule_in_json(&verdict->schedule));
}

json_t *inquiry_in_json(const struct inquiry *inquiry)
{
    json_t *verdicts = json_array();
    for (size_t i = 0; i < inquiry->count; i++)
        json_array_append_new(verdicts, verdict_in_json(inquiry, &inquiry->verdicts[i]));
    return json_pack("{so ss so ss si so}", "file", json_text(inquiry->subject), "outcome",
                     outcome_names[outcome_of(inquiry)], "summary", json_text(upshot_of(inquiry)),
                     "promise", promise_names[inquiry->promise], "admits", inquiry->terms.admits,
                     "verdicts", verdicts);
}

json_t *error_in_json(const char *subject, const char *error, const char *messages)
{
    return json_pack("{so ss so so s[]}", "file", json_text(subject), "outcome", "error", "summary",
                     json_text(error), "messages", json_text(messages), "verdicts");
}

bool save_checks(const char *path, json_t *files)
{
    json_t *document = new_document("check", FORMAT_VERSION);
    json_object_set_new(document, "files", files);
    bool saved = save_json(path, document);
    json_decref(document);
    return saved;
}
