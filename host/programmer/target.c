#include "host/programmer/target.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "host/base/hex.h"
#include "host/base/units.h"
#include "host/programmer/link.h"
#include "host/programmer/stop.h"

static struct backend *open_backend(const struct target_config *config, struct error *error)
{
    if (config->spidev) {
        return spidev_backend_open(config->spidev, config->speed_hz, config->lanes, error);
    }
    if (config->serprog) {
        struct link *link = link_open(config->serprog, error);
        return link ? serprog_backend_open(link, config->speed_hz, error) : NULL;
    }
    return virtual_backend_open(&config->session, error);
}

static bool probe(struct target *target, const struct norsim_part *expected, struct error *error)
{
    struct nordrv_port *port = &target->backend->port;
    port->flags |= NORDRV_PORT_4BYTE_MODE | (expected ? part_port_flags(expected) : 0);
    int status = nordrv_probe(&target->flash, port);
    const struct nordrv_info *info = target->info = nordrv_get_info(&target->flash);
    if (!target_did(target, status, error, "identify the chip")) {
        for (size_t i = 0; status == NORDRV_ERR_UNKNOWN_CHIP && i < info->id_length; i++) {
            error_append(error, "%s %02X", i == 0 ? "; its ID is" : "", info->id[i]);
        }
        if (status == NORDRV_ERR_NO_CHIP) {
            error_append(error, "; check its power, its wiring, and that HOLD# is high");
        }
        return false;
    }
    const char *name = nordrv_get_name(&target->flash);
    bool known = info->family != NORDRV_FAMILY_SFDP && info->family != NORDRV_FAMILY_CFI;
    snprintf(target->title, sizeof target->title, "the %s", known ? name : "chip");
    return !expected || strcmp(expected->name, name) == 0 ||
           SAY_NO(error, "the chip is an %s%s, not the %s that --part names", name,
                  known ? "" : " part", expected->name);
}

bool target_open(struct target *target, const struct target_config *config, struct error *error)
{
    *target = (struct target){.chip_path = config->session.chip_path};
    const char *part = config->session.spec.part;
    const struct norsim_part *expected = part ? find_part(part, error) : NULL;
    target->backend = part && !expected ? NULL : open_backend(config, error);
    if (!target->backend) {
        return false;
    }
    if (!probe(target, expected, error)) {
        target->backend->close(target->backend, &(struct error){0});
        return false;
    }
    return true;
}

/* A reset also drops volatile protection, so it is only for a mode that a board may not expect. */
static bool needs_reset(const struct target *target)
{
    const struct nordrv_info *info = target->info;
    bool four_byte_mode = info->family == NORDRV_FAMILY_SFDP && info->size > 16 << 20;
    bool quad_mode =
        info->family == NORDRV_FAMILY_FL_L && (target->backend->port.flags & NORDRV_PORT_QUAD);
    return !target->chip_path && !target->keep_volatile && (four_byte_mode || quad_mode);
}

bool target_close(struct target *target, struct error *error)
{
    progress_end(&target->progress);
    if (needs_reset(target)) {
        nordrv_release(&target->flash);
    }
    return target->backend->close(target->backend, error);
}

bool target_sync(struct target *target, struct error *error)
{
    return target->backend->sync(target->backend, error);
}

