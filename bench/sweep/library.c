/* libnorsweep on a log of 32-byte records that goes round the first 128 KiB, through libnordrv. The
 * check probes the chip, and reads back the last 32 records that were acknowledged. Every time
 * covers a whole sweep: the workload, its snapshots, the forks and the trials. */
#include <norkit/sweep.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"
#include "norsim_port.h"

enum { RECORD = 32, RING = 128 << 10, CHECKED = 32, OPERATIONS = 2500, REPLAYS = 100, ROUNDS = 15 };

static struct nordrv_port port;
static struct nordrv flash;

static void require(bool holds)
{
    if (!holds) {
        fputs("the sweep benchmark's firmware failed\n", stderr);
        exit(EXIT_FAILURE);
    }
}

static int boot(struct norsim *chip)
{
    port = norsim_port(chip, norsim_part_of(chip)->bus == NORSIM_BUS_SPI ? 0 : NORDRV_PORT_X16);
    return nordrv_probe(&flash, &port);
}

static uint32_t make_record(uint64_t number, uint8_t record[RECORD])
{
    for (size_t i = 0; i < RECORD; i++) {
        record[i] = (uint8_t)(number * 131 + i * 29);
    }
    return (uint32_t)(number * RECORD % RING);
}

/* Returns the count of records. */
static uint64_t write_log(struct norsweep *sweep, struct norsim *chip, uint64_t operations)
{
    const uint32_t sector = norsim_sector_size(chip, 0);
    uint64_t records = 0;
    uint8_t record[RECORD];
    require(boot(chip) == NORDRV_OK);
    for (uint64_t done = 0; done < operations; done++) {
        const uint32_t offset = make_record(records++, record);
        if (offset % sector == 0) {
            require(nordrv_erase(&flash, offset, sector) == NORDRV_OK);
            done++;
        }
        require(nordrv_program(&flash, offset, record, RECORD) == NORDRV_OK);
        if (sweep) {
            norsweep_commit(sweep);
        }
    }
    return records;
}

static int read_log(struct norsim *chip, uint64_t records)
{
    int status = boot(chip);
    for (uint64_t n = records > CHECKED ? records - CHECKED : 0; n < records && !status; n++) {
        uint8_t wanted[RECORD];
        uint8_t found[RECORD];
        status = nordrv_read(&flash, make_record(n, wanted), found, RECORD) ||
                 memcmp(found, wanted, RECORD) != 0;
    }
    return status;
}

struct job {
    const char *part;
    uint64_t operations;
    unsigned jobs;
};

static int workload(struct norsweep *sweep, struct norsim *chip, void *user)
{
    write_log(sweep, chip, ((const struct job *)user)->operations);
    return 0;
}

static int check(struct norsweep *sweep, struct norsim *chip, const struct norsweep_cut *cut,
                 void *user)
{
    (void)sweep, (void)user;
    return read_log(chip, cut->commits);
}

/* Returns the count of trials. */
static double sweep(struct job job)
{
    struct norsweep_totals totals;
    const struct norsweep_config config = {.chip = norsim_new(job.part),
                                           .workload = workload,
                                           .check = check,
                                           .user = &job,
                                           .jobs = job.jobs,
                                           .flags = NORSWEEP_QUIET};
    require(norsweep_run(&config, &totals) == NORSWEEP_PASSED);
    norsim_free(config.chip);
    return (double)totals.trials;
}

/* The usual way: a new chip and the workload from its start, for cuts spread evenly over it. */
static void replay(void *context)
{
    for (uint64_t i = 0; i < REPLAYS; i++) {
        struct norsim *chip = norsim_new(((const struct job *)context)->part);
        const uint64_t records = write_log(NULL, chip, OPERATIONS * (2 * i + 1) / (2 * REPLAYS));
        uint8_t record[RECORD];
        nordrv_program_start(&flash, make_record(records, record), record, RECORD);
        norsim_cut(chip, NORSIM_TEAR_ANY);
        norsim_power(chip, true);
        norsim_wait_ready(chip);
        require(read_log(chip, records) == 0);
        norsim_free(chip);
    }
}

/* The context is two jobs. */
static void sweep_first(void *context)
{
    sweep(((const struct job *)context)[0]);
}

static void sweep_second(void *context)
{
    sweep(((const struct job *)context)[1]);
}

static void compare(const char *name, struct job work, const char *baseline_name,
                    struct job baseline, enum bench_goal goal, double target)
{
    bench_run_scaled(&(struct bench_row){name, baseline_name, sweep_first, sweep_second,
                                         (struct job[]){work, baseline}, goal, target, ROUNDS},
                     sweep(work) / sweep(baseline));
}

int main(void)
{
    struct job usual = {"S25FL128L", OPERATIONS, 1};
    bench_run_scaled(&(struct bench_row){"Sweep of 2,500 operations, trials",
                                         "replay from the start for each cut", sweep_first, replay,
                                         &usual, BENCH_RATE_AT_LEAST, 30, ROUNDS},
                     sweep(usual) / REPLAYS);
    compare("The same with two jobs", (struct job){usual.part, OPERATIONS, 2}, "one job", usual,
            BENCH_RATE_AT_LEAST, 1.8);
    compare("A trial among 25,000 operations", (struct job){usual.part, 10 * OPERATIONS, 1},
            "among 2,500", usual, BENCH_TIME_AT_MOST, 1.5);
    compare("A trial on an S29GL01GP", (struct job){"S29GL01GP", OPERATIONS, 1},
            "on an S25FL001D, 1,024 times smaller", (struct job){"S25FL001D", OPERATIONS, 1},
            BENCH_TIME_AT_MOST, 1.5);
    return 0;
}
