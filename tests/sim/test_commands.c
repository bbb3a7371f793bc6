/* The frame, clock limit and needs of every serial command, as the datasheets give them. Each is
 * found out on the bus, not from the simulator's own tables. */
#include "bus.h"

enum { ADDRESS_3_OR_4 = 34, READS = -1, ANY = 99, NEEDS_WEL = 1, NEEDS_QUAD = 2, MODE_BITS = 4 };
enum { X1 = NORSIM_X1, X2 = NORSIM_X2, X4 = NORSIM_X4, DDR = NORSIM_X4 | NORSIM_DDR };

/* Commands that are framed alike. `mhz` and `dummy` are those of a chip as delivered. */
struct row {
    const char *opcodes;
    unsigned address, dummy;
    int least, most; /* data bytes taken, or READS */
    unsigned mhz, needs;
    unsigned address_io, data_io;
};

/* clang-format off */
static const struct row fl_d[] = { /* Table 5 */
    {"\x06\x04", 0, 0,  0, ANY,   25, 0,         X1, X1},
    {"\x01",     0, 0,  1, 1,     25, NEEDS_WEL, X1, X1},
    {"\x05",     0, 0,  0, READS, 25, 0,         X1, X1},
    {"\x03",     3, 0,  0, READS, 25, 0,         X1, X1},
    {"\x0B",     3, 8,  0, READS, 25, 0,         X1, X1},
    {"\xAB",     0, 24, 0, READS, 25, 0,         X1, X1},
    {"\xD8",     3, 0,  0, 0,     25, NEEDS_WEL, X1, X1},
    {"\xC7",     0, 0,  0, 0,     25, NEEDS_WEL, X1, X1},
    {"\x02",     3, 0,  1, ANY,   25, NEEDS_WEL, X1, X1},
    {"\xB9",     0, 0,  0, 0,     25, 0,         X1, X1},
    {0}};

static const struct row fl_a[] = { /* Tables 9.4 and 16.1 */
    {"\x03",     3, 0,  0, READS, 33, 0,         X1, X1},
    {"\x0B",     3, 8,  0, READS, 50, 0,         X1, X1},
    {"\x9F\x05", 0, 0,  0, READS, 50, 0,         X1, X1},
    {"\x06\x04", 0, 0,  0, ANY,   50, 0,         X1, X1},
    {"\xD8",     3, 0,  0, 0,     50, NEEDS_WEL, X1, X1},
    {"\xC7",     0, 0,  0, 0,     50, NEEDS_WEL, X1, X1},
    {"\x02",     3, 0,  1, ANY,   50, NEEDS_WEL, X1, X1},
    {"\x01",     0, 0,  1, 1,     50, NEEDS_WEL, X1, X1},
    {"\xB9",     0, 0,  0, 0,     50, 0,         X1, X1},
    {"\xAB",     0, 24, 0, READS, 50, 0,         X1, X1},
    {0}};

