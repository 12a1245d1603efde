#pragma once

#include "explorer/operation.h"

// What an operation does to a location in which it finds `old`.
bool writes(const struct operation *operation, uint64_t old);
uint64_t value_written(const struct operation *operation, uint64_t old);

// For the compiler and the linker.
void __tsan_init(void);
void __tsan_read_range(void *address, size_t size);
void __tsan_write_range(void *address, size_t size);
void *__wrap_memcpy(void *to, const void *from, size_t size);
void *__real_memcpy(void *to, const void *from, size_t size);
void *__wrap_memset(void *to, int byte, size_t size);
void *__real_memset(void *to, int byte, size_t size);
