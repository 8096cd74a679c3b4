/* LEDC's timers: a clock, a divider of 10.8 bits, and a counter of `bits`. */
#include "ledc.h"

enum { DIVIDER_ONE = 256, DIVIDER_MOST = 0x3FFFF };

struct ledtwin_ledc ledtwin_ledc;

void ledtwin_ledc_reset(void) { memset(&ledtwin_ledc, 0, sizeof ledtwin_ledc); }

/* 0 if this chip has no such clock for such a timer. */
static uint64_t ledc_source_hertz(unsigned clock, ledc_mode_t mode) {
    const struct ledtwin_esp_chip *chip = &ledtwin_esp.chip;
    bool is_slow = IS_LOW_SPEED(mode) || !chip->is_named;
    if (clock == XTAL_CLOCK && is_slow && chip->ledc_has_xtal) return XTAL_HZ;
    if (clock == REF_TICK_CLOCK && chip->ledc_has_ref_tick) return REF_TICK_HZ;
    if (clock == RC_FAST_CLOCK && is_slow) return chip->rc_fast_hertz;
    return clock == APB_CLOCK ? APB_HZ : 0;
}

uint64_t ledtwin_ledc_divider(uint64_t source_hertz, uint32_t hertz, unsigned bits) {
    uint64_t counts = (uint64_t)hertz << bits;
    uint64_t divider = counts ? (source_hertz * DIVIDER_ONE + counts / 2) / counts : 0;
    return divider >= DIVIDER_ONE && divider <= DIVIDER_MOST ? divider : 0;
}

static unsigned choose_ledc_clock(ledc_mode_t mode, uint32_t hertz, unsigned bits) {
    /* A chip that has REF_TICK tries it first. */
    if (ledtwin_esp.chip.is_named && ledtwin_ledc_divider(ledc_source_hertz(REF_TICK_CLOCK, mode), hertz, bits))
        return REF_TICK_CLOCK;
    for (unsigned clock = APB_CLOCK; clock <= REF_TICK_CLOCK; clock++)
        if (ledtwin_ledc_divider(ledc_source_hertz(clock, mode), hertz, bits)) return clock;
    return APB_CLOCK;
}

/* The low-speed timers share one clock, and REF_TICK counts as APB's. */
static bool clocks_conflict(const struct ledc_group *group, const struct ledc_timer *timer, unsigned clock) {
    unsigned wanted = clock == REF_TICK_CLOCK ? (unsigned)APB_CLOCK : clock;
    for (const struct ledc_timer *other = group->timers; other < group->timers + LEDC_TIMER_MAX; other++) {
        unsigned held = other->clock == REF_TICK_CLOCK ? (unsigned)APB_CLOCK : other->clock;
        if (other != timer && held != NO_CLOCK && held != wanted) return true;
    }
    return false;
}

static esp_err_t set_ledc_divider(ledc_mode_t mode, struct ledc_timer *timer, unsigned clock, uint32_t hertz,
                                  unsigned bits) {
    uint64_t source = ledc_source_hertz(clock, mode), divider = ledtwin_ledc_divider(source, hertz, bits);
    ESP_RETURN_ON_FALSE(divider, ESP_FAIL, "ledc", "no divider gives %u bits at %" PRIu32 " Hz from %" PRIu64 " Hz",
                        bits, hertz, source);
    bool conflicts = IS_LOW_SPEED(mode) && clocks_conflict(&ledtwin_ledc.groups[mode], timer, clock);
    ESP_RETURN_ON_FALSE(!conflicts || !ledtwin_esp.chip.is_named, ESP_FAIL, "ledc",
                        "another timer holds a different clock");
    timer->rare_feature = conflicts ? "LEDC timers on two clocks" : bits > 14 ? "LEDC timers of over 14 bits" : NULL;
    timer->chips_with_it = conflicts ? "an ESP32 or S2" : "an ESP32 or C6";
    ledtwin_begin_write();
    ledtwin_timer_count(&timer->counter);
    timer->clock = clock;
    timer->bits = bits;
    timer->counter.set.hertz = source * DIVIDER_ONE;
    timer->counter.set.prescaler = divider;
    timer->counter.set.top = (UINT64_C(1) << bits) - 1;
    timer->counter.set.preload_prescaler = timer->counter.set.preload_top = 1;
    return ESP_OK;
}

