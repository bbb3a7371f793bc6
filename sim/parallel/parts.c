/* The four parts: sizes, times, ordering options and CFI. */
#include "gl_p.h"

#include <string.h>

/* clang-format off */

/* 11.7. The maximum program times are those of CFI words 23h and 24h. */
#define DURATIONS(chip_erase, chip_erase_max) (const struct norsim_duration[]) {                   \
    [T_WORD]            = {"tWHWH1",      "word or byte program",        US(60),  US(512)},        \
    [T_WORD_ACC]        = {"tWHWH1-ACC",  "the same at VHH",             US(54),  US(512)},        \
    [T_BUFFER]          = {"tBUFFER",     "write buffer program",        US(480), US(2048)},       \
    [T_BUFFER_ACC]      = {"tBUFFER-ACC", "the same at VHH",             US(432), US(2048)},       \
    [T_SECTOR_ERASE]    = {"tWHWH2",      "sector erase",                MS(500), MS(3500)},       \
    [T_CHIP_ERASE]      = {"tCHIP",       "chip erase", SECONDS(chip_erase),                       \
                                                        SECONDS(chip_erase_max)},                  \
    [T_ERASE_WINDOW]    = {"tSEA",        "window for more sectors",     US(50),  US(50)},         \
    [T_ERASE_SUSPEND]   = {"tESL",        "erase suspend latency",       US(5),   US(20)},         \
    [T_PROGRAM_SUSPEND] = {"tPSL",        "program suspend latency",     US(5),   US(15)},         \
    [T_REFUSED_PROGRAM] = {"tPSP",        "status of a refused program", US(1),   US(1)},          \
    [T_REFUSED_ERASE]   = {"tASP",        "status of a refused erase",   US(100), US(100)},        \
    [T_PASSWORD_UNLOCK] = {"tUNLOCK",     "password unlock",             US(1),   US(1)},          \
    [T_POWER_UP]        = {"tVCS",        "power-up",                    US(35),  US(35)},         \
    [T_RESET]           = {"tRP",         "RESET# pulse, and recovery",  US(35),  US(35)},         \
    [T_RESET_HIGH]      = {"tRH",         "RESET# high before a cycle",  200,     200},            \
    {NULL, NULL, 0, 0}}

#define SPEED(ns, note) {{"speed-" #ns, "access and cycle times of " #ns " ns" note}, 2}

#define VARIANTS(fastest, middle, slowest) (const struct variant[]) {                              \
    [WP_HIGHEST]     = {{"wp-highest",     "WP# guards the highest sector (the default)"}, 1},     \
    [WP_LOWEST]      = {{"wp-lowest",      "WP# guards the lowest sector"}, 1},                    \
    [VERSATILE_IO]   = {{"versatile-io",   "VIO under 2.7 V, where status reads are slower"}, 0},  \
    [FACTORY_LOCKED] = {{"factory-locked", "locked Secured Silicon, with a serial number"}, 0},    \
    [DYBS_SET]       = {{"dyb-set",        "every DYB protects its sector after a reset"}, 0},     \
    [FASTEST]        = SPEED(fastest, " (the default)"), SPEED(middle, ""), SPEED(slowest, ""),    \
    {{NULL, NULL}, 0}}

#define FIELDS(sectors) (const struct field[]) {                                                   \
    FIELD("secured-silicon", struct layout, secured_silicon, 0),                                   \
    FIELD("password",        struct layout, password,        0),                                   \
    FIELD("lock-register",   struct layout, lock_register,   0),                                   \
    {{"ppb",      sectors}, offsetof(struct layout, ppb),      100000},                            \
    {{"acc-uses", sectors}, offsetof(struct layout, acc_uses), 0},                                 \
    {{NULL, 0}, 0, 0}}

/* 11.6: ICC3, ICC1 at 5 MHz, and ICC4. */
static const uint32_t microamps[LOAD_COUNT] = {
    [LOAD_PROGRAM] = 50000, [LOAD_ERASE] = 50000, [LOAD_BUS] = 30000, [LOAD_STANDBY] = 1};

