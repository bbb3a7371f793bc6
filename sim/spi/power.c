/* Power-up, deep power-down, both resets, and the control pins. */
#include "spi.h"

enum {
    RESET_PULSE_NS = 200,        /* tRP */
    LONGEST_BOOT_PULSE_NS = 5000 /* tRP at most, with AutoBoot on */
};

/* A frame that a reset or a power cut meets stays dead until CS# rises. */
static void clear_interface(struct spi_chip *spi)
{
    if (spi->frame.phase != PHASE_DESELECTED) {
        spi->frame.phase = PHASE_IGNORED;
        spi->frame.taken = false;
        spi->frame.blamed = true;
    }
    chip_drop_view(&spi->chip);
    spi->continuous = spi->previous = NULL;
    spi->write_enabled = spi->asleep = false;
    spi->errors = 0;
    spi->cleared.length = 0;
}

static void reset(struct spi_chip *spi, bool hardware)
{
    clear_interface(spi);
    nk_rest(&spi->chip, LOAD_STANDBY);
    spi->family->reset(spi, hardware);
}

static bool reset_input_is_low(const struct spi_chip *spi)
{
    const uint8_t *pins = spi->chip.state.pins;
    if (pins[NORSIM_PIN_RESET] == NORSIM_LOW || !spi->setup.io3_resets) {
        return pins[NORSIM_PIN_RESET] == NORSIM_LOW;
    }
    if (spi->frame.phase == PHASE_DESELECTED) {
        return pins[NORSIM_PIN_IO3] == NORSIM_LOW;
    }
    return !spi->setup.quad && pins[NORSIM_PIN_HOLD] == NORSIM_LOW;
}

void nk_spi_power_up(struct norsim *chip)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    spi->family = (const struct spi_family *)chip->part->family;
    reset(spi, true);
    const uint64_t ns = spi->family->power_up_ns;
    nk_recover(chip, chip_time(chip, ns, ns), "power-up", spi->family->sections.power_up);
    spi->reset_low = reset_input_is_low(spi);
    spi->reset_fell = NEVER;
}

void nk_spi_power_down(struct norsim *chip)
{
    clear_interface((struct spi_chip *)chip);
}

/* True, with a report, if the operation under way is one that no reset stops. */
static bool ignores_reset(struct spi_chip *spi, const struct norsim_command *command,
                          const char *kind)
{
    const struct operation *operation = chip_operation(&spi->chip);
    if (!chip_busy(&spi->chip) || !spi->family->unstoppable_tag ||
        operation->work.tag != spi->family->unstoppable_tag) {
        return false;
    }
    nk_report(&spi->chip, NORSIM_RULE_INTERRUPTED, command, operation->work.command->section,
              "a %s reset came while %s (%02Xh) was writing the non-volatile registers\n"
              "the chip ignored the reset, and stays busy with the write\n"
              "poll the status until WIP is 0, and then reset it",
              kind, operation->work.command->name, operation->work.command->opcode);
    return true;
}

/* The reset input has been low for tRP. */
void nk_spi_reset_due(struct norsim *chip)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    if (ignores_reset(spi, NULL, "hardware")) {
        return;
    }
    nk_interrupt(chip, NULL, "a hardware reset came", spi->family->sections.reset);
    reset(spi, true);
    const uint64_t ns = spi->family->reset_ns - RESET_PULSE_NS;
    nk_recover(chip, chip_time(chip, ns, ns), "a hardware reset", spi->family->sections.reset);
}

