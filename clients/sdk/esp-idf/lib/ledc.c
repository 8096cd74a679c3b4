/* LEDC's channels. A new duty takes effect at the end of the period, and a stop at once. */
#include "ledc.h"

#include "pads.h"
#include "rtos.h"

unsigned ledtwin_ledc_signal(unsigned mode, unsigned number) {
    return (IS_LOW_SPEED(mode) ? LEDC_LS_SIG_OUT0_IDX : LEDC_HS_SIG_OUT0_IDX) + number;
}

static bool reaches_board(const struct ledc_group *group, const struct ledc_channel *channel) {
    return ledtwin_signal_reaches_board(ledtwin_ledc_signal(group - ledtwin_ledc.groups, channel - group->channels));
}

struct ledtwin_timer *ledtwin_ledc_counter_of(unsigned signal, int *channel) {
    for (unsigned mode = 0; IS_MODE(mode); mode++) {
        unsigned number = signal - ledtwin_ledc_signal(mode, 0);
        if (number >= LEDC_CHANNEL_MAX) continue;
        *channel = (int)number;
        return &ledtwin_ledc.groups[mode].timers[ledtwin_ledc.groups[mode].channels[number].timer].counter;
    }
    return NULL;
}

uint32_t ledtwin_ledc_full_duty(const struct ledc_group *group, const struct ledc_channel *channel) {
    return UINT32_C(1) << group->timers[channel->timer].bits;
}

/* An idle level is a duty of all or nothing. */
void ledtwin_ledc_show_channels(struct ledc_group *group, struct ledc_timer *timer) {
    for (int number = 0; number < LEDC_CHANNEL_MAX; number++) {
        const struct ledc_channel *channel = &group->channels[number];
        struct ledtwin_channel *shown = &timer->counter.set.channels[number];
        uint32_t full = ledtwin_ledc_full_duty(group, channel);
        if (&group->timers[channel->timer] != timer) continue;
        shown->output = LEDTWIN_PWM;
        shown->preload = channel->is_enabled && timer->bits;
        shown->start = shown->preload && channel->hpoint < full ? channel->hpoint : 0;
        if (!shown->preload)
            shown->compare = !channel->is_enabled && channel->idle_level ? full : 0;
        else if (channel->hpoint >= full)
            shown->compare = 0; /* the count never gets to where the output rises */
        else
            shown->compare = channel->duty < full ? channel->duty : full;
    }
}

static void review_channel(const struct ledc_group *group, const struct ledc_channel *channel) {
    const struct ledc_timer *timer = &group->timers[channel->timer];
    uint32_t full = ledtwin_ledc_full_duty(group, channel);
    bool overflows = ledtwin_esp.chip.ledc_overflows_at_full && timer->bits == ledtwin_esp.chip.ledc_bits;
    bool drifts = ledtwin_esp.scales_clocks && timer->clock == APB_CLOCK;
    bool is_odd = drifts || timer->rare_feature || channel->duty > full || (overflows && channel->duty == full);
    if (!is_odd || !timer->bits || !channel->is_enabled || !reaches_board(group, channel)) return;
    if (drifts)
        ledtwin_warn("host.unmodelled", "CONFIG_PM_DFS_INIT_AUTO slows LEDC's APB clock while no lock is held. "
                                        "Here it stays.");
    if (timer->rare_feature) ledtwin_esp_needs_chip(timer->rare_feature, timer->chips_with_it);
    if (channel->duty > full)
        ledtwin_warn("host.unmodelled", "LEDC was given a duty above %" PRIu32 ", the most for %u bits, which ESP-IDF "
                                        "leaves undefined. It is taken as always on.", full, timer->bits);
    else if (overflows && channel->duty == full)
        ledtwin_warn("host.unmodelled", "LEDC was given a full duty at its highest resolution, where the hardware's "
                                        "counter overflows. It is taken as always on.");
}

void ledtwin_ledc_review(struct ledc_group *group, const struct ledc_timer *timer) {
    for (struct ledc_channel *channel = group->channels; channel < group->channels + LEDC_CHANNEL_MAX; channel++)
        if (&group->timers[channel->timer] == timer) review_channel(group, channel);
}

