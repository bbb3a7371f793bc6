/* The writable data of the program and of its own shared libraries, saved and put back. */
#ifndef SWEEP_GLOBALS_H
#define SWEEP_GLOBALS_H

#include <stddef.h>

/* Start from {0}, which holds nothing. */
struct globals {
    struct saved_range *ranges;
};

/* Leaves out the `kept_size` bytes at `kept`. Returns NULL, or why it cannot be done. */
const char *nks_save_globals(struct globals *globals, const void *kept, size_t kept_size);
void nks_restore_globals(const struct globals *globals);
void nks_free_globals(struct globals *globals);

#endif
