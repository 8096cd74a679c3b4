/* Bits, atomics and lists. Nothing cuts into a function that takes no time, so plain C is atomic here. */

#define BITS_PER_BYTE 8
#define BITS_PER_LONG (8 * __SIZEOF_LONG__)
#define BIT(place) (1UL << (place))
#define BIT_ULL(place) (1ULL << (place))
#define BIT_MASK(place) BIT((place) % BITS_PER_LONG)
#define GENMASK(high, low) ((2UL << (high)) - (1UL << (low)))
#define FIELD_GET(mask, bits) (((bits) & (mask)) >> __builtin_ctzll(mask))
#define FIELD_PREP(mask, value) (((unsigned long)(value) << __builtin_ctzll(mask)) & (mask))
#define DECLARE_BITMAP(name, bits) unsigned long name[DIV_ROUND_UP(bits, BITS_PER_LONG)]
#define hweight32 __builtin_popcount
static inline int ledtwin_fls(unsigned bits) { return bits ? 32 - __builtin_clz(bits) : 0; }
#define fls ledtwin_fls

static inline bool test_bit(unsigned long place, const volatile unsigned long *bits) {
    return bits[place / BITS_PER_LONG] & BIT(place % BITS_PER_LONG);
}
static inline bool assign_bit(unsigned long place, volatile unsigned long *bits, bool value) {
    bool before = test_bit(place, bits);
    if (before != value) bits[place / BITS_PER_LONG] ^= BIT(place % BITS_PER_LONG);
    return before;
}
#define test_and_set_bit(place, bits) assign_bit(place, bits, true)
#define test_and_clear_bit(place, bits) assign_bit(place, bits, false)
#define set_bit test_and_set_bit
#define clear_bit test_and_clear_bit
#define __set_bit set_bit
#define __clear_bit clear_bit

typedef struct {
    volatile int counter;
} atomic_t;
#define ATOMIC_INIT(value) {value}
static inline int atomic_read(const atomic_t *at) { return at->counter; }
static inline int atomic_xchg(atomic_t *at, int value) { return __atomic_exchange_n(&at->counter, value, __ATOMIC_SEQ_CST); }
static inline int atomic_cmpxchg(atomic_t *at, int from, int to) { return __sync_val_compare_and_swap(&at->counter, from, to); }
static inline int atomic_add_return(int by, atomic_t *at) { return __atomic_add_fetch(&at->counter, by, __ATOMIC_SEQ_CST); }
#define atomic_set atomic_xchg
#define atomic_add atomic_add_return
#define atomic_sub(by, at) atomic_add(-(by), at)
#define atomic_inc(at) atomic_add(1, at)
#define atomic_dec(at) atomic_sub(1, at)
#define atomic_inc_return atomic_inc
#define atomic_dec_return atomic_dec
#define atomic_dec_and_test(at) (atomic_dec(at) == 0)

struct list_head {
    struct list_head *next, *prev;
};
#define LIST_HEAD(name) struct list_head name = {&(name), &(name)}
static inline void INIT_LIST_HEAD(struct list_head *list) { list->next = list->prev = list; }
static inline bool list_empty(const struct list_head *list) { return list->next == list; }
static inline void list_add(struct list_head *item, struct list_head *after) {
    item->next = after->next;
    item->prev = after;
    after->next = item->next->prev = item;
}
static inline void list_add_tail(struct list_head *item, struct list_head *list) { list_add(item, list->prev); }
static inline void list_del(struct list_head *item) {
    item->next->prev = item->prev;
    item->prev->next = item->next;
}
#define list_entry container_of
#define list_first_entry(list, type, member) list_entry((list)->next, type, member)
#define list_next_entry(item, member) list_first_entry(&(item)->member, __typeof__(*(item)), member)
#define list_for_each_entry(item, list, member) \
    for (item = list_first_entry(list, __typeof__(*item), member); &item->member != (list); item = list_next_entry(item, member))
#define list_for_each_entry_safe(item, later, list, member)          \
    for (item = list_first_entry(list, __typeof__(*item), member); \
         &item->member != (list) && (later = list_next_entry(item, member)); item = later)