static void apply_channel(struct ledc_group *group, const struct ledc_channel *channel) {
    struct ledc_timer *timer = &group->timers[channel->timer];
    review_channel(group, channel);
    ledtwin_timer_count(&timer->counter);
    ledtwin_ledc_show_channels(group, timer);
    ledtwin_timer_apply(&timer->counter);
}

static bool is_timer_heard(const struct ledc_group *group, unsigned timer) {
    for (int number = 0; number < LEDC_CHANNEL_MAX; number++)
        if (group->channels[number].timer == timer && group->channels[number].is_enabled) return true;
    return false;
}

/* The first period of a timer that nothing used may begin at once or a whole period later, so both are judged. */
static bool starts_at_once(const struct ledc_timer *timer, uint32_t duty) {
    const struct ledtwin_timer_settings *set = &timer->counter.set;
    uint64_t period = ledtwin_scale(set->prescaler << timer->bits, LEDTWIN_S, set->hertz);
    return !duty || !ledtwin_range("the first period of LEDC", 0, 0, period);
}

void ledtwin_ledc_update(struct ledc_group *group, struct ledc_channel *channel) {
    struct ledc_timer *timer = &group->timers[channel->timer];
    bool was_unused = timer->bits && !timer->is_paused && !is_timer_heard(group, channel->timer);
    channel->duty = channel->next_duty;
    channel->hpoint = channel->next_hpoint;
    channel->is_enabled = true;
    apply_channel(group, channel);
    if (was_unused && starts_at_once(timer, channel->duty)) ledtwin_timer_restart(&timer->counter, 1);
}

void ledtwin_ledc_await_fade(const char *call, struct ledc_channel *channel) {
    if (channel->fade.is_known) ledtwin_rtos_check_timeout(call, portMAX_DELAY); /* it takes the fade's semaphore */
    while (channel->fade.is_running) ledtwin_wait(&channel->fade, ledtwin_rtos_deadline(call, portMAX_DELAY));
}

static void bind_channel(unsigned mode, unsigned number, unsigned timer) {
    struct ledc_group *group = &ledtwin_ledc.groups[mode];
    struct ledc_channel *channel = &group->channels[number];
    if (channel->timer == timer) return;
    if (channel->fade.is_running) ledtwin_unmodelled("a change of an LEDC channel's timer during a fade");
    channel->timer = timer;
    apply_channel(group, channel);
    ledtwin_pads_settle(ledtwin_ledc_signal(mode, number));
}

API esp_err_t ledc_bind_channel_timer(ledc_mode_t mode, ledc_channel_t number, ledc_timer_t timer) {
    LEDC_GROUP(mode, IS_CHANNEL(number) && IS_TIMER(timer));
    ledtwin_begin_write();
    bind_channel(mode, number, timer);
    return ESP_OK;
}

API esp_err_t ledc_channel_config(const ledc_channel_config_t *config) {
    REQUIRE_ARGUMENT(config && IS_MODE(config->speed_mode));
    REQUIRE_ARGUMENT(IS_CHANNEL(config->channel) && IS_TIMER(config->timer_sel));
    bool has_sleep_mode = ledtwin_esp.version >= ESP_IDF_VERSION_VAL(5, 4, 0);
    ledc_sleep_mode_t sleep_mode = has_sleep_mode ? config->sleep_mode : LEDC_SLEEP_MODE_NO_ALIVE_NO_PD;
    REQUIRE_ARGUMENT((unsigned)config->intr_type < LEDC_INTR_MAX && (unsigned)sleep_mode < LEDC_SLEEP_MODE_INVALID);
    if (ledtwin_esp.version >= ESP_IDF_VERSION_VAL(6, 0, 0) && config->deconfigure)
        ledtwin_unmodelled("ledc_channel_config with deconfigure");
    REQUIRE(sleep_mode != LEDC_SLEEP_MODE_NO_ALIVE_ALLOW_PD || ledtwin_esp.chip.retains_in_sleep, ESP_ERR_NOT_SUPPORTED,
            "LEDC cannot power down");
    OUTPUT_PAD(config->gpio_num);
    struct ledc_group *group = &ledtwin_ledc.groups[config->speed_mode];
    struct ledc_channel *channel = &group->channels[config->channel];
    ledtwin_ledc_await_fade(__func__, channel);
    group->is_started = true;
    channel->next_duty = config->duty;
    channel->next_hpoint = (uint32_t)config->hpoint;
    channel->stays_awake = sleep_mode == LEDC_SLEEP_MODE_KEEP_ALIVE;
    if (channel->stays_awake) gpio_sleep_sel_dis((gpio_num_t)config->gpio_num);
    ledtwin_begin_write();
    bind_channel(config->speed_mode, config->channel, config->timer_sel);
    ledtwin_ledc_update(group, channel);
    pad->is_gpio = true;
    ledtwin_pad_route(pad, ledtwin_ledc_signal(config->speed_mode, config->channel), config->flags.output_invert);
    review_channel(group, channel);
    return ESP_OK;
}

