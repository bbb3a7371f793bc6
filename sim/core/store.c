#include "store.h"

#include <stdlib.h>
#include <string.h>

static void add_user(atomic_uint *users)
{
    atomic_fetch_add_explicit(users, 1, memory_order_relaxed);
}

static bool is_shared(atomic_uint *users)
{
    return atomic_load_explicit(users, memory_order_acquire) > 1;
}

static bool last_user_leaves(atomic_uint *users)
{
    return !is_shared(users) || atomic_fetch_sub_explicit(users, 1, memory_order_acq_rel) == 1;
}

static void release_block(struct store_block *block)
{
    if (block && last_user_leaves(&block->users)) {
        free(block);
    }
}

static void release_leaf(struct store_leaf *leaf)
{
    if (leaf && last_user_leaves(&leaf->users)) {
        for (size_t i = 0; i < LEAF_BLOCKS; i++) {
            release_block(leaf->blocks[i]);
        }
        free(leaf);
    }
}

void nk_store_release(struct store *store)
{
    if (store && last_user_leaves(&store->users)) {
        for (size_t i = 0; i < ROOT_LEAVES; i++) {
            release_leaf(store->leaves[i]);
        }
        free(store);
    }
}

struct store *nk_store_new(void)
{
    struct store *store = calloc(1, sizeof *store);
    if (store) {
        atomic_init(&store->users, 1);
    }
    return store;
}

struct store *nk_store_share(struct store *store)
{
    add_user(&store->users);
    return store;
}

static bool own_root(struct store **store)
{
    if (!is_shared(&(*store)->users)) {
        return true;
    }
    struct store *copy = nk_store_new();
    if (!copy) {
        return false;
    }
    for (size_t i = 0; i < ROOT_LEAVES; i++) {
        copy->leaves[i] = (*store)->leaves[i];
        if (copy->leaves[i]) {
            add_user(&copy->leaves[i]->users);
        }
    }
    nk_store_release(*store);
    *store = copy;
    return true;
}

static bool own_leaf(struct store_leaf **leaf)
{
    if (*leaf && !is_shared(&(*leaf)->users)) {
        return true;
    }
    struct store_leaf *copy = calloc(1, sizeof *copy);
    if (!copy) {
        return false;
    }
    atomic_init(&copy->users, 1);
    for (size_t i = 0; *leaf && i < LEAF_BLOCKS; i++) {
        copy->blocks[i] = (*leaf)->blocks[i];
        if (copy->blocks[i]) {
            add_user(&copy->blocks[i]->users);
        }
    }
    release_leaf(*leaf);
    *leaf = copy;
    return true;
}

static bool own_block(struct store_block **block)
{
    if (*block && !is_shared(&(*block)->users)) {
        return true;
    }
    struct store_block *copy = malloc(sizeof *copy);
    if (!copy) {
        return false;
    }
    atomic_init(&copy->users, 1);
    if (*block) {
        memcpy(copy->bytes, (*block)->bytes, BLOCK_SIZE);
    } else {
        memset(copy->bytes, 0xFF, BLOCK_SIZE);
    }
    release_block(*block);
    *block = copy;
    return true;
}

/* Where the block of `address` hangs, in a root and a leaf that nobody else uses. */
static struct store_block **own_slot(struct store **store, uint32_t address)
{
    if (!own_root(store)) {
        return NULL;
    }
    struct store_leaf **leaf = &(*store)->leaves[address >> LEAF_SHIFT];
    return own_leaf(leaf) ? &(*leaf)->blocks[(address >> BLOCK_SHIFT) % LEAF_BLOCKS] : NULL;
}

NOT_INLINE static uint8_t *own_cells(struct store **store, uint32_t address)
{
    struct store_block **block = own_slot(store, address);
    return block && own_block(block) ? (*block)->bytes + address % BLOCK_SIZE : NULL;
}

uint8_t *nk_store_edit(struct store **store, uint32_t address)
{
    struct store_leaf *leaf = (*store)->leaves[address >> LEAF_SHIFT];
    struct store_block *block = leaf ? leaf->blocks[(address >> BLOCK_SHIFT) % LEAF_BLOCKS] : NULL;
    if (!block || is_shared(&(*store)->users) || is_shared(&leaf->users) ||
        is_shared(&block->users)) {
        return own_cells(store, address);
    }
    return block->bytes + address % BLOCK_SIZE;
}

static uint32_t within_block(uint32_t address, uint32_t length)
{
    return length < store_block_rest(address) ? length : store_block_rest(address);
}

static bool is_blank(const uint8_t *bytes, uint32_t length)
{
    return bytes[0] == 0xFF && memcmp(bytes, bytes + 1, length - 1) == 0;
}

void nk_store_read(const struct store *store, uint32_t address, uint8_t *out, uint32_t length)
{
    for (uint32_t step; length; address += step, out += step, length -= step) {
        const uint8_t *bytes = store_view(store, address);
        step = within_block(address, length);
        if (bytes) {
            memcpy(out, bytes, step);
        } else {
            memset(out, 0xFF, step);
        }
    }
}

uint32_t nk_store_next_change(const struct store *a, const struct store *b, uint32_t address,
                              uint32_t end)
{
    while (address < end) {
        const uint32_t leaf = address >> LEAF_SHIFT;
        if (a->leaves[leaf] == b->leaves[leaf]) {
            address = (leaf + 1) << LEAF_SHIFT;
        } else if (store_view(a, address) == store_view(b, address)) {
            address += store_block_rest(address);
        } else {
            break;
        }
    }
    return address < end ? address : end;
}

bool nk_store_write(struct store **store, uint32_t address, const uint8_t *data, uint32_t length)
{
    for (uint32_t step; length; address += step, data += step, length -= step) {
        step = within_block(address, length);
        if (is_blank(data, step)) {
            if (!nk_store_erase(store, address, step)) {
                return false;
            }
            continue;
        }
        uint8_t *bytes = nk_store_edit(store, address);
        if (!bytes) {
            return false;
        }
        memcpy(bytes, data, step);
    }
    return true;
}

bool nk_store_erase(struct store **store, uint32_t address, uint32_t length)
{
    for (uint32_t step; length; address += step, length -= step) {
        step = within_block(address, length);
        if (!store_view(*store, address)) {
            continue;
        }
        struct store_block **block = own_slot(store, address);
        if (!block || (step < BLOCK_SIZE && !own_block(block))) {
            return false;
        }
        if (step < BLOCK_SIZE) {
            memset((*block)->bytes + address % BLOCK_SIZE, 0xFF, step);
        }
        if (step == BLOCK_SIZE || is_blank((*block)->bytes, BLOCK_SIZE)) {
            release_block(*block);
            *block = NULL;
        }
    }
    return true;
}
