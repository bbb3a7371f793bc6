/* Fetches an image file and settles its format. */
#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/units.h"
#include "host/image/formats.h"

const char *const image_format_names[] = {"auto", "raw", "hex", "srec", "elf", NULL};

enum image_format image_format_of_name(const char *name)
{
    static const char *const endings[][8] = {
        [IMAGE_RAW] = {".bin", ".img", ".rom", ".raw", ".fd"},
        [IMAGE_HEX] = {".hex", ".mcs", ".ihex", ".ihx"},
        [IMAGE_SREC] = {".srec", ".s19", ".s28", ".s37", ".mot", ".sre"},
        [IMAGE_ELF] = {".elf", ".axf"}};
    const char *ending = strrchr(name, '.');
    for (size_t format = IMAGE_RAW; ending && format < COUNT_OF(endings); format++) {
        for (const char *const *known = endings[format]; *known; known++) {
            if (strcasecmp(ending, *known) == 0) {
                return (enum image_format)format;
            }
        }
    }
    return IMAGE_AUTO;
}

/* A raw name is believed, since a chip may hold anything. Tools mix up the other endings. */
static bool guess_format(struct image *image, const void *data, size_t length, struct error *error)
{
    const enum image_format named = image_format_of_name(image->name);
    const bool is_elf = length >= SELFMAG && memcmp(data, ELFMAG, SELFMAG) == 0;
    image->format = named != IMAGE_RAW && is_elf ? IMAGE_ELF
                    : named != IMAGE_AUTO        ? named
                                                 : IMAGE_RAW;
    return named == IMAGE_RAW || is_elf || sniff_records(image, data, length, error);
}

bool image_parse(struct image *image, const void *data, size_t length, const char *name,
                 enum image_format format, struct error *error)
{
    *image = (struct image){.name = name};
    if (length == 0) {
        return FAIL(error, "%s is empty", name);
    }
    image->format = format;
    if (format == IMAGE_AUTO && !guess_format(image, data, length, error)) {
        return false;
    }
    bool ok = image->format == IMAGE_RAW   ? image_add(image, 0, data, length, error)
              : image->format == IMAGE_ELF ? parse_elf(image, data, length, error)
                                           : parse_records(image, data, length, error);
    return ok && image_seal(image, error) &&
           (image_count(image) > 0 || FAIL(error, "%s holds no data", name));
}

static bool refuse_size(const char *name, uint64_t limit, struct error *error)
{
    return FAIL(error, "%s is too large: the limit is %s", name, format_size(limit).text);
}

static bool read_stream(struct image *image, int fd, enum image_format format, struct error *error)
{
    struct buffer contents = {0};
    char block[64 * 1024];
    bool ok = true;
    for (ssize_t count = 0; ok && (count = read(fd, block, sizeof block)) != 0;) {
        if (count < 0) {
            ok = errno == EINTR || FAIL_ERRNO(error, "cannot read %s", image->name);
        } else if ((size_t)count > MAX_IMAGE_DATA - contents.length) {
            ok = refuse_size(image->name, MAX_IMAGE_DATA, error);
        } else {
            buffer_add(&contents, block, (size_t)count);
            ok = !contents.failed || FAIL(error, "%s: out of memory", image->name);
        }
    }
    ok = ok && image_parse(image, contents.data, contents.length, image->name, format, error);
    buffer_free(&contents);
    return ok;
}

static bool read_file(struct image *image, int fd, enum image_format format, struct error *error)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        return read_stream(image, fd, format, error);
    }
    if (status.st_size > MAX_IMAGE_FILE) {
        return refuse_size(image->name, MAX_IMAGE_FILE, error);
    }
    size_t length = (size_t)status.st_size;
    void *data = mmap(NULL, length, PROT_READ, MAP_PRIVATE | MAP_POPULATE, fd, 0);
    if (data == MAP_FAILED) {
        return read_stream(image, fd, format, error);
    }
    bool ok = image_parse(image, data, length, image->name, format, error);
    munmap(data, length);
    return ok;
}

bool image_read(struct image *image, const char *path, enum image_format format,
                struct error *error)
{
    if (strcmp(path, "-") == 0) {
        *image = (struct image){.name = "<stdin>"};
        return read_stream(image, STDIN_FILENO, format, error);
    }
    *image = (struct image){.name = path};
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return FAIL_ERRNO(error, "cannot read %s", path);
    }
    bool ok = read_file(image, fd, format, error);
    close(fd);
    return ok;
}
