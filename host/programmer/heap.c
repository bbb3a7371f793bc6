#include "host/programmer/heap.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void heap_expect_bulk(void)
{
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
    enum { RESERVE = 96 << 20, LARGEST_ON_HEAP = 32 << 20, USUAL_PAD = 128 << 10, PROBE = 1 << 20 };
    char *start = sbrk(0);
    mallopt(M_MMAP_THRESHOLD, LARGEST_ON_HEAP);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVE);
    mallopt(M_TOP_PAD, RESERVE);
    void *volatile probe = malloc(PROBE); /* makes the heap grow, by the pad too */
    free(probe);
    mallopt(M_TOP_PAD, USUAL_PAD);
    start -= (uintptr_t)start % (uintptr_t)getpagesize();
    madvise(start, (size_t)((char *)sbrk(0) - start), MADV_HUGEPAGE);
#endif
}
