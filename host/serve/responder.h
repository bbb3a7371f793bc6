/* A serprog programmer with a session's chip in its socket: bytes in, answers out, and no I/O. */
#ifndef HOST_SERVE_RESPONDER_H
#define HOST_SERVE_RESPONDER_H

#include "host/session/session.h"

struct responder {
    struct session *session;
    struct buffer answers;    /* the caller sends and empties it */
    struct buffer operations; /* the frames that wait for "execute" */
    bool holds_cs;            /* the client has CS# low across frames */
    bool bypasses_cs;         /* the client has CS# high across frames */
    uint64_t unknown_commands;
};

/* For each new client. */
void responder_begin(struct responder *responder, struct session *session);
/* Lets go of CS#, and drops what the client left unfinished. */
void responder_end(struct responder *responder);

/* Answers the frame at the start of `bytes`, and returns its length; 0 if it is not whole yet. */
size_t responder_answer(struct responder *responder, const uint8_t *bytes, size_t length);

#endif
