#include "cli/launch/stream.h"

#include "base/hash.h"

#include <stdio.h>

static void add_to_digest(struct digest *digest, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) // byte by byte, since a pipe cuts its stream anywhere
        digest->hash = hash_word(digest->hash, (unsigned char)bytes[i]);
    digest->length += length;
}

// `ending` is null where the line has none.
static void end_line(struct stream *stream, const char *ending)
{
    struct stream_notes *notes = &stream->notes;
    size_t length = stream->line_length;
    stream->line[length] = '\0';
    add_to_digest(&notes->digest, stream->line, length);
    if (ending)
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
