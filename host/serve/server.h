/* Serves a session's chip to serprog clients over TCP, one client at a time. */
#ifndef HOST_SERVE_SERVER_H
#define HOST_SERVE_SERVER_H

#include "host/session/session.h"

struct listener {
    int fd;
    char address[80]; /* "127.0.0.1:4000", with the port that was picked */
};

/* Port 0 picks a free one. From here on SIGINT, SIGTERM and SIGHUP only end server_run(). */
bool server_listen(struct listener *listener, const char *host, unsigned port, struct error *error);
/* Runs until a signal, a failure of the session or, with `once`, the first client's leaving. */
bool server_run(const struct listener *listener, struct session *session, bool once,
                struct error *error);
void server_close(struct listener *listener);

#endif
