/* Delays, sleeps and timers. */
#include "private.h"

/* 32-bit ARM, among others, has no ndelay of its own, and rounds up to a udelay. */
void ledtwin_ndelay(unsigned long ns) {
    ledtwin_spin_until(ledtwin_after(ledtwin_range("ndelay", ns, ns, roundup((u64)ns, LEDTWIN_US))));
}

void usleep_range(unsigned long least_us, unsigned long most_us) {
    u64 least = ledtwin_scale(least_us, LEDTWIN_US, 1), most = ledtwin_scale(most_us, LEDTWIN_US, 1);
    might_sleep();
    if (most < least) ledtwin_fail("usleep_range(%lu, %lu): the most is less than the least", least_us, most_us);
    ledtwin_sleep_until(ledtwin_after(ledtwin_range(__func__, least, least, most)));
}

/* With no CONFIG_HZ, a wait in jiffies may end so much later than here: its time is rounded up to a jiffy of 10 ms, it
 * counts from the next one, and msleep may add another. */
static void allow_for_long_jiffies(unsigned jiffies_more) {
    if (ledtwin_linux_options.hz_is_assumed) ledtwin_may_take(jiffies_more * 9 * LEDTWIN_MS);
}

/* The timer wheel rounds up to the grain of its level: 1 jiffy below 63, 8 below 504, and so on. */
uint64_t ledtwin_wheel_deadline(const char *call, unsigned long delay, unsigned long spare) {
    u64 grain = 1;
    while (grain < BIT(21) && delay + spare >= 63 * grain) grain *= 8;
    u64 least = ledtwin_scale(delay + 1, LEDTWIN_S, HZ), most = ledtwin_scale(delay + spare + grain, LEDTWIN_S, HZ);
    if (ledtwin_linux_options.hz_is_assumed)
        ledtwin_note("A jiffy is taken to be 1 ms. Many kernels have 4 or 10 ms: -DCONFIG_HZ sets it.");
    bool is_late = ledtwin_range(call, least, least, most) > least;
    return ledtwin_after_ticks(call, is_late ? delay + spare + grain : delay + 1, HZ);
}

uint64_t ledtwin_after_jiffies(const char *call, unsigned long timeout) {
    if (timeout >= MAX_SCHEDULE_TIMEOUT) return LEDTWIN_FOREVER;
    return timeout ? ledtwin_wheel_deadline(call, timeout, 0) : LEDTWIN_NO_WAIT;
}

long ledtwin_jiffies_until(uint64_t deadline) {
    uint64_t now = ledtwin_uptime();
    return deadline > now ? max((long)ledtwin_scale(deadline - now, HZ, LEDTWIN_S), 1L) : 1;
}

/* Linux 6.1 adds a jiffy, and 6.12 does not. */
void msleep(unsigned ms) {
    might_sleep();
    ledtwin_sleep_until(ledtwin_wheel_deadline(__func__, msecs_to_jiffies(ms), 1));
    allow_for_long_jiffies(3);
}

void fsleep(unsigned long us) {
    if (us <= 10)
        udelay(us);
    else if (us <= 20000)
        usleep_range(us, 2 * us);
    else
        msleep((unsigned)DIV_ROUND_UP(us, 1000));
}

/* The alarms whose callbacks are running. */
static const struct ledtwin_alarm *in_soft_irq, *in_hard_irq;

static bool is_running(const struct ledtwin_alarm *alarm) { return alarm == in_soft_irq || alarm == in_hard_irq; }

static void set_up(struct ledtwin_alarm *alarm, void (*handler)(void *), void *timer, int level) {
    if (alarm->irq.argument == timer && alarm->armed)
        ledtwin_fail("a timer was set up again while it was pending, which corrupts the kernel's lists");
    memset(alarm, 0, sizeof *alarm);
    alarm->irq.handler = handler;
    alarm->irq.argument = timer;
    alarm->irq.priority = level;
    alarm->irq.masks = level == HARD_IRQ;
}

static void expire(void *argument) {
    struct timer_list *timer = (struct timer_list *)argument;
    allow_for_long_jiffies(2);
    if (timer->function == ledtwin_queue_when_due) { /* the kernel's own, so only its work is the driver's */
        timer->function(timer);
        return;
    }
    int outer = ledtwin_enter_interrupt("a timer", SOFT_IRQ);
    in_soft_irq = &timer->alarm;
    timer->function(timer);
    in_soft_irq = NULL;
    ledtwin_leave_interrupt("a timer", outer);
}

void timer_setup(struct timer_list *timer, void (*function)(struct timer_list *), unsigned flags) {
    if (flags & TIMER_DEFERRABLE)
        ledtwin_warn("host.unmodelled", "A deferrable timer ran on time, but an idle CPU may put it off for long.");
    set_up(&timer->alarm, expire, timer, SOFT_IRQ);
    timer->function = function;
}

