/* Runs the trials in worker processes, and replaces a worker that crashes or hangs. Workers
 * take cuts from a counter in shared memory, and send only their failures back, through pipes. */
#define _GNU_SOURCE
#include "internal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

enum { TICK_MS = 20, CACHE_LINE = 64, CUTS_A_CLAIM = 16 };
_Static_assert(sizeof(struct trial) <= PIPE_BUF, "a failure crosses its pipe in one piece");

/* What a worker is doing. It outlives the worker, so that a successor carries on from it. */
struct slot {
    _Alignas(CACHE_LINE) atomic_uint beats; /* counts its trials */
    bool in_check, left_in_peace;
    size_t index, end; /* the cuts that it has claimed and not finished */
    uint64_t second;   /* the last second cut of the first of them that was begun */
    struct trial trial;
};

struct shared {
    atomic_size_t next;
    atomic_bool stop;
    struct slot slots[MOST_JOBS];
    atomic_uint trials[]; /* by index: 0 until that cut and all its second cuts are done */
};

struct worker {
    pid_t pid; /* 0 if there is none */
    unsigned beats;
    int64_t still_ms; /* since they last changed */
    bool hung;
};

struct failure {
    struct failure *next;
    struct trial trial;
};

/* This shard's cuts are numbered `shard + index * shards`. */
struct batch {
    struct norsweep *sweep;
    size_t count, told;
    bool has_failures;
    struct shared *shared;
    struct failure **failures; /* by index: those not yet told, the latest first */
    struct worker workers[MOST_JOBS];
    struct pollfd pipes[MOST_JOBS];
};

static uint64_t cut_at(const struct batch *batch, size_t index)
{
    return batch->sweep->config.shard + (uint64_t)index * batch->sweep->config.shards;
}

static void finish_cut(struct shared *shared, struct slot *slot)
{
    atomic_store_explicit(&shared->trials[slot->index++], 1 + (unsigned)slot->second,
                          memory_order_release);
    slot->second = 0;
}

/* ---- In a worker ---- */

static bool try_and_send(struct norsweep *sweep, struct slot *slot, int pipe)
{
    atomic_fetch_add_explicit(&slot->beats, 1, memory_order_relaxed);
    slot->in_check = true;
    const bool passed = nks_try(sweep, &slot->trial);
    slot->in_check = false;
    while (!passed && write(pipe, &slot->trial, sizeof slot->trial) < 0) {
        if (errno != EINTR) {
            _exit(EXIT_FAILURE);
        }
    }
    return passed;
}

/* After a crash in a second cut, the first runs again to bring its recovery back. */
static void try_cut(struct batch *batch, struct slot *slot, int pipe)
{
    struct norsweep *sweep = batch->sweep;
    nks_plan(sweep, &slot->trial, 1, cut_at(batch, slot->index));
    const bool passed = try_and_send(sweep, slot, pipe);
    while (passed && slot->second < sweep->recovery.cuts && !atomic_load(&batch->shared->stop)) {
        nks_plan(sweep, &slot->trial, 2, ++slot->second);
        try_and_send(sweep, slot, pipe);
    }
    finish_cut(batch->shared, slot);
}

/* Neighbouring cuts share a snapshot, so a long batch is handed out in runs. */
static bool claim_cuts(struct batch *batch, struct slot *slot)
{
    const size_t share = batch->count / batch->sweep->config.jobs / 256;
    const size_t length = share < 1 ? 1 : share < CUTS_A_CLAIM ? share : CUTS_A_CLAIM;
    if (slot->index >= slot->end) {
        slot->index = atomic_fetch_add(&batch->shared->next, length);
        slot->end = slot->index + length < batch->count ? slot->index + length : batch->count;
    }
    return slot->index < slot->end && !atomic_load(&batch->shared->stop);
}

/* A test framework's handlers would jump out of the worker and run the remaining tests in it. */
static void let_crashes_kill(void)
{
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGSYS, SIGTRAP};
    for (size_t i = 0; i < sizeof crashes / sizeof *crashes; i++) {
        (void)signal(crashes[i], SIG_DFL);
    }
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}

