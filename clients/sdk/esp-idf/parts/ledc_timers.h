/* LEDC's state, and its timers: a clock, a divider of 10.8 bits, and a counter of `bits`. */

enum ledc_clock { NO_CLOCK, APB_CLOCK, XTAL_CLOCK, RC_FAST_CLOCK, REF_TICK_CLOCK }; /* as in ledc_clk_cfg_t */
enum { DIVIDER_ONE = 256, DIVIDER_MOST = 0x3FFFF };

struct ledc_timer {
    struct ledtwin_timer counter;
    unsigned clock, bits;
    bool is_paused;
};

struct ledc_fade {
    uint32_t target, scale, periods, periods_done; /* the duty moves by `scale` every so many periods */
    bool is_known, is_set, is_running, is_moving;  /* it runs until the handler of its end has come */
    ledc_cb_t callback;
    void *argument;
    struct ledtwin_irq end;
};

struct ledc_channel {
    unsigned timer;
    uint32_t duty, hpoint, next_duty, next_hpoint; /* as updated, and as set */
    bool is_enabled, idle_level, stays_awake;
    struct ledc_fade fade;
};

struct ledc_group {
    struct ledc_timer timers[LEDC_TIMER_MAX];
    struct ledc_channel channels[LEDC_CHANNEL_MAX];
    bool is_started;
};

static struct {
    struct ledc_group groups[LEDC_SPEED_MODE_MAX];
    bool has_fade_service;
} ledc;

#define LEDC_GROUP(mode, in_range)                                               \
    REQUIRE_ARGUMENT((unsigned)(mode) < LEDC_SPEED_MODE_MAX && (in_range));      \
    struct ledc_group *group = &ledc.groups[mode];                               \
    REQUIRE_STATE(group->is_started, "no timer or channel has been configured")
#define LEDC_TIMER(mode, number)                           \
    LEDC_GROUP(mode, (unsigned)(number) < LEDC_TIMER_MAX); \
    struct ledc_timer *timer = &group->timers[number]
#define LEDC_CHANNEL(mode, number)                           \
    LEDC_GROUP(mode, (unsigned)(number) < LEDC_CHANNEL_MAX); \
    struct ledc_channel *channel = &group->channels[number]

static void show_channels(struct ledc_group *group, struct ledc_timer *timer);

/* 0 if this chip has no such clock for such a timer. */
static uint64_t ledc_source_hertz(unsigned clock, ledc_mode_t mode) {
    bool is_slow = mode == LEDC_LOW_SPEED_MODE || LEDTWIN_ESP_ANY_CHIP;
#ifdef SOC_LEDC_SUPPORT_XTAL_CLOCK
    if (clock == XTAL_CLOCK && is_slow) return XTAL_HZ;
#endif
#ifdef SOC_LEDC_SUPPORT_REF_TICK
    if (clock == REF_TICK_CLOCK) return REF_TICK_HZ;
#endif
#if defined(CONFIG_IDF_TARGET_ESP32) || defined(CONFIG_IDF_TARGET_ESP32S2)
    if (clock == RC_FAST_CLOCK && is_slow) return 8500000;
#else
    if (clock == RC_FAST_CLOCK && is_slow) return 17500000;
#endif
    return clock == APB_CLOCK ? APB_HZ : 0;
}

/* In 256ths, or 0 if it is out of range. */
static uint64_t ledc_divider(uint64_t source_hertz, uint32_t hertz, unsigned bits) {
    uint64_t counts = (uint64_t)hertz << bits;
    uint64_t divider = counts ? (source_hertz * DIVIDER_ONE + counts / 2) / counts : 0;
    return divider >= DIVIDER_ONE && divider <= DIVIDER_MOST ? divider : 0;
}

