#define _POSIX_C_SOURCE 200809L
#include "harness.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { DEFAULT_ROUNDS = 21, MAX_ROUNDS = 101 };

double bench_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static double timed(void (*function)(void *), void *context)
{
    double start = bench_seconds();
    function(context);
    return bench_seconds() - start;
}

static int ascending(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

static void print_verdict(double value, enum bench_goal goal, double target)
{
    bool at_least = goal == BENCH_RATE_AT_LEAST;
    bool met = at_least ? value >= target : value <= target;
    printf(" %s %g | %s |\n", at_least ? "at least" : "at most", target, met ? "met" : "MISSED");
    fflush(stdout);
}

void bench_run(const struct bench_row *row)
{
    bench_run_scaled(row, 1);
}

void bench_run_scaled(const struct bench_row *row, double amount)
{
    double ratios[MAX_ROUNDS];
    int rounds = row->rounds > 0 && row->rounds <= MAX_ROUNDS ? row->rounds : DEFAULT_ROUNDS;
    bool rate = row->goal == BENCH_RATE_AT_LEAST;
    for (int i = 0; i < rounds; i++) {
        double baseline = timed(row->baseline, row->context);
        double work = timed(row->work, row->context) / amount;
        ratios[i] = rate ? baseline / work : work / baseline;
    }
    qsort(ratios, (size_t)rounds, sizeof ratios[0], ascending);
    double median = ratios[rounds / 2];
    printf("| %s | %s | %.4g x its %s | %.4g to %.4g |", row->name, row->baseline_name, median,
           rate ? "rate" : "time", ratios[rounds / 4], ratios[rounds - 1 - rounds / 4]);
    print_verdict(median, row->goal, row->target);
}

void bench_figure(const char *name, const char *unit, double value, enum bench_goal goal,
                  double target)
{
    printf("| %s | | %g %s | |", name, value, unit);
    print_verdict(value, goal, target);
}
