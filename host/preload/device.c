/* The chip lives in one process at a time, from its first use until the process ends or another one
 * knocks. It passes between them through its chip file, and so through a power cycle. */
#include "host/preload/device.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/chipfile/chipfile.h"
#include "host/preload/setup.h"

#define MEMORY_FILE_NAME "norkit-spidev0.0"

enum { KNOWN_FDS = 1024 };

static struct {
    pthread_mutex_t lock;
    char folder[PATH_MAX];
    struct setup *setup;
    struct spidev spidev;     /* its session is NULL while this process does not have the chip */
    struct chipfile *scratch; /* with no --chip, the file that holds the session's chip */
    struct session_config config;
    char paths[MAX_SETUP_PATHS][PATH_MAX];
    uint64_t turn;
    pid_t pid;     /* getpid(), which would cost each transfer a system call */
    pid_t user;    /* the last process to use this copy of the chip */
    pid_t doorman; /* the process in which that thread runs */
    bool told;     /* the session's failure has been printed */
    atomic_bool given[KNOWN_FDS];
} device = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void lock(void)
{
    pthread_mutex_lock(&device.lock);
}

static void unlock(void)
{
    pthread_mutex_unlock(&device.lock);
}

const char *device_folder(void)
{
    return *device.folder ? device.folder : getenv(SETUP_VARIABLE);
}

static void after_fork(void)
{
    device.pid = getpid();
    unlock();
}

/* The program may change its environment later. */
__attribute__((constructor)) static void start(void)
{
    const char *folder = getenv(SETUP_VARIABLE);
    snprintf(device.folder, sizeof device.folder, "%s", folder ? folder : "");
    device.pid = getpid();
    pthread_atfork(lock, unlock, after_fork);
}

static void want_status(int status)
{
    device.setup->status = status > device.setup->status ? status : device.setup->status;
}

static void tell(const struct error *error)
{
    fprintf(stderr, "norkit: %s\n", error->text);
    want_status(error->status);
}

/* After a fork both processes have a copy. The first to use its own keeps the chip. */
static bool copy_is_current(void)
{
    return device.turn == device.setup->turn;
}

static bool has_chip(void)
{
    return device.spidev.session && device.user == getpid() && copy_is_current();
}

static void put_chip_away(void)
{
    struct session *session = device.spidev.session;
    if (device.config.check == CHECK_STRICT &&
        reporter_count(session_reporter(session), NORSIM_LEVEL_WARNING) > 0) {
        want_status(EXIT_SAID_NO);
    }
    struct error error;
    if (!session_close(session, &error) && !device.told) {
        tell(&error);
    }
    if (!chipfile_close(device.scratch, &error)) {
        tell(&error);
    }
    device.scratch = NULL;
    buffer_free(&device.spidev.bounce);
    device.spidev = (struct spidev){0};
    device.setup->holder = 0;
}

__attribute__((destructor)) void device_finish(void)
{
    if (!device.setup || device.pid != getpid()) {
        return;
    }
    /* exit() from a signal handler may find this very thread in the middle of a transfer. */
    struct timespec deadline = {time(NULL) + 2, 0};
    if (pthread_mutex_timedlock(&device.lock, &deadline) == 0) {
        if (has_chip()) {
            put_chip_away();
            device.setup->settings.speed_hz = SPIDEV_DEFAULT_HZ;
        }
        unlock();
    }
}

static bool is_open(void)
{
    for (int fd = 0; fd < KNOWN_FDS; fd++) {
        if (device_gave(fd) && device_owns(fd)) {
            return true;
        }
    }
    return false;
}

/* Gives the chip up when another process knocks, so that a script can use it and then run a tool.
 */
static void *answer_door(void *unused)
{
    for (bool waiting = true; waiting;) {
        if (sem_wait(&device.setup->knock) == 0) {
            lock();
            if (has_chip() && !is_open()) {
                put_chip_away();
            }
            waiting = has_chip();
            device.doorman = waiting ? device.doorman : 0;
            unlock();
        }
    }
    return unused;
}

/* The thread takes none of the program's signals. */
static void post_doorman(void)
{
    sigset_t all;
    sigset_t old;
    pthread_t thread;
    while (sem_trywait(&device.setup->knock) == 0) {
    }
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old);
    if (device.doorman != getpid() && pthread_create(&thread, NULL, answer_door, NULL) == 0) {
        pthread_detach(thread);
        device.doorman = getpid();
    }
    pthread_sigmask(SIG_SETMASK, &old, NULL);
}

/* The scratch file need not outlive a kill, so it is written in batches, which is faster. */
static struct session *open_session(struct error *error)
{
    struct session_config *config = &device.config;
    setup_load(device.setup, config, device.paths);
    if (config->chip_path) {
        return session_open(config, error);
    }
    char path[PATH_MAX + 16];
    snprintf(path, sizeof path, "%s/" SCRATCH_CHIP_FILE, device_folder());
    device.scratch = chipfile_open(path, &config->spec, CHIPFILE_WRITE, error);
    config->chip = device.scratch ? chipfile_chip(device.scratch) : NULL;
    struct session *session = device.scratch ? session_open(config, error) : NULL;
    if (!session) {
        chipfile_close(device.scratch, &(struct error){0});
        device.scratch = NULL;
    }
    return session;
}

