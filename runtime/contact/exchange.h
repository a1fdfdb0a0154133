/* Copies of other ranks' items, in an array that holds each rank's in the order of the ranks. */
#ifndef SPH_CONTACT_EXCHANGE_H
#define SPH_CONTACT_EXCHANGE_H

#include <stddef.h>
#include <stdint.h>

/* One of this rank's items, counted from its first, and a rank that needs it. */
typedef struct {
    int32_t rank, item;
} Export;

typedef struct {
    int64_t *first; /* [rank + 1]: where its items start in the array */
    int64_t *sent;  /* [rank + 1]: where the items for it start in `exports` */
    int32_t *exports;
    char *buffer;
    int64_t capacity;
} Exchange;

/* Lay the array out for `own` items of this rank, with `exports` in the order of the items.
 * Collective. */
void exchange_plan(Exchange *exchange, int64_t own, const Export *exports, int64_t count);

/* Bring the other ranks' items, of `size` bytes each, up to date. Collective. */
void exchange_update(Exchange *exchange, void *items, size_t size);

void exchange_free(Exchange *exchange);

#endif
