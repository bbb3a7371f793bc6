/* A long quad read in each simulator: norkit_serial_flash with every check on, beside
 * minimal_flash.v in the same bench. A time is that of the whole run, start-up included. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness.h"

#define SOURCES                                                                                    \
    " -y \"$SOURCE/examples/hdl\" -y \"$SOURCE/bench/hdl\" \"$SOURCE/bench/hdl/long_read.v\""
#define ICARUS "iverilog $(pkg-config --variable=icarus norkit-hdl) -DBYTES=32768 -o $NAME" SOURCES
#define VERILATOR                                                                                  \
    "verilator $(pkg-config --variable=verilator norkit-hdl) --cc --exe --build -j 0 -O3 "         \
    "-MAKEFLAGS 'OPT_FAST=-O2 OPT_GLOBAL=-O2' --Mdir $NAME.d -o ../$NAME" SOURCES
#define TIMED VERILATOR " --timing --main -DBYTES=1048576"

enum { IMAGE_SIZE = 1 << 20, BASELINE_SIZE = 1 << 16 };

static const struct row {
    const char *name;
    const char *build;
    double target;
} rows[] = {
    {"Icarus, long read", ICARUS, 1.0},
    {"Icarus, long read, output delays on both sides", ICARUS " -DDELAYS", 1.0},
    {"Verilator with `--timing`, long read", TIMED, 0.9},
    {"Verilator with `--timing`, long read, output delays on both sides", TIMED " -DDELAYS", 0.9},
    {"Verilator clocked from C++, long read",
     VERILATOR " \"$SOURCE/bench/hdl/clock.cpp\" -DCPP_CLOCK -DBYTES=1048576", 0.9},
};

static void shell(const char *before, const char *command, const char *after)
{
    char line[1024];
    snprintf(line, sizeof line, "(%s %s %s) >log 2>&1 || { cat log; exit 1; }", before, command,
             after);
    if (system(line) != 0) {
        fprintf(stderr, "failed: %s\n", command);
        exit(1);
    }
}

static void work(void *context)
{
    (void)context;
    shell("", "./norkit", ">norkit.out");
}

static void baseline(void *context)
{
    (void)context;
    shell("", "./minimal", ">minimal.out");
}

/* The baseline holds only 64 KiB, so that it loads quickly. The image repeats them. */
static void write_images(void)
{
    FILE *raw = fopen("image.bin", "wb");
    FILE *text = fopen("image.hex", "w");
    for (unsigned i = 0; raw && text && i < IMAGE_SIZE; i++) {
        const unsigned at = i % BASELINE_SIZE;
        const unsigned byte = at * at * 2654435761U >> 24;
        fputc((int)byte, raw);
        if (i == at) {
            fprintf(text, "%02X\n", byte);
        }
    }
    if (!raw || !text || fclose(raw) != 0 || fclose(text) != 0) {
        perror("cannot write the images");
        exit(1);
    }
}

int main(int argc, char **argv)
{
    char folder[] = "/tmp/norkit-bench-XXXXXX";
    if (argc != 3 || setenv("SOURCE", argv[1], 1) != 0 ||
        setenv("PKG_CONFIG_PATH", argv[2], 1) != 0 || !mkdtemp(folder) || chdir(folder) != 0) {
        fputs("usage: hdl_bench SOURCE-FOLDER BUILD-FOLDER/hdl\n", stderr);
        return 2;
    }
    write_images();
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        shell("NAME=norkit;", rows[i].build, "");
        shell("NAME=minimal;", rows[i].build, "-DMINIMAL");
        bench_run(&(struct bench_row){rows[i].name, "a minimal read-only flash in Verilog", work,
                                      baseline, NULL, BENCH_RATE_AT_LEAST, rows[i].target, 11});
        shell("", "cmp norkit.out minimal.out && rm -rf norkit* minimal*", "");
    }
    shell("", "rm ./*", "");
    return rmdir(folder);
}
