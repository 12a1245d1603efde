#include "cli/profile/pprof.h"

#include "cli/support/errors.h"

#ifndef HAS_PPROF
void check_pprof(void)
{
    fail("--pprof: this doorway was built without protobuf-c");
}

void put_pprof(FILE *out, const void *ranking)
{
    (void)out, (void)ranking;
}
#else
#include "cli/support/escape.h"
#include "pprof.pb-c.h"

#include <stdlib.h>
#include <zlib.h>

enum { VALUE_COUNT = 5, MOST_LABELS = 2 };

static const char *const sample_types[VALUE_COUNT][2] = {
    {"caused", "nanoseconds"}, {"delay", "nanoseconds"}, {"contentions", "count"},
    {"held", "nanoseconds"},   {"holds", "count"},
};

// Each starts with its message, so that a list of them is the message's list too.
struct location {
    Pprof__Location message;
    Pprof__Line line;
};

struct sample {
    Pprof__Sample message;
    int64_t values[VALUE_COUNT];
    Pprof__Label labels[MOST_LABELS], *label_list[MOST_LABELS];
    uint64_t location_ids[];
};

struct tables {
    struct catalogue string_numbers, mappings, functions, locations;
    struct list strings, types, samples;
};

void check_pprof(void)
{
}

static int64_t string_for(struct tables *tables, const char *text)
{
    size_t *end = item_for(&tables->string_numbers, sizeof *end, "%s", text ? text : "");
    if (*end == 0) {
        append(&tables->strings, printable(text ? text : ""));
        *end = tables->strings.count;
    }
    return (int64_t)*end - 1;
}

static uint64_t mapping_for(struct tables *tables, const struct binary *binary)
{
    Pprof__Mapping *mapping =
        item_for(&tables->mappings, sizeof *mapping, "%p", (const void *)binary);
    if (!mapping->id) {
        pprof__mapping__init(mapping);
        mapping->id = tables->mappings.list.count;
        mapping->file = string_for(tables, binary->path);
        mapping->has_functions = true;
    }
    return mapping->id;
}

static uint64_t function_for(struct tables *tables, const struct frame *frame)
{
    Pprof__Function *function = item_for(&tables->functions, sizeof *function, "%s\n%s",
                                         frame->name, frame->file ? frame->file : "");
    if (!function->id) {
        pprof__function__init(function);
        function->id = tables->functions.list.count;
        function->name = string_for(tables, frame->name);
        function->file = string_for(tables, frame->file);
    }
    return function->id;
}

static uint64_t location_for(struct tables *tables, const struct frame *frame)
{
    struct location *location =
        item_for(&tables->locations, sizeof *location, "%p", (const void *)frame);
    if (!location->message.id) {
        *location = (struct location){PPROF__LOCATION__INIT, PPROF__LINE__INIT};
        location->message.id = tables->locations.list.count;
        location->message.mapping_id = mapping_for(tables, frame->call->binary);
        location->message.address = frame->call->offset;
        location->message.line = &location->line;
        location->line.function_id = function_for(tables, frame);
        location->line.number = frame->line;
    }
    return location->message.id;
}

static void add_label(struct tables *tables, struct sample *sample, const char *key,
                      const char *text)
{
    if (!*text)
        return;
    Pprof__Label *label = &sample->labels[sample->message.n_labels];
    pprof__label__init(label);
    label->key = string_for(tables, key);
    label->text = string_for(tables, text);
    sample->label_list[sample->message.n_labels++] = label;
}

static void add_sample(struct tables *tables, const struct row *row, const struct path *path)
{
    const struct tally *tally = &path->tally;
    const uint64_t values[VALUE_COUNT] = {tally->blame_ns, tally->wait_ns, tally->waits,
                                          tally->hold_ns, tally->holds};
    struct list frames = frames_from_place(path->trace);
    struct sample *sample =
        allocate(1, sizeof *sample + frames.count * sizeof *sample->location_ids);
    Pprof__Sample *message = &sample->message;
    pprof__sample__init(message);
    message->location_ids = sample->location_ids;
    message->values = sample->values;
    message->labels = sample->label_list;
    for (size_t i = 0; i < frames.count; i++)
        sample->location_ids[message->n_location_ids++] = location_for(tables, frames.items[i]);
    for (size_t i = 0; i < VALUE_COUNT; i++)
        sample->values[message->n_values++] = (int64_t)values[i];
    add_label(tables, sample, "lock", row->name);
    add_label(tables, sample, "thread", path->trace->thread);
    append(&tables->samples, sample);
    free(frames.items);
}

static void fill_tables(struct tables *tables, const struct ranking *ranking)
{
    string_for(tables, "");
    for (size_t i = 0; i < VALUE_COUNT; i++) {
        Pprof__SampleType *type = allocate(1, sizeof *type);
        pprof__sample_type__init(type);
        type->name = string_for(tables, sample_types[i][0]);
        type->unit = string_for(tables, sample_types[i][1]);
        append(&tables->types, type);
    }
    for (size_t i = 0; i < row_count(ranking); i++) {
        const struct row *row = row_at(ranking, i);
        for (size_t k = 0; k < row->sites.list.count; k++) {
            const struct site *site = row->sites.list.items[k];
            for (size_t n = 0; n < site->paths.list.count; n++)
                add_sample(tables, row, site->paths.list.items[n]);
        }
    }
}

static void put_gzipped(FILE *out, uint8_t *bytes, size_t size)
{
    enum { GZIP_WINDOW = MAX_WBITS + 16 };
    z_stream stream = {.next_in = bytes, .avail_in = (uInt)size};
    if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW, MAX_MEM_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        fail("out of memory");
    stream.avail_out = (uInt)deflateBound(&stream, size);
    uint8_t *gzipped = stream.next_out = allocate(stream.avail_out, 1);
    deflate(&stream, Z_FINISH);
    fwrite(gzipped, 1, stream.total_out, out);
    deflateEnd(&stream);
    free(gzipped);
}

void put_pprof(FILE *out, const void *data)
{
    const struct ranking *ranking = data;
    struct tables tables = {0};
    fill_tables(&tables, ranking);
    Pprof__Profile profile = PPROF__PROFILE__INIT;
    profile.duration_ns = (int64_t)ranking->run.length_ns;
    profile.default_sample_type = string_for(&tables, sample_types[0][0]);
    profile.n_sample_types = tables.types.count;
    profile.sample_types = (Pprof__SampleType **)tables.types.items;
    profile.n_samples = tables.samples.count;
    profile.samples = (Pprof__Sample **)tables.samples.items;
    profile.n_mappings = tables.mappings.list.count;
    profile.mappings = (Pprof__Mapping **)tables.mappings.list.items;
    profile.n_locations = tables.locations.list.count;
    profile.locations = (Pprof__Location **)tables.locations.list.items;
    profile.n_functions = tables.functions.list.count;
    profile.functions = (Pprof__Function **)tables.functions.list.items;
    profile.n_strings = tables.strings.count;
    profile.strings = (char **)tables.strings.items;

    uint8_t *bytes = allocate(pprof__profile__get_packed_size(&profile), 1);
    put_gzipped(out, bytes, pprof__profile__pack(&profile, bytes));
    free(bytes);
    free_catalogue(&tables.string_numbers);
    free_catalogue(&tables.mappings);
    free_catalogue(&tables.functions);
    free_catalogue(&tables.locations);
    free_list_and_items(&tables.strings);
    free_list_and_items(&tables.types);
    free_list_and_items(&tables.samples);
}
#endif
