#define _GNU_SOURCE
#include "globals.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define WAY_OUT "; set NORSWEEP_KEEP_GLOBALS, and reset the firmware's state in the check"

extern char **environ; /* NOLINT(readability-redundant-declaration): only glibc declares it */

struct saved_range {
    struct saved_range *next;
    unsigned char *live;
    size_t size;
    unsigned char bytes[];
};

/* Not memcpy(), which a sanitizer would stop at the gaps between globals. Writing only what differs
 * also leaves untouched pages shared. */
__attribute__((no_sanitize("address", "thread", "undefined"))) static void
copy_changes(unsigned char *to, const unsigned char *from, size_t size)
{
    typedef uint64_t __attribute__((may_alias, aligned(1))) word;
    enum { CHUNK = 128 };
    for (size_t at = 0; at < size; at += CHUNK) {
        const size_t length = size - at < CHUNK ? size - at : CHUNK;
        uint64_t differs = length < CHUNK;
        for (size_t i = 0; length == CHUNK && i < CHUNK; i += sizeof(word)) {
            differs |= *(const word *)(to + at + i) ^ *(const word *)(from + at + i);
        }
        for (size_t i = at; differs && i < at + length; i++) {
            if (to[i] != from[i]) {
                to[i] = from[i];
            }
        }
    }
}

void nks_restore_globals(const struct globals *globals)
{
    char **const environment = environ; /* libc's, though the linker puts it in the program */
    for (const struct saved_range *range = globals->ranges; range; range = range->next) {
        copy_changes(range->live, range->bytes, range->size);
    }
    environ = environment;
}

void nks_free_globals(struct globals *globals)
{
    while (globals->ranges) {
        struct saved_range *range = globals->ranges;
        globals->ranges = range->next;
        free(range);
    }
}

#ifdef __ELF__
#include <link.h>

/* AddressSanitizer's, if the program has it. NOLINTBEGIN(bugprone-reserved-identifier) */
__attribute__((weak, visibility("default"))) void *__asan_region_is_poisoned(void *start,
                                                                             size_t size);
__attribute__((weak, visibility("default"))) const char *
__asan_locate_address(void *address, char *name, size_t name_size, void **start, size_t *size);
/* NOLINTEND(bugprone-reserved-identifier) */

struct search {
    struct globals *globals;
    uintptr_t kept_start, kept_end;
    const char *trouble;
};

static void *pointer_to(uintptr_t address)
{
    return (void *)address; /* NOLINT(performance-no-int-to-ptr): the loader gives numbers */
}

static void save_range(struct search *search, uintptr_t start, uintptr_t end)
{
    if (start >= end) {
        return;
    }
    struct saved_range *range = calloc(1, sizeof *range + (end - start));
    if (!range) {
        search->trouble = "out of memory";
        return;
    }
    range->next = search->globals->ranges;
    range->live = pointer_to(start);
    range->size = end - start;
    copy_changes(range->bytes, range->live, range->size);
    search->globals->ranges = range;
}

static void save_unless_kept(struct search *search, uintptr_t start, uintptr_t end)
{
    save_range(search, start, end < search->kept_start ? end : search->kept_start);
    save_range(search, start > search->kept_end ? start : search->kept_end, end);
}

/* Clang links the sanitizer's own data into the program. Each of the user's globals, and none of
 * the sanitizer's, has a poisoned gap after it. */
static void save_instrumented(struct search *search, uintptr_t start, uintptr_t end)
{
    for (char *gap;
         start < end && (gap = __asan_region_is_poisoned(pointer_to(start), end - start));
         start = (uintptr_t)gap + 1) {
        void *global = NULL;
        size_t size = 0;
        if ((uintptr_t)gap > start &&
            strcmp(__asan_locate_address(gap - 1, NULL, 0, &global, &size), "global") == 0) {
            save_unless_kept(search, (uintptr_t)global, (uintptr_t)global + size);
        }
    }
}

static bool is_system_library(const char *path)
{
    return strncmp(path, "/lib", 4) == 0 || strncmp(path, "/usr/lib", 8) == 0;
}

static int save_object(struct dl_phdr_info *object, size_t size, void *user)
{
    struct search *search = user;
    (void)size;
    if (is_system_library(object->dlpi_name)) {
        return 0;
    }
    uintptr_t read_only_end = 0; /* the start of a writable segment is sealed after loading */
    bool has_allocator = false;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        const uintptr_t start = object->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_GNU_RELRO) {
            read_only_end = start + segment->p_memsz;
        }
        has_allocator |= segment->p_type == PT_LOAD && (uintptr_t)malloc - start < segment->p_memsz;
    }
    if (has_allocator && object->dlpi_name[0]) {
        return 0; /* libc or a sanitizer, wherever it is installed */
    }
    if (has_allocator && !__asan_locate_address) {
        search->trouble =
            "cannot reset the globals of a program that has malloc() linked in" WAY_OUT;
        return 1;
    }
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        const uintptr_t start = object->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_W) {
            (has_allocator ? save_instrumented : save_unless_kept)(
                search, start > read_only_end ? start : read_only_end, start + segment->p_memsz);
        }
    }
    return 0;
}

const char *nks_save_globals(struct globals *globals, const void *kept, size_t kept_size)
{
    struct search search = {globals, (uintptr_t)kept, (uintptr_t)kept + kept_size, NULL};
    dl_iterate_phdr(save_object, &search);
    return search.trouble;
}

#else

const char *nks_save_globals(struct globals *globals, const void *kept, size_t kept_size)
{
    (void)globals, (void)kept, (void)kept_size;
    return "cannot find the program's globals on this system" WAY_OUT;
}

#endif
