/* The list of segments. */
#include "host/image/image.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/units.h"

static uint64_t end_of(const struct segment *segment)
{
    return segment->address + segment->length;
}

static struct segment *last_segment(const struct image *image)
{
    return image_count(image) > 0 ? image_segment(image, image_count(image) - 1) : NULL;
}

void image_free(struct image *image)
{
    buffer_free(&image->segments);
    buffer_free(&image->bytes);
}

bool image_add(struct image *image, uint64_t address, const void *data, size_t length,
               struct error *error)
{
    if (length == 0) {
        return true;
    }
    if (length > MAX_IMAGE_DATA - image->bytes.length) {
        return FAIL(error, "%s holds more data than the limit, %s", image->name,
                    format_size(MAX_IMAGE_DATA).text);
    }
    if (length > UINT64_MAX - address) {
        return FAIL(error, "%s has data past the last address", image->name);
    }
    struct segment *last = last_segment(image);
    if (last && end_of(last) == address) {
        last->length += length;
    } else if (image_count(image) == MAX_IMAGE_SEGMENTS) {
        return FAIL(error, "%s has more separate pieces than the limit, %d", image->name,
                    MAX_IMAGE_SEGMENTS);
    } else {
        struct segment segment = {address, length, image->bytes.length};
        buffer_add(&image->segments, &segment, sizeof segment);
    }
    buffer_add(&image->bytes, data, length);
    return !(image->bytes.failed || image->segments.failed) ||
           FAIL(error, "%s: out of memory", image->name);
}

static int by_address(const void *left, const void *right)
{
    uint64_t a = ((const struct segment *)left)->address;
    uint64_t b = ((const struct segment *)right)->address;
    return (a > b) - (a < b);
}

/* `segment` starts no lower than anything in `sorted`, so only the last one can overlap it. */
static bool join(struct image *sorted, const struct segment *segment, const uint8_t *data,
                 struct error *error)
{
    const struct segment *last = last_segment(sorted);
    size_t same = 0;
    for (; last && same < segment->length && segment->address + same < end_of(last); same++) {
        uint8_t earlier = image_data(sorted, last)[segment->address + same - last->address];
        if (earlier != data[same]) {
            return FAIL(error,
                        "%s overlaps itself: address 0x%06" PRIX64 " is both %02Xh and %02Xh",
                        sorted->name, segment->address + same, earlier, data[same]);
        }
    }
    return image_add(sorted, segment->address + same, data + same, segment->length - same, error);
}

bool image_seal(struct image *image, struct error *error)
{
    size_t count = image_count(image);
    bool rising = true;
    for (size_t i = 1; i < count && rising; i++) {
        rising = end_of(image_segment(image, i - 1)) < image_segment(image, i)->address;
    }
    if (rising) {
        return true;
    }
    qsort(image->segments.data, count, sizeof(struct segment), by_address);
    struct image sorted = {.name = image->name, .format = image->format};
    bool ok = true;
    for (size_t i = 0; i < count && ok; i++) {
        const struct segment *segment = image_segment(image, i);
        ok = join(&sorted, segment, image_data(image, segment), error);
    }
    image_free(image);
    *image = sorted;
    return ok;
}

uint64_t image_size(const struct image *image)
{
    uint64_t size = 0;
    for (size_t i = 0; i < image_count(image); i++) {
        size += image_segment(image, i)->length;
    }
    return size;
}

bool image_piece(const struct image *image, uint64_t start, uint64_t end, struct piece *piece)
{
    size_t low = 0;
    for (size_t high = image_count(image); low < high;) {
        size_t middle = low + (high - low) / 2;
        if (end_of(image_segment(image, middle)) <= start) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    if (low == image_count(image)) {
        return false;
    }
    const struct segment *segment = image_segment(image, low);
    start = start > segment->address ? start : segment->address;
    end = end < end_of(segment) ? end : end_of(segment);
    if (start >= end) {
        return false;
    }
    *piece = (struct piece){start, (size_t)(end - start),
                            image_data(image, segment) + (start - segment->address)};
    return true;
}

static bool refuse_misfit(const struct image *image, const struct placement *placement,
                          uint64_t address, uint32_t size, const char *what, struct error *error)
{
    error_set(error, EXIT_BAD_INPUT, "%s does not fit: ", image->name);
    if (address < placement->base) {
        error_append(error, "it has data at 0x%06" PRIX64 ", below --base", address);
    } else if (image->format == IMAGE_RAW) {
        error_append(error,
                     "its %" PRIu64 " bytes at 0x%06" PRIX64 " go past 0x%06" PRIX32
                     ", the end of %s (%s)",
                     image_size(image), placement->offset, size, what, format_size(size).text);
    } else {
        error_append(error, "it has data at 0x%06" PRIX64 ", past the end of %s (%s)", address,
                     what, format_size(size).text);
        if (placement->base == 0 && image_segment(image, 0)->address >= size) {
            error_append(error,
                         "; if the chip is mapped into memory, `norkit write --base` says where");
        }
    }
    return false;
}

bool image_place(struct image *image, const struct placement *placement, uint32_t size,
                 const char *what, struct error *error)
{
    uint64_t base = placement->base;
    uint64_t room = placement->offset < size ? size - placement->offset : 0;
    uint64_t end = room < UINT64_MAX - base ? base + room : UINT64_MAX;
    struct piece piece;
    if (!placement->crop || !image_piece(image, base, end, &piece)) {
        if (image_piece(image, 0, base, &piece) || image_piece(image, end, UINT64_MAX, &piece)) {
            return refuse_misfit(image, placement, piece.address, size, what, error);
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < image_count(image); i++) {
        struct segment segment = *image_segment(image, i);
        uint64_t first = segment.address > base ? segment.address : base;
        uint64_t last = end_of(&segment) < end ? end_of(&segment) : end;
        if (first < last) {
            *image_segment(image, kept++) =
                (struct segment){first - base + placement->offset, (size_t)(last - first),
                                 segment.at + (size_t)(first - segment.address)};
        }
    }
    buffer_truncate(&image->segments, kept * sizeof(struct segment));
    return true;
}
