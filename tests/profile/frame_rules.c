// The unwinder's rules against libdw's, at every address of some real libraries and of a function
// whose table uses every instruction of the format.
#include "symbols/frame_rule.h"
#include "symbols/objects.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <fcntl.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

#if defined(__x86_64__)
enum { FRAME_POINTER = 6, STACK_POINTER = 7, RETURN_ADDRESS = 16 };
#define REGISTERS ".set FP, 6\n .set SP, 7\n .set RA, 16\n"
#else
enum { FRAME_POINTER = 29, STACK_POINTER = 31, RETURN_ADDRESS = 30 };
#define REGISTERS ".set FP, 29\n .set SP, 31\n .set RA, 30\n"
#endif

// It is never run. The gaps make the assembler use each size of advance.
extern const char every_instruction[], past_every_instruction[];
__asm__(REGISTERS ".pushsection .text\n"
                  ".macro row bytes:vararg\n .cfi_escape \\bytes\n .skip 4\n .endm\n"
                  ".globl every_instruction, past_every_instruction\n"
                  ".balign 4\n every_instruction: .cfi_startproc\n"
                  "row 0x0c, SP, 64, 0x80 + RA, 1\n" // def_cfa, offset
                  "row 0x05, FP, 2\n"                // offset_extended
                  "row 0x05, 72, 3\n"
                  "row 0x06, FP\n"    // restore_extended
                  "row 0x11, FP, 4\n" // offset_extended_sf
                  "row 0x08, FP\n"    // same_value
                  "row 0x2f, FP, 2\n" // GNU_negative_offset_extended
                  "row 0xc0 + FP\n"   // restore
                  "row 0x09, FP, 3\n" // register
                  "row 0x80 + FP, 5\n .skip 200\n"
                  "row 0x10, FP, 2, 0x73, 8\n" // expression
                  "row 0x10, 3, 2, 0x73, 8\n"
                  "row 0x14, FP, 2\n"                // val_offset
                  "row 0x15, FP, 0x7e\n"             // val_offset_sf
                  "row 0x16, FP, 2, 0x73, 8\n"       // val_expression
                  "row 0x07, FP\n .skip 2000\n"      // undefined
                  "row 0x0a, 0x0f, 2, 0x73, 8\n"     // remember_state, def_cfa_expression
                  "row 0x0b\n"                       // restore_state
                  "row 0x12, FP, 0x7c\n"             // def_cfa_sf
                  "row 0x13, 0x7a\n"                 // def_cfa_offset_sf
                  "row 0x0d, SP\n"                   // def_cfa_register
                  "row 0x0e, 0x80, 1\n"              // def_cfa_offset
                  "row 0x2e, 16, 0\n .skip 270000\n" // GNU_args_size, nop
                  "row 0x05, RA, 6\n"
                  "row 0x0e, 0x80, 0x80, 0x80, 0x40\n" // a frame of 128 MiB
                  "row 0x10, FP, 2, 0x70 + FP, 0, 0x0f, 3, 0x70 + FP, 0x78, 6\n" // a realigned one
                  "row 0x07, RA\n"                                               // the outermost
                  ".cfi_endproc\n past_every_instruction:\n .popsection\n");

// Where libdw says that a register is kept, as a rule would say it.
static int64_t place_of(Dwarf_Frame *frame, int number)
{
    Dwarf_Op room[3], *steps;
    size_t count;
    assert_int_equal(dwarf_frame_register(frame, number, room, &steps, &count), 0);
    if (count == 0)
        return steps ? LOST : NOT_SAVED;
    const Dwarf_Op *last = &steps[count - 1];
    if (count <= 2 && last->atom == DW_OP_breg0 + FRAME_POINTER && last->number == 0)
        return AT_FRAME_POINTER;
    bool is_offset =
        count == 2 && steps[0].atom == DW_OP_call_frame_cfa && steps[1].atom == DW_OP_plus_uconst;
    return is_offset ? (int64_t)steps[1].number / 8 : OUT_OF_REACH;
}

