#include "host/preload/setup.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* The paths in a configuration: the chip file, and then each recording. NULL past the last. */
static const char **path_in(struct session_config *config, size_t index)
{
    const char **paths[MAX_SETUP_PATHS + 1] = {&config->chip_path, &config->trace_path,
                                               &config->vcd_path};
    return paths[index];
}

struct setup *setup_map(const char *folder, bool create)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" SETUP_FILE, folder);
    int fd = open(path, O_RDWR | O_CLOEXEC | (create ? O_CREAT | O_EXCL : 0), 0600);
    if (fd < 0) {
        return NULL;
    }
    int cause = create ? posix_fallocate(fd, 0, sizeof(struct setup)) : 0;
    void *setup = MAP_FAILED;
    if (cause == 0) {
        setup = mmap(NULL, sizeof(struct setup), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
        cause = errno;
    }
    close(fd);
    errno = cause;
    return setup == MAP_FAILED ? NULL : setup;
}

bool setup_store(struct setup *setup, const struct session_config *config, struct error *error)
{
    setup->config = *config;
    setup->config.spec.part = setup->config.spec.variants = NULL;
    setup->config.inputs = NULL;
    for (size_t i = 0; path_in(&setup->config, i); i++) {
        const char **path = path_in(&setup->config, i);
        char here[PATH_MAX] = "";
        if (*path && **path != '/' && strcmp(*path, "-") != 0 && !getcwd(here, sizeof here)) {
            return FAIL_ERRNO(error, "cannot find %s", *path);
        }
        if (*path && snprintf(setup->paths[i], PATH_MAX, "%s%s%s", here, *here ? "/" : "", *path) >=
                         PATH_MAX) {
            return FAIL(error, "cannot use '%.200s': the name is too long", *path);
        }
        *path = NULL;
    }
    snprintf(setup->part, sizeof setup->part, "%s", config->spec.part ? config->spec.part : "");
    snprintf(setup->variants, sizeof setup->variants, "%s",
             config->spec.variants ? config->spec.variants : "");
    return true;
}

void setup_load(const struct setup *setup, struct session_config *config,
                char paths[MAX_SETUP_PATHS][PATH_MAX])
{
    *config = setup->config;
    config->spec.part = *setup->part ? setup->part : NULL;
    config->spec.variants = *setup->variants ? setup->variants : NULL;
    config->source = DEVICE_PATH;
    for (size_t i = 0; path_in(config, i); i++) {
        const char *path = setup->paths[i];
        const char *name = strrchr(path, '/');
        memcpy(paths[i], path, PATH_MAX);
        if (i > 0 && setup->power_ups > 0 && name && strncmp(path, "/dev/", 5) != 0) {
            size_t stem = strrchr(name, '.') ? (size_t)(strrchr(name, '.') - path) : strlen(path);
            snprintf(paths[i] + stem, PATH_MAX - stem, ".%" PRIu32 "%s", setup->power_ups + 1,
                     path + stem);
        }
        *path_in(config, i) = *path ? paths[i] : NULL;
    }
}
