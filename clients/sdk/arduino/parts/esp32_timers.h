/* The ESP32 core's hardware timers, over gptimer. */

struct ledtwin_hw_timer {
    gptimer_handle_t counter;
    gptimer_alarm_config_t alarm;
    void (*handler)(void);
};

#define HW_TIMER(timer) \
    if (core_refuses(!(timer), __func__, "the timer is NULL")) return

static bool ring_hw_timer(gptimer_handle_t counter, const gptimer_alarm_event_data_t *event, void *argument) {
    hw_timer_t *timer = (hw_timer_t *)argument;
    (void)counter, (void)event;
    if (timer->handler) timer->handler();
    return false;
}

LEDTWIN_C_BEGIN

hw_timer_t *ledtwin_timer_begin(uint32_t hertz, bool counts_up) {
    gptimer_event_callbacks_t callbacks = {ring_hw_timer};
    gptimer_config_t config;
    gptimer_handle_t counter;
    memset(&config, 0, sizeof config);
    config.clk_src = GPTIMER_CLK_SRC_APB;
    config.direction = counts_up ? GPTIMER_COUNT_UP : GPTIMER_COUNT_DOWN;
    config.resolution_hz = hertz;
#ifndef CONFIG_IDF_TARGET_ESP32
    if (hertz && APB_HZ / hertz > 65536) config.clk_src = GPTIMER_CLK_SRC_XTAL;
#endif
    uint32_t divider = hertz ? (uint32_t)(config.clk_src == GPTIMER_CLK_SRC_APB ? APB_HZ : XTAL_HZ) / hertz : 0;
    if (core_refuses(divider < 2 || divider > 65536, "timerBegin", "no clock gives that frequency") ||
        core_refuses(gptimer_new_timer(&config, &counter) != ESP_OK, "timerBegin", "all timers are in use"))
        return NULL;
    if (config.clk_src == GPTIMER_CLK_SRC_XTAL) note_chip("a timer below 1221 Hz", "a chip later than the ESP32");
    hw_timer_t *timer = (hw_timer_t *)allocate(sizeof *timer);
    timer->counter = counter;
    gptimer_register_event_callbacks(counter, &callbacks, timer);
    gptimer_enable(counter);
    gptimer_start(counter);
    return timer;
}

void ledtwin_timer_attach(hw_timer_t *timer, void (*handler)(void)) {
    if (!core_refuses(!timer, "timerAttachInterrupt", "the timer is NULL")) timer->handler = handler;
}

API void timerDetachInterrupt(hw_timer_t *timer) {
    HW_TIMER(timer);
    timer->handler = NULL;
    if (esp32_version() != 2) gptimer_set_alarm_action(timer->counter, NULL);
}

API void timerStart(hw_timer_t *timer) {
    HW_TIMER(timer);
    if (timer->counter->state != GPTIMER_RUNNING) gptimer_start(timer->counter);
}

API void timerStop(hw_timer_t *timer) {
    HW_TIMER(timer);
    if (timer->counter->state == GPTIMER_RUNNING) gptimer_stop(timer->counter);
}

API void timerEnd(hw_timer_t *timer) {
    HW_TIMER(timer);
    timerStop(timer);
    gptimer_disable(timer->counter);
    gptimer_del_timer(timer->counter);
    free(timer);
}

API void timerWrite(hw_timer_t *timer, uint64_t count) {
    HW_TIMER(timer);
    gptimer_set_raw_count(timer->counter, count);
}

API uint64_t timerRead(hw_timer_t *timer) {
    uint64_t count = 0;
    HW_TIMER(timer) count;
    gptimer_get_raw_count(timer->counter, &count);
    return count;
}

/* ---- Version 3 ---- */

API void timerAlarm(hw_timer_t *timer, uint64_t count, bool reloads, uint64_t reload_count) {
    use_version(__func__, 3);
    HW_TIMER(timer);
    gptimer_alarm_config_t alarm = {count, reload_count, {reloads}};
    gptimer_set_alarm_action(timer->counter, &alarm);
}

/* ---- Version 2 ---- */

API void timerAlarmWrite(hw_timer_t *timer, uint64_t count, bool reloads) {
    use_version(__func__, 2);
    HW_TIMER(timer);
    timer->alarm.alarm_count = count;
    timer->alarm.flags.auto_reload_on_alarm = reloads;
    if (timer->counter->has_alarm) gptimer_set_alarm_action(timer->counter, &timer->alarm);
}

API void timerAlarmEnable(hw_timer_t *timer) {
    HW_TIMER(timer);
    gptimer_set_alarm_action(timer->counter, &timer->alarm);
}

API void timerAlarmDisable(hw_timer_t *timer) {
    HW_TIMER(timer);
    gptimer_set_alarm_action(timer->counter, NULL);
}

LEDTWIN_C_END
