// The program and its libraries, found by address without the loader's lock.
#pragma once

#include "symbols/symbols.h"

// Valid while the object is loaded, as it is if the caller is using its code or its mutex.
struct object {
    uint64_t id; // differs from that of whatever was loaded here before; zero for no object
    const char *path;
    uintptr_t bias; // an address, less this, is an offset as in the file's symbols
    uintptr_t start, end;
    const void *unwind_table; // .eh_frame_hdr, or null
    const struct link_map *link_map;
    bool is_permanent; // it was loaded with the program, and so is never unloaded
};

void objects_start(void);
// For a constructor: takes the loader's lock now, so that no later call has to.
void objects_prepare(void);

// Returns false, and an object of all zeros, for the heap, stacks and generated code.
bool find_object(uintptr_t address, struct object *object);

struct build_id build_id_of(const struct object *object);

// For an object with a relative path: the folder that it was in when it was loaded, wherever the
// host has gone since. Otherwise, or if that cannot be told, null.
const char *folder_of(const struct object *object);

// Where to open it: the program's own path may have been replaced, or be too long to keep.
const char *file_of(const struct object *object);