static _Noreturn void work(struct batch *batch, struct slot *slot, int pipe)
{
    let_crashes_kill();
    while (claim_cuts(batch, slot)) {
        try_cut(batch, slot, pipe);
        if (batch->sweep->config.flags & NORSWEEP_FORK_EACH) {
            break;
        }
    }
    slot->left_in_peace = true;
    (void)fflush(NULL);
    _exit(EXIT_SUCCESS);
}

/* ---- In the caller ---- */

static void start_worker(struct batch *batch, unsigned job)
{
    struct slot *slot = &batch->shared->slots[job];
    int ends[2];
    if (batch->sweep->stopped ||
        (slot->index >= slot->end && atomic_load(&batch->shared->next) >= batch->count)) {
        return;
    }
    if (pipe(ends) != 0) {
        nks_give_up(batch->sweep, "cannot start a worker: %s", strerror(errno));
        return;
    }
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    slot->in_check = slot->left_in_peace = false;
    slot->trial.cuts[0].job = job;
    /* So that a successor need not go through the whole history again. */
    struct trial oldest = {0};
    nks_plan(batch->sweep, &oldest, 1, cut_at(batch, batch->told));
    (void)nks_snapshot_of(batch->sweep, &oldest);
    (void)fflush(NULL);
    const pid_t pid = fork();
    if (pid == 0) {
        close(ends[0]);
        work(batch, slot, ends[1]);
    } else if (pid < 0) {
        nks_give_up(batch->sweep, "cannot start a worker: %s", strerror(errno));
        close(ends[0]);
    } else {
        batch->workers[job] = (struct worker){.pid = pid};
        batch->pipes[job] = (struct pollfd){.fd = ends[0], .events = POLLIN};
    }
    close(ends[1]);
}

static void keep_failure(struct batch *batch, const struct trial *trial)
{
    const uint64_t index = (trial->cuts[0].number - 1) / batch->sweep->config.shards;
    struct failure *failure = malloc(sizeof *failure);
    if (!failure) {
        nks_give_up(batch->sweep, "out of memory");
        return;
    }
    *failure = (struct failure){batch->failures[index], *trial};
    batch->failures[index] = failure;
    batch->has_failures = true;
}

/* False once the worker has closed its end. */
static bool take_failures(struct batch *batch, unsigned job)
{
    struct trial trial;
    ssize_t count = 0;
    while ((count = read(batch->pipes[job].fd, &trial, sizeof trial)) == sizeof trial) {
        keep_failure(batch, &trial);
    }
    return count != 0;
}

static void blame_trial(struct batch *batch, unsigned job, int status)
{
    struct slot *slot = &batch->shared->slots[job];
    char *reason = slot->trial.reason;
    if (batch->workers[job].hung) {
        (void)snprintf(reason, REASON_SIZE, "the check hung: it had not returned after %d ms",
                       batch->sweep->config.timeout_ms);
    } else if (WIFSIGNALED(status)) {
        (void)snprintf(reason, REASON_SIZE, "the check crashed: %s", strsignal(WTERMSIG(status)));
    } else {
        (void)snprintf(reason, REASON_SIZE, "the check exited with status %d", WEXITSTATUS(status));
    }
    slot->trial.result = 1;
    keep_failure(batch, &slot->trial);
    if (slot->trial.depth == 1) {
        finish_cut(batch->shared, slot);
    }
}

static void watch_clock(struct batch *batch, unsigned job, int64_t passed_ms)
{
    struct worker *worker = &batch->workers[job];
    const unsigned beats = atomic_load(&batch->shared->slots[job].beats);
    const int timeout_ms = batch->sweep->config.timeout_ms;
    worker->still_ms = beats == worker->beats ? worker->still_ms + passed_ms : 0;
    worker->beats = beats;
    if (timeout_ms > 0 && worker->still_ms > timeout_ms && batch->shared->slots[job].in_check) {
        worker->hung = true;
        kill(worker->pid, SIGKILL);
    }
}

