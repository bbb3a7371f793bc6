#include "flaws.h"

#include <string.h>

static bool is_picked(const struct operation *operation, uint32_t offset)
{
    const uint32_t index = offset / operation->work.unit;
    return operation->data[index / 8] >> index % 8 & 1;
}

bool nk_covers(const struct operation *operation, uint32_t address)
{
    const uint32_t offset = address - operation->work.address;
    return offset < operation->work.length &&
           (!operation->work.unit || is_picked(operation, offset));
}

bool nk_next_run(const struct operation *operation, uint32_t *address, uint32_t *length)
{
    const struct work *work = &operation->work;
    uint32_t start = *length ? *address + *length - work->address : 0;
    uint32_t end = work->length;
    if (work->unit) {
        while (start < work->length && !is_picked(operation, start)) {
            start += work->unit;
        }
        for (end = start; end < work->length && is_picked(operation, end);) {
            end += work->unit;
        }
    }
    *address = work->address + start;
    *length = end - start;
    return start < end;
}

static void announce(struct norsim *chip, const struct operation *operation,
                     enum norsim_event_type type, bool ok)
{
    const struct work *work = &operation->work;
    if (!(chip->watched & type) || !work->length) {
        return;
    }
    const struct field *field = nk_field_at(chip->part, work->address);
    nk_emit(chip, &(struct norsim_event){
                      .type = type,
                      .command = work->command,
                      .ok = ok,
                      .address = work->address - (field ? chip_field(chip, field->offset) : 0),
                      .length = work->length,
                      .operation = work->kind,
                      .field = field ? &field->info : NULL,
                      .data = work->kind == NORSIM_ERASE ? NULL : operation->data,
                  });
}

/* With no early exit, so that the compiler does many bytes at once. */
static bool clears_only(const uint8_t *cells, const uint8_t *data, uint32_t length)
{
    uint8_t rising = 0;
    UNROLLED
    for (uint32_t i = 0; i < length; i++) {
        rising |= (uint8_t)(data[i] & ~cells[i]);
    }
    return !rising;
}

void nk_check_erased(struct norsim *chip, const struct norsim_command *command, uint32_t address,
                     const uint8_t *data, uint32_t length)
{
    const uint8_t *cells = store_view(chip->cells, address);
    if (!cells || clears_only(cells, data, length)) {
        return;
    }
    uint32_t i = 0;
    while (data[i] == 0xFF || !(data[i] & ~cells[i])) { /* FFh means: leave this byte */
        if (++i == length) {
            return;
        }
    }
    nk_report(chip, NORSIM_RULE_PROGRAM_NOT_ERASED, command, NULL,
              " programmed %02Xh over %02Xh at %s\n"
              "the chip can only clear bits, so the byte becomes %02Xh\n"
              "erase the sector first",
              data[i], cells[i], nk_cell_text(chip, address + i).text, data[i] & cells[i]);
}

/* The first torn cell that the program aims at, or NULL. */
static const uint8_t *torn_target(const struct norsim *chip, const struct operation *program)
{
    const struct work *work = &program->work;
    if (work->kind != NORSIM_PROGRAM ||
        !nk_find_flaw(chip, NORSIM_FLAW_TORN, work->address, work->length)) {
        return NULL;
    }
    for (uint32_t i = 0; i < work->length; i++) {
        if (program->data[i] != 0xFF &&
            nk_find_flaw(chip, NORSIM_FLAW_TORN, work->address + i, 1)) {
            return &program->data[i];
        }
    }
    return NULL;
}

