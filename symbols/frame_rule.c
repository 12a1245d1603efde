// The formats are in DWARF 5, section 6.4, and the Linux Standard Base, "Exception Frames". A CIE
// holds what many functions share, and an FDE describes one function.
#include "symbols/frame_rule.h"

#include <stdbool.h>
#include <string.h>

#if defined(__x86_64__)
enum { FRAME_POINTER = 6, STACK_POINTER = 7, RETURN_ADDRESS = 16 };
#else
enum { FRAME_POINTER = 29, STACK_POINTER = 31, RETURN_ADDRESS = 30 };
#endif

// DW_EH_PE_: how a pointer is stored.
enum { UDATA4 = 0x03, SDATA4 = 0x0b, SDATA8 = 0x0c, PC_RELATIVE = 0x10, TABLE_RELATIVE = 0x30 };

// DW_CFA_: the instructions. The last three carry an operand in their low six bits.
enum {
    NOP = 0x00,
    SET_LOCATION = 0x01,
    ADVANCE_1 = 0x02,
    ADVANCE_2 = 0x03,
    ADVANCE_4 = 0x04,
    OFFSET_EXTENDED = 0x05,
    RESTORE_EXTENDED = 0x06,
    UNDEFINED = 0x07,
    SAME_VALUE = 0x08,
    REGISTER = 0x09,
    REMEMBER_STATE = 0x0a,
    RESTORE_STATE = 0x0b,
    DEF_CFA = 0x0c,
    DEF_CFA_REGISTER = 0x0d,
    DEF_CFA_OFFSET = 0x0e,
    DEF_CFA_EXPRESSION = 0x0f,
    EXPRESSION = 0x10,
    OFFSET_SIGNED = 0x11,
    DEF_CFA_SIGNED = 0x12,
    DEF_CFA_OFFSET_SIGNED = 0x13,
    VALUE_OFFSET = 0x14,
    VALUE_OFFSET_SIGNED = 0x15,
    VALUE_EXPRESSION = 0x16,
    NEGATE_RA_STATE_WITH_PC = 0x2c,
    NEGATE_RA_STATE = 0x2d,
    ARGS_SIZE = 0x2e,
    NEGATIVE_OFFSET = 0x2f,
    ADVANCE = 0x40,
    OFFSET = 0x80,
    RESTORE = 0xc0,
};

// DW_OP_: the frame pointer plus an offset, and the word at an address.
enum { FROM_FRAME_POINTER = 0x70 + FRAME_POINTER, DEREFERENCE = 0x06 };

enum { REMEMBERED_LIMIT = 8 };

struct machine {
    const uint8_t *next;
    uint64_t code_factor;
    int64_t data_factor;
    size_t address_size; // in an FDE
    uintptr_t location;
    struct frame_rule rule, initial, remembered[REMEMBERED_LIMIT];
    unsigned remembered_count;
};

static uint64_t read_fixed(struct machine *machine, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, machine->next, size);
    machine->next += size;
    return value;
}

static uint64_t read_unsigned(struct machine *machine)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        value |= (uint64_t)(*machine->next & 0x7f) << shift;
        if (*machine->next++ < 0x80)
            break;
    }
    return value;
}

static int64_t read_signed(struct machine *machine)
{
    const uint8_t *start = machine->next;
    uint64_t value = read_unsigned(machine);
    long bits = 7 * (machine->next - start);
    return (int64_t)(bits < 64 && machine->next[-1] & 0x40 ? value | UINT64_MAX << bits : value);
}

static void set_saved(struct frame_rule *rule, uint64_t number, int64_t words)
{
    if (number == RETURN_ADDRESS)
        rule->return_address_at = words;
    else if (number == FRAME_POINTER)
        rule->frame_pointer_at = words;
}

static void save(struct machine *machine, uint64_t number, int64_t factored)
{
    set_saved(&machine->rule, number, factored * machine->data_factor / (int64_t)sizeof(void *));
}

static void set_base(struct frame_rule *rule, uint64_t number)
{
    rule->base = number == STACK_POINTER   ? BASE_STACK_POINTER
                 : number == FRAME_POINTER ? BASE_FRAME_POINTER
                                           : BASE_UNKNOWN;
}

