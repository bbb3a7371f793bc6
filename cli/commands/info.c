#include <inttypes.h>

#include "cli/programmer.h"
#include "host/base/units.h"

struct facts {
    const struct nordrv_info *info;
    const char *name;
    char id[32];
    char unique_id[2 * NORDRV_UNIQUE_ID_MAX + 1];
    struct nordrv_otp_info otp;
    const char *bus;
};

static void print_text(const struct facts *facts)
{
    const struct nordrv_info *info = facts->info;
    printf("part       %s (%s)\n", facts->name, facts->bus);
    printf("id         %s\n", facts->id);
    if (facts->unique_id[0]) {
        printf("unique id  %s\n", facts->unique_id);
    }
    printf("size       %s (%" PRIu32 " bytes)\n", format_size(info->size).text, info->size);
    printf("page       %" PRIu32 " bytes\n", info->page_size);
    for (size_t i = 0; i < info->region_count; i++) {
        const struct nordrv_region *region = &info->regions[i];
        printf("sectors    %" PRIu32 " x %s from 0x%06" PRIX32 "\n", region->sector_count,
               format_size(region->sector_size).text, region->offset);
    }
    if (facts->otp.size > 0) {
        printf("otp        %" PRIu32 " bytes\n", facts->otp.size);
    }
}

static void print_json(struct json *json, const struct facts *facts)
{
    const struct nordrv_info *info = facts->info;
    json_string(json, "name", facts->name);
    json_string(json, "bus", facts->bus);
    json_string(json, "id", facts->id);
    json_string(json, "unique_id", facts->unique_id[0] ? facts->unique_id : NULL);
    json_uint(json, "size", info->size);
    json_uint(json, "page_size", info->page_size);
    json_begin_array(json, "regions");
    for (size_t i = 0; i < info->region_count; i++) {
        json_begin_row(json, NULL);
        json_uint(json, "offset", info->regions[i].offset);
        json_uint(json, "sector_size", info->regions[i].sector_size);
        json_uint(json, "sector_count", info->regions[i].sector_count);
        json_end_object(json);
    }
    json_end_array(json);
    json_uint(json, "otp_size", facts->otp.size);
}

static bool describe(struct task *task, struct error *error)
{
    struct target *target = &task->target;
    struct facts facts = {.info = target->info,
                          .name = nordrv_get_name(&target->flash),
                          .bus = target->backend->port.spi ? "spi" : "parallel"};
    for (size_t i = 0, used = 0; i < target->info->id_length; i++) {
        used += (size_t)snprintf(facts.id + used, 4, i ? " %02X" : "%02X", target->info->id[i]);
    }
    int status = nordrv_otp_get_info(&target->flash, &facts.otp);
    if (!(status == NORDRV_ERR_UNSUPPORTED ||
          target_did(target, status, error, "read the OTP locks")) ||
        !target_unique_id(target, facts.unique_id, error)) {
        return false;
    }
    if (!args_has(task->args, "json")) {
        print_text(&facts);
        return print_protection(target, NULL, error);
    }
    struct json json = {.out = stdout};
    json_begin_object(&json, NULL);
    print_json(&json, &facts);
    bool ok = print_protection(target, &json, error);
    json_end_object(&json);
    return ok;
}

static bool run(const struct args *args, struct error *error)
{
    return run_on_target(args, ONLY_READS, NULL, describe, error);
}

const struct command command_info = {.name = "info",
                                     .summary =
                                         "identify a chip, and show its layout and protection",
                                     .usage = "TARGET [--json]",
                                     .details = TARGET_HELP,
                                     .options = {json_options, target_options, record_options},
                                     .run = run};
