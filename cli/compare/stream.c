#include "cli/compare/stream.h"

#include "cli/support/hash.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

// The library's line may follow text that had no newline. Returns the length of that text.
static size_t take_count(struct stream_notes *notes, const char *line, size_t length)
{
    static const char start[] = "doorway: lock=";
    const char *report = memmem(line, length, start, strlen(start));
    uint64_t count;
    if (!report || sscanf(report, "doorway: lock=%*s acquisitions=%" SCNu64, &count) != 1)
        return length;
    notes->counted = true;
    notes->acquisitions += count;
    return (size_t)(report - line);
}

static void add_to_digest(struct digest *digest, const char *bytes, size_t length)
{
    digest->hash = hash_bytes(digest->length ? digest->hash : HASH_START, bytes, length);
    digest->length += length;
}

// `ending` is null where the line has none. The library's line is no part of the program's output,
// even if the program sends both streams to one place.
static void end_line(struct stream *stream, const char *ending)
{
    struct stream_notes *notes = &stream->notes;
    stream->line[stream->line_length] = '\0';
    size_t length = take_count(notes, stream->line, stream->line_length);
    add_to_digest(&notes->digest, stream->line, length);
    if (ending && length == stream->line_length)
        add_to_digest(&notes->digest, ending, 1);
    stream->line_length = 0;
    if (length == 0)
        return;
    snprintf(notes->last_line, sizeof notes->last_line, "%.*s", (int)length, stream->line);
    if (stream->metric)
        read_metric(stream->metric, stream->line, length, &notes->reading);
}

void add_to_stream(struct stream *stream, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        bool ends = bytes[i] == '\n' || bytes[i] == '\r';
        if (!ends)
            stream->line[stream->line_length++] = bytes[i];
        if (ends || stream->line_length == sizeof stream->line - 1)
            end_line(stream, ends ? &bytes[i] : NULL);
    }
}

void end_stream(struct stream *stream)
{
    end_line(stream, NULL);
}
