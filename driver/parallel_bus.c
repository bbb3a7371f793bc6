/* Parallel bus cycles and command sequences, and the steps of a parallel job. */
#include "parallel.h"

#define REFUSED_ERASE_US 200      /* a protected sector looks busy for about 100 us (7.8) */
#define LONGEST_BUSY_MS 2100000UL /* an S29GL01GP chip erase may take 2,048 s */

static void transfer(struct device *dev, uint32_t offset, const void *tx, void *rx, size_t length)
{
    struct nordrv_parallel_op op = {offset, tx, rx, length};
    if (!dev->fault && dev->port->parallel(dev->port->user, &op) != 0) {
        dev->fault = -NORDRV_ERR_BUS;
    }
}

void nordrv_amd_write(struct device *dev, uint32_t offset, uint16_t value)
{
    uint32_t width = bus_width(dev);
    uint8_t bytes[2] = {(uint8_t)value, (uint8_t)(value >> 8)};
    transfer(dev, offset & ~(width - 1), bytes, NULL, width);
}

static uint16_t read_word(struct device *dev, uint32_t offset)
{
    uint32_t width = bus_width(dev);
    uint8_t bytes[2] = {0};
    transfer(dev, offset & ~(width - 1), NULL, bytes, width);
    return (uint16_t)(bytes[0] | (unsigned)bytes[1] << 8);
}

uint8_t nordrv_amd_read(struct device *dev, uint32_t offset)
{
    return (uint8_t)read_word(dev, offset);
}

uint8_t nordrv_amd_table(struct device *dev, uint32_t index)
{
    return nordrv_amd_read(dev, index << dev->part.parallel.table_shift);
}

/* ---- Command sequences (12.1) ---- */

/* Bytes AAAh and 555h are words 555h and 2AAh on a 16-bit bus. A chip that has only 8 bits takes
 * the word addresses as byte addresses. */
static void unlock(struct device *dev)
{
    bool doubled = dev->part.parallel.table_shift;
    nordrv_amd_write(dev, doubled ? 0xAAA : 0x555, 0xAA);
    nordrv_amd_write(dev, doubled ? 0x555 : 0x2AA, 0x55);
}

void nordrv_amd_command(struct device *dev, enum amd_command command)
{
    unlock(dev);
    nordrv_amd_write(dev, dev->part.parallel.table_shift ? 0xAAA : 0x555, (uint8_t)command);
}

uint8_t nordrv_amd_autoselect(struct device *dev, uint32_t index)
{
    nordrv_amd_command(dev, AMD_AUTOSELECT);
    uint8_t value = nordrv_amd_table(dev, index);
    /* Twice, since this ends every call: if one were lost, reads would give the table for data. */
    nordrv_amd_write(dev, 0, AMD_RESET);
    nordrv_amd_write(dev, 0, AMD_RESET);
    return value;
}

/* A fault unless the chip is there and in no command set. The maker's code would not show that:
 * 01h is also how a clear lock bit reads. */
static void require_read_mode(struct device *dev)
{
    if (nordrv_amd_autoselect(dev, ID_DEVICE) != dev->info.id[1]) {
        nordrv_fail(dev, NORDRV_ERR_NO_CHIP);
    }
}

void nordrv_amd_exit_command_set(struct device *dev)
{
    nordrv_amd_write(dev, 0, AMD_EXIT);
    nordrv_amd_write(dev, 0, 0);
}

void nordrv_amd_exit_secured_silicon(struct device *dev)
{
    nordrv_amd_command(dev, AMD_EXIT);
    nordrv_amd_write(dev, 0, 0);
}

static bool read_lock_bit(struct device *dev, enum amd_command enter, uint32_t offset)
{
    nordrv_amd_command(dev, enter);
    bool set = !(nordrv_amd_read(dev, offset) & 1);
    nordrv_amd_exit_command_set(dev);
    return set;
}

/* After a lost cycle the read would be of something else, so the best of three counts. */
bool nordrv_amd_lock_bit(struct device *dev, enum amd_command enter, uint32_t offset)
{
    bool first = read_lock_bit(dev, enter, offset);
    bool second = read_lock_bit(dev, enter, offset);
    return first == second ? first : read_lock_bit(dev, enter, offset);
}

/* ---- Status (7.8) ---- */

uint8_t nordrv_amd_busy_status(struct device *dev, uint32_t offset)
{
    uint8_t first = nordrv_amd_read(dev, offset);
    uint8_t second = nordrv_amd_read(dev, offset);
    return (first ^ second) & DQ6_TOGGLE ? second | DQ6_TOGGLE : 0;
}

