/* A chip in use: the simulator with its chip file, its reporter and its recordings. All traffic
 * goes through session_step() or the short cuts over it.
 *
 * A session that has failed (a fatal rule, a full disk) stays failed: later steps do nothing and
 * return false, so one session_check() after a run of steps is enough. */
#ifndef HOST_SESSION_SESSION_H
#define HOST_SESSION_SESSION_H

#include <stdio.h>

#include "host/chipfile/spec.h"
#include "host/session/reporter.h"
#include "host/session/step.h"

enum check_mode { CHECK_ON, CHECK_OFF, CHECK_STRICT };

/* {0} with a part or a chip file is a good start. The strings must outlive the session. */
struct session_config {
    struct chip_spec spec; /* with a chip file it may be empty, and must agree if it is not */
    const char *chip_path;
    bool read_only;      /* the chip file gives the starting state, and is never written */
    struct norsim *chip; /* instead of all those: a chip that stays the caller's */
    bool max_timing;

    enum check_mode check;
    struct rule_level {
        bool given;
        enum norsim_level level;
    } rules[MAX_RULES];
    const char *source; /* stands before each report; may be NULL */
    bool silent;        /* count the reports, but print nothing */

    /* For a program that runs in real time. The wall clock moves the chip too, a status poll skips
     * to the end of an operation, and each step is in the chip file by the time it returns. */
    bool live;
    int64_t busy_polls; /* live: busy answers before that skip; -1 for no skip */

    const char *trace_path;
    const char *vcd_path;
    const char *const *inputs; /* files that a recording may not replace; NULL, or ends in NULL */
};

/* If so, a command's own results should go to standard error. */
bool session_records_to_stdout(const struct session_config *config);

struct session;

struct session *session_open(const struct session_config *config, struct error *error);
/* Lets an operation under way finish, saves, prints what the reporter holds, and frees. False, with
 * the cause, if the session has failed at any time. Leaves `error` alone otherwise. Takes NULL. */
bool session_close(struct session *session, struct error *error);
/* For a failure of whatever drives the session. Returns false. */
bool session_fail(struct session *session, const struct error *error);
/* False, with the cause, once the session has failed. */
bool session_check(const struct session *session, struct error *error);
/* Writes every finished operation to the chip file. A session that is not live may lag behind. */
bool session_sync(struct session *session, struct error *error);

/* For looking at. Traffic sent straight to it would miss the recordings. */
struct norsim *session_chip(const struct session *session);
struct reporter *session_reporter(const struct session *session);
const struct session_config *session_config(const struct session *session);
/* False if the user has turned the rule off. */
bool session_checks(const struct session *session, enum norsim_rule rule);
/* Fails if `path`, an output, is one of the session's inputs or a part of its chip file. */
bool session_spares(const struct session *session, const char *path, struct error *error);
/* The session closes the tap. */
void session_add_tap(struct session *session, struct tap *tap);

bool session_step(struct session *session, struct step *step);
/* For a live session between commands: lets the wall clock move the chip, so that an operation ends
 * even if the host never looks. Returns the time until it is worth calling again; 0 for never. */
uint64_t session_idle(struct session *session);

bool session_select(struct session *session);
bool session_deselect(struct session *session);
bool session_send(struct session *session, unsigned io, const void *tx, size_t length);
bool session_receive(struct session *session, unsigned io, void *rx, size_t length);
/* `tx` and `rx` may not overlap. */
bool session_exchange(struct session *session, const void *tx, void *rx, size_t length);
bool session_dummy(struct session *session, size_t cycles);
bool session_bus_write(struct session *session, uint32_t address, uint16_t data);
uint16_t session_bus_read(struct session *session, uint32_t address);
bool session_wait(struct session *session, uint64_t ns);
bool session_set_clock(struct session *session, uint64_t hz);
bool session_set_pin(struct session *session, enum norsim_pin pin, enum norsim_pin_level level);

/* The read of a programmer that can only send and then read (serprog, half-duplex spidev), on one
 * lane. `sent` is the command so far. Such hosts clock RSFDP's latency as a first byte that they
 * drop, which is no mistake. */
bool session_receive_after(struct session *session, const uint8_t *sent, size_t sent_length,
                           uint8_t *rx, size_t length);

#endif
