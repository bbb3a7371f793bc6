/* Programs, erases and register writes, as far as the serial families do them alike. */
#include "spi.h"

#include <string.h>

enum { SMALLEST_SECTOR = 4096, PASSWORD_BYTES = 8 };

bool nk_spi_is_protected(struct norsim *chip, uint32_t offset)
{
    return as_spi(chip)->family->protector(as_spi(chip), offset) != NULL;
}

struct page_load nk_spi_page_load(struct spi_chip *spi)
{
    const struct frame *frame = &spi->frame;
    const uint32_t page = spi->setup.page_size;
    const uint32_t start = frame->address & (page - 1);
    if (frame->count <= page - start) {
        return (struct page_load){frame->address, (uint32_t)frame->count, spi->buffer + start};
    }
    if (frame->count < page) {
        memset(spi->buffer + start + frame->count - page, 0xFF, page - (size_t)frame->count);
    }
    return (struct page_load){frame->address - start, page, spi->buffer};
}

RARE static void tell_page_wrap(struct spi_chip *spi, uint32_t base, struct page_load load)
{
    const struct frame *frame = &spi->frame;
    const uint32_t room = load.address + load.length - frame->address;
    const char *advice = spi->setup.page_size == 256 ? spi->family->small_page_advice : NULL;
    REPORT(spi, PAGE_WRAP, NULL,
           " sent %llu bytes at %s; the page ends after %lu\n"
           "the chip wrote the last %llu bytes at %s, over the start of the same page\n"
           "split the write at %u-byte boundaries%s",
           (unsigned long long)frame->count, nk_cell_text(&spi->chip, base + frame->address).text,
           (unsigned long)room, (unsigned long long)((frame->count - room - 1) % load.length + 1),
           nk_cell_text(&spi->chip, base + load.address).text, spi->setup.page_size,
           advice ? advice : "");
}

bool nk_spi_program(struct spi_chip *spi, uint32_t base, struct page_load load, int tag)
{
    const struct frame *frame = &spi->frame;
    if (frame->count > load.address + load.length - frame->address) {
        tell_page_wrap(spi, base, load);
    }
    const uint32_t bytes = frame->count < load.length ? (uint32_t)frame->count : load.length;
    const struct work work = {.command = &frame->command->info,
                              .kind = NORSIM_PROGRAM,
                              .tag = tag,
                              .address = base + load.address,
                              .length = load.length,
                              .ns = spi->family->program_ns(spi, bytes)};
    nk_check_erased(&spi->chip, work.command, work.address, load.data, load.length);
    nk_begin(&spi->chip, &work, load.data);
    return true;
}

RARE static bool refuse_protected(struct spi_chip *spi, uint32_t address, const char *protector,
                                  uint8_t error)
{
    const char *latched = error == P_ERR
                              ? "the chip refused, set P_ERR, and stays busy until CLSR (30h)"
                              : "the chip refused, set E_ERR, and stays busy until CLSR (30h)";
    REPORT(spi, PROTECTED, NULL,
           " reaches 0x%06lX, which is protected by %s\n"
           "%s\n"
           "lift the protection first, or leave that range alone",
           (unsigned long)address, protector,
           spi->family->has_error_bits ? latched : "the chip ignored it, and shows no error");
    return nk_spi_fail(spi, error);
}

bool nk_spi_page_program(struct spi_chip *spi)
{
    const uint32_t address = spi->frame.address;
    const struct operation *erase = chip_operation(&spi->chip);
    if (erase && nk_covers(erase, address)) {
        REPORT(spi, SUSPENDED, spi->family->sections.suspend,
               " programs 0x%06lX, in the sector whose erase is suspended\n"
               "the chip refused, set P_ERR, and stays busy until CLSR (30h)\n"
               "resume, and wait for the erase to end first",
               (unsigned long)address);
        return nk_spi_fail(spi, P_ERR);
    }
    const char *protector = spi->family->protector(spi, address);
    if (protector) {
        return refuse_protected(spi, address, protector, P_ERR);
    }
    return nk_spi_program(spi, 0, nk_spi_page_load(spi), TAG_SUSPENDABLE);
}

