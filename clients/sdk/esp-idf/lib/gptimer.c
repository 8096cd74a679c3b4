/* driver/gptimer.h. */
#include "gptimer.h"

#include <freertos/FreeRTOS.h>

static const struct ledtwin_change STARTS_TWICE = {
    "Before ESP-IDF 5.3.3 and 5.4.2, a second gptimer_start or gptimer_stop returns an error.",
    {ESP_IDF_VERSION_VAL(5, 3, 3), ESP_IDF_VERSION_VAL(5, 4, 2)},
};

static struct gptimer_t gptimers[SOC_TIMER_GROUP_TOTAL_TIMERS];

void ledtwin_gptimer_reset(void) { memset(gptimers, 0, sizeof gptimers); }

static uint64_t gptimer_count(gptimer_handle_t timer) {
    if (timer->state != GPTIMER_RUNNING) return timer->count;
    uint64_t counts = ledtwin_scale(ledtwin_uptime() - timer->since, timer->source_hertz, LEDTWIN_S) / timer->divider;
    return timer->counts_up ? timer->count + counts : timer->count - counts;
}

static void load_gptimer(gptimer_handle_t timer, uint64_t count) {
    timer->count = count;
    timer->since = ledtwin_uptime();
}

/* An alarm that the count has passed already comes at once. */
static void aim_gptimer(gptimer_handle_t timer) {
    uint64_t from = timer->count, to = timer->action.alarm_count;
    ledtwin_alarm_stop(&timer->match);
    if (timer->state != GPTIMER_RUNNING || !timer->has_alarm) return;
    uint64_t counts = timer->counts_up ? (to > from ? to - from : 0) : (from > to ? from - to : 0);
    uint64_t span = ledtwin_scale_up(ledtwin_scale(counts, timer->divider, 1), LEDTWIN_S, timer->source_hertz);
    uint64_t gone = ledtwin_uptime() - timer->since;
    ledtwin_alarm_start(&timer->match, ledtwin_after(span > gone ? span - gone : 0), 0);
}

void ledtwin_gptimers_pause(bool paused) {
    for (gptimer_handle_t timer = gptimers; timer < gptimers + COUNT(gptimers); timer++) {
        load_gptimer(timer, paused ? gptimer_count(timer) : timer->count);
        aim_gptimer(timer);
        if (paused) ledtwin_alarm_stop(&timer->match);
    }
}

/* The hardware turns its alarm off, and the handler turns a reloading one on again. */
static void match_gptimer(void *argument) {
    gptimer_handle_t timer = argument;
    timer->has_alarm = false;
    if (timer->action.flags.auto_reload_on_alarm) load_gptimer(timer, timer->action.reload_count);
    if (timer->callback) ledtwin_irq_raise(&timer->irq);
}

static void handle_gptimer(void *argument) {
    gptimer_handle_t timer = argument;
    gptimer_alarm_event_data_t event = {gptimer_count(timer), timer->action.alarm_count};
    if (timer->action.flags.auto_reload_on_alarm) {
        timer->has_alarm = true;
        aim_gptimer(timer);
    }
    if (timer->callback) ledtwin_esp_yield_from_isr(timer->callback(timer, &event, timer->argument));
}

API esp_err_t gptimer_new_timer(const gptimer_config_t *config, gptimer_handle_t *handle) {
    REQUIRE_ARGUMENT(config && handle && config->resolution_hz && config->clk_src);
    REQUIRE_ARGUMENT(config->intr_priority >= 0 && config->intr_priority <= 3);
    REQUIRE(ledtwin_esp.chip.retains_in_sleep || !(config->flags.allow_pd || config->flags.backup_before_sleep),
            ESP_ERR_NOT_SUPPORTED, "this chip's timers cannot power down in light sleep");
    uint64_t source = config->clk_src == GPTIMER_CLK_SRC_XTAL ? XTAL_HZ : APB_HZ;
    uint64_t divider = source / config->resolution_hz;
    gptimer_handle_t timer = gptimers, end = gptimers + ledtwin_esp.chip.gptimers;
    while (timer < end && timer->state != GPTIMER_FREE) timer++;
    REQUIRE(timer < end, ESP_ERR_NOT_FOUND, "all timers are in use");
    if (divider < 2 || divider > 65536)
        ledtwin_fail("gptimer_new_timer: %" PRIu32
                     " Hz needs a divider outside 2 to 65536, which ESP-IDF asserts against",
                     config->resolution_hz);
    if (source / divider != config->resolution_hz)
        ESP_LOGW("gptimer", "%" PRIu32 " Hz was asked for, and it is %" PRIu64, config->resolution_hz,
                 source / divider);
    memset(timer, 0, sizeof *timer);
    timer->state = GPTIMER_INIT;
    timer->source_hertz = source;
    timer->divider = divider;
    timer->counts_up = config->direction == GPTIMER_COUNT_UP;
    timer->match.silent = 1;
    timer->match.irq.handler = match_gptimer;
    timer->irq.handler = handle_gptimer;
    timer->irq.argument = timer->match.irq.argument = *handle = timer;
    return ESP_OK;
}

