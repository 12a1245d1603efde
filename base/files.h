// Files, by direct system calls: libc's wrappers set errno, are cancellation points, and may be
// interposed by code that takes mutexes. No descriptor stays open.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct mapping {
    void *bytes; // null if the file could not be mapped
    size_t size;
};

// All of a regular file, shared with other processes.
struct mapping map_file(const char *path, bool writable);
void unmap_file(struct mapping mapping);

// These return zero, or minus the error number.

// With its parents. It may exist already.
long make_directory(const char *path);
// A sparse file of `size` bytes that begins with `head`. It appears under its name only then.
long create_file(const char *path, const void *head, size_t head_size, size_t size);
// Gives pages of a sparse file their disk space, so that a full disk is an error and not a SIGBUS.
long back_with_disk(void *bytes, size_t size);

// The largest file that this process may make.
size_t file_size_limit(void);