API esp_err_t ledc_set_pin(int pin, ledc_mode_t mode, ledc_channel_t number) {
    REQUIRE_ARGUMENT(IS_MODE(mode) && IS_CHANNEL(number));
    OUTPUT_PAD(pin);
    pad->is_gpio = true;
    ledtwin_pad_connect(pad, ledtwin_ledc_signal(mode, number), false);
    review_channel(&ledtwin_ledc.groups[mode], &ledtwin_ledc.groups[mode].channels[number]);
    return ESP_OK;
}

API esp_err_t ledc_set_duty(ledc_mode_t mode, ledc_channel_t number, uint32_t duty) {
    LEDC_CHANNEL(mode, number);
    ledtwin_ledc_await_fade(__func__, channel);
    ledtwin_charge();
    channel->next_duty = duty;
    channel->fade.is_set = false;
    return ESP_OK;
}

API esp_err_t ledc_set_duty_with_hpoint(ledc_mode_t mode, ledc_channel_t number, uint32_t duty, uint32_t hpoint) {
    LEDC_CHANNEL(mode, number);
    REQUIRE_ARGUMENT(hpoint >> ledtwin_esp.chip.ledc_bits == 0);
    channel->next_hpoint = hpoint;
    return ledc_set_duty(mode, number, duty);
}

API esp_err_t ledc_update_duty(ledc_mode_t mode, ledc_channel_t number) {
    LEDC_CHANNEL(mode, number);
    if (channel->fade.is_running || channel->fade.is_set)
        ledtwin_unmodelled("ledc_update_duty of a channel with a fade");
    ledtwin_begin_write();
    ledtwin_ledc_update(group, channel);
    return ESP_OK;
}

uint32_t ledtwin_ledc_present_duty(struct ledc_group *group, const struct ledc_channel *channel) {
    struct ledtwin_timer *counter = &group->timers[channel->timer].counter;
    ptrdiff_t number = channel - group->channels;
    ledtwin_timer_count(counter);
    uint64_t live = counter->live.channels[number].compare;
    return live == counter->set.channels[number].compare ? channel->duty : (uint32_t)live;
}

/* As in ESP-IDF, it returns an error's code as if that were the duty. */
API uint32_t ledc_get_duty(ledc_mode_t mode, ledc_channel_t number) {
    LEDC_CHANNEL(mode, number);
    ledtwin_charge();
    return ledtwin_ledc_present_duty(group, channel);
}

API int ledc_get_hpoint(ledc_mode_t mode, ledc_channel_t number) {
    if (!IS_MODE(mode) || !IS_CHANNEL(number)) return LEDC_ERR_VAL;
    return (int)ledtwin_ledc.groups[mode].channels[number].next_hpoint;
}

API esp_err_t ledc_stop(ledc_mode_t mode, ledc_channel_t number, uint32_t idle_level) {
    LEDC_CHANNEL(mode, number);
    if (channel->fade.is_moving && reaches_board(group, channel))
        ledtwin_warn("host.unmodelled",
                     "ledc_stop was called during a fade, which may then never end. Here it runs on.");
    ledtwin_begin_write();
    channel->is_enabled = false;
    channel->idle_level = idle_level & 1;
    apply_channel(group, channel);
    return ESP_OK;
}
