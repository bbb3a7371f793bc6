#include "cli/options.h"
#include "host/base/json.h"

static void print_json(void)
{
    struct json json = {.out = stdout};
    json_begin_array(&json, NULL);
    for (size_t i = 0; norsim_rule_at(i); i++) {
        const struct norsim_rule_info *rule = norsim_rule_at(i);
        json_begin_row(&json, NULL);
        json_string(&json, "name", rule->name);
        json_string(&json, "level", norsim_level_name(rule->level));
        json_string(&json, "summary", rule->summary);
        json_end_object(&json);
    }
    json_end_array(&json);
}

static bool run(const struct args *args, struct error *error)
{
    (void)error;
    if (args_has(args, "json")) {
        print_json();
        return true;
    }
    for (size_t i = 0; norsim_rule_at(i); i++) {
        const struct norsim_rule_info *rule = norsim_rule_at(i);
        printf("%-20s %-8s %s\n", rule->name, norsim_level_name(rule->level), rule->summary);
    }
    return true;
}

const struct command command_rules = {
    .name = "rules",
    .summary = "list the rules that the checker knows",
    .usage = "[--json]",
    .options = {json_options},
    .run = run,
};