#define PART(name, id, size_log2, sectors, chip_erase, chip_erase_max, chip_erase_cfi, fastest,    \
             middle, slowest)                                                                      \
    {{name, "GL-P", NORSIM_BUS_PARALLEL, 1U << (size_log2), BUFFER_SIZE, 0, 100000},               \
     &nk_gl_family,                                                                                \
     (const struct norsim_region[]){{0, SECTOR_SIZE, sectors}, {0, 0, 0}},                         \
     DURATIONS(chip_erase, chip_erase_max), VARIANTS(fastest, middle, slowest), FIELDS(sectors),   \
     microamps, &(const struct facts){id, size_log2, chip_erase_cfi, fastest}}

const struct part nk_gl_p_parts[] = {
    /*   name         ID      2^N  sectors  chip erase: s, max, CFI   speeds */
    PART("S29GL128P", 0x2221, 24,  128,     64,  256,  0x10,          90,  100, 110),
    PART("S29GL256P", 0x2222, 25,  256,     128, 512,  0x11,          90,  100, 110),
    PART("S29GL512P", 0x2223, 26,  512,     256, 1024, 0x12,          100, 110, 120),
    PART("S29GL01GP", 0x2228, 27,  1024,    512, 2048, 0x13,          110, 120, 130),
    {.family = NULL},
};

/* 12.2, without the words that differ from part to part. */
static const uint8_t cfi[] = {
    [0x10] = 'Q', 'R', 'Y', 0x02, 0x00, 0x40, 0x00,
    [0x1B] = 0x27, 0x36, 0x00, 0x00, 0x06, 0x06, 0x09,
    [0x23] = 0x03, 0x05, 0x03, 0x02,
    [0x28] = 0x02, 0x00, 0x06, 0x00, 0x01,
    [0x2F] = 0x00, 0x02,
    [0x40] = 'P', 'R', 'I', '1', '3', 0x14, 0x02, 0x01, 0x00, 0x08, 0x00, 0x00, 0x02, 0xB5, 0xC5,
    [0x50] = 0x01,
};

/* clang-format on */

uint8_t nk_gl_cfi(const struct gl_p *gl, uint32_t index)
{
    switch (index) {
    case 0x22:
        return facts_of(gl)->chip_erase_log2_ms;
    case 0x27:
        return facts_of(gl)->size_log2;
    case 0x2D:
        return (uint8_t)(sector_count(gl) - 1);
    case 0x2E:
        return (uint8_t)((sector_count(gl) - 1) >> 8);
    case 0x4F:
        return chip_has_variant(&gl->chip, WP_LOWEST) ? 0x04 : 0x05;
    default:
        return index < sizeof cfi ? cfi[index] : 0;
    }
}

/* Section 1: the speed, and then package, temperature, model and packing, as in 10 TF I 02 0. */
bool nk_gl_read_ordering_code(const struct part *part, const char *suffix, uint32_t *variants)
{
    static const char *const letters[] = {"19", "0123", "TF", "AF", "IC", "0VR", "12", "023"};
    const size_t length = strlen(suffix);
    if (length != 2 && length != 7 && length != 8) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        if (!strchr(letters[i], suffix[i])) {
            return false;
        }
    }
    const int digits = (suffix[0] - '0') * 10 + suffix[1] - '0';
    const int ns = digits == 90 ? digits : digits * 10;
    const int speed = (ns - ((const struct facts *)part->facts)->fastest_ns) / 10;
    if (speed < 0 || speed >= SPEEDS) {
        return false;
    }
    *variants |= 1U << (FASTEST + speed);
    if (length > 2) {
        *variants |= 1U << (suffix[6] == '2' ? WP_LOWEST : WP_HIGHEST);
        *variants |= suffix[5] == 'V' ? 1U << VERSATILE_IO : 0;
    }
    return true;
}