void nordrv_amd_settle(struct device *dev)
{
    struct parallel_part *part = &dev->part.parallel;
    for (uint32_t ms = 0; ms < LONGEST_BUSY_MS; ms++) {
        uint8_t status = nordrv_amd_busy_status(dev, 0);
        if (!status) {
            return;
        }
        /* Only the three-cycle reset ends an abort, and it ends a failure too. On an 8-bit bus, a
         * chip that is not yet identified may want either set of addresses. */
        if (status & (DQ1_ABORTED | DQ5_FAILED)) {
            uint8_t shift = part->table_shift;
            if (!dev->info.size && bus_width(dev) == 1) {
                part->table_shift = ms % 2 == 0;
            }
            nordrv_amd_command(dev, AMD_RESET);
            part->table_shift = shift;
        }
        nordrv_delay(dev, 1000);
    }
    nordrv_fail(dev, NORDRV_ERR_TIMEOUT);
}

void nordrv_amd_cancel(struct device *dev)
{
    nordrv_amd_settle(dev);
    /* A program command that lacks only its data would take a reset for that. Ones do no harm. */
    nordrv_amd_write(dev, 0, 0xFFFF);
    nordrv_amd_settle(dev);
    nordrv_amd_write(dev, 0, AMD_RESET);
}

static int check(struct device *dev)
{
    struct parallel_part *part = &dev->part.parallel;
    if (part->refused) {
        return NORDRV_ERR_FAILED;
    }
    uint8_t errors = part->buffer_step ? DQ5_FAILED | DQ1_ABORTED : DQ5_FAILED;
    uint8_t status = nordrv_amd_busy_status(dev, dev->job.offset);
    /* A program that lost its last cycle would take the next command for it. Ones do no harm. */
    if (!status && part->unseen) {
        nordrv_amd_write(dev, dev->job.offset, 0xFFFF);
        status = nordrv_amd_busy_status(dev, dev->job.offset);
    }
    part->unseen = false;
    /* What looks like an error may be array data, if the operation ended between the reads. */
    if (status & errors) {
        status = nordrv_amd_busy_status(dev, dev->job.offset);
        if (status & errors & DQ1_ABORTED) {
            nordrv_amd_command(dev, AMD_RESET);
            return NORDRV_ERR_ABORTED;
        }
        if (status & DQ5_FAILED) {
            nordrv_amd_write(dev, 0, AMD_RESET);
            part->saw_dq5 = true;
            return NORDRV_ERR_FAILED;
        }
    }
    return status ? STILL_BUSY : NORDRV_OK;
}

int nordrv_amd_await(struct device *dev, uint32_t max_us)
{
    dev->job.offset = 0; /* every overlay shows its status there (8.2) */
    dev->part.parallel.buffer_step = false;
    return nordrv_await(dev, max_us);
}

/* ---- The array ---- */

static void read_array(struct device *dev, uint32_t offset, uint8_t *out, size_t length)
{
    uint32_t odd = bus_width(dev) - 1;
    if (length > 0 && (offset & odd)) {
        *out++ = (uint8_t)(read_word(dev, offset++) >> 8);
        length--;
    }
    if (length > odd) {
        transfer(dev, offset, NULL, out, length & ~(size_t)odd);
    }
    if (length & odd) {
        out[length - 1] = nordrv_amd_read(dev, offset + (uint32_t)length - 1);
    }
}

/* Bytes of a bus word that lie outside the range go out as FFh, which changes nothing. */
static void write_data(struct device *dev, uint32_t offset, const uint8_t *data, uint32_t length)
{
    uint32_t odd = bus_width(dev) - 1;
    if (offset & odd) {
        nordrv_amd_write(dev, offset++, (uint16_t)((unsigned)*data++ << 8 | 0xFF));
        length--;
    }
    if (length > odd) {
        transfer(dev, offset, data, NULL, length & ~odd);
    }
    if (length & odd) {
        nordrv_amd_write(dev, offset + length - 1, 0xFF00 | data[length - 1]);
    }
}

uint32_t nordrv_amd_program_word(struct device *dev, uint32_t offset, const uint8_t *data,
                                 uint32_t length)
{
    uint32_t width = bus_width(dev);
    length = min_u32(length, width - (offset & (width - 1)));
    dev->part.parallel.unseen = true;
    nordrv_amd_command(dev, AMD_PROGRAM);
    write_data(dev, offset, data, length);
    return length;
}