static void restore(struct machine *machine, uint64_t number)
{
    set_saved(&machine->rule, number,
              number == RETURN_ADDRESS ? machine->initial.return_address_at
                                       : machine->initial.frame_pointer_at);
}

static void skip_block(struct machine *machine)
{
    uint64_t size = read_unsigned(machine);
    machine->next += size;
}

static void define_cfa_by_expression(struct machine *machine)
{
    uint64_t size = read_unsigned(machine);
    const uint8_t *end = machine->next + size;
    machine->rule.base = BASE_UNKNOWN;
    if (size >= 3 && *machine->next++ == FROM_FRAME_POINTER) {
        machine->rule.cfa_offset = read_signed(machine);
        if (machine->next + 1 == end && *machine->next == DEREFERENCE)
            machine->rule.base = BASE_REALIGNED;
    }
    machine->next = end;
}

// These return false for an instruction that is not theirs. This one has those that name a
// register first.
static bool step_register(struct machine *machine, uint8_t code)
{
    const uint8_t *operands = machine->next;
    uint64_t number = read_unsigned(machine);
    switch (code) {
    case OFFSET_EXTENDED:
        save(machine, number, (int64_t)read_unsigned(machine));
        return true;
    case OFFSET_SIGNED:
        save(machine, number, read_signed(machine));
        return true;
    case NEGATIVE_OFFSET:
        save(machine, number, -(int64_t)read_unsigned(machine));
        return true;
    case RESTORE_EXTENDED:
        restore(machine, number);
        return true;
    case SAME_VALUE:
        set_saved(&machine->rule, number, NOT_SAVED);
        return true;
    case REGISTER:
    case VALUE_OFFSET:
    case VALUE_OFFSET_SIGNED:
        read_unsigned(machine);
        break;
    case EXPRESSION: {
        const uint8_t *block = machine->next;
        skip_block(machine);
        if (block[0] != 2 || block[1] != FROM_FRAME_POINTER || block[2] != 0)
            break;
        set_saved(&machine->rule, number, AT_FRAME_POINTER);
        return true;
    }
    case VALUE_EXPRESSION:
        skip_block(machine);
        break;
    case UNDEFINED:
        set_saved(&machine->rule, number, LOST);
        return true;
    default:
        machine->next = operands;
        return false;
    }
    set_saved(&machine->rule, number, OUT_OF_REACH);
    return true;
}

static bool step_cfa(struct machine *machine, uint8_t code)
{
    struct frame_rule *rule = &machine->rule;
    if (code == DEF_CFA || code == DEF_CFA_SIGNED || code == DEF_CFA_REGISTER)
        set_base(rule, read_unsigned(machine));
    switch (code) {
    case DEF_CFA:
    case DEF_CFA_OFFSET:
        rule->cfa_offset = (int64_t)read_unsigned(machine);
        return true;
    case DEF_CFA_SIGNED:
    case DEF_CFA_OFFSET_SIGNED:
        rule->cfa_offset = read_signed(machine) * machine->data_factor;
        return true;
    case DEF_CFA_EXPRESSION:
        define_cfa_by_expression(machine);
        return true;
    default:
        return code == DEF_CFA_REGISTER;
    }
}

static bool step(struct machine *machine)
{
    uint8_t code = *machine->next++;
    uint64_t operand = code % ADVANCE;
    switch (code < ADVANCE ? code : code - operand) {
    case ADVANCE_1:
    case ADVANCE_2:
    case ADVANCE_4:
        operand = read_fixed(machine, 1U << (code - ADVANCE_1));
        __attribute__((fallthrough));
    case ADVANCE:
        machine->location += operand * machine->code_factor;
        return true;
    case SET_LOCATION: // stored as the FDE's own address is
        machine->location = (uintptr_t)machine->next;
        machine->location += (uintptr_t)(int32_t)read_fixed(machine, machine->address_size);
        return true;
    case OFFSET:
        save(machine, operand, (int64_t)read_unsigned(machine));
        return true;
    case RESTORE:
        restore(machine, operand);
        return true;
    case REMEMBER_STATE:
        if (machine->remembered_count == REMEMBERED_LIMIT)
            return false;
        machine->remembered[machine->remembered_count++] = machine->rule;
        return true;
    case RESTORE_STATE:
        if (machine->remembered_count == 0)
            return false;
        machine->rule = machine->remembered[--machine->remembered_count];
        return true;
    case ARGS_SIZE:
        read_unsigned(machine);
        return true;
    case NOP:
    case NEGATE_RA_STATE:
    case NEGATE_RA_STATE_WITH_PC:
        return true;
    default:
        return step_cfa(machine, code) || step_register(machine, code);
    }
}

