/* Writes an image out. */
#include "host/image/image.h"

enum { RECORD_DATA = 32, MAX_HEAD = 5 };

/* `head` is all that stands before the data. The checksum makes the bytes add up to `sum`. */
static void print_record(FILE *out, const char *mark, const uint8_t *head, size_t head_length,
                         const struct piece *piece, uint8_t sum)
{
    static const char digits[] = "0123456789ABCDEF";
    char text[2 * (MAX_HEAD + RECORD_DATA + 1) + 1];
    size_t length = head_length + piece->length;
    for (size_t i = 0; i <= length; i++) {
        uint8_t byte = i < head_length ? head[i] : i < length ? piece->data[i - head_length] : sum;
        sum = (uint8_t)(sum - byte);
        text[2 * i] = digits[byte >> 4];
        text[2 * i + 1] = digits[byte & 15];
    }
    text[2 * length + 2] = '\n';
    fputs(mark, out);
    fwrite(text, 1, 2 * length + 3, out);
}

static void print_hex(FILE *out, uint8_t type, const struct piece *piece)
{
    uint8_t head[] = {(uint8_t)piece->length, (uint8_t)(piece->address >> 8),
                      (uint8_t)piece->address, type};
    print_record(out, ":", head, sizeof head, piece, 0x00);
}

static void print_srec(FILE *out, const char *mark, const struct piece *piece)
{
    uint8_t head[] = {(uint8_t)(piece->length + 5), (uint8_t)(piece->address >> 24),
                      (uint8_t)(piece->address >> 16), (uint8_t)(piece->address >> 8),
                      (uint8_t)piece->address};
    print_record(out, mark, head, sizeof head, piece, 0xFF);
}

static void print_records(const struct image *image, bool hex, FILE *out)
{
    uint64_t upper = 0;
    struct piece piece = {0};
    fputs(hex ? "" : "S0030000FC\n", out);
    while (image_piece(image, piece.address + piece.length, UINT64_MAX, &piece)) {
        /* Aligned records never cross 64 KiB, where readers of Intel HEX disagree. */
        size_t room = RECORD_DATA - piece.address % RECORD_DATA;
        piece.length = piece.length < room ? piece.length : room;
        if (hex && piece.address >> 16 != upper) {
            upper = piece.address >> 16;
            uint8_t base[] = {(uint8_t)(upper >> 8), (uint8_t)upper};
            print_hex(out, 4, &(struct piece){0, sizeof base, base});
        }
        if (hex) {
            print_hex(out, 0, &piece);
        } else {
            print_srec(out, "S3", &piece);
        }
    }
    fputs(hex ? ":00000001FF\n" : "S70500000000FA\n", out);
}

void image_print(const struct image *image, enum image_format format, FILE *out)
{
    if (format == IMAGE_HEX || format == IMAGE_SREC) {
        print_records(image, format == IMAGE_HEX, out);
        return;
    }
    for (size_t i = 0; i < image_count(image); i++) {
        const struct segment *segment = image_segment(image, i);
        fwrite(image_data(image, segment), 1, segment->length, out);
    }
}
