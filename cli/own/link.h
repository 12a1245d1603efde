// The last steps of a build, once lock.o is there and its definition is known. They fail after the
// tools' own messages.
#pragma once

#include "cli/own/workshop.h"

void link_library(struct workshop *shop);
void link_explorer(struct workshop *shop);
