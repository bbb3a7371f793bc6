/* Sparse memory that reads FFh until written and is shared until changed: a root, its 1 MiB leaves
 * and their 16 KiB blocks, each counted by its users. */
#ifndef SIM_CORE_STORE_H
#define SIM_CORE_STORE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "hints.h"

enum {
    BLOCK_SHIFT = 14,
    BLOCK_SIZE = 1 << BLOCK_SHIFT,
    LEAF_SHIFT = 20,
    LEAF_BLOCKS = 1 << (LEAF_SHIFT - BLOCK_SHIFT),
    ROOT_LEAVES = 129 /* the largest array, and one more for its fields and wear */
};

struct store_block {
    uint8_t bytes[BLOCK_SIZE];
    atomic_uint users;
};

struct store_leaf {
    struct store_block *blocks[LEAF_BLOCKS];
    atomic_uint users;
};

struct store {
    struct store_leaf *leaves[ROOT_LEAVES];
    atomic_uint users;
};

/* NULL if there is no memory. */
struct store *nk_store_new(void);
struct store *nk_store_share(struct store *store);
void nk_store_release(struct store *store);

static inline uint32_t store_block_rest(uint32_t address)
{
    return BLOCK_SIZE - address % BLOCK_SIZE;
}

/* The bytes from `address` to the end of its block, valid until the next change; NULL if they are
 * all FFh. */
static inline const uint8_t *store_view(const struct store *store, uint32_t address)
{
    const struct store_leaf *leaf = store->leaves[address >> LEAF_SHIFT];
    const struct store_block *block =
        leaf ? leaf->blocks[(address >> BLOCK_SHIFT) % LEAF_BLOCKS] : (void *)0;
    return block ? block->bytes + address % BLOCK_SIZE : (void *)0;
}

void nk_store_read(const struct store *store, uint32_t address, uint8_t *out, uint32_t length);
/* The first address from `address` on whose block the two do not share; `end` if there is none. */
uint32_t nk_store_next_change(const struct store *a, const struct store *b, uint32_t address,
                              uint32_t end);

/* These may replace *store with a copy of its own. They give NULL or false if memory runs out. */

/* The bytes from `address` to the end of its block, to be changed. */
uint8_t *nk_store_edit(struct store **store, uint32_t address);
bool nk_store_write(struct store **store, uint32_t address, const uint8_t *data, uint32_t length);
bool nk_store_erase(struct store **store, uint32_t address, uint32_t length);

#endif
