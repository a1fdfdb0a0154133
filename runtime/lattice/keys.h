/* Numbers for byte strings of one size: equal strings get the same, new ones the next. */
#ifndef SPH_LATTICE_KEYS_H
#define SPH_LATTICE_KEYS_H

#include <stddef.h>
#include <stdint.h>

/* Starts as zeros but for `size`. */
typedef struct {
    size_t size;
    int64_t count, capacity, bucket_count;
    unsigned char *keys;
    int32_t *buckets; /* one more than a key's number, by its hash */
} Keys;

int32_t keys_number(Keys *table, const void *key);

static inline const void *keys_at(const Keys *table, int64_t number) {
    return table->keys + (size_t)number * table->size;
}

#endif