static const struct row fl_s[] = { /* Tables 8.7 and 11.1, and section 10 */
    {"\x9F\x05\x07\x35\x16\x14\x2B\xA7\xE7", 0, 0, 0, READS, 108, 0, X1, X1},
    {"\x06\x04\x30\xB9\x85\x8A\x75\x7A\xF0", 0, 0, 0, 0,     108, 0, X1, X1},
    {"\x90",             3,  0,  0, READS, 108, 0,                      X1, X1},
    {"\xAB",             0,  24, 0, READS, 50,  0,                      X1, X1},
    {"\x5A\x4B",         3,  8,  0, READS, 108, 0,                      X1, X1},
    {"\x17",             0,  0,  1, 1,     108, 0,                      X1, X1},
    {"\x01",             0,  0,  1, 3,     108, NEEDS_WEL,              X1, X1},
    {"\x15",             0,  0,  4, 4,     108, NEEDS_WEL,              X1, X1},
    {"\x03",             34, 0,  0, READS, 50,  0,                      X1, X1},
    {"\x13",             4,  0,  0, READS, 50,  0,                      X1, X1},
    {"\x0B",             34, 8,  0, READS, 80,  0,                      X1, X1},
    {"\x0C",             4,  8,  0, READS, 80,  0,                      X1, X1},
    {"\x3B",             34, 8,  0, READS, 80,  0,                      X1, X2},
    {"\x3C",             4,  8,  0, READS, 80,  0,                      X1, X2},
    {"\x6B",             34, 8,  0, READS, 80,  NEEDS_QUAD,             X1, X4},
    {"\x6C",             4,  8,  0, READS, 80,  NEEDS_QUAD,             X1, X4},
    {"\xBB",             34, 0,  0, READS, 80,  MODE_BITS,              X2, X2},
    {"\xBC",             4,  0,  0, READS, 80,  MODE_BITS,              X2, X2},
    {"\xEB",             34, 4,  0, READS, 80,  MODE_BITS | NEEDS_QUAD, X4, X4},
    {"\xEC",             4,  4,  0, READS, 80,  MODE_BITS | NEEDS_QUAD, X4, X4},
    {"\x02",             34, 0,  1, ANY,   108, NEEDS_WEL,              X1, X1},
    {"\x12",             4,  0,  1, ANY,   108, NEEDS_WEL,              X1, X1},
    {"\x32\x38",         34, 0,  1, ANY,   80,  NEEDS_WEL | NEEDS_QUAD, X1, X4},
    {"\x34",             4,  0,  1, ANY,   80,  NEEDS_WEL | NEEDS_QUAD, X1, X4},
    {"\x20\xD8",         34, 0,  0, 0,     108, NEEDS_WEL,              X1, X1},
    {"\x21\xDC\xE3",     4,  0,  0, 0,     108, NEEDS_WEL,              X1, X1},
    {"\x60\xC7\xE4\xA6", 0,  0,  0, 0,     108, NEEDS_WEL,              X1, X1},
    {"\x42",             3,  0,  1, ANY,   108, NEEDS_WEL,              X1, X1},
    {"\x2F",             0,  0,  2, 2,     108, NEEDS_WEL,              X1, X1},
    {"\xE0\xE2",         4,  0,  0, READS, 108, 0,                      X1, X1},
    {"\xE1",             4,  0,  1, 1,     108, NEEDS_WEL,              X1, X1},
    {"\xE8",             0,  0,  8, 8,     108, NEEDS_WEL,              X1, X1},
    {"\xE9",             0,  0,  8, 8,     108, 0,                      X1, X1},
    {"\xFF",             0,  0,  0, ANY,   108, 0,                      X1, X1},
    {0}};

