#ifndef HOST_BASE_MARKUP_H
#define HOST_BASE_MARKUP_H

#include <stdio.h>

/* Writes any bytes as text of HTML or XML, for an element or a quoted attribute. Characters that
 * XML forbids become U+FFFD. */
void print_markup_text(FILE *out, const char *text);

#endif
