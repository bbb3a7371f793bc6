/* S25FL128L and S25FL256L. Pins: CS#, SCK, IO0 to IO3 (SI, SO, WP#, RESET#), and RESET# on the
 * larger packages. docs/fl-l.md has what is not modelled, and the readings chosen. */
#ifndef SIM_SPI_FL_L_FL_L_H
#define SIM_SPI_FL_L_FL_L_H

#include "../spi.h"

enum { SR1, CR1, CR2, CR3, REGISTER_COUNT }; /* in the order of WRR's bytes */

enum {
    SR1_SRP0 = 0x80,
    SR2_E_ERR = 0x40,
    SR2_P_ERR = 0x20,
    SR2_ES = 0x02,
    SR2_PS = 0x01,
    CR1_SUS = 0x80,
    CR1_CMP = 0x40,
    CR1_LB = 0x3C,
    CR1_LB0 = 0x04,
    CR1_QUAD = 0x02,
    CR1_SRP1 = 0x01,
    CR2_IO3R = 0x80,
    CR2_QPI = 0x08,
    CR2_WPS = 0x04,
    CR2_ADP = 0x02,
    CR2_ADS = 0x01,
    CR3_WRAP = 0x70,
    CR3_NO_WRAP = 0x10,
    CR3_RL = 0x0F,
    /* IRP bits are active at 0. */
    IRP_SECRRP = 0x40,
    IRP_IBLLBB = 0x10,
    IRP_PASSWORD = 0x04,
    IRP_LOCK_DOWN = 0x02,
    IRP_PERMANENT = 0x01,
    IRP_MODES = IRP_PASSWORD | IRP_LOCK_DOWN | IRP_PERMANENT,
    PR_SECRRP = 0x40,
    PR_NVLOCK = 0x01
};

/* One for each sector of the first and the last block, then one for each block. */
enum { LOCK_BYTES = (32 + 512) / 8, SECURITY_REGION = 256 };

struct fl_l_fields {
    uint8_t sr1[1], cr1[1], cr2[1], cr3[1]; /* one group, which is rewritten whole */
    uint8_t dlr[1];
    uint8_t irp[2];
    uint8_t password[8];
    uint8_t pointer[3]; /* A15:8, A23:16, A31:24 */
    uint8_t unique_id[8];
    uint8_t security0[SECURITY_REGION], security1[SECURITY_REGION];
    uint8_t security2[SECURITY_REGION], security3[SECURITY_REGION];
};

#define AT(member) offsetof(struct fl_l_fields, member)

struct fl_l {
    struct spi_chip spi;
    uint8_t registers[REGISTER_COUNT]; /* the volatile copies */
    uint8_t rewritten;                 /* a bit for each that the write under way will update */
    uint8_t pr;
    bool volatile_write_enabled;
    uint32_t pointer;
    uint8_t blocks_locked[LOCK_BYTES];
};

struct fl_l_facts {
    uint8_t density; /* the last ID byte */
    uint8_t sfdp_density, sfdp_chip_erase;
    /* Where the protection bits lie in SR1, and how much BP = 1 protects. */
    uint8_t bp_bits, tbprot_bit, sec_bit;
    uint32_t least_protected;
};

enum { VARIANT_HIGH_SECURITY = VARIANT_NO_RESET_PIN + 1 };

/* Rows of the part's durations. */
enum { T_W, T_PP, T_BP1, T_BP2, T_SE, T_HBE, T_BE, T_CE, T_SL, T_RNS, T_DP, T_RES, T_QEN, T_QEXN };

enum { TAG_REGISTERS = TAG_FAMILY, TAG_PATTERN, TAG_POINTER };

static inline struct fl_l *as_fl_l(struct spi_chip *spi)
{
    return (struct fl_l *)spi;
}

static inline const struct fl_l_facts *fl_l_facts(const struct spi_chip *spi)
{
    return spi->chip.part->facts;
}

static inline bool fl_l_mode_is_chosen(const struct spi_chip *spi)
{
    return (field_byte(spi, AT(irp)) & IRP_MODES) != IRP_MODES;
}

static inline bool fl_l_in_password_mode(const struct spi_chip *spi)
{
    return !(field_byte(spi, AT(irp)) & IRP_PASSWORD);
}

