// A chart of the states around a search's failure, for the page on which a student moves the
// threads.
#pragma once

#include "explorer/engine/trace.h"

// Finds the states on the way to the failure, if there is one, and up to `room` more, nearest
// first. Returns false if that has changed what counts as shared: then search and survey again.
bool survey(const struct verdict *verdict, uint32_t room);

// Writes the labels, a zero byte, and the rest as JSON. cli/check/walk.js describes both.
//
// A label tells what a move does. It starts with three fields, each ended by a zero byte: the
// length of what `tell` prints of its events, its failure, and words for it if that length is 0.
// Then comes what `tell` printed.
void put_chart(const struct verdict *verdict, void (*tell)(const struct event *));
