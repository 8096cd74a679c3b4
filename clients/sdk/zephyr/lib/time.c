/* Sleeps and timers. */
#include "private.h"

/* While a timer's expiry function runs, the kernel's clock stands at the tick that fired, however late that is served
 * and however long the function takes. New timeouts count from there. */
static struct {
    bool is_running;
    uint64_t due, tick;
} expiry;

void ledtwin_forget_expiry(void) { expiry.is_running = false; }

static uint64_t after_ticks(const char *call, uint64_t ticks) {
    if (!expiry.is_running) return ledtwin_after_ticks(call, ticks, LEDTWIN_TICKS);
    return MAX(expiry.due + k_ticks_to_ns_ceil64(ticks), ledtwin_uptime());
}

uint64_t ledtwin_deadline(const char *call, k_timeout_t timeout) {
    if (timeout.ticks == K_TICKS_FOREVER) return LEDTWIN_FOREVER;
    if (timeout.ticks < 0) { /* one that is past ends at the next tick */
        uint64_t next = k_ns_to_ticks_floor64(ledtwin_tick_clock()) + 1;
        return ledtwin_at_tick(MAX((uint64_t)(K_TICKS_FOREVER - 1 - timeout.ticks), next), LEDTWIN_TICKS);
    }
    if (!timeout.ticks) return LEDTWIN_NO_WAIT;
    return after_ticks(call, (uint64_t)timeout.ticks + 1); /* the present tick has begun */
}

k_ticks_t ledtwin_ticks_until(uint64_t deadline) {
    return ledtwin_is_past(deadline) ? 0 : (k_ticks_t)k_ns_to_ticks_ceil64(deadline - ledtwin_uptime());
}

/* Returns the ticks that were left when k_wakeup cut it short. */
static k_ticks_t sleep_for(const char *call, k_timeout_t timeout) {
    ledtwin_need_to_block(call);
    uint64_t deadline = ledtwin_deadline(call, timeout);
    if (deadline == LEDTWIN_NO_WAIT)
        ledtwin_yield();
    else
        ledtwin_sleep_until(deadline);
    return deadline == LEDTWIN_FOREVER ? K_TICKS_FOREVER : ledtwin_ticks_until(deadline);
}

int32_t k_sleep(k_timeout_t timeout) {
    k_ticks_t left = sleep_for(__func__, timeout);
    return left == K_TICKS_FOREVER ? SYS_FOREVER_MS : (int32_t)k_ticks_to_ms_ceil64((uint64_t)left);
}

int32_t k_usleep(int32_t us) { return (int32_t)k_ticks_to_us_ceil64((uint64_t)sleep_for(__func__, K_USEC(us))); }

void k_busy_wait(uint32_t us) { ledtwin_spin_until(ledtwin_after(us * LEDTWIN_US)); }

/* A reading in units of 1/hertz may come anywhere in its unit. It needs no interrupt, so it runs on under a mask. */
static uint64_t read_ticks(uint64_t hertz) {
    bool is_whole = LEDTWIN_TICKS % hertz == 0; /* the host can then skip a loop that polls it */
    if (is_whole && !ledtwin_is_masked() && !expiry.is_running) return ledtwin_ticks(hertz) * (LEDTWIN_TICKS / hertz);
    if (ledtwin_is_masked() || expiry.is_running)
        ledtwin_clock();
    else
        ledtwin_ticks(MIN(hertz, (uint64_t)LEDTWIN_TICKS));
    return expiry.is_running ? expiry.tick : k_ns_to_ticks_floor64(ledtwin_tick_clock());
}

int64_t k_uptime_ticks(void) { return (int64_t)read_ticks(LEDTWIN_TICKS); }

int64_t k_uptime_get(void) { return (int64_t)k_ticks_to_ms_floor64(read_ticks(1000)); }

static uint64_t next_expiry(const struct k_timer *timer) {
    return timer->first + k_ticks_to_ns_near64((uint64_t)timer->period * timer->expiries);
}

/* Each expiry is planned from the first, so those that were held up come one after another, and none is lost. */
static void plan_next(struct k_timer *timer) {
    timer->expiries++;
    uint64_t due = next_expiry(timer);
    if (due > ledtwin_uptime())
        ledtwin_alarm_start(&timer->alarm, due, 0);
    else
        ledtwin_irq_raise(&timer->alarm.irq);
}

static void expire(void *argument) {
    struct k_timer *timer = (struct k_timer *)argument;
    expiry.due = next_expiry(timer);
    expiry.tick = k_ns_to_ticks_near64(ledtwin_tick_clock() - (ledtwin_uptime() - expiry.due));
    timer->status++;
    if (timer->period > 0) plan_next(timer);
    expiry.is_running = true;
    if (timer->expiry_fn) timer->expiry_fn(timer);
    expiry.is_running = false;
    ledtwin_wake_one(timer);
}

void k_timer_init(struct k_timer *timer, k_timer_expiry_t on_expiry, k_timer_stop_t on_stop) {
    K_TIMER_DEFINE(fresh, on_expiry, on_stop);
    if (timer->alarm.irq.argument == timer && timer->alarm.armed)
        ledtwin_fail("k_timer_init was called on a running timer, which corrupts the kernel's list of timeouts");
    *timer = fresh;
}

/* Most releases count the present tick towards a timer's duration, unlike a sleep's. The newest do not. */
static uint64_t first_expiry(k_timeout_t duration) {
    if (duration.ticks < 0) return ledtwin_deadline("k_timer_start", duration);
    uint64_t ticks = (uint64_t)MAX(duration.ticks, 1), span = k_ticks_to_ns_ceil64(ticks);
    if (ledtwin_range("k_timer_start", span, span, k_ticks_to_ns_ceil64(ticks + 1)) > span) ticks++;
    return after_ticks("k_timer_start", ticks);
}

void k_timer_start(struct k_timer *timer, k_timeout_t duration, k_timeout_t period) {
    if (duration.ticks == K_TICKS_FOREVER) return;
    ledtwin_alarm_stop(&timer->alarm);
    timer->status = 0;
    timer->alarm.irq.handler = expire;
    timer->alarm.irq.argument = timer;
    timer->period = period.ticks;
    timer->expiries = 0;
    timer->first = first_expiry(duration);
    ledtwin_alarm_start(&timer->alarm, timer->first, 0);
}

void k_timer_stop(struct k_timer *timer) {
    if (!ledtwin_alarm_stop(&timer->alarm)) return;
    if (timer->stop_fn) timer->stop_fn(timer);
    ledtwin_wake_one(timer);
}

static uint32_t take_status(struct k_timer *timer) {
    uint32_t status = timer->status;
    timer->status = 0;
    return status;
}

uint32_t k_timer_status_get(struct k_timer *timer) {
    ledtwin_clock(); /* so that a loop which polls it lets time pass */
    return take_status(timer);
}

uint32_t k_timer_status_sync(struct k_timer *timer) {
    ledtwin_need_to_block(__func__);
    if (!timer->status && (timer->alarm.armed || timer->alarm.irq.pending)) ledtwin_wait(timer, LEDTWIN_FOREVER);
    return take_status(timer);
}

k_ticks_t k_timer_remaining_ticks(const struct k_timer *timer) {
    ledtwin_clock();
    return timer->alarm.armed ? ledtwin_ticks_until(timer->alarm.due) : 0;
}
