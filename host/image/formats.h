/* The readers behind image_parse(). Each adds to `image`, and leaves sealing to the caller. */
#ifndef HOST_IMAGE_FORMATS_H
#define HOST_IMAGE_FORMATS_H

#include "host/image/image.h"

/* IMAGE_HEX or IMAGE_SREC if one of the first lines looks like a record; else IMAGE_AUTO. */
enum image_format sniff_records(const void *data, size_t length);
/* Intel HEX or S-records, by image->format. */
bool parse_records(struct image *image, const void *data, size_t length, struct error *error);
bool parse_elf(struct image *image, const void *data, size_t length, struct error *error);

#endif