/* A holder that was killed, or became another program, never answers; but its lock is gone. */
static struct session *await_session(struct error *error)
{
    enum { KNOCKS = 100, PAUSE_US = 20 * 1000 };
    struct setup *setup = device.setup;
    for (int knocks = 0;; knocks++) {
        pid_t holder = atomic_load(&setup->holder);
        struct session *session = open_session(error);
        holder = holder != 0 ? holder : atomic_load(&setup->holder);
        if (session || holder == 0 || kill(holder, 0) != 0) {
            return session;
        }
        if (knocks == KNOCKS) {
            error_set(error, EXIT_OK, "process %ld has " DEVICE_PATH " open, and only one can",
                      (long)holder);
            return NULL;
        }
        sem_post(&setup->knock);
        usleep(PAUSE_US);
    }
}

/* 0, or a negative errno. */
static int take_chip(void)
{
    if (!device.setup && !(device.setup = setup_map(device_folder(), false))) {
        return -ENODEV;
    }
    struct setup *setup = device.setup;
    if (!device.spidev.session) {
        struct error error;
        struct session *session = await_session(&error);
        if (!session) {
            tell(&error);
            return error.status == EXIT_OK ? -EBUSY : -EIO;
        }
        device.spidev = (struct spidev){.session = session, .settings = &setup->settings};
        device.told = false;
        setup->power_ups++;
        post_doorman();
    } else if (!copy_is_current()) {
        fprintf(stderr, "norkit: the other side of a fork has taken over " DEVICE_PATH "\n");
        return -EBUSY;
    }
    device.turn = ++setup->turn;
    setup->holder = device.user = device.pid;
    return 0;
}

/* Ends a call that began with lock(). */
static ssize_t conclude(ssize_t result)
{
    struct error error;
    if (result == -EIO && device.spidev.session && !device.told &&
        !session_check(device.spidev.session, &error)) {
        device.told = true;
        tell(&error);
    }
    unlock();
    if (result < 0) {
        errno = (int)-result;
    }
    return result < 0 ? -1 : result;
}

/* The file's permissions record the access mode. */
static int make_descriptor(int flags)
{
    int access = flags & O_ACCMODE;
    int fd =
        memfd_create(MEMORY_FILE_NAME, MFD_ALLOW_SEALING | ((flags & O_CLOEXEC) ? MFD_CLOEXEC : 0));
    if (fd < 0) {
        return -errno;
    }
    fchmod(fd, (access != O_WRONLY ? S_IRUSR : 0) | (access != O_RDONLY ? S_IWUSR : 0));
    fcntl(fd, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_SEAL);
    if (fd < KNOWN_FDS) {
        atomic_store(&device.given[fd], true);
    }
    return fd;
}

int device_open(int flags)
{
    lock();
    int status = take_chip();
    return (int)conclude(status < 0 ? status : make_descriptor(flags));
}

bool device_owns(int fd)
{
    static const char expected[] = "/memfd:" MEMORY_FILE_NAME " (deleted)";
    int saved = errno;
    bool owns = fcntl(fd, F_GET_SEALS) == (F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_SEAL);
    if (owns) {
        char path[32];
        char target[sizeof expected] = "";
        snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
        owns = readlink(path, target, sizeof target - 1) > 0 && strcmp(target, expected) == 0;
    }
    errno = saved;
    return owns && device_folder();
}

bool device_gave(int fd)
{
    return fd >= 0 && fd < KNOWN_FDS && atomic_load(&device.given[fd]);
}

void device_forget(int fd)
{
    /* A number that fclose() freed may be the chip file's by now, which is closed under the lock.
     * And the child of a vfork() shares this memory, but not the descriptors. */
    if (device_gave(fd) && device_owns(fd) && device.pid == getpid()) {
        lock();
        atomic_store(&device.given[fd], false);
        if (has_chip() && !is_open()) {
            device.setup->settings.speed_hz = SPIDEV_DEFAULT_HZ; /* as the kernel does */
        }
        unlock();
    }
}

int device_ioctl(unsigned long request, void *argument)
{
    lock();
    int status = take_chip();
    return (int)conclude(status < 0 ? status : spidev_ioctl(&device.spidev, request, argument));
}

ssize_t device_transfer(int fd, bool sends, const void *tx, void *rx, size_t length)
{
    struct stat file;
    lock();
    bool allowed = fstat(fd, &file) == 0 && (file.st_mode & (sends ? S_IWUSR : S_IRUSR));
    int status = allowed ? take_chip() : -EBADF;
    return conclude(status < 0 ? status : spidev_transfer(&device.spidev, tx, rx, length));
}
