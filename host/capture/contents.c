#include "host/capture/contents.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/output.h"

enum { PAGE = 4096, PAGES = (128 << 20) / PAGE, SLOTS = 509, NO_PAGE = 0 };

enum page_state { UNSEEN, ERASED, DETAILED };

struct page {
    uint8_t values[PAGE];
    uint8_t written[PAGE]; /* the bits that a write decided */
    bool known[PAGE];
};

struct contents {
    uint8_t states[PAGES];
    bool doubted[PAGES];    /* something may have changed it unseen */
    uint32_t owners[SLOTS]; /* the page in each slot, plus one */
    struct page slots[SLOTS];
    uint32_t extent;
    FILE *overflow;
    int failure; /* an errno */
};

struct contents *contents_new(void)
{
    return calloc(1, sizeof(struct contents));
}

void contents_free(struct contents *contents)
{
    if (contents && contents->overflow) {
        fclose(contents->overflow);
    }
    free(contents);
}

bool contents_check(const struct contents *contents, struct error *error)
{
    errno = contents->failure;
    return !errno || FAIL_ERRNO(error, "cannot keep the chip's contents in a temporary file");
}

static void transfer(struct contents *contents, struct page *page, uint32_t index, bool out)
{
    const off_t at = (off_t)index * (off_t)sizeof *page;
    errno = 0;
    contents->overflow = contents->overflow ? contents->overflow : scratch_file();
    const int fd = contents->overflow ? fileno(contents->overflow) : -1;
    if (fd < 0 || (out ? pwrite(fd, page, sizeof *page, at) : pread(fd, page, sizeof *page, at)) !=
                      sizeof *page) {
        contents->failure = errno ? errno : ENOSPC;
    }
}

static void bring_in(struct contents *contents, uint32_t index)
{
    struct page *page = &contents->slots[index % SLOTS];
    const uint32_t owner = contents->owners[index % SLOTS];
    const bool erased = contents->states[index] == ERASED;
    if (owner != NO_PAGE && owner != index + 1 && contents->states[owner - 1] == DETAILED) {
        transfer(contents, page, owner - 1, true);
    }
    if (contents->states[index] != DETAILED) {
        memset(page->values, 0xFF, PAGE);
        memset(page->written, erased ? 0xFF : 0, PAGE);
        memset(page->known, erased, PAGE);
    } else if (owner != index + 1) {
        transfer(contents, page, index, false);
    }
    if (contents->doubted[index]) {
        memset(page->written, 0, PAGE);
    }
    contents->owners[index % SLOTS] = index + 1;
    contents->states[index] = DETAILED;
    contents->doubted[index] = false;
}

static inline struct page *page_at(struct contents *contents, uint32_t address)
{
    const uint32_t index = address / PAGE;
    if (contents->owners[index % SLOTS] != index + 1 || contents->states[index] != DETAILED ||
        contents->doubted[index]) {
        bring_in(contents, index);
    }
    return &contents->slots[index % SLOTS];
}

static void touch(struct contents *contents, uint32_t address)
{
    if (address >= contents->extent) {
        contents->extent = (address / PAGE + 1) * PAGE;
    }
}

uint8_t contents_recall(struct contents *contents, uint32_t address, uint8_t *written)
{
    const struct page *page = page_at(contents, address);
    *written = page->written[address % PAGE];
    return page->values[address % PAGE];
}

static void program(struct contents *contents, const struct seen_write *write)
{
    for (uint32_t i = 0; i < write->length; i++) {
        struct page *page = page_at(contents, write->address + i);
        const uint32_t at = (write->address + i) % PAGE;
        const uint8_t zeros = (uint8_t)~write->data[i];
        if (write->certain) {
            page->values[at] &= (uint8_t)~zeros;
            page->written[at] |= zeros;
            page->known[at] |= zeros != 0;
        } else {
            page->values[at] = 0xFF;
            page->written[at] = 0;
            page->known[at] = false;
        }
    }
}

void contents_write(struct contents *contents, const struct seen_write *write)
{
    if (!write->length) {
        memset(contents->doubted, true, sizeof contents->doubted);
        return;
    }
    if (write->data) {
        program(contents, write);
    } else {
        memset(contents->states + write->address / PAGE, write->certain ? ERASED : UNSEEN,
               write->length / PAGE);
        memset(contents->doubted + write->address / PAGE, false, write->length / PAGE);
    }
    if (write->length < PAGES * PAGE) {
        touch(contents, write->address + write->length - 1);
    }
}

bool contents_reveal(struct contents *contents, uint32_t address, uint8_t value)
{
    struct page *page = page_at(contents, address);
    const uint32_t at = address % PAGE;
    const bool is_news = page->values[at] != value;
    page->written[at] &= (uint8_t) ~(page->values[at] ^ value);
    page->values[at] = value;
    page->known[at] = true;
    touch(contents, address);
    return is_news;
}

uint32_t contents_extent(const struct contents *contents)
{
    return contents->extent;
}

/* The first address from this one on whose being known is not `known`. */
static uint32_t skip(struct contents *contents, uint32_t size, uint32_t address, bool known)
{
    while (address < size) {
        const uint8_t state = contents->states[address / PAGE];
        if ((state == DETAILED ? page_at(contents, address)->known[address % PAGE]
                               : state == ERASED) != known) {
            break;
        }
        address += state == DETAILED ? 1 : PAGE - address % PAGE;
    }
    return address;
}

bool contents_next_run(struct contents *contents, uint32_t size, uint32_t *address,
                       uint32_t *length)
{
    *address = skip(contents, size, *address + *length, false);
    *length = skip(contents, size, *address, true) - *address;
    return *length > 0;
}

void contents_print(struct contents *contents, uint32_t size, FILE *out)
{
    uint8_t blank[PAGE];
    memset(blank, 0xFF, sizeof blank);
    for (uint32_t address = 0; address < size; address += PAGE) {
        const bool detailed = contents->states[address / PAGE] == DETAILED;
        fwrite(detailed ? page_at(contents, address)->values : blank, 1, PAGE, out);
    }
}