API esp_err_t ledc_timer_config(const ledc_timer_config_t *config) {
    REQUIRE_ARGUMENT(config && IS_MODE(config->speed_mode));
    REQUIRE_ARGUMENT(IS_TIMER(config->timer_num));
    struct ledc_group *group = &ledtwin_ledc.groups[config->speed_mode];
    struct ledc_timer *timer = &group->timers[config->timer_num];
    unsigned bits = config->duty_resolution, clock = config->clk_cfg;
    /* A program for an older version leaves the fields that came later unset. */
    if (ledtwin_esp.version >= ESP_IDF_VERSION_VAL(5, 2, 0) && config->deconfigure) {
        REQUIRE_STATE(timer->clock && timer->is_paused, "only a paused timer can be deconfigured");
        timer->clock = NO_CLOCK;
        return ESP_OK;
    }
    REQUIRE_ARGUMENT(config->freq_hz && bits >= 1 && bits <= ledtwin_esp.chip.ledc_bits);
    if (clock == LEDC_AUTO_CLK) clock = choose_ledc_clock(config->speed_mode, config->freq_hz, bits);
    REQUIRE_ARGUMENT(ledc_source_hertz(clock, config->speed_mode));
    group->is_started = true;
    if (set_ledc_divider(config->speed_mode, timer, clock, config->freq_hz, bits) != ESP_OK) return ESP_FAIL;
    timer->is_paused = false;
    timer->counter.set.running = 1;
    ledtwin_ledc_show_channels(group, timer);
    ledtwin_timer_restart(&timer->counter, 1);
    ledtwin_ledc_review(group, timer);
    return ESP_OK;
}

/* It keeps the clock that the timer has, and takes effect at the end of the period. */
API esp_err_t ledc_set_freq(ledc_mode_t mode, ledc_timer_t number, uint32_t hertz) {
    LEDC_TIMER(mode, number);
    if (set_ledc_divider(mode, timer, timer->clock, hertz, timer->bits) != ESP_OK) return ESP_FAIL;
    ledtwin_timer_apply(&timer->counter);
    return ESP_OK;
}

API uint32_t ledc_get_freq(ledc_mode_t mode, ledc_timer_t number) {
    if (!IS_MODE(mode) || !IS_TIMER(number)) return 0;
    const struct ledc_timer *timer = &ledtwin_ledc.groups[mode].timers[number];
    uint64_t cycles = timer->counter.set.prescaler << timer->bits;
    return cycles ? (uint32_t)((timer->counter.set.hertz + cycles / 2) / cycles) : 0;
}

void ledtwin_ledc_run(struct ledc_timer *timer, bool runs) {
    if (!timer->bits) return;
    if (!runs) ledtwin_timer_may_freeze_late(&timer->counter);
    ledtwin_timer_count(&timer->counter);
    timer->counter.set.running = runs;
    ledtwin_timer_apply(&timer->counter);
}

static esp_err_t pause_ledc_timer(ledc_mode_t mode, ledc_timer_t number, bool paused) {
    LEDC_TIMER(mode, number);
    ledtwin_begin_write();
    timer->is_paused = paused;
    ledtwin_ledc_run(timer, !paused);
    return ESP_OK;
}

API esp_err_t ledc_timer_pause(ledc_mode_t mode, ledc_timer_t number) { return pause_ledc_timer(mode, number, true); }

API esp_err_t ledc_timer_resume(ledc_mode_t mode, ledc_timer_t number) { return pause_ledc_timer(mode, number, false); }

API esp_err_t ledc_timer_rst(ledc_mode_t mode, ledc_timer_t number) {
    LEDC_TIMER(mode, number);
    ledtwin_begin_write();
    ledtwin_timer_restart(&timer->counter, 1);
    return ESP_OK;
}

API uint32_t ledc_find_suitable_duty_resolution(uint32_t source_hertz, uint32_t hertz) {
    uint32_t bits = ledtwin_esp.chip.ledc_bits;
    while (bits && !ledtwin_ledc_divider(source_hertz, hertz, bits)) bits--;
    return bits;
}