// Passes the augmentation data, and runs the instructions that follow as far as they cover `code`.
static bool run(struct machine *machine, const uint8_t *end, uintptr_t code)
{
    uint64_t augmentation_size = read_unsigned(machine);
    machine->next += augmentation_size;
    while (machine->next < end && machine->location <= code)
        if (!step(machine))
            return false;
    return true;
}

// Returns the end of the CIE or FDE.
static const uint8_t *enter(struct machine *machine, const uint8_t *entry)
{
    machine->next = entry;
    uint64_t length = read_fixed(machine, 4);
    return machine->next + length;
}

static bool run_cie(struct machine *machine, const uint8_t *cie)
{
    const uint8_t *end = enter(machine, cie);
    const char *augmentation = (const char *)machine->next + 5; // after an id and a version
    if (augmentation[0] != 'z' || strchr(augmentation, 'S'))
        return false;
    machine->next = (const uint8_t *)augmentation + strlen(augmentation) + 1;
    machine->code_factor = read_unsigned(machine);
    machine->data_factor = read_signed(machine);
    if (read_unsigned(machine) != RETURN_ADDRESS)
        return false;
    // Compilers put last, in data of a one-byte size, how the FDEs store their addresses.
    uint8_t encoding = machine->next[machine->next[0]];
    machine->address_size = encoding == (PC_RELATIVE | SDATA8) ? 8 : 4;
    return (encoding == (PC_RELATIVE | SDATA4) || encoding == (PC_RELATIVE | SDATA8)) &&
           run(machine, end, UINTPTR_MAX);
}

struct unwind_table {
    uint8_t version, section_encoding, count_encoding, entry_encoding;
    int32_t section;
    uint32_t count;
    struct {
        int32_t function, fde; // from the start of the table, sorted by function
    } entries[];
};

struct frame_rule find_frame_rule(const void *unwind_table, uintptr_t code)
{
    const struct frame_rule unknown = {.base = BASE_UNKNOWN}, no_table = {.base = BASE_NO_TABLE};
    const struct unwind_table *table = unwind_table;
    if (!table || table->version != 1 || table->section_encoding != (PC_RELATIVE | SDATA4) ||
        table->count_encoding != UDATA4 || table->entry_encoding != (TABLE_RELATIVE | SDATA4) ||
        table->count == 0)
        return no_table;
    size_t low = 0;
    for (size_t high = table->count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if ((uintptr_t)table + table->entries[middle].function <= code)
            low = middle;
        else
            high = middle;
    }
    uintptr_t function = (uintptr_t)table + table->entries[low].function;

    struct machine machine = {0};
    const uint8_t *end = enter(&machine, (const uint8_t *)table + table->entries[low].fde);
    const uint8_t *cie = machine.next;
    cie -= read_fixed(&machine, 4);
    const uint8_t *rest = machine.next;
    if (!run_cie(&machine, cie))
        return unknown;
    machine.next = rest + machine.address_size; // past the function's address, which we have
    if (code - function >= read_fixed(&machine, machine.address_size))
        return no_table;
    machine.initial = machine.rule;
    machine.location = function;
    if (!run(&machine, end, code))
        return unknown;
    int64_t place = machine.rule.return_address_at;
    if (place == LOST)
        return (struct frame_rule){.base = BASE_OUTERMOST};
    return place == NOT_SAVED || place <= OUT_OF_REACH ? unknown : machine.rule;
}