static void end_reset_pulse(struct spi_chip *spi, bool was_reset_pin)
{
    struct norsim *chip = &spi->chip;
    const char *section = spi->family->sections.reset;
    const uint64_t width = spi->reset_fell == NEVER ? 0 : chip_now(chip) - spi->reset_fell;
    if (chip->state.timer != NEVER) {
        nk_set_timer(chip, NEVER);
        /* In quad mode IO3 carries data, and may linger low between commands. */
        if (was_reset_pin || !spi->setup.quad) {
            nk_report(chip, NORSIM_RULE_PIN_TIMING, NULL, section,
                      "the reset input was low for %s; tRP is at least %d ns\n"
                      "the chip ignored the pulse\n"
                      "hold it low for longer",
                      nk_time_text(width).text, RESET_PULSE_NS);
        }
        return;
    }
    if (spi->continuous && (spi->continuous->flags & BOOT) && width > LONGEST_BOOT_PULSE_NS) {
        nk_report(chip, NORSIM_RULE_PIN_TIMING, NULL, section,
                  "the reset input was low for %s; with AutoBoot on, tRP is at most 5 us\n"
                  "the chip reset, but need not be ready to boot\n"
                  "shorten the pulse",
                  nk_time_text(width).text);
    }
    const uint64_t ns = spi->family->reset_hold_ns;
    nk_recover(chip, chip_time(chip, ns, ns), "a hardware reset", section);
}

static void watch_reset(struct spi_chip *spi, bool by_reset_pin)
{
    const bool low = reset_input_is_low(spi);
    if (low == spi->reset_low || !spi->chip.state.powered) {
        return;
    }
    spi->reset_low = low;
    if (low) {
        spi->reset_fell = chip_now(&spi->chip);
        nk_set_timer(&spi->chip, RESET_PULSE_NS);
    } else {
        end_reset_pulse(spi, by_reset_pin);
    }
}

static void watch_hold(struct spi_chip *spi)
{
    struct frame *frame = &spi->frame;
    const bool held = spi->setup.holds && spi->chip.state.pins[NORSIM_PIN_HOLD] == NORSIM_LOW;
    if (held && frame->phase != PHASE_HELD && frame->phase != PHASE_DESELECTED) {
        frame->held_phase = frame->phase;
        frame->phase = PHASE_HELD;
    } else if (!held && frame->phase == PHASE_HELD) {
        frame->phase = frame->held_phase;
    }
}

void nk_spi_watch_pins(struct spi_chip *spi)
{
    watch_reset(spi, false);
    watch_hold(spi);
}

static bool has_pin(const struct spi_chip *spi, enum norsim_pin pin)
{
    switch (pin) {
    case NORSIM_PIN_WP:
    case NORSIM_PIN_IO3:
        return true;
    case NORSIM_PIN_HOLD:
        return spi->family->has_hold_pin;
    case NORSIM_PIN_RESET:
        return spi->family->reset_ns && !chip_has_variant(&spi->chip, VARIANT_NO_RESET_PIN);
    default:
        return false;
    }
}

int nk_spi_pin_changed(struct norsim *chip, enum norsim_pin pin, enum norsim_pin_level before)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    (void)before;
    if (!has_pin(spi, pin) || chip->state.pins[pin] == NORSIM_VHH) {
        return NORSIM_ERR_BUS;
    }
    watch_reset(spi, pin == NORSIM_PIN_RESET);
    watch_hold(spi);
    return NORSIM_OK;
}

bool nk_spi_software_reset(struct spi_chip *spi)
{
    struct norsim *chip = &spi->chip;
    const struct norsim_command *command = &spi->frame.command->info;
    if (ignores_reset(spi, command, "software")) {
        return false;
    }
    nk_interrupt(chip, command, "a software reset came", NULL);
    reset(spi, false);
    const uint64_t ns = spi->family->reset_ns;
    nk_recover(chip, chip_time(chip, ns, ns), "a software reset", command->section);
    return true;
}

bool nk_spi_sleep(struct spi_chip *spi, uint64_t ns)
{
    spi->asleep = true;
    nk_rest(&spi->chip, LOAD_ASLEEP);
    nk_recover(&spi->chip, ns, "entering deep power-down", spi->frame.command->info.section);
    return true;
}

bool nk_spi_wake(struct spi_chip *spi, uint64_t ns)
{
    if (spi->asleep) {
        spi->asleep = false;
        nk_rest(&spi->chip, LOAD_STANDBY);
        nk_recover(&spi->chip, ns, "leaving deep power-down", spi->frame.command->info.section);
    }
    return true;
}
