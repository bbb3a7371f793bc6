#include "cli/options.h"
#include "host/serve/flashrom.h"
#include "host/serve/server.h"

static void announce(FILE *out, const struct listener *listener, struct norsim *chip)
{
    const char *name = flashrom_name(chip);
    fprintf(out, "listening on %s\n", listener->address);
    if (name) {
        fprintf(out, "flashrom -p serprog:ip=%s -c %s\n", listener->address, name);
    } else {
        fprintf(out,
                "flashrom cannot drive the %s; other clients get its first 16 MiB, 8 bits wide\n",
                norsim_part_of(chip)->name);
    }
    fflush(out);
}

static bool run(const struct args *args, struct error *error)
{
    struct session_config config;
    struct listener listener;
    uint64_t port = 0;
    const char *host = args_has(args, "bind") ? args_text(args, "bind") : "127.0.0.1";
    if (!session_config_from_args(&config, args, error) ||
        !args_number(args, "port", UINT16_MAX, &port, error) ||
        !server_listen(&listener, host, (unsigned)port, error)) {
        return false;
    }
    config.live = true;
    struct session *session = session_open(&config, error);
    bool ok = session != NULL;
    if (ok) {
        announce(session_records_to_stdout(&config) ? stderr : stdout, &listener,
                 session_chip(session));
        ok = server_run(&listener, session, args_has(args, "once"), error);
    }
    if (ok && config.check == CHECK_STRICT &&
        reporter_count(session_reporter(session), NORSIM_LEVEL_WARNING) > 0) {
        ok = SAY_NO(error, "a client broke a rule, and --check is strict");
    }
    server_close(&listener);
    return session_close(session, error) && ok;
}

static const struct option options[] = {
    {"port", "N", "the TCP port (default: 0, which picks a free one)", 0},
    {"bind", "ADDRESS", "the address to listen on (default: 127.0.0.1)", 0},
    {"once", NULL, "exit when the first client leaves", 0},
    {0}};

const struct command command_serve = {
    .name = "serve",
    .summary = "offer a virtual chip to flashrom, or any serprog client, over TCP",
    .usage = "(--part NAME | --chip FILE) [--port N] [--once] [OPTION...]",
    .details = "Once ready it prints \"listening on ADDRESS:PORT\", then the flashrom command to\n"
               "use. The chip stays powered between clients. Broken rules go to standard error;\n"
               "they change the exit status only if fatal, or under --check=strict.",
    .options = {options, part_options, chip_options, checker_options, record_options, live_options},
    .run = run,
};
