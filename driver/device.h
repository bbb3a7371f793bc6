/* The driver's state, and the part of it that both buses share. */
#ifndef DRIVER_DEVICE_H
#define DRIVER_DEVICE_H

#include <norkit/driver.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum state { IDLE, RUNNING, RESUMED, SUSPENDED, ASLEEP };

/* What bus->check() returns while the chip works. */
#define STILL_BUSY 1

/* From `start` up to `end`; empty if they cross. */
struct span {
    uint32_t start;
    uint32_t end;
};

struct duration {
    uint32_t typical_us;
    uint32_t max_us;
};

/* A job is a program or erase of any range. A step is the one command of it now in the chip. */
struct job {
    const uint8_t *data; /* of this step; NULL for an erase */
    uint32_t offset;     /* of this step */
    uint32_t end;
    uint32_t step_length;
    uint32_t elapsed_us; /* in this step */
    struct duration time;
};

/* Erase times are in hundredths of a second. */
#define ERASE_TICK_US UINT32_C(10000)
#define MS(ms) (((ms) + 9) / 10)
#define SECONDS(s) ((s)*100U)

struct erase_type {
    uint8_t opcode;
    uint8_t size_log2; /* 0 for an unused row */
    uint16_t typical;
    uint16_t max;
};

/* Rows of serial_part.erase. The known parts have the whole chip first, then the sector. */
enum { ERASE_CHIP, ERASE_SECTOR, ERASE_BLOCK, ERASE_TYPES = 4 };

struct serial_part {
    uint32_t id; /* the three bytes of RDID, or the one of RES */
    uint8_t family;
    uint8_t max_mhz; /* of everything but array reads */
    uint8_t bp_log2; /* the size that BP code 1 protects */
    uint16_t program_typical_us;
    uint16_t program_max_us;
    struct erase_type erase[ERASE_TYPES];
};

struct read_mode {
    uint8_t opcode;
    uint8_t address_io; /* these two are for multi_io.c */
    uint8_t data_io;
    uint8_t dummy_cycles;
    uint8_t max_mhz;
};

struct parallel_part {
    struct duration word, buffer, sector, chip; /* a maximum of 0: the chip has no such command */
    struct span wp_sector;                      /* the one that WP# guards, if that is known */
    uint8_t table_shift; /* 1: CFI and autoselect entries are two bytes apart; 0 on x8-only chips */
    bool erase_suspend;
    bool has_asp;     /* DYBs and PPBs */
    bool buffer_step; /* this step uses the write buffer */
    bool unseen;      /* a program has been sent, and its status not yet read */
    bool refused;     /* the chip would not begin this erase */
    bool saw_dq5;     /* the chip itself said that this step failed */
};

struct device;

struct bus {
    int (*probe)(struct nordrv *flash, const struct nordrv_port *port);
    /* These report a failure through device.fault. */
    void (*read)(struct device *dev, uint32_t offset, uint8_t *out, size_t length);
    bool (*is_protected)(struct device *dev, uint32_t offset, uint32_t end);
    /* Starts the job's next step, and sets its length and time. */
    void (*begin)(struct device *dev);
    /* STILL_BUSY, NORDRV_OK, or an error that it has cleared from the chip. */
    int (*check)(struct device *dev);
    /* The last word on a job's status: a floating bus must not pass for a chip. */
    int (*finish)(struct device *dev, int status);
};

/* What is used most comes first, where the shortest instructions reach it. */
struct device {
    uint8_t state;
    uint8_t fault;   /* minus a status that lasts until the next probe; it stops all traffic */
    uint8_t family;  /* as in `info` */
    uint8_t io;      /* lanes of an ordinary serial command: 4 in QPI mode, else 1 */
    uint8_t max_mhz; /* of every serial command but array reads */
    uint8_t address_bytes;      /* of array commands */
    uint8_t four_byte_opcodes;  /* 0 or 1 */
    uint8_t mode_address_bytes; /* of the commands that follow the address mode */
    uint8_t latency;            /* FL-L */
    /* A volatile register, and a value that a restart of the chip would not leave in it, or 0. */
    uint8_t mark_register;
    uint8_t mark;
    bool qpi_registers;  /* FL-L: the driver has put it in QPI mode */
    bool chip_suspended; /* the last pause was the chip's own, and needs its resume command */
    struct read_mode read;
    struct nordrv_spi_op op; /* the serial command being built */
    const struct nordrv_port *port;
    const struct bus *bus;
    struct job job;
    struct nordrv_info info;
    union {
        struct serial_part serial;
        struct parallel_part parallel;
    } part;
    uint32_t run_until_us;  /* the job.elapsed_us before which a suspend would starve the step */
    struct span unreadable; /* while suspended */
};

static inline struct device *device_of(struct nordrv *flash)
{
    return (struct device *)(void *)flash->opaque.bytes;
}

static inline struct device *open_device(struct nordrv *flash, const struct nordrv_port *port,
                                         const struct bus *bus)
{
    struct device *dev = device_of(flash);
    *dev = (struct device){.port = port, .bus = bus};
    return dev;
}

static inline uint32_t min_u32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static inline uint32_t max_u32(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static inline uint32_t little_endian_u32(const uint8_t b[4])
{
    return b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}

static inline bool overlaps(struct span a, struct span b)
{
    return max_u32(a.start, b.start) < min_u32(a.end, b.end);
}

static inline bool has_flag(const struct device *dev, uint32_t flag)
{
    return (dev->port->flags & flag) != 0;
}

/* Defining NORDRV_NO_PARALLEL or NORDRV_NO_SERIAL lets the compiler drop that bus from the calls
 * that serve both. */
static inline bool is_parallel(const struct nordrv_port *port)
{
#if defined(NORDRV_NO_PARALLEL)
    (void)port;
    return false;
#elif defined(NORDRV_NO_SERIAL)
    (void)port;
    return true;
#else
    return port->spi == NULL;
#endif
}

/* A fault outranks whatever was concluded from the traffic that it stopped. */
static inline int outcome(const struct device *dev, int status)
{
    return dev->fault ? -dev->fault : status;
}

/* core.c */
/* Records `status` unless there is a fault already, and returns the one that stands. */
int nordrv_fail(struct device *dev, int status);
void nordrv_delay(const struct device *dev, uint32_t us);
/* NORDRV_OK if the chip is idle and the range lies in the array. */
int nordrv_admit(const struct device *dev, uint32_t offset, size_t length);
uint32_t nordrv_sector_size(const struct device *dev, uint32_t offset);
/* Whether the array has the zeros of `data`, or for no data is blank. */
bool nordrv_reads_back(struct device *dev, uint32_t offset, const uint8_t *data, uint32_t length);
/* The way out of a job, and of any other call that has used the chip. */
int nordrv_conclude(struct device *dev, int status);
/* Waits for a command outside a job, such as a register write. */
int nordrv_await(struct device *dev, uint32_t max_us);

/* A probe accepts only sectors that are a power of two long, and aligned to that. */
static inline bool is_boundary(const struct device *dev, uint32_t offset)
{
    return (offset & (nordrv_sector_size(dev, offset) - 1)) == 0;
}

/* Runs the probe that found the chip once more. */
static inline int probe_again(struct nordrv *flash)
{
    const struct device *dev = device_of(flash);
    return dev->bus->probe(flash, dev->port);
}

#endif