bool target_did(struct target *target, int status, struct error *error, const char *format, ...)
{
    if (status == NORDRV_OK) {
        return true;
    }
    char action[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(action, sizeof action, format, arguments);
    va_end(arguments);
    if (status == NORDRV_ERR_BUS) {
        *error = target->backend->error;
    } else {
        error_set(error, EXIT_SAID_NO, "%s", nordrv_strerror(status));
    }
    return FAIL_WITHIN(error, "cannot %s: ", action);
}

struct range_text format_range(struct nordrv_range range)
{
    struct range_text result;
    snprintf(result.text, sizeof result.text, "0x%06" PRIX32 "-0x%06" PRIX32, range.offset,
             range.offset + range.length - 1);
    return result;
}

static bool advance(struct target *target, int status, const char *verb, struct nordrv_range range,
                    struct error *error)
{
    if (status != NORDRV_OK) {
        return target_did(target, status, error, "%s %s", verb, format_range(range).text);
    }
    progress_add(&target->progress, range.length);
    return true;
}

/* The port has one limit for both directions, but most programmers read far more than they write.
 */
bool target_peek(struct target *target, uint32_t offset, void *out, uint32_t length,
                 struct error *error)
{
    struct nordrv_port *port = &target->backend->port;
    size_t usual = port->max_transfer;
    port->max_transfer = target->backend->max_read;
    int status = nordrv_read(&target->flash, offset, out, length);
    port->max_transfer = usual;
    return status == NORDRV_OK ||
           target_did(target, status, error, "read %s",
                      format_range((struct nordrv_range){offset, length}).text);
}

bool target_read(struct target *target, uint32_t offset, void *out, uint32_t length,
                 struct error *error)
{
    bool ok = target_peek(target, offset, out, length, error);
    progress_add(&target->progress, ok ? length : 0);
    return ok;
}

bool target_program(struct target *target, uint32_t offset, const uint8_t *data, uint32_t length,
                    struct error *error)
{
    return advance(target, nordrv_program(&target->flash, offset, data, length), "program",
                   (struct nordrv_range){offset, length}, error);
}

bool target_erase(struct target *target, uint32_t offset, uint32_t length, struct error *error)
{
    return advance(target, nordrv_erase(&target->flash, offset, length), "erase",
                   (struct nordrv_range){offset, length}, error);
}

bool target_verify(struct target *target, const struct image *image, struct error *error)
{
    uint8_t held[TARGET_STEP];
    uint64_t wrong = 0;
    struct piece piece = {0};
    while (image_piece(image, piece.address + piece.length, UINT64_MAX, &piece)) {
        piece.length = piece.length < sizeof held ? piece.length : sizeof held;
        if (!stop_check(error) ||
            !target_read(target, (uint32_t)piece.address, held, (uint32_t)piece.length, error)) {
            return false;
        }
        bool same = memcmp(held, piece.data, piece.length) == 0;
        for (size_t i = 0; !same && i < piece.length; i++) {
            if (held[i] != piece.data[i] && wrong++ == 0) {
                error_set(error, EXIT_SAID_NO,
                          "the first at 0x%06" PRIX64 ": the chip has %02Xh, not %02Xh",
                          piece.address + i, held[i], piece.data[i]);
            }
        }
    }
    return wrong == 0 || FAIL_WITHIN(error, "the chip differs from %s in %" PRIu64 " byte%s, ",
                                     image->name, wrong, plural(wrong));
}

bool target_is_torn(const struct target *target, uint64_t start, uint64_t end)
{
    const struct backend *backend = target->backend;
    return backend->is_torn && backend->is_torn(backend, start, end);
}

struct nordrv_range target_sector(const struct target *target, uint64_t offset)
{
    struct nordrv_range sector = {0};
    nordrv_sector_at(&target->flash, (uint32_t)offset, &sector);
    return sector;
}

bool target_check_aligned(const struct target *target, struct nordrv_range range,
                          struct error *error)
{
    struct nordrv_range first = target_sector(target, range.offset);
    struct nordrv_range last = target_sector(target, range.offset + range.length - 1);
    struct nordrv_range whole = {first.offset, last.offset + last.length - first.offset};
    return whole.length == range.length ||
           FAIL(error,
                "%s is not aligned to the sectors of %s, which are %s there; the whole sectors "
                "are --offset 0x%" PRIX32 " --length 0x%" PRIX32,
                format_range(range).text, target->title,
                format_size(first.offset != range.offset ? first.length : last.length).text,
                whole.offset, whole.length);
}

bool target_unique_id(struct target *target, char text[2 * NORDRV_UNIQUE_ID_MAX + 1],
                      struct error *error)
{
    uint8_t id[NORDRV_UNIQUE_ID_MAX];
    size_t length = 0;
    int status = nordrv_unique_id(&target->flash, id, &length);
    *hex_put(text, id, status == NORDRV_OK ? length : 0) = '\0';
    return status == NORDRV_ERR_UNSUPPORTED ||
           target_did(target, status, error, "read the unique ID");
}
