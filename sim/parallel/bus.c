/* The bus as whole cycles, and the time that they take. */
#include "gl_p.h"

/* While chip->view points here, every word read is a plain array read. The core drops the view
 * when that may have changed, and so does each command cycle. */
static const uint8_t plain_words = 0;

void nk_gl_report_unheard(struct gl_p *gl, enum hearing why, const char *what)
{
    struct norsim *chip = &gl->chip;
    if (why == UNPOWERED) {
        nk_report(chip, NORSIM_RULE_ASLEEP, NULL, "8.6.2",
                  "a %s came with the power off\nthe chip ignored it\n"
                  "switch the power on, and wait for tVCS",
                  what);
    } else if (why == IN_RESET) {
        nk_report(chip, NORSIM_RULE_TOO_EARLY, NULL, "7.9.2",
                  "a %s came while RESET# is low\nthe chip ignored it\n"
                  "raise RESET#, and wait for tRH",
                  what);
    } else if (why == RECOVERING) {
        nk_report(chip, NORSIM_RULE_TOO_EARLY, NULL, chip->state.recovery_section,
                  "a %s came too soon after %s\nthe chip ignored it\n"
                  "wait 35 us from power-up or the fall of RESET#, and 200 ns from its rise",
                  what, chip->state.recovering_from);
    }
}

void nk_gl_check_address(struct gl_p *gl, const struct norsim_command *command, uint32_t address)
{
    const uint32_t count = bus_width(gl) == 1 ? gl->words * 2 : gl->words;
    if (address >= count) {
        nk_report(&gl->chip, NORSIM_RULE_ADDRESS_BEYOND_CHIP, command, "6.1",
                  "address %lXh is above the last, %lXh\n"
                  "the chip has no pins for the high bits, and used %lXh\n"
                  "with BYTE# %s, addresses count %s from the start of the chip",
                  (unsigned long)address, (unsigned long)count - 1, (unsigned long)address % count,
                  bus_width(gl) == 1 ? "low" : "high", bus_width(gl) == 1 ? "bytes" : "words");
    }
}

static void spend(struct gl_p *gl, uint64_t ns)
{
    chip_pass(&gl->chip, ns);
    gl->chip.state.load_ns[LOAD_BUS] += ns;
}

static void spend_on_page(struct gl_p *gl, uint32_t page)
{
    spend(gl, page == gl->page ? PAGE_ACCESS_NS : gl->cycle_ns);
    gl->page = page;
}

/* A cycle that opens no page. False if the chip does not hear it. */
static inline bool spend_cycle(struct gl_p *gl, const char *what)
{
    const enum hearing heard = hearing(gl);
    gl->page = NO_PAGE;
    if (heard != HEARS) {
        nk_gl_report_unheard(gl, heard, what);
        chip_pass(&gl->chip, gl->cycle_ns);
    } else {
        spend(gl, gl->cycle_ns);
    }
    if (gl->chip.state.alarm != NEVER) {
        chip_settle(&gl->chip);
    }
    return heard == HEARS;
}

/* Whether all of the array reads as itself, and nothing is due to happen. */
static bool is_plain(struct gl_p *gl)
{
    /* Whatever lies over the array lies over sector 0. */
    return !gl->chip.state.depth && hearing(gl) == HEARS && nk_gl_reads_array(gl, 0);
}

NOT_INLINE static uint16_t read_cycle(struct norsim *chip, uint32_t address)
{
    if (!is_parallel(chip)) {
        return 0xFFFF;
    }
    struct gl_p *gl = as_gl_p(chip);
    const uint32_t offset = offset_of(gl, address);
    if (hearing(gl) == HEARS && !shows_status(gl) && nk_gl_reads_array(gl, offset)) {
        spend_on_page(gl, offset / READ_PAGE_SIZE);
        if (bus_width(gl) == 2 && !chip->flaws && is_plain(gl)) {
            chip->view = &plain_words;
        }
    } else if (!spend_cycle(gl, "read")) {
        return norsim_get(chip, NORSIM_OPT_FLOAT_LEVEL) ? bus_mask(gl) : 0;
    }
    return nk_gl_read(gl, address, NEW_CYCLE);
}

uint16_t norsim_bus_read(struct norsim *chip, uint32_t address)
{
    struct gl_p *gl = as_gl_p(chip);
    if (chip->view != &plain_words || address >= gl->words) {
        return read_cycle(chip, address);
    }
    spend_on_page(gl, address / (READ_PAGE_SIZE / 2));
    const uint8_t *bytes = store_view(chip->cells, address * 2);
    return (uint16_t)(bytes ? bytes[0] | bytes[1] << 8 : 0xFFFF);
}

int norsim_bus_write(struct norsim *chip, uint32_t address, uint16_t data)
{
    if (!is_parallel(chip)) {
        return NORSIM_ERR_BUS;
    }
    if (spend_cycle(as_gl_p(chip), "write")) {
        nk_gl_write(as_gl_p(chip), address, data);
    }
    return chip->status;
}

static void read_plain(struct gl_p *gl, uint32_t offset, uint8_t *out, uint32_t length)
{
    const uint32_t last = offset + length - 1;
    const uint64_t more_cycles = last / bus_width(gl) - offset / bus_width(gl);
    const uint64_t more_pages = last / READ_PAGE_SIZE - offset / READ_PAGE_SIZE;
    spend_on_page(gl, offset / READ_PAGE_SIZE);
    spend(gl, more_pages * gl->cycle_ns + (more_cycles - more_pages) * PAGE_ACCESS_NS);
    gl->page = last / READ_PAGE_SIZE;
    nk_read(&gl->chip, &nk_gl_read_command, offset, out, length);
}

int norsim_bus_read_bytes(struct norsim *chip, uint32_t offset, void *out, size_t length)
{
    if (!is_parallel(chip)) {
        return NORSIM_ERR_BUS;
    }
    if (offset > chip->part->info.size || length > chip->part->info.size - offset) {
        return NORSIM_ERR_RANGE;
    }
    struct gl_p *gl = as_gl_p(chip);
    const uint32_t width = bus_width(gl);
    const uint32_t end = offset + (uint32_t)length;
    uint8_t *next = out;
    while (offset < end && !is_plain(gl)) {
        const uint16_t value = read_cycle(chip, offset / width);
        do {
            *next++ = (uint8_t)(value >> offset % width * 8);
        } while (++offset % width && offset < end);
    }
    if (offset < end) {
        read_plain(gl, offset, next, end - offset);
    }
    return chip->status;
}

bool nk_gl_pulls_busy(struct gl_p *gl)
{
    return hearing(gl) != ABSENT && (shows_status(gl) || chip_now(&gl->chip) < gl->resetting_until);
}

int norsim_bus_ready(struct norsim *chip)
{
    if (!is_parallel(chip)) {
        return NORSIM_ERR_BUS;
    }
    struct gl_p *gl = as_gl_p(chip);
    if (hearing(gl) == ABSENT) {
        return (int)norsim_get(chip, NORSIM_OPT_FLOAT_LEVEL);
    }
    /* Looking at a pin takes no time, but a loop on it has to end. */
    if (nk_gl_pulls_busy(gl) && gl->ready_asked_at == chip_now(chip)) {
        chip_pass(chip, gl->cycle_ns);
    }
    chip_settle(chip);
    nk_gl_poll(gl);
    gl->ready_asked_at = chip_now(chip);
    return !nk_gl_pulls_busy(gl);
}
