#include "host/serve/server.h"

#include <errno.h>
#include <inttypes.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "host/base/clock.h"
#include "host/base/units.h"
#include "host/serve/responder.h"

enum {
    BLOCK_SIZE = 64 * 1024,
    BACKLOG = 16,
    /* A client's next frame usually comes sooner than a sleeping process can be woken. Spinning is
     * given up for a while when it fails, as it does when the client needs this very core. */
    SPIN_NS = 100 * 1000,
    SLEEPS_AFTER_FAILED_SPIN = 32
};

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t stopping;

struct client {
    int fd;
    struct session *session;
    struct responder responder;
    struct buffer input;
    unsigned sleeps_due;
};

static void on_stop_signal(int number)
{
    (void)number;
    stopping = 1;
}

static void catch_signals(void)
{
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        struct sigaction old;
        sigaction(stop_signals[i], NULL, &old);
        if (stop_signals[i] != SIGHUP || old.sa_handler != SIG_IGN) { /* as under nohup */
            sigaction(stop_signals[i],
                      &(struct sigaction){.sa_handler = on_stop_signal, .sa_flags = SA_RESTART},
                      NULL);
        }
    }
    signal(SIGPIPE, SIG_IGN); /* whoever read the first line of the output may be gone */
}

static bool is_running(const struct session *session)
{
    struct error cause;
    return !stopping && session_check(session, &cause);
}

/* Sleeps until `fd` is ready, and wakes for each operation that ends meanwhile. */
static bool wait_for(int fd, short events, struct session *session)
{
    sigset_t held;
    sigset_t usual;
    sigemptyset(&held);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        sigaddset(&held, stop_signals[i]);
    }
    sigprocmask(SIG_BLOCK, &held, &usual);
    int ready = 0;
    for (uint64_t ns = 0; ready <= 0 && (ns = session_idle(session), is_running(session));) {
        struct timespec timeout = {(time_t)(ns / 1000000000), (long)(ns % 1000000000)};
        ready = ppoll(&(struct pollfd){fd, events, 0}, 1, ns > 0 ? &timeout : NULL, &usual);
    }
    sigprocmask(SIG_SETMASK, &usual, NULL);
    return ready > 0;
}

static bool would_block(ssize_t result)
{
    return result < 0 && (errno == EAGAIN || errno == EINTR);
}

static ssize_t spin_for_input(struct client *client, void *room)
{
    uint64_t until = wall_clock_ns() + SPIN_NS;
    ssize_t count = 0;
    do {
        count = recv(client->fd, room, BLOCK_SIZE, 0);
    } while (would_block(count) && wall_clock_ns() < until);
    client->sleeps_due = would_block(count) ? SLEEPS_AFTER_FAILED_SPIN : 0;
    return count;
}

/* False when the client has gone. */
static bool receive(struct client *client)
{
    size_t length = client->input.length;
    void *room = buffer_extend(&client->input, BLOCK_SIZE);
    ssize_t count = -1;
    errno = room ? EAGAIN : ENOMEM;
    if (client->sleeps_due > 0) {
        client->sleeps_due--;
    } else if (room) {
        count = spin_for_input(client, room);
    }
    while (would_block(count) && wait_for(client->fd, POLLIN, client->session)) {
        count = recv(client->fd, room, BLOCK_SIZE, 0);
    }
    buffer_truncate(&client->input, length + (count > 0 ? (size_t)count : 0));
    return count > 0;
}

/* An ACK and its data go in one write. */
static bool send_answers(struct client *client)
{
    struct buffer *answers = &client->responder.answers;
    for (size_t sent = 0; sent < answers->length && !answers->failed;) {
        ssize_t count =
            send(client->fd, answers->data + sent, answers->length - sent, MSG_NOSIGNAL);
        if (count < 0 && !(would_block(count) && wait_for(client->fd, POLLOUT, client->session))) {
            return false;
        }
        sent += count > 0 ? (size_t)count : 0;
    }
    buffer_truncate(answers, 0);
    return !answers->failed;
}

