#include "host/programmer/stop.h"

#include <signal.h>
#include <stdio.h>

static volatile sig_atomic_t caught;

static void on_signal(int number)
{
    caught = number;
}

void stop_catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction action;
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            action = (struct sigaction){.sa_handler = on_signal,
                                        .sa_flags = SA_RESTART | (int)SA_RESETHAND};
            sigaction(numbers[i], &action, NULL);
        }
    }
}

bool stop_check(struct error *error)
{
    return !caught || SAY_NO(error, "stopped before the end");
}

void stop_now_if_asked(void)
{
    if (caught) {
        fflush(NULL);
        raise(caught);
    }
}
