/* Array protection of the FL-L parts: BP bits or block locks, and the pointer region (7.6). */
#include "fl_l.h"

#include <string.h>

enum {
    POINTER_ALL = 1 << 11,
    POINTER_OFF = 1 << 10,
    POINTER_BELOW = 1 << 9,
    POINTER_RESERVED = 0x1FF
};

/* Tables 32 to 37 */
static bool bp_protects(const struct fl_l *fl, uint32_t address)
{
    const struct fl_l_facts *facts = fl_l_facts(&fl->spi);
    const uint32_t size = fl->spi.chip.part->info.size;
    const uint8_t sr1 = fl->registers[SR1];
    const unsigned bp = (sr1 & facts->bp_bits) >> 2;
    uint32_t bytes = bp ? facts->least_protected << (bp - 1) : 0;
    if (bytes >= size) {
        bytes = size;
    } else if (bp && (sr1 & facts->sec_bit)) {
        bytes = KIB(4) << (bp < 4 ? bp - 1 : 3);
    }
    const bool inside = (sr1 & facts->tbprot_bit) ? address < bytes : address >= size - bytes;
    return fl->registers[CR1] & CR1_CMP ? !inside : inside;
}

static uint32_t lock_index(const struct spi_chip *spi, uint32_t address)
{
    if (address < KIB(64)) {
        return address / KIB(4);
    }
    if (address >= spi->chip.part->info.size - KIB(64)) {
        return 16 + address / KIB(4) % 16;
    }
    return 32 + address / KIB(64);
}

static bool lock_protects(const struct fl_l *fl, uint32_t address)
{
    const uint32_t index = lock_index(&fl->spi, address);
    return fl->blocks_locked[index / 8] >> index % 8 & 1;
}

bool nk_fl_l_pointer_is_on(const struct spi_chip *spi)
{
    return !(((const struct fl_l *)spi)->pointer & POINTER_OFF);
}

/* Table 38. The sector that it points at stays open. */
static bool pointer_protects(const struct fl_l *fl, uint32_t address)
{
    const uint32_t sector = (fl->pointer & (fl->spi.chip.part->info.size - 1)) / KIB(4);
    if (fl->pointer & (POINTER_OFF | POINTER_ALL)) {
        return !(fl->pointer & POINTER_OFF);
    }
    return fl->pointer & POINTER_BELOW ? address / KIB(4) < sector : address / KIB(4) > sector;
}

static bool uses_block_locks(const struct fl_l *fl)
{
    return fl->registers[CR2] & CR2_WPS;
}

const char *nk_fl_l_protector(const struct spi_chip *spi, uint32_t address)
{
    const struct fl_l *fl = (const struct fl_l *)spi;
    if (uses_block_locks(fl) ? lock_protects(fl, address) : bp_protects(fl, address)) {
        return uses_block_locks(fl) ? "its block lock" : "the BP and CMP bits";
    }
    return pointer_protects(fl, address) ? "the pointer region" : NULL;
}

/* Reserved bits, and those above the array, read 1 (Table 27). */
static uint32_t with_reserved_bits(const struct spi_chip *spi, uint32_t pointer)
{
    return pointer | POINTER_RESERVED | ~(spi->chip.part->info.size - 1);
}

void nk_fl_l_load_pointer(struct spi_chip *spi)
{
    uint32_t pointer = 0;
    for (size_t i = 3; i-- > 0;) {
        pointer = (pointer | field_byte(spi, AT(pointer) + i)) << 8;
    }
    as_fl_l(spi)->pointer = with_reserved_bits(spi, pointer);
}

void nk_fl_l_reset_protection(struct spi_chip *spi)
{
    memset(as_fl_l(spi)->blocks_locked, field_byte(spi, AT(irp)) & IRP_IBLLBB ? 0xFF : 0,
           LOCK_BYTES);
    nk_fl_l_load_pointer(spi);
}

bool nk_fl_l_store_pointer(struct spi_chip *spi, uint32_t pointer)
{
    if (!(as_fl_l(spi)->pr & PR_NVLOCK)) {
        REPORT(spi, REGISTER_LOCKED, "7.7.2.1",
               " writes the pointer with NVLOCK clear\n"
               "the chip ignored it, and shows no error\n"
               "set NVLOCK first, by hardware reset or password, as the protection mode allows");
        return false;
    }
    if (spi->chip.part->info.size > MIB(16) && spi->frame.command->address != A4 &&
        !spi->setup.long_addresses) {
        REPORT(spi, BAD_SEQUENCE, "7.6.3",
               " writes the pointer in 3-byte address mode, which cannot give A24\n"
               "the chip ignored it here; on silicon the result is undefined\n"
               "enter 4-byte mode first, or use 4SPRP (E3h)");
        return false;
    }
    pointer = with_reserved_bits(spi, pointer);
    const uint8_t cells[] = {(uint8_t)(pointer >> 8), (uint8_t)(pointer >> 16),
                             (uint8_t)(pointer >> 24)};
    const struct work work = {.tag = TAG_POINTER,
                              .address = AT(pointer),
                              .length = sizeof cells,
                              .ns = chip_duration(&spi->chip, T_W)};
    return nk_spi_rewrite(spi, work, cells);
}

bool nk_fl_l_set_pointer(struct spi_chip *spi)
{
    return nk_fl_l_store_pointer(spi, spi->frame.address);
}

/* The chip ignores every lock command while WPS is 0 (8.8). */

uint8_t nk_fl_l_block_lock(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    if (!uses_block_locks(as_fl_l(spi))) {
        return floating_byte(spi);
    }
    return lock_protects(as_fl_l(spi), spi->frame.address) ? 0x00 : 0xFF;
}

static bool takes_lock_command(struct spi_chip *spi)
{
    return uses_block_locks(as_fl_l(spi)) ||
           nk_spi_tell_dropped(spi,
                               "came with block locks off, where the BP bits protect the array",
                               "set WPS, bit 2 of configuration register 2, first");
}

static bool set_lock(struct spi_chip *spi, bool locked)
{
    struct fl_l *fl = as_fl_l(spi);
    const uint32_t index = lock_index(spi, spi->frame.address);
    if (!takes_lock_command(spi)) {
        return false;
    }
    if (lock_protects(fl, spi->frame.address) != locked) {
        fl->blocks_locked[index / 8] ^= (uint8_t)(1U << index % 8);
    }
    return true;
}

static bool set_all_locks(struct spi_chip *spi, bool locked)
{
    if (!takes_lock_command(spi)) {
        return false;
    }
    memset(as_fl_l(spi)->blocks_locked, locked ? 0xFF : 0, LOCK_BYTES);
    return true;
}

bool nk_fl_l_lock_block(struct spi_chip *spi)
{
    return set_lock(spi, true);
}

bool nk_fl_l_unlock_block(struct spi_chip *spi)
{
    return set_lock(spi, false);
}

bool nk_fl_l_lock_all(struct spi_chip *spi)
{
    return set_all_locks(spi, true);
}

bool nk_fl_l_unlock_all(struct spi_chip *spi)
{
    return set_all_locks(spi, false);
}
