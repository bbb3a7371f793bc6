#include "cli/options.h"
#include "host/preload/launch.h"
#include "host/preload/spidev.h"

enum { SMALLEST_BUFFER = 16, LARGEST_BUFFER = 16 << 20 };

static const struct option options[] = {
    {"bufsiz", "N", "spidev's limit on one message (default: 4096)", 0}, {0}};

static bool run(const struct args *args, struct error *error)
{
    struct session_config config;
    uint64_t buffer_size = SPIDEV_DEFAULT_BUFFER;
    if (!session_config_from_args(&config, args, error) ||
        !args_size(args, "bufsiz", &buffer_size, error)) {
        return false;
    }
    if (!config.spec.part && !config.chip_path) {
        return FAIL(error, "exec needs --part NAME or --chip FILE");
    }
    if (buffer_size < SMALLEST_BUFFER || buffer_size > LARGEST_BUFFER || buffer_size % 8 != 0) {
        return FAIL(error, "--bufsiz is a multiple of 8, from 16 to 16M");
    }
    return launch(args->program, &config, (uint32_t)buffer_size, error);
}

const struct command command_exec = {
    .name = "exec",
    .summary = "run a program with a virtual chip at /dev/spidev0.0",
    .usage = "(--part NAME | --chip FILE) -- COMMAND...",
    .details = "COMMAND must be dynamically linked. Its exit status is norkit's, but a 0 becomes\n"
               "1 after a fatal rule, or after any error or warning under --check=strict.",
    .options = {part_options, chip_options, options, checker_options, live_options, record_options},
    .runs_program = true,
    .run = run};
