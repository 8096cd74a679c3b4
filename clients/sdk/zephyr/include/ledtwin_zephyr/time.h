/* Timeouts, clocks, sleeps and timers. */

#ifndef CONFIG_SYS_CLOCK_TICKS_PER_SEC
#define CONFIG_SYS_CLOCK_TICKS_PER_SEC 10000
#endif
#ifndef CONFIG_SYS_CLOCK_HW_CYCLES_PER_SEC
#define CONFIG_SYS_CLOCK_HW_CYCLES_PER_SEC 64000000
#endif
#define LEDTWIN_TICKS CONFIG_SYS_CLOCK_TICKS_PER_SEC
#define LEDTWIN_CYCLES CONFIG_SYS_CLOCK_HW_CYCLES_PER_SEC
#define sys_clock_hw_cycles_per_sec() LEDTWIN_CYCLES

#define MSEC_PER_SEC 1000U
#define USEC_PER_MSEC 1000U
#define NSEC_PER_USEC 1000U
#define USEC_PER_SEC 1000000U
#define NSEC_PER_MSEC 1000000U
#define NSEC_PER_SEC 1000000000U
#define SEC_PER_MIN 60U

/* k_us_to_cyc_ceil32 and all its like. */
#define LEDTWIN_ROUNDED(name, value)                                 \
    static inline uint64_t name##64(uint64_t span) { return value; } \
    static inline uint32_t name##32(uint64_t span) { return (uint32_t)name##64(span); }