static const struct row fl_l[] = { /* Tables 20, 21 and 41, and section 8 */
    {"\x06\x04\x50\x30\xB7\xE9\x38\xF5\x75\x7A\x7E\x98\x66\x99\xB9", 0, 0, 0, 0, 133, 0, X1, X1},
    {"\x9F\x05\x07\x35\x15\x33", 0, 0, 0, READS, 108, 0,                X1,  X1},
    {"\xAF",             0,  0,  0, READS, 108, NEEDS_QUAD,             X1,  X4},
    {"\x5A\x65\x48\x0B", 34, 8,  0, READS, 108, 0,                      X1,  X1},
    {"\x4B",             0,  32, 0, READS, 133, 0,                      X1,  X1},
    {"\x01",             0,  0,  1, 4,     133, NEEDS_WEL,              X1,  X1},
    {"\x71",             34, 0,  1, 1,     133, NEEDS_WEL,              X1,  X1},
    {"\x77",             0,  0,  4, 4,     133, NEEDS_QUAD,             X1,  X4},
    {"\x41\x2B\xA7\xE7", 0,  1,  0, READS, 133, 0,                      X1,  X1},
    {"\x43\x4A",         0,  0,  1, 1,     133, NEEDS_WEL,              X1,  X1},
    {"\x03",             34, 0,  0, READS, 50,  0,                      X1,  X1},
    {"\x13",             4,  0,  0, READS, 50,  0,                      X1,  X1},
    {"\x0C",             4,  8,  0, READS, 108, 0,                      X1,  X1},
    {"\x3B",             34, 8,  0, READS, 108, 0,                      X1,  X2},
    {"\x3C",             4,  8,  0, READS, 108, 0,                      X1,  X2},
    {"\x6B",             34, 8,  0, READS, 108, NEEDS_QUAD,             X1,  X4},
    {"\x6C",             4,  8,  0, READS, 108, NEEDS_QUAD,             X1,  X4},
    {"\xBB",             34, 8,  0, READS, 133, MODE_BITS,              X2,  X2},
    {"\xBC",             4,  8,  0, READS, 133, MODE_BITS,              X2,  X2},
    {"\xEB",             34, 8,  0, READS, 108, MODE_BITS | NEEDS_QUAD, X4,  X4},
    {"\xEC",             4,  8,  0, READS, 108, MODE_BITS | NEEDS_QUAD, X4,  X4},
    {"\xED",             34, 8,  0, READS, 66,  MODE_BITS | NEEDS_QUAD, DDR, DDR},
    {"\xEE",             4,  8,  0, READS, 66,  MODE_BITS | NEEDS_QUAD, DDR, DDR},
    {"\x02\x42",         34, 0,  1, ANY,   133, NEEDS_WEL,              X1,  X1},
    {"\x12",             4,  0,  1, ANY,   133, NEEDS_WEL,              X1,  X1},
    {"\x32",             34, 0,  1, ANY,   133, NEEDS_WEL | NEEDS_QUAD, X1,  X4},
    {"\x34",             4,  0,  1, ANY,   133, NEEDS_WEL | NEEDS_QUAD, X1,  X4},
    {"\x20\x52\xD8\x44\xFB", 34, 0, 0, 0,  133, NEEDS_WEL,              X1,  X1},
    {"\x21\x53\xDC\xE3", 4,  0,  0, 0,     133, NEEDS_WEL,              X1,  X1},
    {"\x60\xC7\xA6",     0,  0,  0, 0,     133, NEEDS_WEL,              X1,  X1},
    {"\x3D",             34, 0,  0, READS, 133, 0,                      X1,  X1},
    {"\xE0",             4,  0,  0, READS, 133, 0,                      X1,  X1},
    {"\x36\x39",         34, 0,  0, 0,     133, 0,                      X1,  X1},
    {"\xE1\xE2",         4,  0,  0, 0,     133, 0,                      X1,  X1},
    {"\x2F",             0,  0,  2, 2,     133, NEEDS_WEL,              X1,  X1},
    {"\xE8",             0,  0,  8, 8,     133, NEEDS_WEL,              X1,  X1},
    {"\xEA",             0,  0,  8, 8,     133, 0,                      X1,  X1},
    {"\xFF",             0,  0,  0, ANY,   133, 0,                      X1,  X1},
    {"\xAB",             0,  24, 0, READS, 133, 0,                      X1,  X1},
    {0}};
/* clang-format on */

struct trial {
    const struct norsim *chip;
    const struct row *row;
    uint8_t opcode;
    bool long_addresses;
};