void nk_begin(struct norsim *chip, const struct work *work, const uint8_t *data)
{
    struct operation *operation = &chip->state.operations[chip->state.depth++];
    operation->work = *work;
    operation->runs_since = chip_now(chip);
    /* Never zero, so that a watcher which looks at the chip does not end it. */
    operation->ends_at = operation->runs_since + (work->ns ? work->ns : 1);
    operation->suspends_at = NEVER;
    operation->suspended = operation->resumed = operation->failed = false;
    if (data) {
        memcpy(operation->data, data,
               work->unit ? (work->length / work->unit + 7) / 8 : work->length);
    }
    chip->state.polls = 0;
    nk_set_alarm(chip);
    if (!work->length) {
        return;
    }
    const uint8_t *torn = chip->flaws ? torn_target(chip, operation) : NULL;
    if (torn) {
        nk_report(chip, NORSIM_RULE_UNSTABLE_PROGRAM, work->command, NULL,
                  " programmed %s, where a program or erase was cut short\n"
                  "the chip programmed it, but the cells may not hold the data\n"
                  "erase the sector first, even if it reads as blank or correct",
                  nk_cell_text(chip, work->address + (uint32_t)(torn - operation->data)).text);
    }
    nk_count_wear(chip, operation);
    announce(chip, operation, NORSIM_EVENT_BEGIN, true);
}

static void clear_bits(uint8_t *restrict cells, const uint8_t *restrict data, uint32_t length)
{
    UNROLLED
    for (uint32_t i = 0; i < length; i++) {
        cells[i] &= data[i];
    }
}

static void change_cells(struct norsim *chip, const struct operation *operation)
{
    const struct work *work = &operation->work;
    if (work->kind == NORSIM_PROGRAM) {
        uint8_t *cells = nk_edit_cells(chip, work->address);
        if (cells) {
            clear_bits(cells, operation->data, work->length);
        }
    } else if (work->kind == NORSIM_REWRITE) {
        nk_set_cells(chip, work->address, operation->data, work->length);
    } else {
        for (uint32_t address = 0, length = 0; nk_next_run(operation, &address, &length);) {
            nk_erase_cells(chip, address, length);
        }
    }
}

/* A program does not mend torn cells: one time in two, a bit of it comes out weak. */
static void program_torn_cells(struct norsim *chip, struct operation *program)
{
    const uint8_t *torn = torn_target(chip, program);
    if (!torn) {
        return;
    }
    const uint32_t address = program->work.address + (uint32_t)(torn - program->data);
    if (chip_random(chip) & 1) {
        const uint8_t lowest_zero = (uint8_t)(~*torn & (*torn + 1));
        nk_add_flaw(chip, (struct flaw){address, address + 1, 1, NORSIM_FLAW_WEAK, lowest_zero});
    }
    program->failed |= (int64_t)(chip_random(chip) % 100) < norsim_get(chip, NORSIM_OPT_TORN_FAILS);
}

/* An erase of many sectors that fails in one has still erased the others. */
static void heal_around(struct norsim *chip, const struct operation *operation, uint32_t address,
                        uint32_t length, const struct flaw *failing)
{
    if (operation->work.kind != NORSIM_ERASE || address >= chip->part->info.size) {
        return;
    }
    const struct family *family = chip->part->family;
    const uint32_t start = failing->start & ~(family->sector_size(chip, failing->start) - 1);
    const uint32_t end =
        ((failing->end - 1) | (family->sector_size(chip, failing->end - 1) - 1)) + 1;
    if (start > address) {
        nk_heal(chip, address, start - address);
    }
    if (end < address + length) {
        nk_heal(chip, end, address + length - end);
    }
}

RARE static void change_flawed_cells(struct norsim *chip, struct operation *operation)
{
    const struct work *work = &operation->work;
    const bool erases = work->kind == NORSIM_ERASE;
    uint8_t before[MOST_OPERATION_BYTES];
    nk_store_read(chip->cells, work->address, before, erases ? 0 : work->length);
    change_cells(chip, operation);
    program_torn_cells(chip, operation);
    if (operation->failed) {
        nk_spoil(chip, operation, before, work->address, work->length);
    }
    const enum norsim_flaw_kind failure =
        erases ? NORSIM_FLAW_ERASE_FAILS : NORSIM_FLAW_PROGRAM_FAILS;
    for (uint32_t address = 0, length = 0; nk_next_run(operation, &address, &length);) {
        struct flaw failing;
        if (nk_take_failure(chip, failure, address, length, &failing)) {
            nk_spoil(chip, operation, before, failing.start, failing.end - failing.start);
            heal_around(chip, operation, address, length, &failing);
            operation->failed = true;
        } else if (work->kind != NORSIM_PROGRAM) {
            nk_heal(chip, address, length);
        }
        operation->failed |= nk_force_stuck_bits(chip, address, length);
    }
}

