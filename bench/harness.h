/* Times a piece of work beside its baseline, in turns within one run, and prints the ratio. */
#ifndef BENCH_HARNESS_H
#define BENCH_HARNESS_H

enum bench_goal {
    BENCH_RATE_AT_LEAST, /* the figure is baseline time over work time */
    BENCH_TIME_AT_MOST   /* the figure is work time over baseline time */
};

struct bench_row {
    const char *name;
    const char *baseline_name;
    /* Each does the same amount, and should take a millisecond or more. */
    void (*work)(void *context);
    void (*baseline)(void *context);
    void *context;
    enum bench_goal goal;
    double target;
    int rounds; /* 0 for the default, 21; at most 101 */
};

/* Prints a Markdown row: work, baseline, median ratio, its quartiles, target, verdict. */
void bench_run(const struct bench_row *row);
/* The same where the work is `amount` times as much as the baseline's. */
void bench_run_scaled(const struct bench_row *row, double amount);
/* The same row for a figure that was measured some other way, such as a size. */
void bench_figure(const char *name, const char *unit, double value, enum bench_goal goal,
                  double target);
double bench_seconds(void);

#endif
