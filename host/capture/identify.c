/* The IDs that a capture shows are held against those that the simulated parts give. */
#include "host/capture/identify.h"

#include <string.h>

#include "host/capture/frames.h"
#include "host/capture/replay.h"

enum { READ_ID = 0x9F, READ_SIGNATURE = 0xAB, ID_BYTES = 4, DEVICE_WORD = 0x0E, NO_SIGNATURE = -1 };

struct survey {
    struct listener listener;
    struct identity *identity;
    int signature;
    bool lacks_memory;
    bool used[256]; /* the opcodes that programmed, erased or read the array */
};

static struct norsim *new_chip(struct survey *survey, const struct norsim_part *part)
{
    struct norsim *chip = norsim_new(part->name);
    survey->lacks_memory |= !chip;
    return chip;
}

static bool answers_alike(struct survey *survey, const struct norsim_part *part,
                          const uint8_t *sent, size_t sent_length, const uint8_t *answer,
                          size_t length)
{
    struct norsim *chip = new_chip(survey, part);
    uint8_t own[ID_BYTES] = {0};
    const bool alike = chip && norsim_spi(chip, sent, sent_length, own, length) == NORSIM_OK &&
                       norsim_report_count(chip, NORSIM_RULE_ALL) == 0;
    norsim_free(chip);
    /* After three bytes, the parts with no more to say let the line float. */
    return alike && memcmp(own, answer, length == ID_BYTES && own[3] == 0xFF ? 3 : length) == 0;
}

static void on_command(struct listener *listener, const struct heard *heard)
{
    struct survey *survey = (struct survey *)listener;
    static const uint8_t request[] = {READ_ID};
    struct identity *identity = survey->identity;
    const struct seen_command *seen = heard->seen;
    const bool answered =
        heard->has_data && seen->outputs && heard->data[0] && heard->data[0] != 0xFF;
    survey->used[seen->opcode] |= seen->has_address && seen->opcode != 0x90 && seen->opcode != 0x5A;
    if (answered && seen->opcode == READ_SIGNATURE) {
        survey->signature = heard->data[0];
    }
    if (!answered || seen->opcode != READ_ID || heard->kept < sizeof identity->id) {
        return;
    }
    memcpy(identity->id, heard->data, sizeof identity->id);
    identity->has_id = listener->has_enough = true;
    for (size_t i = 0; norsim_part_at(i); i++) {
        if (answers_alike(survey, norsim_part_at(i), request, sizeof request, heard->data,
                          heard->kept < ID_BYTES ? heard->kept : ID_BYTES)) {
            identity->part = norsim_part_at(i);
        }
    }
}

/* The parts with no RDID have only a signature, which other makers' chips share. So the capture
 * must keep to their commands too. */
static bool fits_by_signature(struct survey *survey, const struct norsim_part *part)
{
    static const uint8_t request[] = {READ_SIGNATURE, 0, 0, 0};
    const uint8_t signature = (uint8_t)survey->signature;
    bool has[256] = {false};
    for (size_t i = 0; norsim_part_command(part, i); i++) {
        has[norsim_part_command(part, i)->opcode] = true;
    }
    for (size_t opcode = 0; opcode < COUNT_OF(has); opcode++) {
        if (survey->used[opcode] && !has[opcode]) {
            return false;
        }
    }
    return !has[READ_ID] && answers_alike(survey, part, request, sizeof request, &signature, 1);
}

static uint16_t device_word(struct survey *survey, const struct norsim_part *part)
{
    struct norsim *chip = new_chip(survey, part);
    uint16_t word = 0;
    if (chip) {
        norsim_bus_write(chip, 0x555, 0xAA);
        norsim_bus_write(chip, 0x2AA, 0x55);
        norsim_bus_write(chip, 0x555, 0x90);
        word = norsim_bus_read(chip, DEVICE_WORD);
    }
    norsim_free(chip);
    return word;
}

static void on_cycle(struct listener *listener, const struct seen_cycle *cycle, uint64_t ps)
{
    struct survey *survey = (struct survey *)listener;
    (void)ps;
    if (!cycle->from_autoselect || cycle->offset % 256 != 2 * DEVICE_WORD) {
        return;
    }
    listener->has_enough = true;
    const struct norsim_part *part;
    for (size_t i = 0; (part = norsim_part_at(i)) != NULL; i++) {
        if (part->bus == NORSIM_BUS_PARALLEL &&
            (device_word(survey, part) & (cycle->width == 1 ? 0xFF : 0xFFFF)) == cycle->data) {
            survey->identity->part = part;
        }
    }
}

bool identify(struct identity *identity, struct capture *capture, const struct pinout *pinout,
              struct error *error)
{
    struct survey survey = {.listener = {.command = on_command, .cycle = on_cycle},
                            .identity = identity,
                            .signature = NO_SIGNATURE};
    struct replay *replay = replay_new(pinout, NULL, NULL, error);
    *identity = (struct identity){0};
    if (!replay) {
        return false;
    }
    replay_listen(replay, &survey.listener);
    const bool ok = replay_run(replay, capture, error);
    replay_free(replay);
    for (size_t i = 0; !identity->has_id && survey.signature != NO_SIGNATURE && norsim_part_at(i);
         i++) {
        if (fits_by_signature(&survey, norsim_part_at(i))) {
            identity->part = norsim_part_at(i);
        }
    }
    return ok && (!survey.lacks_memory || FAIL_MEMORY(error));
}

static size_t count_opcodes(struct window *window, void *user)
{
    size_t known[2] = {0, 0}; /* on IO0, and on IO1 */
    uint64_t clocks = 0;
    remove_spikes(window, 1, window->count, &clocks);
    for (size_t at = 1; at < window->count;) {
        struct glimpse frame;
        at = glimpse_frame(window, at, 0, &frame);
        for (size_t line = 0; line < 2 && !nk_glimpse_is_quad(&frame); line++) {
            known[line] += nk_is_common_opcode(nk_glimpse_byte(&frame, 0, 1, line));
        }
    }
    /* SO is idle during an opcode, so on the right wiring it has next to none. */
    *(bool *)user = known[1] > 4 * known[0];
    return STOP_READING;
}

bool correct_data_lines(struct pinout *pinout, struct capture *capture, bool *swapped,
                        struct error *error)
{
    struct wire *lines = pinout->wiring.lines;
    if (!capture_read(capture, &pinout->wiring, count_opcodes, swapped, error)) {
        return false;
    }
    if (*swapped) {
        const struct wire first = lines[LINE_IO];
        lines[LINE_IO] = lines[LINE_IO + 1];
        lines[LINE_IO + 1] = first;
    }
    return true;
}