static void complete(struct norsim *chip, struct operation *operation)
{
    if (operation->work.length && chip->flaws) {
        change_flawed_cells(chip, operation);
    } else if (operation->work.length) {
        change_cells(chip, operation);
    }
}

static void stop_running(struct norsim *chip, const struct operation *operation)
{
    chip->state.load_ns[operation->work.kind] += chip->state.now - operation->runs_since;
}

void nk_operation_due(struct norsim *chip)
{
    const struct family *family = chip->part->family;
    struct operation *operation = chip_operation(chip);
    stop_running(chip, operation);
    if (operation->suspends_at < operation->ends_at) {
        operation->left = operation->ends_at - operation->suspends_at;
        operation->suspended = true;
        nk_set_alarm(chip);
        if (family->suspended) {
            family->suspended(chip, operation);
        }
        return;
    }
    complete(chip, operation);
    chip->state.depth--;
    nk_set_alarm(chip);
    announce(chip, operation, NORSIM_EVENT_END, !operation->failed);
    family->finished(chip, operation);
}

static const char *kind_name(const struct operation *operation)
{
    static const char *const names[] = {"program", "erase", "register write"};
    return names[operation->work.kind];
}

void nk_suspend(struct norsim *chip, const struct norsim_command *command, uint64_t latency,
                uint64_t least_run)
{
    struct operation *operation = chip_operation(chip);
    if (operation->suspends_at != NEVER) {
        return;
    }
    const uint64_t ran = chip_now(chip) - operation->runs_since;
    operation->suspends_at = chip->state.now + latency;
    if (operation->resumed && ran < least_run) {
        operation->ends_at = operation->suspends_at + operation->left;
        nk_report(chip, NORSIM_RULE_SUSPEND_STARVATION, command, NULL,
                  " came %s after the resume\n"
                  "the chip suspended, and the %s has made no progress since the last suspend\n"
                  "let it run for %s between a resume and the next suspend",
                  nk_time_text(ran).text, kind_name(operation), nk_time_text(least_run).text);
    }
    chip->state.polls = 0;
    nk_set_alarm(chip);
}

void nk_resume(struct norsim *chip)
{
    struct operation *operation = chip_operation(chip);
    operation->runs_since = chip_now(chip);
    operation->ends_at = operation->runs_since + operation->left;
    operation->suspends_at = NEVER;
    operation->suspended = false;
    operation->resumed = true;
    chip->state.polls = 0;
    nk_set_alarm(chip);
}

void nk_cut_operations(struct norsim *chip, enum norsim_tear tear)
{
    chip_now(chip);
    for (; chip->state.depth; tear = NORSIM_TEAR_ANY) {
        struct operation *operation = chip_operation(chip);
        if (!operation->suspended) {
            stop_running(chip, operation);
        }
        if (tear == NORSIM_TEAR_AFTER) {
            complete(chip, operation);
        } else if (tear != NORSIM_TEAR_BEFORE && operation->work.length) {
            nk_tear(chip, operation, tear);
            chip->state.totals[NORSIM_TOTAL_CUTS]++;
        }
        chip->state.depth--;
        nk_set_alarm(chip);
        announce(chip, operation, NORSIM_EVENT_END,
                 tear == NORSIM_TEAR_AFTER && !operation->failed);
    }
}

void nk_interrupt(struct norsim *chip, const struct norsim_command *command, const char *how,
                  const char *section)
{
    for (unsigned i = 0; i < chip->state.depth; i++) {
        const struct operation *operation = &chip->state.operations[i];
        if (operation->work.length) {
            nk_report(chip, NORSIM_RULE_INTERRUPTED, command, section,
                      "%s during %s %s at %s\n"
                      "the chip gave it up, and left those cells in no known state\n"
                      "let it finish first, or erase and write the cells again",
                      how, operation->suspended ? "the suspended" : "the", kind_name(operation),
                      nk_cell_text(chip, operation->work.address).text);
        }
    }
    nk_cut_operations(chip, NORSIM_TEAR_ANY);
}