bool nk_spi_erase(struct spi_chip *spi, uint32_t size, uint64_t ns)
{
    const uint32_t start = spi->frame.address & ~(size - 1);
    for (uint32_t at = start; at < start + size; at += SMALLEST_SECTOR) {
        const char *protector = spi->family->protector(spi, at);
        if (protector) {
            return refuse_protected(spi, at, protector, E_ERR);
        }
    }
    const struct work work = {.command = &spi->frame.command->info,
                              .kind = NORSIM_ERASE,
                              .tag = size < spi->chip.part->info.size ? TAG_SUSPENDABLE : TAG_PLAIN,
                              .address = start,
                              .length = size,
                              .ns = ns};
    nk_begin(&spi->chip, &work, NULL);
    return true;
}

bool nk_spi_write_field(struct spi_chip *spi, struct work work, const uint8_t *data)
{
    work.command = &spi->frame.command->info;
    work.address = chip_field(&spi->chip, work.address);
    nk_begin(&spi->chip, &work, data);
    return true;
}

static bool field_holds(const struct spi_chip *spi, size_t field, const uint8_t *data,
                        uint32_t length)
{
    for (uint32_t i = 0; i < length; i++) {
        if (field_byte(spi, field + i) != data[i]) {
            return false;
        }
    }
    return true;
}

/* Notes this write, and tells whether it only puts back the bits that the last one cleared. */
static bool undoes_last_write(struct spi_chip *spi, const struct work *work, const uint8_t *data)
{
    const uint64_t *totals = spi->chip.state.totals;
    const struct cleared_bits last = spi->cleared;
    struct cleared_bits *next = &spi->cleared;
    *next = (struct cleared_bits){work->address,
                                  work->length,
                                  totals[NORSIM_TOTAL_PROGRAMS] + totals[NORSIM_TOTAL_ERASES],
                                  {0}};
    for (uint32_t i = 0; i < work->length; i++) {
        next->before[i] = field_byte(spi, work->address + i);
        next->length = (data[i] & ~next->before[i]) ? 0 : next->length;
    }
    return last.field == work->address && last.length == work->length &&
           last.array_writes == next->array_writes && memcmp(last.before, data, last.length) == 0;
}

bool nk_spi_rewrite(struct spi_chip *spi, struct work work, const uint8_t *data)
{
    const bool undoes = undoes_last_write(spi, &work, data);
    if (field_holds(spi, work.address, data, work.length)) {
        REPORT(spi, NEEDLESS_WRITE, NULL,
               " wrote what the non-volatile registers already hold\n"
               "the chip erased and programmed them anyway; a power cut now could corrupt them\n"
               "read them first, and write only on a change");
    } else if (undoes) {
        REPORT(
            spi, NEEDLESS_WRITE, NULL,
            " set the non-volatile bits that the write before it cleared, with no program or erase "
            "between them\n"
            "the chip erased and programmed the registers twice; a power cut could corrupt them\n"
            "read them first, and keep the bits that are already right");
    }
    work.kind = NORSIM_REWRITE;
    return nk_spi_write_field(spi, work, data);
}

bool nk_spi_try_password(struct spi_chip *spi, size_t field, bool in_password_mode)
{
    if (!in_password_mode) {
        return nk_spi_tell_dropped(spi, "came outside password mode",
                                   "leave it out: no password unlocks a chip in another mode");
    }
    if (field_holds(spi, field, spi->buffer, PASSWORD_BYTES)) {
        return true;
    }
    REPORT(spi, WRONG_PASSWORD, NULL,
           " gave a password that does not match\n"
           "the chip stays locked, sets P_ERR, and stays busy until CLSR (30h)\n"
           "clear the error, then send the right password, low byte first");
    const struct work work = {.kind = NORSIM_PROGRAM,
                              .tag = TAG_WRONG_PASSWORD,
                              .ns = chip_time(&spi->chip, US(100), US(120))};
    nk_spi_write_field(spi, work, NULL);
    return false;
}

void nk_spi_tell_irreversible(struct spi_chip *spi, const char *what)
{
    REPORT(spi, IRREVERSIBLE, NULL,
           " %s\n"
           "the chip did it, and nothing can undo it\n"
           "do this only on purpose, as a step of production",
           what);
}
