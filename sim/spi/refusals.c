/* Why the chip did not take a command. It reports one reason: the first. */
#include "decoder.h"

#include <stdio.h>

static void tell_deaf(struct spi_chip *spi, const struct norsim_command *command, const char *name)
{
    struct norsim *chip = &spi->chip;
    const struct state *state = &chip->state;
    if (!state->powered) {
        nk_report(chip, NORSIM_RULE_ASLEEP, command, spi->family->sections.power_up,
                  "%s came with the power off\n"
                  "the chip did nothing\n"
                  "power it, and wait %s",
                  name, nk_time_text(spi->family->power_up_ns).text);
    } else if (spi->reset_low) {
        nk_report(chip, NORSIM_RULE_TOO_EARLY, command, spi->family->sections.reset,
                  "%s came while the reset input was low\n"
                  "the chip ignored it\n"
                  "raise the reset input, and wait out the recovery time",
                  name);
    } else {
        const uint64_t early =
            state->recovered_at > spi->frame.began ? state->recovered_at - spi->frame.began : 0;
        nk_report(chip, NORSIM_RULE_TOO_EARLY, command, state->recovery_section,
                  "%s came %s too soon after %s\n"
                  "the chip ignored it\n"
                  "keep CS# high until that time has passed",
                  name, nk_time_text(early).text, state->recovering_from);
    }
}

/* A host that sends an unknown opcode usually has another part in mind. */
static void tell_unknown(struct spi_chip *spi)
{
    char elsewhere[112] = "";
    const struct norsim_part *other;
    for (size_t i = 0; (other = norsim_part_at(i)) != NULL && other->bus == NORSIM_BUS_SPI; i++) {
        const struct spi_family *family =
            (const struct spi_family *)((const struct part *)other)->family;
        const struct norsim_command *command = &family->commands[spi->frame.opcode].info;
        if (command->name) {
            (void)snprintf(elsewhere, sizeof elsewhere, "; on %.8s parts it is %.16s, %.64s",
                           other->family, command->name, command->summary);
        }
    }
    nk_report(&spi->chip, NORSIM_RULE_UNKNOWN_COMMAND, NULL, spi->family->sections.protocol,
              "the opcode %02Xh is not a command of this part%s\n"
              "the chip ignored it, and drove nothing\n"
              "use one that `norkit parts %s` lists",
              spi->frame.opcode, elsewhere, spi->chip.part->info.name);
}

static void tell_state(struct spi_chip *spi, unsigned obstacles)
{
    const struct operation *operation = chip_operation(&spi->chip);
    if (obstacles & NO_QPI) {
        REPORT(spi, UNKNOWN_COMMAND, NULL,
               " came in QPI mode, which does not have it\n"
               "the chip ignored it here; on silicon the result is undefined\n"
               "leave QPI mode first, or use a command that QPI has");
    } else if (obstacles & ERR) {
        REPORT(spi, ERROR_NOT_CLEARED, spi->family->sections.error,
               " came while %s was latched\n"
               "the chip ignored it: the error holds WIP at 1\n"
               "check the error bits of %s after each write, and clear them with CLSR (30h)",
               spi->errors & P_ERR ? "P_ERR" : "E_ERR", spi->family->error_register);
    } else if (obstacles & BUSY) {
        const uint64_t ends_at = operation->suspends_at < operation->ends_at
                                     ? operation->suspends_at
                                     : operation->ends_at;
        REPORT(spi, BUSY, NULL,
               " came while %s (%02Xh) had %s left to run\n"
               "the chip ignored it\n"
               "poll the status until WIP is 0",
               operation->work.command->name, operation->work.command->opcode,
               nk_time_text(ends_at - norsim_time(&spi->chip)).text);
    } else if (obstacles & SUS) {
        REPORT(spi, SUSPENDED, spi->family->sections.suspend,
               " is not allowed while %s is suspended\n"
               "the chip ignored it\n"
               "resume, and wait for the end first",
               obstacles & ESUS ? "an erase" : "a program");
    } else if (obstacles & QUAD) {
        REPORT(spi, QUAD_DISABLED, NULL,
               " came with quad mode off\n"
               "the chip ignored it\n"
               "set QUAD, bit 1 of configuration register 1, first");
    } else {
        REPORT(spi, WRITE_NOT_ENABLED, NULL,
               " came with the write enable latch clear\n"
               "the chip ignored it\n"
               "send WREN (06h) before every program, erase or register write");
    }
}

