#include "analysis/lines.h"

#include <dwarf.h>

bool holds_address(const struct binary *binary, Dwarf_Die *entry, Dwarf_Addr address)
{
    Dwarf_Addr base, start, end;
    for (ptrdiff_t next = 0; (next = dwarf_ranges(entry, next, &base, &start, &end)) > 0;)
        if (binary->code.start <= start && start <= address && address < end)
            return true;
    return false;
}

Dwarf_Word number_in(Dwarf_Die *entry, unsigned attribute)
{
    Dwarf_Attribute found;
    Dwarf_Word number;
    return dwarf_formudata(dwarf_attr(entry, attribute, &found), &number) == 0 ? number : 0;
}

// libdw sorts a unit's rows by address, which mixes the dead with the live. So if it has both,
// its line program is run here: DWARF 5, section 6.2.
struct program {
    const uint8_t *next, *end;
    uint8_t step, line_range, first_special;
    int8_t line_base;
    const uint8_t *operand_counts; // of the standard instructions, from 1
    struct row {
        uint64_t address, file, line;
    } row;
};

static uint64_t read_fixed(struct program *program, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size && program->next < program->end; i++)
        value |= (uint64_t)*program->next++ << 8 * (i % sizeof value);
    return value;
}

static uint64_t read_number(struct program *program, bool is_signed)
{
    uint64_t value = 0, byte;
    unsigned shift = 0;
    do {
        byte = read_fixed(program, 1);
        value |= (byte & 0x7f) << shift;
        shift += 7;
    } while (byte & 0x80 && shift < 64);
    return is_signed && byte & 0x40 && shift < 64 ? value | UINT64_MAX << shift : value;
}

static bool read_header(struct program *program)
{
    uint64_t length = read_fixed(program, 4);
    size_t offset_size = length == UINT32_MAX ? 8 : 4;
    length = offset_size == 8 ? read_fixed(program, 8) : length;
    if (length < (size_t)(program->end - program->next))
        program->end = program->next + length;
    uint64_t version = read_fixed(program, 2);
    read_fixed(program, version >= 5 ? 2 : 0); // the sizes of addresses
    uint64_t header_size = read_fixed(program, offset_size);
    if (header_size > (size_t)(program->end - program->next))
        return false;
    const uint8_t *instructions = program->next + header_size;
    program->step = (uint8_t)read_fixed(program, 1);
    read_fixed(program, version >= 4 ? 2 : 1); // for VLIW, and for breakpoints
    program->line_base = (int8_t)read_fixed(program, 1);
    program->line_range = (uint8_t)read_fixed(program, 1);
    program->first_special = (uint8_t)read_fixed(program, 1);
    program->operand_counts = program->next - 1;
    program->next = instructions;
    return program->line_range > 0 &&
           program->first_special <= instructions - program->operand_counts;
}

enum effect { NO_ROW, ROW, LAST_ROW };

static enum effect run_instruction(struct program *program)
{
    struct row *row = &program->row;
    uint64_t code = read_fixed(program, 1), first = program->first_special;
    if (code >= first) {
        row->address += (code - first) / program->line_range * program->step;
        row->line += (code - first) % program->line_range + (uint64_t)program->line_base;
        return ROW;
    }
    if (code == 0) {
        uint64_t size = read_number(program, false), extended = read_fixed(program, 1);
        uint64_t operand = read_fixed(program, size - 1);
        row->address = extended == DW_LNE_set_address ? operand : row->address;
        return extended == DW_LNE_end_sequence ? LAST_ROW : NO_ROW;
    }
    if (code == DW_LNS_advance_pc)
        row->address += read_number(program, false) * program->step;
    else if (code == DW_LNS_const_add_pc)
        row->address += (UINT8_MAX - first) / program->line_range * program->step;
    else if (code == DW_LNS_fixed_advance_pc)
        row->address += read_fixed(program, 2);
    else if (code == DW_LNS_advance_line)
        row->line += read_number(program, true);
    else if (code == DW_LNS_set_file)
        row->file = read_number(program, false);
    else
        for (unsigned i = 0; i < program->operand_counts[code]; i++)
            read_number(program, false);
    return code == DW_LNS_copy ? ROW : NO_ROW;
}

// All zero if there is none.
static struct row find_live_row(struct program *program, uint64_t code_start, uint64_t address)
{
    while (program->next < program->end) {
        struct row start = {0}, last = {0};
        program->row = (struct row){.file = 1, .line = 1};
        for (enum effect effect = NO_ROW; effect != LAST_ROW && program->next < program->end;) {
            effect = run_instruction(program);
            if (effect == NO_ROW)
                continue;
            if (start.address >= code_start && last.address <= address &&
                address < program->row.address)
                return last;
            last = program->row;
            start = start.line ? start : last;
        }
    }
    return (struct row){0};
}

static struct source live_source_at(const struct binary *binary, Dwarf_Die *unit,
                                    Dwarf_Addr address)
{
    Elf *elf = dwarf_getelf(binary->dwarf); // whose sections libdw has unpacked
    Elf_Data *table = elf_getdata(section_named(elf, "debug_line"), NULL);
    Dwarf_Word offset = number_in(unit, DW_AT_stmt_list);
    Dwarf_Files *files;
    if (!table || offset >= table->d_size || dwarf_getsrcfiles(unit, &files, NULL) != 0)
        return (struct source){0};
    const uint8_t *bytes = table->d_buf;
    struct program program = {.next = bytes + offset, .end = bytes + table->d_size};
    struct row row = read_header(&program) ? find_live_row(&program, binary->code.start, address)
                                           : (struct row){0};
    return (struct source){dwarf_filesrc(files, row.file, NULL, NULL), (int)row.line};
}

struct source source_at(const struct binary *binary, Dwarf_Die *unit, Dwarf_Addr address)
{
    Dwarf_Lines *rows;
    size_t count;
    Dwarf_Addr lowest;
    if (dwarf_getsrclines(unit, &rows, &count) == 0 &&
        dwarf_lineaddr(dwarf_onesrcline(rows, 0), &lowest) == 0 && lowest < binary->code.start)
        return live_source_at(binary, unit, address);
    Dwarf_Line *row = dwarf_getsrc_die(unit, address);
    struct source source = {dwarf_linesrc(row, NULL, NULL), 0};
    dwarf_lineno(row, &source.line);
    return source;
}
