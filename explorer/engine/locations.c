#include "explorer/engine/locations.h"

#include "explorer/engine/support.h"

#include <stdlib.h>
#include <string.h>

extern unsigned char __start_ghosts[], __stop_ghosts[];

struct location locations[MAX_LOCATIONS];
unsigned location_count;
bool sharing_changed, location_split;

// The threads are coroutines, so they share one block of these, next to the thread pointer.
static bool is_thread_local(const unsigned char *address)
{
    return labs(address - (unsigned char *)__builtin_thread_pointer()) < 4096;
}

static void read_initial_value(struct location *location)
{
    location->value_count = 1;
    location->values[0] = 0;
    memcpy(&location->values[0], location->address, location->size);
}

static void shorten(struct location *location, unsigned size)
{
    memcpy(location->address, &location->values[0], location->size);
    location->size = size;
    read_initial_value(location);
    location_split = true;
}

static unsigned find_or_add(unsigned char *address, unsigned size, int owner)
{
    for (unsigned i = 0; i < location_count; i++) {
        struct location *other = &locations[i];
        if (other->address == address && other->owner != owner) {
            memcpy(address, &other->values[0], other->size); // another thread's copy
        } else if (other->address == address) {
            if (other->size > size)
                shorten(other, size);
            return i;
        } else if (other->address < address && address < other->address + other->size) {
            shorten(other, address - other->address);
        } else if (address < other->address && other->address < address + size) {
            size = other->address - address;
        }
    }
    if (location_count == MAX_LOCATIONS)
        give_up("%s touches more than %d variables", check.name, MAX_LOCATIONS);
    struct location *location = &locations[location_count];
    location->address = address;
    location->size = size;
    location->owner = owner;
    location->ghost = address >= __start_ghosts && address < __stop_ghosts;
    read_initial_value(location);
    return location_count++;
}

unsigned find_location(unsigned thread, const struct operation *operation)
{
    unsigned char *address = (unsigned char *)operation->address;
    unsigned to_next_word = sizeof(uint64_t) - (uintptr_t)address % sizeof(uint64_t);
    unsigned size = operation->size < to_next_word ? operation->size : to_next_word;
    unsigned number = find_or_add(address, size, is_thread_local(address) ? (int)thread : -1);

    struct location *location = &locations[number];
    enum operation_kind kind = operation->kind;
    if (kind != OP_PLAIN_READ && kind != OP_PLAIN_WRITE && location->size != operation->size)
        give_up("%s: an atomic variable is also accessed in parts", operation->site);
    bool writes = kind != OP_PLAIN_READ && kind != OP_LOAD && kind != OP_FUTEX_COMPARE;
    unsigned users = location->users | 1U << thread;
    unsigned writers = location->writers | (unsigned)writes << thread;
    if (users != location->users || writers != location->writers) {
        location->users = users;
        location->writers = writers;
        sharing_changed |= is_shared(location);
    }
    return number;
}

uint8_t value_number(unsigned number, uint64_t value)
{
    struct location *location = &locations[number];
    value &= UINT64_MAX >> (64 - 8 * location->size);
    for (unsigned i = 0; i < location->value_count; i++)
        if (location->values[i] == value)
            return i;
    if (location->value_count == MAX_VALUES)
        give_up("%s: a variable takes more than %d values", check.name, MAX_VALUES);
    location->values[location->value_count] = value;
    return location->value_count++;
}
