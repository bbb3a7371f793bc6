/* `norkit write` and `norkit exec` as whole commands, beside flashrom's dummy programmer. Each run
 * starts from a blank chip, and making that chip is part of the time on both sides. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness.h"

#define NORKIT "\"$NORKIT\" "
#define DUMMY "flashrom -c S25FL128L -w random.bin -p dummy:emulate=S25FL128L"
#define WRITE_FILE(image)                                                                          \
    "rm -f chip.bin*; " NORKIT "create chip.bin --part S25FL128L && " NORKIT "write " image        \
    " --chip chip.bin"

struct pair {
    const char *name;
    const char *baseline_name;
    const char *work;
    const char *baseline;
    enum bench_goal goal;
    double target;
};

static const struct pair pairs[] = {
    {"flashrom writes 16 MiB of random data, under `norkit exec`", "flashrom's `dummy`",
     NORKIT "exec --part S25FL128L -- flashrom -c S25FL128L -w random.bin "
            "-p linux_spi:dev=/dev/spidev0.0",
     DUMMY, BENCH_TIME_AT_MOST, 1.15},
    {"`norkit write` of 16 MiB of random data to a new chip file",
     "flashrom's `dummy`, with an image file", WRITE_FILE("random.bin"),
     "rm -f dummy.bin; " DUMMY ",image=dummy.bin", BENCH_RATE_AT_LEAST, 10},
    {"`norkit write` of 16 MiB, raw", "a tenth of it", WRITE_FILE("random.bin"),
     WRITE_FILE("tenth.bin"), BENCH_TIME_AT_MOST, 10},
    {"`norkit write` of 16 MiB, Intel HEX", "a tenth of it", WRITE_FILE("random.hex"),
     WRITE_FILE("tenth.hex"), BENCH_TIME_AT_MOST, 10},
};

static void shell(const char *command)
{
    char line[1024];
    snprintf(line, sizeof line, "PATH=$PATH:/usr/sbin; (%s) >log 2>&1 || { cat log; exit 1; }",
             command);
    if (system(line) != 0) {
        fprintf(stderr, "failed: %s\n", command);
        exit(1);
    }
}

static void work(void *context)
{
    shell(((const struct pair *)context)->work);
}

static void baseline(void *context)
{
    shell(((const struct pair *)context)->baseline);
}

int main(int argc, char **argv)
{
    char folder[] = "/tmp/norkit-bench-XXXXXX";
    if (argc != 2 || setenv("NORKIT", argv[1], 1) != 0 || !mkdtemp(folder) || chdir(folder) != 0) {
        fputs("usage: programmer_bench /path/to/norkit\n", stderr);
        return 2;
    }
    shell("head -c 16M /dev/urandom >random.bin && head -c 1677722 random.bin >tenth.bin");
    shell(NORKIT "read random.hex --chip random.bin --part S25FL128L");
    shell(NORKIT "read tenth.hex --length 1677722 --chip random.bin --part S25FL128L");
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        struct pair pair = pairs[i];
        bench_run(&(struct bench_row){pair.name, pair.baseline_name, work, baseline, &pair,
                                      pair.goal, pair.target, 5});
    }
    shell("rm -f ./*");
    return rmdir(folder);
}
