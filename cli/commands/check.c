#include "host/capture/check.h"
#include "cli/options.h"
#include "host/base/output.h"

static const struct option options[] = {
    {"part", "NAME|generic", "the part (default: as the capture shows, else generic)", 0},
    {"variant", "A[,B]", "factory options, as `norkit parts NAME` lists them", 0},
    {"map", "PIN=CHANNEL,...", "which channel is which pin, where names do not tell", 0},
    {"rate", "FREQUENCY", "the sample rate, for a file that does not state it", 0},
    {"summary", NULL, "count the commands, but do not list them", 0},
    {"trace", "OUT.nor", "write the capture as a script", 0},
    {"contents", "OUT.bin", "write the flash contents that it revealed, FFh elsewhere", 0},
    {0}};

static bool takes_stdout(const char *path)
{
    return path && output_is_stdout(path);
}

static bool run(const struct args *args, struct error *error)
{
    struct check_config config = {.map = args_text(args, "map"),
                                  .contents_path = args_text(args, "contents"),
                                  .json = args_has(args, "json"),
                                  .brief = args_has(args, "summary")};
    uint64_t sample_hz = 0;
    if (!session_config_from_args(&config.session, args, error) ||
        !args_frequency(args, "rate", &sample_hz, error)) {
        return false;
    }
    config.out = takes_stdout(config.session.trace_path) || takes_stdout(config.contents_path)
                     ? stderr
                     : stdout;
    struct capture *capture = capture_open(args->operands[0], sample_hz, error);
    const bool ok = capture && check_capture(capture, &config, error);
    capture_close(capture);
    return ok;
}

const struct command command_check = {
    .name = "check",
    .summary = "list the commands in a logic capture, and the rules that they break",
    .usage = "CAPTURE [--part NAME|generic] [--map PIN=CHANNEL,...] [OPTION...]",
    .details = "CAPTURE is a VCD, a sigrok .sr, or the digital CSV of Saleae Logic or sigrok.\n"
               "\"-\" is standard input. What the real chip answered is the truth.\n"
               "\n"
               "The serial pins are cs, sck, io0 (SI), io1 (SO), io2 (WP#), io3 (HOLD#), reset\n"
               "and vcc; the first three are needed. The parallel pins are ce, oe, we, a, dq,\n"
               "byte, reset, wp, ryby and vcc; the first five are needed. For example:\n"
               "\n"
               "  norkit check boot.sr --map cs=D0,sck=D1,io0=D2,io1=D3",
    .options = {options, checker_options, json_options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
