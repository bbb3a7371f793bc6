/* The readers behind image_parse(). Each adds to `image`, and leaves sealing to the caller. */
#ifndef HOST_IMAGE_FORMATS_H
#define HOST_IMAGE_FORMATS_H

#include "host/image/image.h"

/* Sets image->format if one of the first lines looks like a record. */
bool sniff_records(struct image *image, const void *data, size_t length, struct error *error);
/* Intel HEX or S-records, by image->format. */
bool parse_records(struct image *image, const void *data, size_t length, struct error *error);
bool parse_elf(struct image *image, const void *data, size_t length, struct error *error);

#endif