bool nk_spi_refuse(struct spi_chip *spi, unsigned obstacles)
{
    struct frame *frame = &spi->frame;
    const struct norsim_command *command = frame->command ? &frame->command->info : NULL;
    if (frame->blamed) {
        return false;
    }
    frame->blamed = true;
    char name[40];
    (void)snprintf(name, sizeof name, "%.24s (%02Xh)", command ? command->name : "a command",
                   frame->opcode);
    if (obstacles & SLEEP) {
        nk_report(&spi->chip, NORSIM_RULE_ASLEEP, command, spi->family->sections.sleep,
                  "%s came in deep power-down\n"
                  "the chip ignored it, and drove nothing\n"
                  "wake it with RES (ABh), and wait tRES",
                  name);
    } else if (obstacles & DEAF) {
        tell_deaf(spi, command, name);
    } else if (!command) {
        tell_unknown(spi);
    } else {
        tell_state(spi, obstacles);
    }
    return false;
}

static struct phrase length_text(const struct spi_command *command)
{
    struct phrase phrase = {"none"};
    if (command->most == ANY_LENGTH) {
        (void)snprintf(phrase.text, sizeof phrase.text, "at least %u", command->least);
    } else if (command->least != command->most) {
        (void)snprintf(phrase.text, sizeof phrase.text, "%u to %u", command->least, command->most);
    } else if (command->most) {
        (void)snprintf(phrase.text, sizeof phrase.text, "%u", command->most);
    }
    return phrase;
}

void nk_spi_refuse_length(struct spi_chip *spi)
{
    struct frame *frame = &spi->frame;
    const struct spi_command *command = frame->command;
    const bool is_long = command->address == A34 && spi->setup.long_addresses;
    if (frame->blamed) {
        return;
    }
    if (frame->phase == PHASE_HELD) {
        REPORT(spi, BAD_SEQUENCE, NULL,
               " was ended while HOLD# was low\n"
               "the chip reset its interface, and dropped the command\n"
               "raise HOLD# before CS#");
    } else if (frame->bits) {
        REPORT(spi, BAD_LENGTH, NULL,
               " ended after %u of the 8 bits of a byte\n"
               "the chip ignored it\n"
               "raise CS# on a byte boundary",
               frame->bits);
    } else if (frame->phase == PHASE_ADDRESS) {
        const unsigned bytes = is_long ? A4 : command->info.address_bytes;
        REPORT(spi, BAD_LENGTH, NULL,
               " ended after %u of its %u address bytes\n"
               "the chip ignored it\n"
               "send the whole address%s",
               bytes - frame->left, bytes, is_long ? "; the chip is in 4-byte address mode" : "");
    } else {
        const bool one_too_many =
            command->address == A34 && !is_long && frame->count == command->most + 1U;
        REPORT(spi, BAD_LENGTH, NULL,
               " had %llu byte%s after its %s; it takes %s\n"
               "the chip ignored it\n"
               "send exactly the command's bytes, then raise CS#%s",
               (unsigned long long)frame->count, frame->count == 1 ? "" : "s",
               command->address ? "address" : "opcode", length_text(command).text,
               one_too_many ? "; the chip is in 3-byte address mode" : "");
    }
}

bool nk_spi_tell_dropped(struct spi_chip *spi, const char *why, const char *fix)
{
    REPORT(spi, NEEDLESS_WRITE, NULL, " %s\nthe chip dropped that, and shows no error\n%s", why,
           fix);
    return false;
}

bool nk_spi_refuse_modes(struct spi_chip *spi)
{
    REPORT(spi, NEEDLESS_WRITE, NULL,
           " asks for more than one protection mode\n"
           "the chip chose none, set P_ERR, and stays busy until CLSR (30h)\n"
           "program one mode bit to 0, and leave the others at 1");
    return nk_spi_fail(spi, P_ERR);
}

bool nk_spi_refuse_outside(struct spi_chip *spi, const char *area, uint32_t size)
{
    REPORT(spi, ADDRESS_BEYOND_CHIP, NULL,
           " gave the address 0x%06lX, past the end of the %s\n"
           "the chip ignored it, and shows no error\n"
           "keep the address below 0x%lX",
           (unsigned long)spi->frame.address, area, (unsigned long)size);
    return false;
}