static unsigned choose_ledc_clock(ledc_mode_t mode, uint32_t hertz, unsigned bits) {
    /* A chip that has REF_TICK tries it first. */
    if (!LEDTWIN_ESP_ANY_CHIP && ledc_divider(ledc_source_hertz(REF_TICK_CLOCK, mode), hertz, bits))
        return REF_TICK_CLOCK;
    for (unsigned clock = APB_CLOCK; clock <= REF_TICK_CLOCK; clock++)
        if (ledc_divider(ledc_source_hertz(clock, mode), hertz, bits)) return clock;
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
    uint64_t source = ledc_source_hertz(clock, mode), divider = ledc_divider(source, hertz, bits);
    ESP_RETURN_ON_FALSE(divider, ESP_FAIL, "ledc", "no divider gives %u bits at %" PRIu32 " Hz from %" PRIu64 " Hz", bits,
                        hertz, source);
    if (mode == LEDC_LOW_SPEED_MODE && clocks_conflict(&ledc.groups[mode], timer, clock)) {
        ESP_RETURN_ON_FALSE(LEDTWIN_ESP_ANY_CHIP, ESP_FAIL, "ledc", "another timer holds a different clock");
        note_chip("a way to give LEDC's timers different clocks, and only REF_TICK beside APB,", "an ESP32 or S2");
    }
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
    REQUIRE_ARGUMENT(config && (unsigned)config->speed_mode < LEDC_SPEED_MODE_MAX);
    REQUIRE_ARGUMENT((unsigned)config->timer_num < LEDC_TIMER_MAX);
    struct ledc_group *group = &ledc.groups[config->speed_mode];
    struct ledc_timer *timer = &group->timers[config->timer_num];
    unsigned bits = config->duty_resolution, clock = config->clk_cfg;
    if (IS_IDF_FROM(5, 2) && config->deconfigure) {
        REQUIRE_STATE(timer->clock && timer->is_paused, "only a paused timer can be deconfigured");
        timer->clock = NO_CLOCK;
        return ESP_OK;
    }
    REQUIRE_ARGUMENT(config->freq_hz && bits >= 1 && bits < LEDC_TIMER_BIT_MAX);
    if (bits > 14) note_chip("LEDC timers of over 14 bits", "an ESP32 or C6");
    if (clock == LEDC_AUTO_CLK) clock = choose_ledc_clock(config->speed_mode, config->freq_hz, bits);
    REQUIRE_ARGUMENT(ledc_source_hertz(clock, config->speed_mode));
    group->is_started = true;
    if (set_ledc_divider(config->speed_mode, timer, clock, config->freq_hz, bits) != ESP_OK) return ESP_FAIL;
    timer->is_paused = false;
    timer->counter.set.running = 1;
    show_channels(group, timer);
    ledtwin_timer_restart(&timer->counter, 1);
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
    if ((unsigned)mode >= LEDC_SPEED_MODE_MAX || (unsigned)number >= LEDC_TIMER_MAX) return 0;
    const struct ledc_timer *timer = &ledc.groups[mode].timers[number];
    uint64_t cycles = timer->counter.set.prescaler << timer->bits;
    return cycles ? (uint32_t)((timer->counter.set.hertz + cycles / 2) / cycles) : 0;
}

/* Its outputs keep the level of that moment. It takes no time. */
static void run_ledc_timer(struct ledc_timer *timer, bool runs) {
    if (!timer->bits) return;
    ledtwin_timer_count(&timer->counter);
    timer->counter.set.running = runs;
    ledtwin_timer_apply(&timer->counter);
}

static esp_err_t pause_ledc_timer(ledc_mode_t mode, ledc_timer_t number, bool paused) {
    LEDC_TIMER(mode, number);
    ledtwin_begin_write();
    timer->is_paused = paused;
    run_ledc_timer(timer, !paused);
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
    uint32_t bits = SOC_LEDC_TIMER_BIT_WIDTH;
    while (bits && !ledc_divider(source_hertz, hertz, bits)) bits--;
    return bits;
}