void ledtwin_start_timer(const char *call, struct timer_list *timer, unsigned long delay) {
    timer_delete(timer);
    set_up(&timer->alarm, expire, timer, SOFT_IRQ);
    ledtwin_alarm_start(&timer->alarm, ledtwin_wheel_deadline(call, delay, 0), 0);
}

int mod_timer(struct timer_list *timer, unsigned long expires) {
    unsigned long now = INITIAL_JIFFIES + ledtwin_scale(ledtwin_tick_clock(), HZ, LEDTWIN_S);
    int was_pending = timer_pending(timer);
    if (!timer->function && timer->alarm.irq.handler) return 0; /* it was shut down */
    if (!timer->function) ledtwin_fail("a timer was started before timer_setup");
    timer->expires = expires;
    ledtwin_start_timer(__func__, timer, time_after(expires, now) ? expires - now : 0);
    return was_pending;
}

void add_timer(struct timer_list *timer) {
    if (!ledtwin_warn_on(timer_pending(timer), "add_timer of a pending timer")) mod_timer(timer, timer->expires);
}

int timer_delete_sync(struct timer_list *timer) {
    if (is_running(&timer->alarm)) ledtwin_fail("deadlock: del_timer_sync waits for the timer that it was called from");
    ledtwin_warn_on(ledtwin_in_hard_irq(), "del_timer_sync in an interrupt handler");
    return timer_delete(timer);
}

int timer_shutdown_sync(struct timer_list *timer) {
    int was_pending = timer_delete_sync(timer);
    timer_setup(timer, NULL, 0);
    return was_pending;
}

static void arm(struct hrtimer *timer) {
    u64 now = ledtwin_uptime();
    u64 span = (u64)max(timer->expires - (s64)(now + ledtwin_clock_lead()), 0);
    ledtwin_alarm_start(&timer->alarm, now + ledtwin_range("hrtimer_start", span, span, span + timer->slack), 0);
}

static void expire_precisely(void *argument) {
    struct hrtimer *timer = (struct hrtimer *)argument;
    const struct ledtwin_alarm **running = timer->alarm.irq.priority == HARD_IRQ ? &in_hard_irq : &in_soft_irq;
    int outer = ledtwin_enter_interrupt("an hrtimer", timer->alarm.irq.priority);
    if (!timer->function) ledtwin_fail("an hrtimer expired with no function");
    *running = &timer->alarm;
    if (timer->function(timer) == HRTIMER_RESTART && !timer->alarm.armed) arm(timer);
    *running = NULL;
    ledtwin_leave_interrupt("an hrtimer", outer);
}

void hrtimer_setup(struct hrtimer *timer, enum hrtimer_restart (*function)(struct hrtimer *), int clock,
                   enum hrtimer_mode mode) {
    (void)clock; /* all start at 0, and none is ever set */
    set_up(&timer->alarm, expire_precisely, timer, mode & HRTIMER_MODE_ABS_SOFT ? SOFT_IRQ : HARD_IRQ);
    timer->function = function;
    timer->expires = 0;
    timer->slack = 0;
}

void hrtimer_start_range_ns(struct hrtimer *timer, ktime_t time, u64 slack, enum hrtimer_mode mode) {
    if (timer->alarm.irq.argument != timer) ledtwin_fail("an hrtimer was started before hrtimer_setup or hrtimer_init");
    timer->expires = mode & HRTIMER_MODE_REL ? ktime_get() + time : time;
    timer->slack = slack;
    ledtwin_alarm_stop(&timer->alarm);
    arm(timer);
}

int hrtimer_try_to_cancel(struct hrtimer *timer) {
    return is_running(&timer->alarm) ? -1 : ledtwin_alarm_stop(&timer->alarm);
}

int hrtimer_cancel(struct hrtimer *timer) {
    if (is_running(&timer->alarm)) ledtwin_fail("deadlock: hrtimer_cancel waits for the timer that it was called from");
    return ledtwin_alarm_stop(&timer->alarm);
}

bool hrtimer_active(const struct hrtimer *timer) {
    return timer->alarm.armed || timer->alarm.irq.pending || is_running(&timer->alarm);
}

u64 hrtimer_forward(struct hrtimer *timer, ktime_t now, ktime_t interval) {
    if (now < timer->expires || ledtwin_warn_on(timer->alarm.armed, "hrtimer_forward of a pending timer")) return 0;
    interval = max(interval, 1);
    s64 steps = (now - timer->expires) / interval + 1;
    timer->expires += steps * interval;
    return (u64)steps;
}
