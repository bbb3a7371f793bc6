/* S25FL127S. Pins: CS#, SCK, IO0 to IO3 (SI, SO, WP#, HOLD# or RESET#), and RESET# on the larger
 * packages. docs/fl-s.md has what is not modelled, and the readings chosen. */
#ifndef SIM_SPI_FL_S_FL_S_H
#define SIM_SPI_FL_S_FL_S_H

#include "../spi.h"

enum {
    SR1_SRWD = 0x80,
    SR1_P_ERR = 0x40,
    SR1_E_ERR = 0x20,
    SR1_BP = 0x1C,
    CR1_LC_SHIFT = 6,
    CR1_TBPROT = 0x20,
    CR1_BPNV = 0x08,
    CR1_TBPARM = 0x04,
    CR1_QUAD = 0x02,
    CR1_FREEZE = 0x01,
    SR2_UNIFORM = 0x80,  /* D8h_O */
    SR2_PAGE_512 = 0x40, /* 02h_O */
    SR2_IO3R = 0x20,
    SR2_ES = 0x02,
    SR2_PS = 0x01,
    ASPR_PASSWORD = 0x04,   /* PWDMLB, active at 0 */
    ASPR_PERSISTENT = 0x02, /* PSTMLB, active at 0 */
    ASPR_MODES = ASPR_PASSWORD | ASPR_PERSISTENT
};

/* One for each 64 KB block, then one for each parameter sector. */
enum { LOCK_BYTES = (256 + 16) / 8 };

struct fl_s_fields {
    uint8_t sr1[1], cr1[1], sr2[1]; /* one group, which WRR rewrites whole */
    uint8_t autoboot[4];
    uint8_t aspr[2];
    uint8_t password[8];
    uint8_t ppb[LOCK_BYTES];
    uint8_t otp[1024];
};

#define AT(member) offsetof(struct fl_s_fields, member)

struct fl_s {
    struct spi_chip spi;
    uint8_t sr1, cr1, sr2;              /* the bits that WRR writes */
    uint8_t written_bp, written_freeze; /* volatile bits that wait for the end of a WRR */
    uint8_t bank;
    bool ppbs_locked;
    uint8_t dybs_set[LOCK_BYTES]; /* 1 protects */
};

enum {
    VARIANT_BGA_5X5 = VARIANT_NO_RESET_PIN + 1,
    VARIANT_BGA_4X6,
    VARIANT_UNIFORM,
};

/* Rows of the part's durations. */
enum { T_W, T_PP, T_PP_512, T_SE, T_SE_PARAMETERS, T_SE_256K, T_BE, T_BE_UNIFORM, T_SL, T_RS };

enum { TAG_REGISTERS = TAG_FAMILY };

static inline struct fl_s *as_fl_s(struct spi_chip *spi)
{
    return (struct fl_s *)spi;
}

static inline bool fl_s_mode_is_chosen(const struct spi_chip *spi)
{
    return (field_byte(spi, AT(aspr)) & ASPR_MODES) != ASPR_MODES;
}

/* identity.c */
uint8_t nk_fl_s_id(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_sfdp(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_rems(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_signature(struct spi_chip *spi, uint32_t index);

/* registers.c */
/* Works `setup` out from the registers. */
void nk_fl_s_set_up(struct fl_s *fl);
void nk_fl_s_reset(struct spi_chip *spi, bool hardware);
void nk_fl_s_finished(struct spi_chip *spi, int tag);
bool nk_fl_s_wp_guards(const struct spi_chip *spi);
uint8_t nk_fl_s_sr1(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_sr2(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_cr1(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_bank(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_autoboot(struct spi_chip *spi, uint32_t index);
bool nk_fl_s_write_registers(struct spi_chip *spi);
bool nk_fl_s_write_bank(struct spi_chip *spi);
bool nk_fl_s_open_bank(struct spi_chip *spi);
bool nk_fl_s_write_autoboot(struct spi_chip *spi);
bool nk_fl_s_clear_status(struct spi_chip *spi);

/* array.c */
uint32_t nk_fl_s_sector_size(struct norsim *chip, uint32_t offset);
uint64_t nk_fl_s_program_ns(const struct spi_chip *spi, uint32_t bytes);
bool nk_fl_s_parameter_erase(struct spi_chip *spi);
bool nk_fl_s_sector_erase(struct spi_chip *spi);
bool nk_fl_s_bulk_erase(struct spi_chip *spi);
bool nk_fl_s_suspend_erase(struct spi_chip *spi);
bool nk_fl_s_suspend_program(struct spi_chip *spi);
bool nk_fl_s_resume_erase(struct spi_chip *spi);
bool nk_fl_s_resume_program(struct spi_chip *spi);

static inline bool fl_s_in_parameters(const struct fl_s *fl, uint32_t address)
{
    const uint32_t start = fl->cr1 & CR1_TBPARM ? fl->spi.chip.part->info.size - KIB(64) : 0;
    return !(fl->sr2 & SR2_UNIFORM) && address - start < KIB(64);
}

/* protection.c */
const char *nk_fl_s_protector(const struct spi_chip *spi, uint32_t address);
uint8_t nk_fl_s_dyb(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_ppb(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_ppb_lock(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_aspr(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_s_password(struct spi_chip *spi, uint32_t index);
bool nk_fl_s_write_dyb(struct spi_chip *spi);
bool nk_fl_s_program_ppb(struct spi_chip *spi);
bool nk_fl_s_erase_ppbs(struct spi_chip *spi);
bool nk_fl_s_lock_ppbs(struct spi_chip *spi);
bool nk_fl_s_program_aspr(struct spi_chip *spi);
bool nk_fl_s_program_password(struct spi_chip *spi);
bool nk_fl_s_unlock(struct spi_chip *spi);

/* otp.c */
uint8_t nk_fl_s_otp(struct spi_chip *spi, uint32_t index);
bool nk_fl_s_program_otp(struct spi_chip *spi);

#endif
