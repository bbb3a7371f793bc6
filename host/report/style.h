#ifndef HOST_REPORT_STYLE_H
#define HOST_REPORT_STYLE_H

#include <stdio.h>

/* The page's <style> element. */
void print_style(FILE *out);

#endif