#define LEDTWIN_CONVERT(name, from, to)                            \
    LEDTWIN_ROUNDED(name##_floor, ledtwin_scale(span, to, from))   \
    LEDTWIN_ROUNDED(name##_ceil, ledtwin_scale_up(span, to, from)) \
    LEDTWIN_ROUNDED(name##_near, (ledtwin_scale(span, UINT64_C(2) * (to), from) + 1) / 2)
#define LEDTWIN_UNIT(unit, per_second)                               \
    LEDTWIN_CONVERT(k_##unit##_to_cyc, per_second, LEDTWIN_CYCLES)   \
    LEDTWIN_CONVERT(k_cyc_to_##unit, LEDTWIN_CYCLES, per_second)     \
    LEDTWIN_CONVERT(k_##unit##_to_ticks, per_second, LEDTWIN_TICKS)  \
    LEDTWIN_CONVERT(k_ticks_to_##unit, LEDTWIN_TICKS, per_second)
LEDTWIN_UNIT(ms, MSEC_PER_SEC)
LEDTWIN_UNIT(us, USEC_PER_SEC)
LEDTWIN_UNIT(ns, NSEC_PER_SEC)

typedef int64_t k_ticks_t;
typedef struct {
    k_ticks_t ticks;
} k_timeout_t;

#define K_TICKS_FOREVER ((k_ticks_t)-1)
#define SYS_FOREVER_MS (-1)
#ifdef __cplusplus
#define K_TICKS(ticks) (k_timeout_t{(k_ticks_t)(ticks)})
#else
#define K_TICKS(ticks) ((k_timeout_t){(k_ticks_t)(ticks)})
#endif
#define K_NO_WAIT K_TICKS(0)
#define K_FOREVER K_TICKS(K_TICKS_FOREVER)
/* A constant, for static initializers. It rounds up, and takes less than nothing as nothing. */
#define LEDTWIN_TIMEOUT(span, per_second)                                                     \
    K_TICKS(__builtin_constant_p(span) && !((int64_t)(span) >> 31)                                \
                ? DIV_ROUND_UP((int64_t)(span) * LEDTWIN_TICKS, per_second) : ledtwin_to_ticks(span, per_second))
static inline k_ticks_t ledtwin_to_ticks(int64_t span, uint64_t per_second) {
    return span > 0 ? (k_ticks_t)ledtwin_scale_up((uint64_t)span, LEDTWIN_TICKS, per_second) : 0;
}
#define K_NSEC(ns) LEDTWIN_TIMEOUT(ns, NSEC_PER_SEC)
#define K_USEC(us) LEDTWIN_TIMEOUT(us, USEC_PER_SEC)
#define K_MSEC(ms) LEDTWIN_TIMEOUT(ms, MSEC_PER_SEC)
#define K_CYC(cycles) LEDTWIN_TIMEOUT(cycles, LEDTWIN_CYCLES)
#define K_SECONDS(seconds) K_MSEC((seconds) * (int64_t)MSEC_PER_SEC)
#define K_MINUTES(minutes) K_SECONDS((minutes) * 60)
#define K_HOURS(hours) K_MINUTES((hours) * 60)
/* Below K_TICKS_FOREVER, a timeout counts from the start. */
#define K_TIMEOUT_ABS_TICKS(tick) K_TICKS(K_TICKS_FOREVER - 1 - MAX((k_ticks_t)(tick), 0))
#define K_TIMEOUT_ABS_US(us) K_TIMEOUT_ABS_TICKS(K_USEC(us).ticks)
#define K_TIMEOUT_ABS_MS(ms) K_TIMEOUT_ABS_TICKS(K_MSEC(ms).ticks)
#define SYS_TIMEOUT_MS(ms) ((ms) == SYS_FOREVER_MS ? K_FOREVER : K_MSEC(ms))
#define K_TIMEOUT_EQ(a, b) ((a).ticks == (b).ticks)

int32_t k_sleep(k_timeout_t timeout);
int32_t k_usleep(int32_t us);
static inline int32_t k_msleep(int32_t ms) { return k_sleep(K_MSEC(ms)); }
void k_busy_wait(uint32_t us);

/* The kernel is tickless: these go on while interrupts are locked. */
int64_t k_uptime_ticks(void);
static inline uint64_t k_cycle_get_64(void) { return ledtwin_counter(LEDTWIN_CYCLES); }
static inline uint32_t k_cycle_get_32(void) { return (uint32_t)k_cycle_get_64(); }
int64_t k_uptime_get(void);
static inline uint32_t k_uptime_get_32(void) { return (uint32_t)k_uptime_get(); }
static inline uint32_t k_uptime_seconds(void) { return (uint32_t)(k_uptime_ticks() / LEDTWIN_TICKS); }
static inline int64_t k_uptime_delta(int64_t *since) {
    int64_t before = *since;
    return (*since = k_uptime_get()) - before;
}

struct k_timer;
typedef void (*k_timer_expiry_t)(struct k_timer *timer);
typedef void (*k_timer_stop_t)(struct k_timer *timer);
struct k_timer {
    k_timer_expiry_t expiry_fn;
    k_timer_stop_t stop_fn;
    void *user_data;
    uint32_t status;
    k_ticks_t period;
    uint64_t first, expiries; /* the time of the first, and their count */
    struct ledtwin_alarm alarm;
};

#define Z_TIMER_INITIALIZER(name, expiry, stop) {expiry, stop, NULL, 0, 0, 0, 0, {}}
#define K_TIMER_DEFINE(name, expiry, stop) struct k_timer name = Z_TIMER_INITIALIZER(name, expiry, stop)
void k_timer_init(struct k_timer *timer, k_timer_expiry_t expiry, k_timer_stop_t stop);
void k_timer_start(struct k_timer *timer, k_timeout_t duration, k_timeout_t period);
void k_timer_stop(struct k_timer *timer);
uint32_t k_timer_status_get(struct k_timer *timer);
uint32_t k_timer_status_sync(struct k_timer *timer);
k_ticks_t k_timer_remaining_ticks(const struct k_timer *timer);
static inline uint32_t k_timer_remaining_get(const struct k_timer *timer) {
    return k_ticks_to_ms_floor32((uint64_t)k_timer_remaining_ticks(timer));
}
static inline void k_timer_user_data_set(struct k_timer *timer, void *data) { timer->user_data = data; }
static inline void *k_timer_user_data_get(const struct k_timer *timer) { return timer->user_data; }
