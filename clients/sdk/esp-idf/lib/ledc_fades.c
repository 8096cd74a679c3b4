/* LEDC's fades, which the hardware runs: whole steps of the duty, a whole number of periods apart. So a fade's time
 * is rounded as the driver rounds it, and may be half or twice what was asked for. */
#include <freertos/FreeRTOS.h>

#include "ledc.h"

enum { FADE_FIELD_MOST = 1023 };

#define FADING_CHANNEL(mode, number)                                                \
    LEDC_CHANNEL(mode, number);                                                     \
    REQUIRE(ledtwin_ledc.has_fade_service, ESP_FAIL, "ledc_fade_func_install must come first"); \
    channel->fade.is_known = true

static void end_fade(void *argument) {
    struct ledc_channel *channel = argument;
    struct ledc_group *group = ledtwin_ledc.groups;
    while (channel >= group->channels + LEDC_CHANNEL_MAX) group++;
    ledc_cb_param_t event = {LEDC_FADE_END_EVT, (uint32_t)(group - ledtwin_ledc.groups),
                             (uint32_t)(channel - group->channels), channel->duty};
    channel->fade.is_running = false;
    ledtwin_wake_all(&channel->fade);
    if (channel->fade.callback) ledtwin_esp_yield_from_isr(channel->fade.callback(&event, channel->fade.argument));
}

/* At the start of a period, work out the duty of the next. */
static void step_fade(struct ledc_channel *channel) {
    struct ledc_fade *fade = &channel->fade;
    uint32_t duty = channel->duty;
    if (duty == fade->target) {
        fade->is_moving = false;
        ledtwin_irq_raise(&fade->end);
    } else if (++fade->periods_done >= fade->periods) {
        fade->periods_done = 0;
        if (duty < fade->target)
            duty = fade->target - duty > fade->scale ? duty + fade->scale : fade->target;
        else
            duty = duty - fade->target > fade->scale ? duty - fade->scale : fade->target;
        channel->duty = channel->next_duty = duty;
    }
}

/* The timer's events are heard only while a fade needs them. */
static void follow_fades(struct ledc_group *group, struct ledc_timer *timer) {
    timer->counter.fading = 0;
    for (struct ledc_channel *channel = group->channels; channel < group->channels + LEDC_CHANNEL_MAX; channel++)
        if (channel->fade.is_moving && &group->timers[channel->timer] == timer) timer->counter.fading = 1;
    timer->counter.listen = timer->counter.fading ? LEDTWIN_UPDATE : 0;
    ledtwin_ledc_show_channels(group, timer);
    ledtwin_timer_apply(&timer->counter);
}

static void step_fades(struct ledtwin_timer *counter, unsigned events) {
    struct ledc_group *group = counter->owner;
    struct ledc_timer *timer = __containerof(counter, struct ledc_timer, counter);
    (void)events;
    for (struct ledc_channel *channel = group->channels; channel < group->channels + LEDC_CHANNEL_MAX; channel++)
        if (channel->fade.is_moving && &group->timers[channel->timer] == timer) step_fade(channel);
    follow_fades(group, timer);
}

API esp_err_t ledc_fade_func_install(int flags) {
    (void)flags;
    REQUIRE_STATE(!ledtwin_ledc.has_fade_service, "the fade service is installed already");
    ledtwin_ledc.has_fade_service = true;
    return ESP_OK;
}

API void ledc_fade_func_uninstall(void) {
    ledtwin_ledc.has_fade_service = false;
    for (struct ledc_group *group = ledtwin_ledc.groups; group < ledtwin_ledc.groups + LEDC_SPEED_MODE_MAX; group++) {
        for (struct ledc_channel *channel = group->channels; channel < group->channels + LEDC_CHANNEL_MAX; channel++) {
            channel->fade.is_known = channel->fade.is_running = false; /* the hardware fades on */
            channel->fade.callback = NULL;
        }
    }
}

API esp_err_t ledc_cb_register(ledc_mode_t mode, ledc_channel_t number, ledc_cbs_t *callbacks, void *argument) {
    REQUIRE_ARGUMENT(callbacks);
    FADING_CHANNEL(mode, number);
    channel->fade.callback = callbacks->fade_cb;
    channel->fade.argument = argument;
    return ESP_OK;
}

API esp_err_t ledc_set_duty_and_update(ledc_mode_t mode, ledc_channel_t number, uint32_t duty, uint32_t hpoint) {
    FADING_CHANNEL(mode, number);
    REQUIRE_ARGUMENT(duty <= ledtwin_ledc_full_duty(group, channel));
    esp_err_t error = ledc_set_duty_with_hpoint(mode, number, duty, hpoint);
    return error == ESP_OK ? ledc_update_duty(mode, number) : error;
}

