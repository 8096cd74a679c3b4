/* Delays, sleeps, jiffies and ktime. */

#define HZ CONFIG_HZ
#define MSEC_PER_SEC 1000L
#define USEC_PER_MSEC 1000L
#define NSEC_PER_USEC 1000L
#define USEC_PER_SEC 1000000L
#define NSEC_PER_MSEC 1000000L
#define NSEC_PER_SEC 1000000000L

void ledtwin_ndelay(unsigned long ns);
static inline void ledtwin_udelay(unsigned long us) { ledtwin_spin_until(ledtwin_after(ledtwin_scale(us, LEDTWIN_US, 1))); }
/* A kernel refuses a long constant when it links. The limits differ: 32-bit ARM takes any ndelay, and a udelay of 2000. */
#define LEDTWIN_IS_LONG(span, least) (__builtin_constant_p(span) && (span) / least != 0)
#define ndelay(ns)                                                                                         \
    (LEDTWIN_IS_LONG(ns, 20000) ? ledtwin_note("ndelay(%s) does not build for x86 or 64-bit ARM.", #ns) : (void)0, \
     ledtwin_ndelay(ns))
#define udelay(us)                                                                                                    \
    (LEDTWIN_IS_LONG(us, 20000)  ? ledtwin_fail("udelay(%s) does not build in a kernel, which takes less than 20000", #us) \
     : LEDTWIN_IS_LONG(us, 2001) ? ledtwin_note("udelay(%s) does not build for 32-bit ARM.", #us) : (void)0,             \
     ledtwin_udelay(us))
static inline void mdelay(unsigned long ms) { ledtwin_delay(ledtwin_scale(ms, LEDTWIN_MS, 1)); }
static inline void cpu_relax(void) { ledtwin_nop(100); }
void usleep_range(unsigned long least_us, unsigned long most_us);
void msleep(unsigned ms);
void fsleep(unsigned long us);
static inline unsigned long msleep_interruptible(unsigned ms) { return msleep(ms), 0; }
static inline void ssleep(unsigned seconds) { msleep(seconds * 1000); }

/* As in the kernel, the low 32 bits wrap five minutes after the start. */
#define INITIAL_JIFFIES ((unsigned long)(unsigned)(-300 * HZ))
#define jiffies ((unsigned long)get_jiffies_64())
static inline u64 get_jiffies_64(void) { return INITIAL_JIFFIES + ledtwin_ticks(HZ); }
static inline unsigned long msecs_to_jiffies(unsigned ms) { return ledtwin_scale_up(ms, HZ, MSEC_PER_SEC); }
static inline unsigned long usecs_to_jiffies(unsigned us) { return ledtwin_scale_up(us, HZ, USEC_PER_SEC); }
static inline unsigned jiffies_to_msecs(unsigned long n) { return (unsigned)ledtwin_scale_up(n, MSEC_PER_SEC, HZ); }
static inline unsigned jiffies_to_usecs(unsigned long n) { return (unsigned)ledtwin_scale(n, USEC_PER_SEC, HZ); }
#define secs_to_jiffies(seconds) ((unsigned long)(seconds) * HZ)
#define time_is_before_jiffies(a) time_after(jiffies, a)
#define time_is_after_jiffies(a) time_before(jiffies, a)
#define time_after(a, b) ((long)((b) - (a)) < 0)
#define time_after_eq(a, b) ((long)((a) - (b)) >= 0)
#define time_before(a, b) time_after(b, a)
#define time_before_eq(a, b) time_after_eq(b, a)

static inline u64 ktime_get_ns(void) { return ledtwin_counter(LEDTWIN_S); }
static inline ktime_t ktime_get(void) { return (ktime_t)ktime_get_ns(); }
#define ktime_get_raw ktime_get
#define ktime_get_boottime ktime_get
#define ktime_get_raw_ns ktime_get_ns
#define sched_clock ktime_get_ns
#define local_clock ktime_get_ns
#define ktime_add(a, b) ((a) + (b))
#define ktime_sub(a, b) ((a) - (b))
#define ktime_add_ns(time, ns) ((time) + (s64)(ns))
#define ktime_add_us(time, us) ((time) + (s64)(us) * NSEC_PER_USEC)
#define ktime_add_ms(time, ms) ((time) + (s64)(ms) * NSEC_PER_MSEC)
#define ktime_after(a, b) ((a) > (b))
#define ktime_before(a, b) ((a) < (b))
#define ktime_to_ns(time) ((s64)(time))
#define ktime_to_us(time) ((s64)(time) / NSEC_PER_USEC)
#define ktime_to_ms(time) ((s64)(time) / NSEC_PER_MSEC)
#define ktime_us_delta(later, earlier) ktime_to_us((later) - (earlier))
#define ktime_ms_delta(later, earlier) ktime_to_ms((later) - (earlier))
#define ktime_set(seconds, ns) ((ktime_t)(seconds) * NSEC_PER_SEC + (ktime_t)(ns))
#define us_to_ktime(us) ((ktime_t)(us) * NSEC_PER_USEC)
#define ns_to_ktime(ns) ((ktime_t)(ns))
#define ms_to_ktime(ms) ((ktime_t)(ms) * NSEC_PER_MSEC)
static inline int ktime_compare(ktime_t a, ktime_t b) { return (a > b) - (a < b); }
