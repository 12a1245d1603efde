// Finding the kit (see kit/CMakeLists.txt): beside the command, or in the prefix's library folder.
#pragma once

// The path of one of its files, which lasts. Fails if there is no kit.
char *in_kit(const char *name);