static bool answer_whole_frames(struct client *client)
{
    struct buffer *input = &client->input;
    size_t used = 0;
    bool ok = true;
    for (size_t length = 1; ok && length > 0 && is_running(client->session); used += length) {
        length = responder_answer(&client->responder, (const uint8_t *)input->data + used,
                                  input->length - used);
        ok = client->responder.answers.length < BLOCK_SIZE || send_answers(client);
    }
    if (used > 0) {
        memmove(input->data, input->data + used, input->length - used);
        buffer_truncate(input, input->length - used);
    }
    return ok && send_answers(client);
}

static void tell_how_it_left(const struct client *client)
{
    struct reporter *reporter = session_reporter(client->session);
    uint64_t unknown = client->responder.unknown_commands;
    reporter_flush(reporter);
    if (unknown > 0) {
        reporter_advise(reporter, "the client sent %" PRIu64 " unknown serprog command%s", unknown,
                        plural(unknown));
    }
    if (client->input.failed || client->responder.answers.failed) {
        reporter_advise(reporter, "the client was dropped: out of memory");
    } else if (client->input.length > 0 && is_running(client->session)) {
        reporter_advise(reporter, "the client left in mid-frame; the chip saw none of that frame");
    }
}

static void serve_client(int fd, struct session *session)
{
    struct client client = {.fd = fd, .session = session};
    /* With Nagle's algorithm, a second small answer would wait 40 ms for the first one's ACK. */
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    /* A client whose machine is gone must not keep the chip for ever. */
    setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
    responder_begin(&client.responder, session);
    while (is_running(session) && receive(&client) && answer_whole_frames(&client)) {
    }
    tell_how_it_left(&client);
    responder_end(&client.responder);
    buffer_free(&client.input);
    close(fd);
}

bool server_run(const struct listener *listener, struct session *session, bool once,
                struct error *error)
{
    while (wait_for(listener->fd, POLLIN, session)) {
        int fd = accept4(listener->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd < 0 && (errno == EMFILE || errno == ENFILE || errno == ENOMEM)) {
            return FAIL_ERRNO(error, "cannot take a client on %s", listener->address);
        }
        if (fd >= 0) {
            serve_client(fd, session);
        }
        if (fd >= 0 && once) {
            break;
        }
    }
    return session_check(session, error);
}

static bool name_listener(struct listener *listener)
{
    struct sockaddr_storage address = {0};
    socklen_t length = sizeof address;
    char host[64];
    char port[8];
    if (getsockname(listener->fd, (struct sockaddr *)&address, &length) != 0 ||
        getnameinfo((struct sockaddr *)&address, length, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
        return false;
    }
    snprintf(listener->address, sizeof listener->address,
             address.ss_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
    return true;
}

bool server_listen(struct listener *listener, const char *host, unsigned port, struct error *error)
{
    char service[16];
    struct addrinfo *found = NULL;
    snprintf(service, sizeof service, "%u", port);
    listener->fd = -1;
    /* flashrom speaks only IPv4, so a name means that. */
    struct addrinfo hints = {.ai_family = strchr(host, ':') ? AF_INET6 : AF_INET,
                             .ai_socktype = SOCK_STREAM,
                             .ai_flags = AI_NUMERICSERV};
    int status = getaddrinfo(host, service, &hints, &found);
    if (status != 0) {
        return FAIL(error, "cannot listen on %.100s: %s", host, gai_strerror(status));
    }
    listener->fd = socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool ok = (listener->fd >= 0 &&
               setsockopt(listener->fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
               bind(listener->fd, found->ai_addr, found->ai_addrlen) == 0 &&
               listen(listener->fd, BACKLOG) == 0 && name_listener(listener)) ||
              FAIL_ERRNO(error, "cannot listen on %.100s:%u", host, port);
    freeaddrinfo(found);
    if (ok) {
        catch_signals();
    } else {
        server_close(listener);
    }
    return ok;
}

void server_close(struct listener *listener)
{
    if (listener->fd >= 0) {
        close(listener->fd);
    }
    listener->fd = -1;
}
