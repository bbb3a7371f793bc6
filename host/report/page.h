/* The report: one HTML page that loads nothing and has no script. */
#ifndef HOST_REPORT_PAGE_H
#define HOST_REPORT_PAGE_H

#include <stdio.h>

#include "host/report/survey.h"

struct page {
    const struct survey *survey;
    const char *chip_name;   /* NULL for a fresh chip */
    const char *script_name; /* of the workload; NULL if that is the chip's whole life */
    uint64_t period_ns;      /* the time in service that the workload stands for; 0 if unknown */
};

void print_page(FILE *out, const struct page *page);

#endif