static esp_err_t move_gptimer(const char *call, gptimer_handle_t timer, enum gptimer_state from,
                              enum gptimer_state to) {
    static const char *const states[] = {"deleted", "not enabled", "enabled and stopped", "running"};
    ESP_RETURN_ON_FALSE_ISR(timer, ESP_ERR_INVALID_ARG, call, "the timer is NULL");
    bool starts_or_stops = from == GPTIMER_RUNNING || to == GPTIMER_RUNNING;
    if (starts_or_stops && timer->state == to && ledtwin_release_has(&ledtwin_esp.release, &STARTS_TWICE, true))
        return ESP_OK;
    ESP_RETURN_ON_FALSE_ISR(timer->state == from, ESP_ERR_INVALID_STATE, call, "the timer is %s", states[timer->state]);
    ledtwin_charge();
    load_gptimer(timer, gptimer_count(timer));
    timer->state = to;
    if (to == GPTIMER_RUNNING) timer->has_alarm = timer->wants_alarm;
    if (to == GPTIMER_FREE) ledtwin_irq_clear(&timer->irq);
    aim_gptimer(timer);
    ledtwin_irq_enable(&timer->irq, to >= GPTIMER_ENABLED);
    return ESP_OK;
}

API esp_err_t gptimer_enable(gptimer_handle_t timer) {
    return move_gptimer(__func__, timer, GPTIMER_INIT, GPTIMER_ENABLED);
}

API esp_err_t gptimer_start(gptimer_handle_t timer) {
    return move_gptimer(__func__, timer, GPTIMER_ENABLED, GPTIMER_RUNNING);
}

API esp_err_t gptimer_stop(gptimer_handle_t timer) {
    return move_gptimer(__func__, timer, GPTIMER_RUNNING, GPTIMER_ENABLED);
}

API esp_err_t gptimer_disable(gptimer_handle_t timer) {
    return move_gptimer(__func__, timer, GPTIMER_ENABLED, GPTIMER_INIT);
}

API esp_err_t gptimer_del_timer(gptimer_handle_t timer) {
    return move_gptimer(__func__, timer, GPTIMER_INIT, GPTIMER_FREE);
}

API esp_err_t gptimer_register_event_callbacks(gptimer_handle_t timer, const gptimer_event_callbacks_t *callbacks,
                                               void *argument) {
    REQUIRE_ARGUMENT(timer && callbacks);
    REQUIRE_STATE(timer->has_interrupt || timer->state == GPTIMER_INIT,
                  "the first callback must be registered before gptimer_enable");
    timer->callback = callbacks->on_alarm;
    timer->argument = argument;
    timer->has_interrupt = true;
    return ESP_OK;
}

API esp_err_t gptimer_set_alarm_action(gptimer_handle_t timer, const gptimer_alarm_config_t *config) {
    bool is_stuck = config && config->flags.auto_reload_on_alarm && config->alarm_count == config->reload_count;
    ESP_RETURN_ON_FALSE_ISR(timer && !is_stuck, ESP_ERR_INVALID_ARG, __func__, "no timer, or it reloads at its alarm");
    ledtwin_charge();
    timer->has_alarm = timer->wants_alarm = config != NULL;
    if (config)
        timer->action = *config;
    else
        timer->action.flags.auto_reload_on_alarm = 0;
    aim_gptimer(timer);
    return ESP_OK;
}

API esp_err_t gptimer_set_raw_count(gptimer_handle_t timer, uint64_t count) {
    REQUIRE_ARGUMENT(timer);
    ledtwin_charge();
    load_gptimer(timer, count);
    aim_gptimer(timer);
    return ESP_OK;
}

API esp_err_t gptimer_get_raw_count(gptimer_handle_t timer, uint64_t *count) {
    REQUIRE_ARGUMENT(timer && count);
    ledtwin_clock();
    *count = gptimer_count(timer);
    return ESP_OK;
}

API esp_err_t gptimer_get_resolution(gptimer_handle_t timer, uint32_t *hertz) {
    REQUIRE_ARGUMENT(timer && hertz);
    *hertz = (uint32_t)(timer->source_hertz / timer->divider);
    return ESP_OK;
}