/* identity.c */
uint8_t nk_fl_l_id(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_device_id(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_unique_id(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_sfdp(struct spi_chip *spi, uint32_t index);

/* registers.c */
/* Works `setup` out from the registers. */
void nk_fl_l_set_up(struct fl_l *fl);
void nk_fl_l_reset(struct spi_chip *spi, bool hardware);
void nk_fl_l_finished(struct spi_chip *spi, int tag);
bool nk_fl_l_wp_guards(const struct spi_chip *spi);
uint8_t nk_fl_l_sr1(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_sr2(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_cr1(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_cr2(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_cr3(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_pattern(struct spi_chip *spi, uint32_t index);
/* Both write the registers that `which` has a bit for, from `values`. */
bool nk_fl_l_write_stored(struct spi_chip *spi, unsigned which, const uint8_t *values);
bool nk_fl_l_write_volatile(struct spi_chip *spi, unsigned which, const uint8_t *values);
bool nk_fl_l_store_pattern(struct spi_chip *spi, uint64_t ns);
bool nk_fl_l_write_registers(struct spi_chip *spi);
bool nk_fl_l_program_pattern(struct spi_chip *spi);
bool nk_fl_l_write_pattern(struct spi_chip *spi);
bool nk_fl_l_write_enable(struct spi_chip *spi);
bool nk_fl_l_write_enable_volatile(struct spi_chip *spi);
bool nk_fl_l_write_disable(struct spi_chip *spi);
bool nk_fl_l_clear_status(struct spi_chip *spi);
bool nk_fl_l_enter_4_byte(struct spi_chip *spi);
bool nk_fl_l_exit_4_byte(struct spi_chip *spi);
bool nk_fl_l_enter_qpi(struct spi_chip *spi);
bool nk_fl_l_exit_qpi(struct spi_chip *spi);
bool nk_fl_l_set_burst(struct spi_chip *spi);

/* register_map.c */
uint8_t nk_fl_l_any_register(struct spi_chip *spi, uint32_t index);
bool nk_fl_l_write_any_register(struct spi_chip *spi);

/* array.c */
uint32_t nk_fl_l_sector_size(struct norsim *chip, uint32_t offset);
uint64_t nk_fl_l_program_ns(const struct spi_chip *spi, uint32_t bytes);
bool nk_fl_l_sector_erase(struct spi_chip *spi);
bool nk_fl_l_half_block_erase(struct spi_chip *spi);
bool nk_fl_l_block_erase(struct spi_chip *spi);
bool nk_fl_l_chip_erase(struct spi_chip *spi);
bool nk_fl_l_suspend(struct spi_chip *spi);
bool nk_fl_l_resume(struct spi_chip *spi);

/* protection.c */
const char *nk_fl_l_protector(const struct spi_chip *spi, uint32_t address);
void nk_fl_l_reset_protection(struct spi_chip *spi);
void nk_fl_l_load_pointer(struct spi_chip *spi);
bool nk_fl_l_pointer_is_on(const struct spi_chip *spi);
bool nk_fl_l_store_pointer(struct spi_chip *spi, uint32_t pointer);
uint8_t nk_fl_l_block_lock(struct spi_chip *spi, uint32_t index);
bool nk_fl_l_lock_block(struct spi_chip *spi);
bool nk_fl_l_unlock_block(struct spi_chip *spi);
bool nk_fl_l_lock_all(struct spi_chip *spi);
bool nk_fl_l_unlock_all(struct spi_chip *spi);
bool nk_fl_l_set_pointer(struct spi_chip *spi);

/* security.c */
void nk_fl_l_reset_security(struct spi_chip *spi, bool hardware);
uint8_t nk_fl_l_security(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_irp(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_pr(struct spi_chip *spi, uint32_t index);
uint8_t nk_fl_l_password(struct spi_chip *spi, uint32_t index);
bool nk_fl_l_store_irp(struct spi_chip *spi, uint8_t low_byte, uint64_t ns);
bool nk_fl_l_store_password(struct spi_chip *spi, uint32_t at, uint32_t length, uint64_t ns);
bool nk_fl_l_program_security(struct spi_chip *spi);
bool nk_fl_l_erase_security(struct spi_chip *spi);
bool nk_fl_l_program_irp(struct spi_chip *spi);
bool nk_fl_l_program_password(struct spi_chip *spi);
bool nk_fl_l_lock(struct spi_chip *spi);
bool nk_fl_l_unlock(struct spi_chip *spi);

/* power.c */
bool nk_fl_l_enable_reset(struct spi_chip *spi);
bool nk_fl_l_software_reset(struct spi_chip *spi);
bool nk_fl_l_sleep(struct spi_chip *spi);
bool nk_fl_l_wake(struct spi_chip *spi);

#endif
