/* Plays a capture to a shadow chip, and passes on what that sees. */
#ifndef HOST_CAPTURE_REPLAY_H
#define HOST_CAPTURE_REPLAY_H

#include "host/capture/contents.h"
#include "host/capture/pinout.h"

enum { KEPT_BYTES = 4096 };

/* A frame of the serial bus, or a command of the parallel one. */
struct heard {
    const struct seen_command *seen;
    uint64_t began_ps, ended_ps; /* since the start */
    const uint8_t *data;         /* its first bytes, if it is serial */
    const uint8_t *foreseen;     /* as in struct seen_byte, for each */
    size_t kept;                 /* up to KEPT_BYTES */
    bool has_data;               /* the capture has the lines that they came on */
};

/* Make it the first member of a struct of your own. Any function may be NULL. */
struct listener {
    void (*command)(struct listener *listener, const struct heard *heard);
    void (*cycle)(struct listener *listener, const struct seen_cycle *cycle, uint64_t ps);
    /* A parallel read in which the chip drove nothing, or not for long enough. */
    void (*unanswered)(struct listener *listener, uint32_t address, uint64_t ps);
    void (*report)(struct listener *listener, const struct norsim_report *report);
    /* The array gave a byte that no write in the capture accounts for. */
    void (*news)(struct listener *listener, uint32_t address, uint8_t value);
    void (*ready)(struct listener *listener);
    /* A control pin, or with `name` NULL the power, has changed between commands. */
    void (*pin)(struct listener *listener, const char *name, bool high, uint64_t ps);
    bool has_enough; /* it sets this to end the replay */
    struct listener *next;
};

/* What a capture had besides whole commands. */
struct blemishes {
    uint64_t spikes;
    uint64_t fragments; /* frames too short for an opcode */
    bool begins_inside, ends_inside;
    bool lacks_answers; /* SO is not there, or never moves */
    bool lacks_times;   /* the clock is too fast for them to be real */
};

struct replay {
    const struct pinout *pinout;
    struct shadow *shadow;
    struct contents *contents;
    struct listener *listeners;
    struct blemishes blemishes;
    struct window window; /* the last one */
    bool moves_control;   /* the change being played is an edge that a `pin` statement makes */

    /* For replay.c and the two buses. */
    size_t at;            /* in the window, of the change that is being played */
    size_t glance;        /* of the next frame to be glimpsed */
    size_t frame_at;      /* where CS# fell; 0 if that has left the window */
    size_t cleaned;       /* the changes before this have no spikes */
    unsigned missing;     /* IO lines */
    uint64_t told_levels; /* of the control pins, as the listeners have them */
    uint64_t ps, frame_began_ps, levels;
    uint64_t seen_high; /* the lines that have been high */
    uint64_t clocks;    /* of the frame that the spike filter is in */
    uint8_t data[KEPT_BYTES], foreseen[KEPT_BYTES];
    size_t kept;
    bool has_data;
};

/* With `part` NULL, the chip is generic. Add listeners and set rules before replay_run(). */
struct replay *replay_new(const struct pinout *pinout, const char *part, const char *variants,
                          struct error *error);
void replay_free(struct replay *replay);
void replay_listen(struct replay *replay, struct listener *listener);
bool replay_run(struct replay *replay, struct capture *capture, struct error *error);

/* ---- For replay.c ---- */

/* Each plays replay->window, and returns how many of its changes it is done with. */
size_t replay_serial(struct replay *replay);
size_t replay_parallel(struct replay *replay);
bool replay_glimpse(void *user, unsigned index, struct glimpse *glimpse);
/* Gives the levels to play, once the power has followed VCC. */
uint64_t replay_controls(struct replay *replay, const struct change *change, uint64_t *elapsed_ps);
/* After the shadow has had the edge, so that an operation which it finds over is told first. */
void replay_tell_pin(const struct replay *replay, const char *name, bool high);
void replay_tell_cycle(const struct replay *replay, const struct seen_cycle *cycle);

#endif
