#include "host/session/stall.h"

#include <stdlib.h>

enum { READ_STATUS = 0x05, WRITE_IN_PROGRESS = 0x01, FUTILE_POLLS = 20 };

struct stall_tap {
    struct tap tap;
    struct norsim *chip;
    struct reporter *reporter;
    int opcode; /* of the command on the bus; -1 before its first byte */
    uint64_t polls;
};

static void advise(const struct stall_tap *stall, uint8_t status)
{
    if (status == 0xFF) {
        reporter_advise(stall->reporter,
                        "the host keeps polling the status, and reads FFh, which looks busy\n"
                        "  the chip is not answering, or has an error latched: it will never look "
                        "ready\n"
                        "  wake or reset it, and give the poll a timeout");
        return;
    }
    reporter_advise(stall->reporter,
                    "the host keeps polling WIP (status %02Xh), but the chip has a latched error\n"
                    "  a program or erase error (P_ERR or E_ERR) holds WIP at 1, so this poll will "
                    "never end\n"
                    "  check the error bits while polling, and clear them with CLSR (30h)",
                    status);
}

static bool on_step(struct tap *tap, const struct step *step, struct error *error)
{
    (void)error;
    struct stall_tap *stall = (struct stall_tap *)tap;
    size_t answers = step->rx ? step->length : 0;
    if (step->kind == STEP_SELECT) {
        stall->opcode = -1;
    } else if (stall->opcode < 0 && step->tx && step->length > 0) {
        stall->opcode = step->tx[0];
        answers -= answers > 0;
    }
    if (stall->opcode == READ_STATUS && answers > 0) {
        uint8_t status = step->rx[step->length - 1];
        bool futile = (status & WRITE_IN_PROGRESS) && norsim_time_to_ready(stall->chip) == 0;
        stall->polls = futile ? stall->polls + 1 : 0;
        if (stall->polls == FUTILE_POLLS) {
            advise(stall, status);
        }
    }
    return true;
}

static bool on_close(struct tap *tap, struct error *error)
{
    (void)error;
    free(tap);
    return true;
}

struct tap *stall_tap_new(struct norsim *chip, struct reporter *reporter)
{
    struct stall_tap *stall = malloc(sizeof *stall);
    if (stall) {
        *stall = (struct stall_tap){{.step = on_step, .close = on_close}, chip, reporter, -1, 0};
    }
    return (struct tap *)stall;
}
