/* flashrom over `norkit serve`, and `norkit run` at ten times the input. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness.h"

enum { SHORT_ROUNDS = 10000, SCALE = 10 };

static const char *norkit;

static void require(int holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "serve_bench: %s failed\n", what);
        exit(1);
    }
}

/* The program's output goes to `out`, or nowhere if that is negative. */
static pid_t start(const char *const *words, int out)
{
    pid_t child = fork();
    require(child >= 0, "fork");
    if (child == 0) {
        char *argv[16] = {strdup(words[0])};
        for (size_t i = 1; words[i]; i++) {
            argv[i] = strdup(words[i]);
        }
        dup2(out >= 0 ? out : open("/dev/null", O_WRONLY), STDOUT_FILENO);
        execvp(argv[0], argv);
        _exit(127);
    }
    return child;
}

/* Returns its peak memory, in KiB. */
static double finish(pid_t child, const char *name)
{
    int status = 0;
    struct rusage usage;
    require(wait4(child, &status, 0, &usage) == child && status == 0, name);
    return (double)usage.ru_maxrss;
}

static void write_with_flashrom(const char *programmer)
{
    const char *flashrom = access("/usr/sbin/flashrom", X_OK) ? "flashrom" : "/usr/sbin/flashrom";
    const char *words[] = {flashrom, "-p", programmer, "-c", "S25FL128L", "-w", "ovmf.bin", NULL};
    finish(start(words, -1), "flashrom");
}

static void write_dummy(void *context)
{
    (void)context;
    write_with_flashrom("dummy:emulate=S25FL128L");
}

static void write_served(void *context)
{
    (void)context;
    int ends[2];
    char programmer[80] = "serprog:ip=";
    require(pipe2(ends, O_CLOEXEC) == 0, "pipe");
    pid_t server =
        start((const char *[]){norkit, "serve", "--part", "S25FL128L", "--once", NULL}, ends[1]);
    close(ends[1]);
    FILE *announcement = fdopen(ends[0], "r");
    require(announcement &&
                fscanf(announcement, "listening on %60s", programmer + strlen(programmer)) == 1,
            "norkit serve");
    write_with_flashrom(programmer);
    finish(server, "norkit serve");
    fclose(announcement);
}

/* The same sector over and over, so that the chip's own memory does not grow. */
static void make_script(const char *path, int rounds)
{
    FILE *out = fopen(path, "w");
    require(out != NULL, path);
    fputs("part S25FL128L\n", out);
    for (int i = 0; i < rounds; i++) {
        int address = i % 16 * 256;
        fputs(address == 0 ? "spi 06\nspi 20 000000\nwait ready\n" : "", out);
        fprintf(out, "spi 06\nspi 02 %06X %08X*64\nwait ready\nspi 03 %06X read:256 = %08X*64\n",
                address, i, address, i);
    }
    require(fclose(out) == 0, path);
}

static double run_script(const char *path, const char *option)
{
    return finish(start((const char *[]){norkit, "run", path, option, NULL}, -1), "norkit run");
}

static void run_long(void *option)
{
    run_script("long.nor", option);
}

static void run_short_ten_times(void *option)
{
    for (int i = 0; i < SCALE; i++) {
        run_script("short.nor", option);
    }
}

static void measure_scaling(const char *time_name, const char *memory_name, char *option)
{
    bench_run(&(struct bench_row){time_name, "ten runs of the short one", run_long,
                                  run_short_ten_times, option, BENCH_TIME_AT_MOST, 1.1, 5});
    bench_figure(memory_name, "times the short one's",
                 run_script("long.nor", option) / run_script("short.nor", option),
                 BENCH_TIME_AT_MOST, 1.25);
}

int main(int argc, char **argv)
{
    char folder[] = "/tmp/norkit-bench-XXXXXX";
    char trace[] = "--trace=/dev/null";
    require(argc == 2 && (norkit = realpath(argv[1], NULL)), "finding norkit");
    require(mkdtemp(folder) && chdir(folder) == 0, "making a folder");

    finish(start((const char *[]){norkit, "create", "ovmf.bin", "--part", "S25FL128L", "--from",
                                  "/usr/share/ovmf/OVMF.fd", NULL},
                 -1),
           "norkit create");
    bench_run(&(struct bench_row){"flashrom writes OVMF, over `norkit serve`",
                                  "flashrom's `dummy` S25FL128L", write_served, write_dummy, NULL,
                                  BENCH_TIME_AT_MOST, 1.25, 5});

    make_script("short.nor", SHORT_ROUNDS);
    make_script("long.nor", SCALE * SHORT_ROUNDS);
    measure_scaling("A script ten times as long", "Its peak memory", NULL);
    measure_scaling("The same with `--trace`", "Its peak memory", trace);
    finish(start((const char *[]){"rm", "-r", folder, NULL}, -1), "removing the folder");
    return 0;
}