static void tend_worker(struct batch *batch, unsigned job, int64_t passed_ms)
{
    const struct slot *slot = &batch->shared->slots[job];
    struct worker *worker = &batch->workers[job];
    watch_clock(batch, job, passed_ms);
    if (!take_failures(batch, job)) {
        kill(worker->pid, SIGKILL); /* it is dying already, unless a check closed the pipe */
    }
    int status = 0;
    const bool is_ending = worker->hung || batch->pipes[job].revents & POLLHUP;
    const pid_t ended = waitpid(worker->pid, &status, is_ending ? 0 : WNOHANG);
    if (ended == 0 || (ended < 0 && errno == EINTR)) {
        return;
    }
    take_failures(batch, job);
    close(batch->pipes[job].fd);
    batch->pipes[job].fd = -1;
    worker->pid = 0;
    if (slot->in_check) {
        blame_trial(batch, job, status);
    } else if (!slot->left_in_peace) {
        nks_give_up(batch->sweep, "a worker died between two checks");
    }
    start_worker(batch, job);
}

static struct failure *reversed(struct failure *list)
{
    struct failure *result = NULL;
    while (list) {
        struct failure *failure = list;
        list = failure->next;
        failure->next = result;
        result = failure;
    }
    return result;
}

static void tell_cut(struct batch *batch, size_t index)
{
    struct norsweep *sweep = batch->sweep;
    struct failure *failure = batch->has_failures ? reversed(batch->failures[index]) : NULL;
    if (!sweep->stopped) {
        sweep->totals.trials += atomic_load(&batch->shared->trials[index]);
    }
    if (sweep->config.on_result && (!failure || failure->trial.depth > 1)) {
        struct trial passed = {0};
        nks_plan(sweep, &passed, 1, cut_at(batch, index));
        nks_tell(sweep, &passed);
    }
    for (struct failure *next; failure; failure = next) {
        next = failure->next;
        nks_tell(sweep, &failure->trial);
        free(failure);
    }
}

static int64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void supervise(struct batch *batch)
{
    const unsigned jobs = batch->sweep->config.jobs;
    for (unsigned job = 0; job < jobs; job++) {
        batch->pipes[job].fd = -1;
        start_worker(batch, job);
    }
    for (bool working = true; working;) {
        /* Time in which this process was stopped or busy is not held against the workers. */
        const int64_t before = now_ms();
        poll(batch->pipes, jobs, TICK_MS);
        const int64_t passed_ms = now_ms() - before;
        /* A cut that is done by now has its failures in the pipes by now. */
        size_t done = batch->told;
        while (done < batch->count && atomic_load(&batch->shared->trials[done])) {
            done++;
        }
        working = false;
        for (unsigned job = 0; job < jobs; job++) {
            if (batch->workers[job].pid) {
                tend_worker(batch, job, passed_ms < 2 * TICK_MS ? passed_ms : TICK_MS);
            }
            working |= batch->workers[job].pid != 0;
        }
        while (batch->told < (working ? done : batch->count)) {
            tell_cut(batch, batch->told++);
        }
        atomic_store(&batch->shared->stop, batch->sweep->stopped);
    }
}

void nks_run_workers(struct norsweep *sweep)
{
    const struct norsweep_config *config = &sweep->config;
    struct batch batch = {
        .sweep = sweep,
        .count =
            (size_t)((sweep->workload.cuts + config->shards - config->shard) / config->shards)};
    if (!batch.count) {
        return;
    }
    const size_t size = sizeof *batch.shared + batch.count * sizeof *batch.shared->trials;
    batch.shared = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (batch.shared == MAP_FAILED) {
        nks_give_up(sweep, "out of memory");
        return;
    }
    batch.failures = calloc(batch.count, sizeof(struct failure *));
    if (batch.failures) {
        supervise(&batch);
    } else {
        nks_give_up(sweep, "out of memory");
    }
    free(batch.failures);
    munmap(batch.shared, size);
}
