#ifndef HOST_REPORT_MAP_H
#define HOST_REPORT_MAP_H

#include <stdio.h>

#include "host/report/survey.h"

/* One cell for each sector, and four tabs that colour them. */
void print_map(FILE *out, const struct survey *survey);

#endif
