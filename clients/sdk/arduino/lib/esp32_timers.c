/* The ESP32 core's hardware timers, over gptimer. */
#include "esp32.h"

#include "../../esp-idf/lib/gptimer.h"

struct ledtwin_hw_timer {
    gptimer_handle_t counter;
    gptimer_alarm_config_t alarm;
    void (*handler)(void);
};

#define HW_TIMER(timer) \
    if (ledtwin_esp32_refuses(!(timer), __func__, "the timer is NULL")) return

static bool ring_hw_timer(gptimer_handle_t counter, const gptimer_alarm_event_data_t *event, void *argument) {
    hw_timer_t *timer = argument;
    (void)counter, (void)event;
    if (timer->handler) timer->handler();
    return false;
}

hw_timer_t *ledtwin_timer_begin(uint32_t hertz, bool counts_up) {
    gptimer_event_callbacks_t callbacks = {ring_hw_timer};
    gptimer_config_t config = {
        .clk_src = GPTIMER_CLK_SRC_APB,
        .direction = counts_up ? GPTIMER_COUNT_UP : GPTIMER_COUNT_DOWN,
        .resolution_hz = hertz,
    };
    gptimer_handle_t counter;
    /* The chips whose LEDC has the crystal have it for their timers too. */
    if (hertz && APB_HZ / hertz > 65536 && ledtwin_esp.chip.ledc_has_xtal) config.clk_src = GPTIMER_CLK_SRC_XTAL;
    uint32_t divider = hertz ? (uint32_t)(config.clk_src == GPTIMER_CLK_SRC_APB ? APB_HZ : XTAL_HZ) / hertz : 0;
    if (ledtwin_esp32_refuses(divider < 2 || divider > 65536, "timerBegin", "no clock gives that frequency") ||
        ledtwin_esp32_refuses(gptimer_new_timer(&config, &counter) != ESP_OK, "timerBegin", "all timers are in use"))
        return NULL;
    if (config.clk_src == GPTIMER_CLK_SRC_XTAL)
        ledtwin_esp_needs_chip("a timer below 1221 Hz", "a chip later than the first ESP32");
    hw_timer_t *timer = ledtwin_esp_allocate(sizeof *timer);
    timer->counter = counter;
    gptimer_register_event_callbacks(counter, &callbacks, timer);
    gptimer_enable(counter);
    gptimer_start(counter);
    return timer;
}

void ledtwin_timer_attach(hw_timer_t *timer, void (*handler)(void)) {
    if (!ledtwin_esp32_refuses(!timer, "timerAttachInterrupt", "the timer is NULL")) timer->handler = handler;
}

API void timerDetachInterrupt(hw_timer_t *timer) {
    HW_TIMER(timer);
    timer->handler = NULL;
    if (!IS_VERSION_2) gptimer_set_alarm_action(timer->counter, NULL);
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
    ledtwin_esp32_use_version(__func__, 3);
    HW_TIMER(timer);
    gptimer_alarm_config_t alarm = {count, reload_count, {reloads}};
    gptimer_set_alarm_action(timer->counter, &alarm);
}

/* ---- Version 2 ---- */

API void timerAlarmWrite(hw_timer_t *timer, uint64_t count, bool reloads) {
    ledtwin_esp32_use_version(__func__, 2);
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
