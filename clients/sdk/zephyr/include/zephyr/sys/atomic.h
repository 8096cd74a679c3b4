#ifndef LEDTWIN_ZEPHYR_ATOMIC_H
#define LEDTWIN_ZEPHYR_ATOMIC_H

#include <zephyr/sys/util.h>

typedef long atomic_t, atomic_val_t;
#define ATOMIC_INIT(value) (value)
#define ATOMIC_BITS (8 * sizeof(atomic_t))
#define ATOMIC_DEFINE(name, bits) atomic_t name[DIV_ROUND_UP(bits, ATOMIC_BITS)]

/* Each returns the old value. */
#define LEDTWIN_ATOMIC(name, builtin) \
    static inline atomic_val_t name(atomic_t *at, atomic_val_t value) { return builtin(at, value, __ATOMIC_SEQ_CST); }
LEDTWIN_ATOMIC(atomic_set, __atomic_exchange_n)
LEDTWIN_ATOMIC(atomic_add, __atomic_fetch_add)
LEDTWIN_ATOMIC(atomic_sub, __atomic_fetch_sub)
LEDTWIN_ATOMIC(atomic_or, __atomic_fetch_or)
LEDTWIN_ATOMIC(atomic_xor, __atomic_fetch_xor)
LEDTWIN_ATOMIC(atomic_and, __atomic_fetch_and)
static inline atomic_val_t atomic_get(const atomic_t *at) { return __atomic_load_n(at, __ATOMIC_SEQ_CST); }
static inline atomic_val_t atomic_inc(atomic_t *at) { return atomic_add(at, 1); }
static inline atomic_val_t atomic_dec(atomic_t *at) { return atomic_sub(at, 1); }
static inline atomic_val_t atomic_clear(atomic_t *at) { return atomic_set(at, 0); }
static inline bool atomic_cas(atomic_t *at, atomic_val_t expected, atomic_val_t value) {
    return __atomic_compare_exchange_n(at, &expected, value, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

#define ATOMIC_MASK(bit) ((atomic_val_t)BIT((bit) % ATOMIC_BITS))
#define ATOMIC_ELEM(bits, bit) ((bits) + (bit) / ATOMIC_BITS)
static inline bool atomic_test_bit(const atomic_t *bits, int bit) {
    return atomic_get(ATOMIC_ELEM(bits, bit)) & ATOMIC_MASK(bit);
}
static inline bool atomic_test_and_set_bit(atomic_t *bits, int bit) {
    return atomic_or(ATOMIC_ELEM(bits, bit), ATOMIC_MASK(bit)) & ATOMIC_MASK(bit);
}
static inline bool atomic_test_and_clear_bit(atomic_t *bits, int bit) {
    return atomic_and(ATOMIC_ELEM(bits, bit), ~ATOMIC_MASK(bit)) & ATOMIC_MASK(bit);
}
static inline void atomic_set_bit(atomic_t *bits, int bit) { atomic_test_and_set_bit(bits, bit); }
static inline void atomic_clear_bit(atomic_t *bits, int bit) { atomic_test_and_clear_bit(bits, bit); }
static inline void atomic_set_bit_to(atomic_t *bits, int bit, bool value) {
    (value ? atomic_set_bit : atomic_clear_bit)(bits, bit);
}
#endif
