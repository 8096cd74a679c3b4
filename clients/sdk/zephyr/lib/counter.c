/* The counter API, on the host's counting timers. */
#include "private.h"

static struct counter {
    const struct device *device;
    struct ledtwin_timer timer;
    struct ledtwin_irq irq;
    unsigned due; /* the events that its handler has yet to serve */
    struct counter_alarm_cfg alarms[LEDTWIN_COUNTER_ALARMS];
    struct counter_top_cfg top;
} counters[4];
static bool rate_was_asked;

static uint32_t rate(void) { return ledtwin_zephyr_options.counter_hz ? (uint32_t)ledtwin_zephyr_options.counter_hz : 1000000; }

uint32_t counter_get_frequency(const struct device *device) {
    (void)device;
    rate_was_asked = true;
    return rate();
}

/* A driver that has asked for the rate gets much the same times at any. One that has not counts on its board's. */
static void check_rate(void) {
    if (!ledtwin_zephyr_options.counter_hz && !rate_was_asked)
        ledtwin_warn("host.clock_rate", "The program gave a counter its ticks without asking for its rate, which was "
                     "taken to be 1 MHz. Build with -DLEDTWIN_COUNTER_HZ.");
}

void ledtwin_forget_counters(void) { memset(counters, 0, sizeof counters); }

static void interrupt(struct ledtwin_timer *timer, unsigned events) {
    struct counter *counter = (struct counter *)timer->owner;
    counter->due |= events;
    ledtwin_irq_raise(&counter->irq);
}

static void listen_for(struct counter *counter, unsigned event, bool wanted) {
    counter->due &= ~event;
    counter->timer.listen = wanted ? counter->timer.listen | event : counter->timer.listen & ~event;
    ledtwin_timer_apply(&counter->timer);
}

static void disarm(struct counter *counter, uint8_t channel) {
    counter->alarms[channel].callback = NULL;
    listen_for(counter, LEDTWIN_MATCH(channel), false);
}

static void serve(void *argument) {
    struct counter *counter = (struct counter *)argument;
    bool reached_top = counter->due & LEDTWIN_UPDATE;
    counter->due &= ~LEDTWIN_UPDATE;
    if (reached_top && counter->top.callback) counter->top.callback(counter->device, counter->top.user_data);
    for (uint8_t channel = 0; channel < LEDTWIN_COUNTER_ALARMS; channel++) {
        struct counter_alarm_cfg alarm = counter->alarms[channel];
        if (!(counter->due & LEDTWIN_MATCH(channel)) || !alarm.callback) continue;
        disarm(counter, channel);
        alarm.callback(counter->device, channel, (uint32_t)counter->timer.set.channels[channel].compare, alarm.user_data);
    }
}

static struct counter *counter_of(const struct device *device) {
    if (!device) ledtwin_fail("a counter call was given no device");
    ARRAY_FOR_EACH_PTR(counters, counter) {
        if (counter->device && strcmp(counter->device->name, device->name)) continue;
        if (counter->device) return counter;
        counter->device = device;
        counter->timer.set.hertz = rate();
        counter->timer.set.top = UINT32_MAX;
        counter->timer.set.bits = 32;
        counter->timer.on_event = interrupt;
        counter->timer.owner = counter->irq.argument = counter;
        counter->irq.handler = serve;
        ledtwin_timer_apply(&counter->timer);
        return counter;
    }
    ledtwin_fail("a program may use at most %zu counters", ARRAY_SIZE(counters));
}

static struct counter *written(const struct device *device) {
    ledtwin_begin_write();
    return counter_of(device);
}

static int set_running(const struct device *device, bool running) {
    struct ledtwin_timer *timer = &written(device)->timer;
    timer->set.running = running;
    ledtwin_timer_apply(timer);
    return 0;
}

int counter_start(const struct device *device) { return set_running(device, true); }

int counter_stop(const struct device *device) { return set_running(device, false); }

int counter_get_value(const struct device *device, uint32_t *ticks) {
    ledtwin_clock();
    *ticks = (uint32_t)ledtwin_timer_count(&counter_of(device)->timer);
    return 0;
}

/* With no guard period an absolute alarm is never late: one that is past waits for the counter to come round. */
int counter_set_channel_alarm(const struct device *device, uint8_t channel, const struct counter_alarm_cfg *alarm) {
    if (channel >= LEDTWIN_COUNTER_ALARMS) return -ENOTSUP;
    struct counter *counter = written(device);
    struct ledtwin_timer *timer = &counter->timer;
    uint64_t from = alarm->flags & COUNTER_ALARM_CFG_ABSOLUTE ? 0 : ledtwin_timer_count(timer);
    check_rate();
    if (alarm->ticks > timer->set.top) return -EINVAL;
    if (counter->alarms[channel].callback) return -EBUSY;
    counter->alarms[channel] = *alarm;
    timer->set.channels[channel].compare = (from + alarm->ticks) % (timer->set.top + 1);
    listen_for(counter, LEDTWIN_MATCH(channel), alarm->callback != NULL);
    if (!alarm->ticks && !(alarm->flags & COUNTER_ALARM_CFG_ABSOLUTE)) interrupt(timer, LEDTWIN_MATCH(channel));
    return 0;
}

int counter_cancel_channel_alarm(const struct device *device, uint8_t channel) {
    if (channel >= LEDTWIN_COUNTER_ALARMS) return -ENOTSUP;
    disarm(written(device), channel);
    return 0;
}

int counter_set_top_value(const struct device *device, const struct counter_top_cfg *top) {
    struct counter *counter = written(device);
    bool resets = !(top->flags & COUNTER_TOP_CFG_DONT_RESET);
    bool is_late = !resets && ledtwin_timer_count(&counter->timer) >= top->ticks;
    ARRAY_FOR_EACH_PTR(counter->alarms, alarm) if (alarm->callback) return -EBUSY;
    check_rate();
    counter->top = *top;
    counter->timer.set.top = top->ticks;
    listen_for(counter, LEDTWIN_UPDATE, top->callback != NULL);
    if (resets || (is_late && top->flags & COUNTER_TOP_CFG_RESET_WHEN_LATE)) ledtwin_timer_set_count(&counter->timer, 0);
    return is_late ? -ETIME : 0;
}

uint32_t counter_get_top_value(const struct device *device) { return (uint32_t)counter_of(device)->timer.set.top; }

uint32_t counter_us_to_ticks(const struct device *device, uint64_t us) {
    return (uint32_t)MIN(ledtwin_scale(us, counter_get_frequency(device), USEC_PER_SEC), UINT32_MAX);
}

uint64_t counter_ticks_to_us(const struct device *device, uint32_t ticks) {
    return ledtwin_scale(ticks, USEC_PER_SEC, counter_get_frequency(device));
}