static void begin_program(struct device *dev)
{
    struct job *job = &dev->job;
    struct parallel_part *part = &dev->part.parallel;
    uint32_t page = dev->info.page_size;
    uint32_t odd = bus_width(dev) - 1;
    uint32_t length = min_u32(job->end - job->offset, page - (job->offset & (page - 1)));
    uint32_t words = ((job->offset & odd) + length + odd) >> odd;

    /* The buffer takes as long for one word as for all, so a few go faster one by one. */
    part->buffer_step = words > 1 && words * part->word.typical_us >= part->buffer.typical_us;
    if (!part->buffer_step) {
        job->time = part->word;
        job->step_length = nordrv_amd_program_word(dev, job->offset, job->data, length);
        return;
    }
    job->time = part->buffer;
    job->step_length = length;
    part->unseen = true;
    unlock(dev);
    nordrv_amd_write(dev, job->offset, AMD_LOAD_BUFFER);
    nordrv_amd_write(dev, job->offset, (uint16_t)(words - 1));
    write_data(dev, job->offset, job->data, length);
    nordrv_amd_write(dev, job->offset, AMD_CONFIRM_BUFFER);
}

/* True if the chip is then seen to be erasing. */
static bool send_erase(struct device *dev, bool whole_chip)
{
    uint32_t offset = dev->job.offset;
    struct span wp = dev->part.parallel.wp_sector;
    nordrv_amd_command(dev, AMD_ERASE_SETUP);
    if (whole_chip) {
        nordrv_amd_command(dev, AMD_CHIP_ERASE);
    } else {
        unlock(dev);
        nordrv_amd_write(dev, offset, AMD_SECTOR_ERASE);
        if (offset >= wp.start && offset < wp.end) {
            nordrv_delay(dev, REFUSED_ERASE_US);
        }
    }
    return nordrv_amd_busy_status(dev, offset) != 0;
}

/* Programs a byte of the step to 0, so that only a real erase leaves it blank. */
static bool leave_witness(struct device *dev)
{
    static const uint8_t zero = 0;
    nordrv_amd_cancel(dev);
    nordrv_amd_program_word(dev, dev->job.offset, &zero, 1);
    return nordrv_await(dev, dev->part.parallel.word.max_us) == NORDRV_OK &&
           nordrv_amd_read(dev, dev->job.offset) == 0;
}

static void begin_erase(struct device *dev)
{
    struct job *job = &dev->job;
    struct parallel_part *part = &dev->part.parallel;
    bool whole_chip = job->end - job->offset == dev->info.size && part->chip.max_us;
    part->buffer_step = false;
    job->time = whole_chip ? part->chip : part->sector;
    job->step_length = whole_chip ? dev->info.size : nordrv_sector_size(dev, job->offset);
    if (send_erase(dev, whole_chip)) {
        return;
    }
    /* Either the chip dropped the command, or the host was held up until the erase was over. Blank
     * cells would not tell which, since a torn sector can read blank too. */
    if (leave_witness(dev)) {
        send_erase(dev, whole_chip);
    } else {
        part->refused = true;
    }
}

static void begin(struct device *dev)
{
    dev->part.parallel.saw_dq5 = false;
    if (dev->job.data) {
        begin_program(dev);
    } else {
        begin_erase(dev);
    }
}

static bool is_protected(struct device *dev, uint32_t offset, uint32_t end)
{
    const struct parallel_part *part = &dev->part.parallel;
    while (offset < end) {
        uint32_t size = nordrv_sector_size(dev, offset);
        offset &= ~(size - 1);
        /* Autoselect may mirror the PPB alone (12.1), so it is only for chips without DYBs. */
        if (part->has_asp ? nordrv_amd_lock_bit(dev, AMD_ENTER_DYB, offset) ||
                                nordrv_amd_lock_bit(dev, AMD_ENTER_PPB, offset)
                          : nordrv_amd_autoselect(dev, (offset >> part->table_shift) +
                                                           ID_SECTOR_PROTECTED) == 1) {
            return true;
        }
        offset += size;
    }
    require_read_mode(dev); /* in the last command set, a program would set a PPB */
    return false;
}

/* Software cannot read WP#. Its sign is a step that ends well and leaves that sector unwritten. */
static bool was_held_by_wp(struct device *dev)
{
    const struct job *job = &dev->job;
    const struct parallel_part *part = &dev->part.parallel;
    uint32_t start = max_u32(job->offset, part->wp_sector.start);
    uint32_t end = min_u32(job->offset + job->step_length, part->wp_sector.end);
    return !part->saw_dq5 && start < end &&
           (part->refused || !nordrv_reads_back(dev, start, job->data, end - start));
}

static int finish(struct device *dev, int status)
{
    if (status == NORDRV_ERR_FAILED) {
        nordrv_amd_cancel(dev); /* a lost cycle leaves the chip inside a sequence */
        nordrv_amd_settle(dev);
        if (was_held_by_wp(dev)) {
            status = NORDRV_ERR_PROTECTED;
        }
    }
    dev->job.step_length = 0;
    dev->part.parallel.refused = false;
    require_read_mode(dev);
    return status;
}

const struct bus nordrv_parallel_bus = {.probe = nordrv_probe_parallel,
                                        .read = read_array,
                                        .is_protected = is_protected,
                                        .begin = begin,
                                        .check = check,
                                        .finish = finish};
