#include "cli/options.h"

#include <string.h>
#include <strings.h>

#include "host/base/units.h"

const struct option part_options[] = {
    {"part", "NAME", "the part, by name or ordering code", 0},
    {"variant", "A[,B]", "factory options, as `norkit parts NAME` lists them", 0},
    {"seed", "N", "the seed of the unique ID and of all that is random", 0},
    {0}};
const struct option chip_options[] = {
    {"chip", "FILE", "a chip file, or a bare image with --part", 0},
    {"timing", "typical|max", "how long operations take (default: typical)", 0},
    {0}};
const struct option checker_options[] = {
    {"check", "on|off|strict", "the checker; under strict, warnings fail too", 0},
    {"rule", "NAME=LEVEL", "make a rule off, note, warning, error or fatal", 0},
    {0}};
const struct option record_options[] = {
    {"trace", "OUT.nor", "record the traffic as a script that replays", 0},
    {"vcd", "OUT.vcd", "record the pins as a waveform", 0},
    {0}};
const struct option live_options[] = {
    {"fast-forward", "N|off", "busy answers before a poll skips ahead (default: 0)", 0}, {0}};
const struct option json_options[] = {{"json", NULL, "print JSON", 0}, {0}};

bool args_image_format(const struct args *args, enum image_format *format, struct error *error)
{
    int index = IMAGE_AUTO;
    bool ok = args_choice(args, "format", image_format_names, &index, error);
    *format = (enum image_format)index;
    return ok;
}

static bool set_rule(struct session_config *config, const char *setting, struct error *error)
{
    static const char *const levels[] = {"off", "note", "warning", "error", "fatal", NULL};
    const char *equals = strchr(setting, '=');
    if (!equals) {
        return FAIL(error, "'%.40s' is not NAME=LEVEL, such as page-wrap=fatal", setting);
    }
    int level = 0;
    if (!parse_choice(equals + 1, levels, &level, error)) {
        return false;
    }
    char name[48];
    snprintf(name, sizeof name, "%.*s", (int)(equals - setting), setting);
    bool all = strcasecmp(name, "all") == 0;
    const struct norsim_rule_info *rule = all ? NULL : find_rule(name, error);
    for (int i = 0; i < MAX_RULES; i++) {
        if (all || (rule && (int)rule->rule == i)) {
            config->rules[i] = (struct rule_level){true, (enum norsim_level)level};
        }
    }
    return all || rule;
}

static bool read_fast_forward(struct session_config *config, const struct args *args,
                              struct error *error)
{
    const char *text = args_text(args, "fast-forward");
    return !text || parse_count_or_off(text, &config->busy_polls, error) ||
           FAIL_WITHIN(error, "--fast-forward: ");
}

bool session_config_from_args(struct session_config *config, const struct args *args,
                              struct error *error)
{
    static const char *const checks[] = {"on", "off", "strict", NULL};
    static const char *const timings[] = {"typical", "max", NULL};
    *config = (struct session_config){.spec = {.part = args_text(args, "part"),
                                               .variants = args_text(args, "variant"),
                                               .has_seed = args_has(args, "seed")},
                                      .chip_path = args_text(args, "chip"),
                                      .trace_path = args_text(args, "trace"),
                                      .vcd_path = args_text(args, "vcd"),
                                      .inputs = args->operands};
    int check = CHECK_ON;
    int timing = 0;
    if (!args_number(args, "seed", UINT64_MAX, &config->spec.seed, error) ||
        !args_choice(args, "check", checks, &check, error) ||
        !args_choice(args, "timing", timings, &timing, error) ||
        !read_fast_forward(config, args, error)) {
        return false;
    }
    config->check = (enum check_mode)check;
    config->max_timing = timing == 1;
    for (int i = 0; args_text_at(args, "rule", i); i++) {
        if (!set_rule(config, args_text_at(args, "rule", i), error)) {
            return FAIL_WITHIN(error, "--rule: ");
        }
    }
    return true;
}
