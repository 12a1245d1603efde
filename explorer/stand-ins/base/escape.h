// No explored thread leaves a wait sideways.
#pragma once

#include <pthread.h>

typedef char escape_handler;

#define push_escape_handler(handler, run, argument) (void)(handler), (void)(run), (void)(argument)
#define pop_escape_handler(handler, run) (void)(handler), (void)(run)
