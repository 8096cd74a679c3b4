/* The compiler's attributes, arithmetic and error pointers. */

#define CONFIG_OF 1
#define CONFIG_PM 1
#define CONFIG_PM_SLEEP 1
#define IS_ENABLED LEDTWIN_IS_ONE
#define IS_BUILTIN IS_ENABLED
#define IS_REACHABLE IS_ENABLED

#define __init
#define __exit
#define __initconst
#define __initdata
#define __must_check
#define __user
#define __iomem
#define __force
#define __read_mostly
#define __exit_p(function) function
#define __devinit
#define __devexit
#define __devexit_p __exit_p
#ifndef __packed
#define __packed __attribute__((packed))
#endif
#define __maybe_unused __attribute__((unused))
#define __always_unused __attribute__((unused))
#ifndef __counted_by
#define __counted_by(member)
#endif
#define likely(condition) (!!(condition))
#define unlikely(condition) (!!(condition))
#define barrier() __asm__ volatile("" ::: "memory")
#define mb barrier
#define rmb barrier
#define wmb barrier
#define smp_mb barrier
#define smp_rmb barrier
#define smp_wmb barrier
#define BUILD_BUG_ON(condition) ((void)sizeof(char[(condition) ? -1 : 1]))
#define __stringify LEDTWIN_TEXT
#define READ_ONCE(place) (*(volatile __typeof__(place) *)&(place))
#define WRITE_ONCE(place, value) (READ_ONCE(place) = (value))
#ifndef __cplusplus
#define fallthrough __attribute__((__fallthrough__))
#endif

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define container_of(pointer, type, member) ((type *)(void *)((char *)(pointer) - offsetof(type, member)))
#define struct_size(pointer, member, count) (sizeof(*(pointer)) + (count) * sizeof((pointer)->member[0]))
#define LEDTWIN_PICK(a, relation, b, x, y) \
    __extension__({ __typeof__((a) + 0) x = (a); __typeof__((b) + 0) y = (b); x relation y ? x : y; })
#define LEDTWIN_UNIQUE LEDTWIN_JOIN(ledtwin_unique_, __COUNTER__)
#define LEDTWIN_PICK_ONCE(...) LEDTWIN_PICK(__VA_ARGS__)
#define min(a, b) LEDTWIN_PICK_ONCE(a, <, b, LEDTWIN_UNIQUE, LEDTWIN_UNIQUE)
#define max(a, b) LEDTWIN_PICK_ONCE(a, >, b, LEDTWIN_UNIQUE, LEDTWIN_UNIQUE)
#define min_t(type, a, b) min((type)(a), (type)(b))
#define max_t(type, a, b) max((type)(a), (type)(b))
#define clamp(value, low, high) min(max(value, low), high)
#define clamp_t(type, value, low, high) clamp((type)(value), (type)(low), (type)(high))
#define clamp_val(value, low, high) clamp_t(__typeof__(value), value, low, high)
#define DIV_ROUND_UP(value, by) (((value) + (by) - 1) / (by))
#define DIV_ROUND_UP_ULL(value, by) DIV_ROUND_UP((u64)(value), by)
#define DIV_ROUND_CLOSEST(value, by) (((value) > 0) == ((by) > 0) || (value) == 0 \
    ? ((value) + (by) / 2) / (by) : ((value) - (by) / 2) / (by))
#define DIV_ROUND_CLOSEST_ULL(value, by) (((u64)(value) + (by) / 2) / (by))
#define do_div(value, by) \
    __extension__({ u32 ledtwin_by = (by), ledtwin_rest = (value) % ledtwin_by; (value) /= ledtwin_by; ledtwin_rest; })
static inline u64 div_u64(u64 value, u32 by) { return value / by; }
static inline s64 div_s64(s64 value, s32 by) { return value / by; }
static inline u64 div64_u64(u64 value, u64 by) { return value / by; }
static inline s64 div64_s64(s64 value, s64 by) { return value / by; }
static inline u64 div_u64_rem(u64 value, u32 by, u32 *rest) { return *rest = (u32)(value % by), value / by; }
#define DIV_ROUND_DOWN_ULL(value, by) ((u64)(value) / (by))
#define DIV64_U64_ROUND_UP DIV_ROUND_UP_ULL
#define mult_frac(value, times, over) ((value) / (over) * (times) + (value) % (over) * (times) / (over))
#define roundup(value, step) (DIV_ROUND_UP(value, step) * (step))
#define rounddown(value, step) ((value) - (value) % (step))
unsigned long int_sqrt(unsigned long value);
u64 int_pow(u64 base, unsigned exponent);

static inline void *ERR_PTR(long error) { return (void *)error; }
static inline long PTR_ERR(const void *pointer) { return (long)pointer; }
static inline void *ERR_CAST(const void *pointer) { return (void *)pointer; }
static inline bool IS_ERR(const void *pointer) { return (unsigned long)pointer >= (unsigned long)-4095; }
static inline bool IS_ERR_OR_NULL(const void *pointer) { return !pointer || IS_ERR(pointer); }
static inline int PTR_ERR_OR_ZERO(const void *pointer) { return IS_ERR(pointer) ? (int)PTR_ERR(pointer) : 0; }
