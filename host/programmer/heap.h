#ifndef HOST_PROGRAMMER_HEAP_H
#define HOST_PROGRAMMER_HEAP_H

/* Asks for huge pages under the next 96 MiB of the heap. It is only a hint, and memory that is not
 * used costs nothing. In a virtual machine, faults on small pages are over half of a large write.
 */
void heap_expect_bulk(void);

#endif
