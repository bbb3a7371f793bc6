/* Frames of the serial bus in a window of changes, before any decoder has seen them. */
#ifndef HOST_CAPTURE_FRAMES_H
#define HOST_CAPTURE_FRAMES_H

#include "host/capture/pinout.h"
#include "sim/shadow/shadow.h"

/* Looks at the frame that is under way at change `at`, or else at the next, and returns where it
 * ends. The IO lines in `missing` count as not known. */
size_t glimpse_frame(const struct window *window, size_t at, unsigned missing,
                     struct glimpse *glimpse);
/* Takes the spikes on CS# out of the changes from `from` to before `to`, and says how many there
 * were. `clocks` carries the length of the frame so far from one call to the next. */
uint64_t remove_spikes(struct window *window, size_t from, size_t to, uint64_t *clocks);

#endif
