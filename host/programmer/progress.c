#include "host/programmer/progress.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "host/base/clock.h"

enum { REDRAW_NS = 100 * 1000 * 1000, WIDEST = 80, TEXT_WIDTH = 48 };

static int terminal_width(void)
{
    struct winsize size = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
    return size.ws_col > 0 && size.ws_col < WIDEST ? size.ws_col : WIDEST;
}

static void draw(struct progress *progress, bool last)
{
    static const char full[] = "################################";
    progress->drawn_at = wall_clock_ns();
    double seconds = (double)(progress->drawn_at - progress->began_at + 1) / 1e9;
    double share = (double)progress->done / (double)progress->total;
    double kibibytes = (double)progress->done / seconds / 1024;

    char pace[48] = "";
    if (progress->done > 0) {
        unsigned time = (unsigned)((last ? seconds : seconds / share - seconds) + 0.5);
        snprintf(pace, sizeof pace, "%7.1f %ciB/s  %u:%02u %s",
                 kibibytes < 1024 ? kibibytes : kibibytes / 1024, kibibytes < 1024 ? 'K' : 'M',
                 time / 60, time % 60, last ? "in all" : "left");
    }
    int columns = terminal_width();
    int width = columns > TEXT_WIDTH ? columns - TEXT_WIDTH : 0;
    char line[2 * WIDEST];
    snprintf(line, sizeof line, "%-11s [%-*.*s] %3d%% %s", progress->label, width,
             (int)(share * width), full, (int)(share * 100), pace);
    fprintf(stderr, "\r%-*.*s%s", columns - 1, columns - 1, line, last ? "\n" : "");
}

void progress_begin(struct progress *progress, const char *label, uint64_t total)
{
    *progress = (struct progress){.label = label,
                                  .total = total,
                                  .began_at = wall_clock_ns(),
                                  .shown = total > 0 && isatty(STDERR_FILENO)};
    if (progress->shown) {
        draw(progress, false);
    }
}

void progress_add(struct progress *progress, uint64_t bytes)
{
    progress->done += bytes;
    if (progress->shown && wall_clock_ns() - progress->drawn_at >= REDRAW_NS) {
        draw(progress, false);
    }
}

void progress_end(struct progress *progress)
{
    if (progress->shown) {
        draw(progress, true);
    }
    progress->shown = false;
}
