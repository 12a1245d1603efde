#include "explorer/engine/locations.h"

#include "explorer/engine/spaces.h"
#include "explorer/engine/support.h"

#include <stdlib.h>
#include <string.h>

extern unsigned char __start_ghosts[], __stop_ghosts[];

struct location locations[MAX_LOCATIONS];
unsigned location_count;
const char no_room[] = "a variable takes too many values, or there are too many variables";
bool sharing_changed, location_split, values_ran_out;
static bool has_wiped;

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
        return MAX_LOCATIONS;
    struct location *location = &locations[location_count];
    location->address = address;
    location->size = size;
    location->owner = owner;
    location->stack = check.shares_locals ? stack_of(address) : -1;
    location_split |= location->stack >= 0; // its thread's plain accesses have gone unseen
    location->ghost = address >= __start_ghosts && address < __stop_ghosts;
    read_initial_value(location);
    sharing_changed |= has_wiped && location->values[0]; // that wipe may have missed it
    return location_count++;
}

// gcc 12 reads an atomic variable plainly where it is a subscript, as in flag[turn].
static void note_order(struct location *location, struct operation *operation)
{
    if (operation->kind == OP_PLAIN_READ && location->strong && location->size == operation->size) {
        operation->kind = OP_LOAD;
        operation->order = __ATOMIC_SEQ_CST;
    }
    bool *order = operation->order == __ATOMIC_SEQ_CST ? &location->strong : &location->weak;
    bool is_new = !*order;
    *order = true;
    location_split |= is_new && location->strong && location->weak;
}

unsigned find_location(unsigned thread, struct operation *operation)
{
    unsigned char *address = (unsigned char *)operation->address;
    unsigned to_next_word = sizeof(uint64_t) - (uintptr_t)address % sizeof(uint64_t);
    unsigned size = operation->size < to_next_word ? operation->size : to_next_word;
    unsigned number = find_or_add(address, size, is_thread_local(address) ? (int)thread : -1);
    if (number == MAX_LOCATIONS) {
        *operation = (struct operation){.kind = OP_FAIL, .site = no_room};
        return 0;
    }

    struct location *location = &locations[number];
    enum operation_kind kind = operation->kind;
    if (kind != OP_PLAIN_READ && kind != OP_PLAIN_WRITE && location->size != operation->size)
        give_up("%s: an atomic variable is also accessed in parts",
                operation->site ? operation->site : check.name);
    note_order(location, operation);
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

bool touches_a_location(const void *address, size_t size)
{
    const unsigned char *first = address;
    for (const struct location *each = locations; each < locations + location_count; each++)
        if (each->address < first + size && first < each->address + each->size)
            return true;
    return false;
}

value_id value_number(unsigned number, uint64_t value)
{
    struct location *location = &locations[number];
    value &= UINT64_MAX >> (64 - 8 * location->size);
    if (value < location->value_count && location->values[value] == value) // as with a counter
        return value;
    for (unsigned i = 0; i < location->value_count; i++)
        if (location->values[i] == value)
            return i;
    if (location->value_count == MAX_VALUES) {
        values_ran_out = true;
        return 0;
    }
    location->values[location->value_count] = value;
    return location->value_count++;
}

void wipe_locations(value_id latest[], const struct operation *wipe)
{
    has_wiped = true;
    for (unsigned i = 0; i < location_count; i++)
        if ((uintptr_t)locations[i].address - (uintptr_t)wipe->address < wipe->operand)
            latest[i] = value_number(i, 0);
}