/* Sends the command to a copy of the chip, and checks whether it breaks `rule`. */
static void check(struct trial trial, bool wren, int bytes, int64_t hz, enum norsim_rule rule,
                  bool breaks)
{
    static const uint8_t zeros[16];
    const struct row *row = trial.row;
    const unsigned either = trial.long_addresses ? 4 : 3;
    const unsigned address = row->address == ADDRESS_3_OR_4 ? either : row->address;
    struct norsim *chip = norsim_clone(trial.chip);
    if (wren) {
        SEND(chip, WREN);
    }
    norsim_clear_reports(chip);
    norsim_set(chip, NORSIM_OPT_SCK_HZ, hz);
    norsim_spi_select(chip);
    norsim_spi_send(chip, X1, &trial.opcode, 1);
    norsim_spi_send(chip, row->address_io, zeros, address + (row->needs & MODE_BITS ? 1 : 0));
    norsim_spi_dummy(chip, row->dummy);
    if (row->most == READS) {
        norsim_spi_receive(chip, row->data_io, &(uint8_t){0}, 1);
    } else {
        norsim_spi_send(chip, row->data_io, zeros, (size_t)bytes);
    }
    norsim_spi_deselect(chip);
    if ((norsim_report_count(chip, rule) != 0) != breaks) {
        fail_msg("%s, %02Xh with %d bytes: %s is %s", norsim_part_of(chip)->name, trial.opcode,
                 bytes, norsim_rule_at((size_t)rule)->name, breaks ? "missing" : "reported");
    }
    norsim_free(chip);
}

static void check_frame(struct trial trial, bool has_quad)
{
    const struct row *row = trial.row;
    const int64_t hz = row->mhz * 1000000LL;
    /* With QUAD set, the S25FL127S drops a WRR of one byte. */
    const int least = has_quad && trial.opcode == 0x01 && row->most == 3 ? 2 : row->least;
    const bool refused = (row->needs & NEEDS_QUAD) && !has_quad;
    check(trial, true, least, hz, NORSIM_RULE_QUAD_DISABLED, refused);
    if (refused) {
        return;
    }
    check(trial, true, least, hz, NORSIM_RULE_WRONG_LANES, false);
    check(trial, true, least, hz, NORSIM_RULE_WRONG_LATENCY, false);
    check(trial, true, least, hz, NORSIM_RULE_CLOCK_TOO_FAST, false);
    check(trial, true, least, hz + 1, NORSIM_RULE_CLOCK_TOO_FAST, true);
    check(trial, false, least, hz, NORSIM_RULE_WRITE_NOT_ENABLED, row->needs & NEEDS_WEL);
    for (int bytes = 0; row->most != READS && bytes < 10; bytes++) {
        check(trial, true, bytes, hz, NORSIM_RULE_BAD_LENGTH, bytes < least || bytes > row->most);
    }
}

/* The rows are the whole command set: every other opcode is unknown. */
static void check_commands(const struct norsim *chip, const struct row *rows, bool has_quad,
                           bool long_addresses)
{
    for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
        const struct row *row = rows;
        while (row->opcodes && !(opcode && strchr(row->opcodes, (int)opcode))) {
            row++;
        }
        const struct trial trial = {chip, row->opcodes ? row : rows, (uint8_t)opcode,
                                    long_addresses};
        check(trial, true, 0, 1000000, NORSIM_RULE_UNKNOWN_COMMAND, !row->opcodes);
        if (row->opcodes) {
            check_frame(trial, has_quad);
        }
    }
}

static void check_part(const char *part, const struct row *rows, const char *enter_4_byte_mode)
{
    struct norsim *chip = norsim_new(part);
    check_commands(chip, rows, false, false);
    if (enter_4_byte_mode) {
        SEND(chip, WREN);
        SEND(chip, 0x01, 0x00, 0x02);
        norsim_wait_ready(chip);
        check_commands(chip, rows, true, false);
        norsim_spi(chip, enter_4_byte_mode, strlen(enter_4_byte_mode), NULL, 0);
        check_commands(chip, rows, true, true);
    }
    norsim_free(chip);
}

TEST(every_opcode_is_framed_as_its_datasheet_says)
{
    check_part("S25FL001D", fl_d, NULL);
    check_part("S25FL016A", fl_a, NULL);
    check_part("S25FL127S", fl_s, "\x17\x80");
    check_part("S25FL256L", fl_l, "\xB7");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_opcode_is_framed_as_its_datasheet_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