/* A fade starts from the duty of the present period, so it drops one that was set and has yet to take effect. */
static void plan_fade(struct ledc_group *group, struct ledc_channel *channel, uint32_t target, uint32_t scale,
                      uint32_t periods) {
    uint32_t duty = ledtwin_ledc_present_duty(group, channel);
    if (duty == ledtwin_ledc_full_duty(group, channel)) duty--;
    uint32_t distance = duty > target ? duty - target : target - duty;
    channel->next_duty = scale && distance >= scale ? duty : target;
    channel->fade.target = target;
    channel->fade.scale = scale;
    channel->fade.periods = periods;
    channel->fade.is_set = true;
}

API esp_err_t ledc_set_fade_with_step(ledc_mode_t mode, ledc_channel_t number, uint32_t target, uint32_t scale,
                                      uint32_t periods) {
    FADING_CHANNEL(mode, number);
    REQUIRE_ARGUMENT(scale >= 1 && scale <= FADE_FIELD_MOST && periods >= 1 && periods <= FADE_FIELD_MOST);
    REQUIRE_ARGUMENT(target <= ledtwin_ledc_full_duty(group, channel));
    ledtwin_ledc_await_fade(__func__, channel);
    plan_fade(group, channel, target, scale, periods);
    return ESP_OK;
}

API esp_err_t ledc_set_fade_with_time(ledc_mode_t mode, ledc_channel_t number, uint32_t target, int ms) {
    FADING_CHANNEL(mode, number);
    REQUIRE_ARGUMENT(target <= ledtwin_ledc_full_duty(group, channel));
    ledtwin_ledc_await_fade(__func__, channel);
    uint32_t duty = ledtwin_ledc_present_duty(group, channel), distance = duty > target ? duty - target : target - duty;
    uint32_t total = (uint32_t)ms * ledc_get_freq(mode, (ledc_timer_t)channel->timer) / 1000;
    uint32_t scale = 0, periods = 1;
    if (distance && total > distance) {
        scale = 1;
        periods = total / distance;
    } else if (total) {
        scale = distance / total;
    }
    if ((distance && !total) || scale > FADE_FIELD_MOST) ESP_LOGW("ledc", "the fade is too fast for the hardware");
    if (periods > FADE_FIELD_MOST) ESP_LOGW("ledc", "the fade is too slow for the hardware");
    if (scale > FADE_FIELD_MOST) scale = FADE_FIELD_MOST;
    if (periods > FADE_FIELD_MOST) periods = FADE_FIELD_MOST;
    plan_fade(group, channel, target, scale, periods);
    return ESP_OK;
}

API esp_err_t ledc_fade_start(ledc_mode_t mode, ledc_channel_t number, ledc_fade_mode_t wait) {
    LEDC_CHANNEL(mode, number);
    struct ledc_fade *fade = &channel->fade;
    struct ledc_timer *timer = &group->timers[channel->timer];
    REQUIRE_STATE(fade->is_known, "no fade has been set");
    REQUIRE_ARGUMENT((unsigned)wait < LEDC_FADE_MAX);
    ledtwin_ledc_await_fade(__func__, channel);
    ledtwin_begin_write();
    if (!fade->is_set) fade->target = channel->next_duty;
    ledtwin_ledc_update(group, channel);
    fade->is_set = false;
    fade->is_running = fade->is_moving = true;
    fade->periods_done = 0;
    fade->end.handler = end_fade;
    fade->end.argument = channel;
    timer->counter.owner = group;
    timer->counter.on_event = step_fades;
    follow_fades(group, timer);
    if (wait == LEDC_FADE_WAIT_DONE) ledtwin_ledc_await_fade(__func__, channel);
    return ESP_OK;
}

API esp_err_t ledc_set_fade_time_and_start(ledc_mode_t mode, ledc_channel_t number, uint32_t target, uint32_t ms,
                                           ledc_fade_mode_t wait) {
    esp_err_t error = ledc_set_fade_with_time(mode, number, target, (int)ms);
    return error == ESP_OK ? ledc_fade_start(mode, number, wait) : error;
}

API esp_err_t ledc_set_fade_step_and_start(ledc_mode_t mode, ledc_channel_t number, uint32_t target, uint32_t scale,
                                           uint32_t periods, ledc_fade_mode_t wait) {
    esp_err_t error = ledc_set_fade_with_step(mode, number, target, scale, periods);
    return error == ESP_OK ? ledc_fade_start(mode, number, wait) : error;
}

API esp_err_t ledc_fade_stop(ledc_mode_t mode, ledc_channel_t number) {
    FADING_CHANNEL(mode, number);
    ledtwin_begin_write();
    if (!channel->fade.is_running) return ESP_OK;
    channel->duty = channel->next_duty = ledtwin_ledc_present_duty(group, channel);
    channel->fade.is_running = channel->fade.is_moving = false;
    ledtwin_irq_clear(&channel->fade.end);
    follow_fades(group, &group->timers[channel->timer]);
    ledtwin_wake_all(&channel->fade);
    return ESP_OK;
}
