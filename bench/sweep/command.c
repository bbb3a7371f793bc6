/* `norkit sweep` on a script ten times as long, on a chip a thousand times as large, and with two
 * jobs. The argument is the norkit command. */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness.h"

enum { PROGRAMS = 50, ROUNDS = 3 };

struct job {
    const char *norkit;
    int is_parallel;
    unsigned programs;
    const char *jobs;
    const char *shell_command; /* NULL to run `true` */
};

static void write_script(FILE *out, const struct job *job)
{
    fputs(job->is_parallel ? "part S29GL01GP\n" : "part S25FL001D\n", out);
    for (unsigned i = 0; i < job->programs; i++) {
        if (job->is_parallel) {
            fprintf(out, "write 555 AA\nwrite 2AA 55\nwrite 555 A0\nwrite %X 1234\n", i * 16);
        } else {
            fprintf(out, "spi 06\nspi 02 %06X 1234\n", i * 32);
        }
        fputs("wait ready\n", out);
    }
}

static void sweep(const struct job *job)
{
    FILE *script = tmpfile();
    if (!script) {
        exit(EXIT_FAILURE);
    }
    write_script(script, job);
    rewind(script);
    const pid_t pid = fork();
    if (pid == 0) {
        dup2(fileno(script), STDIN_FILENO);
        if (freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr)) {
            execl(job->norkit, "norkit", "sweep", "-", "--jobs", job->jobs, "--",
                  job->shell_command ? "sh" : "true", "-c", job->shell_command, (char *)NULL);
        }
        _exit(EXIT_FAILURE);
    }
    int status = 0;
    if (waitpid(pid, &status, 0) != pid || status != 0) {
        fputs("norkit sweep failed\n", stderr);
        exit(EXIT_FAILURE);
    }
    fclose(script);
}

/* The context is two jobs. */
static void work(void *context)
{
    sweep(context);
}

static void baseline(void *context)
{
    sweep((const struct job *)context + 1);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        return EXIT_FAILURE;
    }
    static const char counting[] = "i=0; while [ $i -lt 50000 ]; do i=$((i + 1)); done";
    const struct job usual = {argv[1], 0, PROGRAMS, "1", NULL};
    struct job longer[] = {{argv[1], 0, 100, "1", NULL}, {argv[1], 0, 10, "1", NULL}};
    struct job larger[] = {{argv[1], 1, PROGRAMS, "1", NULL}, usual};
    struct job idle[] = {{argv[1], 0, PROGRAMS, "2", NULL}, usual};
    struct job busy[] = {{argv[1], 0, 5, "2", counting}, {argv[1], 0, 5, "1", counting}};
    bench_run_scaled(&(struct bench_row){"A trial of `norkit sweep` among 100 operations",
                                         "among 10", work, baseline, longer, BENCH_TIME_AT_MOST,
                                         1.5, ROUNDS},
                     10);
    bench_run(&(struct bench_row){"A trial of `norkit sweep` on an S29GL01GP", "on an S25FL001D",
                                  work, baseline, larger, BENCH_TIME_AT_MOST, 1.5, ROUNDS});
    bench_run(&(struct bench_row){"`norkit sweep` with two jobs, of a shell loop", "one job", work,
                                  baseline, busy, BENCH_RATE_AT_LEAST, 1.8, ROUNDS});
    bench_run(&(struct bench_row){"`norkit sweep` with two jobs, of `true`", "one job", work,
                                  baseline, idle, BENCH_RATE_AT_LEAST, 1.8, ROUNDS});
    return 0;
}