static struct frame_rule rule_of(Dwarf_Frame *frame)
{
    Dwarf_Op *cfa;
    size_t count;
    bool is_signal_frame;
    dwarf_frame_info(frame, NULL, NULL, &is_signal_frame);
    assert_int_equal(dwarf_frame_cfa(frame, &cfa, &count), 0);
    int64_t return_address_at = place_of(frame, RETURN_ADDRESS);
    if (return_address_at == LOST)
        return (struct frame_rule){.base = BASE_OUTERMOST};
    struct frame_rule rule = {(int64_t)cfa->number2, return_address_at,
                              place_of(frame, FRAME_POINTER), BASE_UNKNOWN};
    if (is_signal_frame || return_address_at == NOT_SAVED || return_address_at <= OUT_OF_REACH)
        return rule;
    if (count == 2 && cfa[0].atom == DW_OP_breg0 + FRAME_POINTER && cfa[1].atom == DW_OP_deref) {
        rule.cfa_offset = (int64_t)cfa->number;
        rule.base = BASE_REALIGNED;
    } else if (count == 1 && cfa->atom == DW_OP_bregx) {
        rule.base = cfa->number == STACK_POINTER   ? BASE_STACK_POINTER
                    : cfa->number == FRAME_POINTER ? BASE_FRAME_POINTER
                                                   : BASE_UNKNOWN;
    }
    return rule;
}

static bool agree(struct frame_rule ours, struct frame_rule theirs)
{
    return ours.base == theirs.base &&
           (ours.base == BASE_UNKNOWN || (ours.cfa_offset == theirs.cfa_offset &&
                                          ours.return_address_at == theirs.return_address_at &&
                                          ours.frame_pointer_at == theirs.frame_pointer_at));
}

// Returns how many rows of the table, between the two addresses, lead to a caller.
static size_t compare_rows(const struct object *object, uintptr_t from, uintptr_t to)
{
    elf_version(EV_CURRENT);
    int file = open(file_of(object), O_RDONLY);
    Elf *elf = elf_begin(file, ELF_C_READ_MMAP, NULL);
    Dwarf_CFI *table = dwarf_getcfi_elf(elf);
    assert_non_null(table);
    size_t known = 0;
    for (Dwarf_Addr at = from - object->bias, next; at < to - object->bias; at = next) {
        Dwarf_Frame *frame;
        next = at + 16;
        if (dwarf_cfi_addrframe(table, at, &frame) != 0)
            continue;
        dwarf_frame_info(frame, NULL, &next, NULL);
        struct frame_rule theirs = rule_of(frame);
        if (!agree(find_frame_rule(object->unwind_table, object->bias + at), theirs) ||
            !agree(find_frame_rule(object->unwind_table, object->bias + next - 1), theirs))
            fail_msg("%s+%#lx", object->path, (unsigned long)at);
        known += theirs.base != BASE_UNKNOWN;
        free(frame);
    }
    dwarf_cfi_end(table);
    elf_end(elf);
    close(file);
    return known;
}

static void every_instruction_is_understood(void **state)
{
    (void)state;
    struct object own;
    assert_true(find_object((uintptr_t)every_instruction, &own));
    assert_int_equal(
        compare_rows(&own, (uintptr_t)every_instruction, (uintptr_t)past_every_instruction), 26);
}

static void real_libraries_get_the_same_rules(void **state)
{
    (void)state;
    const uintptr_t inside[] = {(uintptr_t)qsort, (uintptr_t)dwarf_frame_cfa};
    for (size_t i = 0; i < sizeof inside / sizeof *inside; i++) {
        struct object library;
        assert_true(find_object(inside[i], &library));
        assert_true(compare_rows(&library, library.start, library.end) > 1000);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_instruction_is_understood),
        cmocka_unit_test(real_libraries_get_the_same_rules),
    };
    objects_start();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
