#include "host/programmer/otp.h"

#include <inttypes.h>

#include "host/base/erased.h"
#include "host/base/hex.h"
#include "host/base/json.h"
#include "host/programmer/plan.h"

enum { LARGEST_AREA = 1024, ROW = 16 };

bool otp_read(struct target *target, uint32_t offset, void *out, uint32_t length,
              struct error *error)
{
    progress_add(&target->progress, length);
    return target_did(target, nordrv_otp_read(&target->flash, offset, out, length), error,
                      "read the OTP area");
}

static bool read_area(struct target *target, const struct nordrv_otp_info *info,
                      uint8_t held[LARGEST_AREA], struct error *error)
{
    return (info->size <= LARGEST_AREA || SAY_NO(error, "the OTP area is too large")) &&
           otp_read(target, 0, held, info->size, error);
}

static bool is_locked(const struct nordrv_otp_info *info, uint32_t offset)
{
    return info->locked >> offset / info->region_size & 1;
}

static bool check_byte(const struct nordrv_otp_info *info, uint32_t offset, uint8_t held,
                       uint8_t wanted, struct error *error)
{
    const char *obstacle = offset < info->user_offset ? "it belongs to the chip"
                           : is_locked(info, offset)  ? "its region is locked"
                           : (wanted & ~held) == 0    ? NULL
                           : info->erasable           ? "its region must be erased first"
                                                      : "a 0 there can never become a 1";
    return held == wanted || !obstacle ||
           SAY_NO(error,
                  "cannot change OTP byte 0x%03" PRIX32
                  " from %02Xh to %02Xh: %s; nothing was changed",
                  offset, held, wanted, obstacle);
}

bool otp_write(struct target *target, const struct nordrv_otp_info *info, const struct image *image,
               struct error *error)
{
    uint8_t held[LARGEST_AREA];
    struct buffer programs = {0};
    bool ok = read_area(target, info, held, error);
    for (struct piece piece = {0};
         ok && image_piece(image, piece.address + piece.length, info->size, &piece);) {
        uint32_t offset = (uint32_t)piece.address;
        for (uint32_t i = 0; ok && i < piece.length; i++) {
            ok = check_byte(info, offset + i, held[offset + i], piece.data[i], error);
        }
        add_programs(&programs, &piece, held + offset, info->region_size);
    }
    ok = ok && (!programs.failed || FAIL_MEMORY(error));
    for (size_t i = 0; ok && i < piece_count(&programs); i++) {
        const struct piece *piece = piece_at(&programs, i);
        int status = nordrv_otp_program(&target->flash, (uint32_t)piece->address, piece->data,
                                        piece->length, NORDRV_IRREVERSIBLE);
        ok = target_did(target, status, error, "program the OTP area at 0x%03" PRIX64,
                        piece->address);
    }
    buffer_free(&programs);
    return ok;
}

static void print_text(const struct nordrv_otp_info *info, const uint8_t *held)
{
    for (uint32_t at = 0; at < info->size; at += ROW) {
        if (at % info->region_size == 0) {
            printf("region %-2" PRIu32 "  0x%03" PRIX32 "-0x%03" PRIX32 "  %s%s%s\n",
                   at / info->region_size, at, at + info->region_size - 1,
                   is_locked(info, at) ? "locked" : "open",
                   at < info->user_offset ? ", the chip's own" : "",
                   is_erased(held + at, info->region_size) ? ", blank" : "");
        }
        if (!is_erased(held + at, ROW)) {
            printf("  0x%03" PRIX32 " ", at);
            for (uint32_t i = 0; i < ROW; i++) {
                printf(" %02X", held[at + i]);
            }
            putchar('\n');
        }
    }
}

static bool print_json(const struct nordrv_otp_info *info, const uint8_t *held, struct error *error)
{
    struct json json = {.out = stdout};
    struct buffer digits = {0};
    json_begin_object(&json, NULL);
    json_uint(&json, "size", info->size);
    json_uint(&json, "user_offset", info->user_offset);
    json_bool(&json, "erasable", info->erasable);
    json_begin_array(&json, "regions");
    for (uint32_t at = 0; at < info->size; at += info->region_size) {
        buffer_truncate(&digits, 0);
        hex_encode(&digits, held + at, info->region_size);
        json_begin_row(&json, NULL);
        json_uint(&json, "offset", at);
        json_uint(&json, "length", info->region_size);
        json_bool(&json, "locked", is_locked(info, at));
        json_string(&json, "data", buffer_text(&digits));
        json_end_object(&json);
    }
    json_end_array(&json);
    json_end_object(&json);
    bool ok = !digits.failed || FAIL_MEMORY(error);
    buffer_free(&digits);
    return ok;
}

bool otp_print(struct target *target, const struct nordrv_otp_info *info, bool as_json,
               struct error *error)
{
    uint8_t held[LARGEST_AREA];
    if (!read_area(target, info, held, error)) {
        return false;
    }
    if (as_json) {
        return print_json(info, held, error);
    }
    print_text(info, held);
    return true;
}
