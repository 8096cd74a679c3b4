/* The ESP32 core's ledc* calls, in versions 2 and 3. */
#include "esp32.h"

#define MODE_OF(channel) ((ledc_mode_t)((channel) / ledtwin_esp.chip.ledc_channels))
#define NUMBER_OF(channel) ((ledc_channel_t)((channel) % ledtwin_esp.chip.ledc_channels))
#define LEDC_OF(channel) MODE_OF(channel), NUMBER_OF(channel)

static const struct ledtwin_change MATCHES_TIMERS = {
    "Before 3.2.1, the ESP32 core gives each pair of LEDC channels one timer, and since then channels of equal "
    "settings share one.",
    {ESP_ARDUINO_VERSION_VAL(3, 2, 1)},
};

/* Version 2 names a channel, and version 3 a pin. */
static int channel_named(const char *call, uint8_t name) {
    bool is_attached = name < GPIO_NUM_MAX && ledtwin_esp32.pins[name].is_attached;
    if (IS_VERSION_2)
        return ledtwin_esp32_refuses(name >= CHANNEL_COUNT, call, "there is no such channel") ? NO_CHANNEL : name;
    if (!ledtwin_esp32_refuses(!is_attached, call, "version 3 of the ESP32 core takes a pin that ledcAttach was given"))
        return ledtwin_esp32.pins[name].channel;
    ledtwin_charge();
    return NO_CHANNEL;
}

/* The core takes the 40 MHz crystal on every chip but the first ESP32, which has a choice of clocks. */
static ledc_clk_cfg_t core_clock(void) {
    if (ledtwin_esp32.has_ledc_clock) return ledtwin_esp32.ledc_clock;
    return ledtwin_esp.chip.is_named && ledtwin_esp.chip.ledc_has_xtal ? LEDC_USE_XTAL_CLK : LEDC_AUTO_CLK;
}

uint32_t ledtwin_esp32_set_timer(const char *call, int channel, struct timing timing) {
    struct esp32_channel *own = &ledtwin_esp32.channels[channel];
    struct ledc_group *group = &ledtwin_ledc.groups[MODE_OF(channel)];
    struct ledc_timer *timer = &group->timers[own->timer];
    ledc_timer_config_t config = {
        .speed_mode = MODE_OF(channel),
        .duty_resolution = (ledc_timer_bit_t)timing.bits,
        .timer_num = (ledc_timer_t)own->timer,
        .freq_hz = timing.hertz,
        .clk_cfg = core_clock(),
    };
    if (ledtwin_esp32_refuses(ledc_timer_config(&config) != ESP_OK, call,
                              "LEDC cannot give that frequency at that resolution"))
        return 0;
    if (!ledtwin_esp32.has_ledc_clock && !ledtwin_ledc_divider(XTAL_HZ, timing.hertz, timing.bits)) {
        timer->rare_feature = "a core whose LEDC gives this frequency at this resolution";
        timer->chips_with_it = "the first ESP32";
        ledtwin_ledc_review(group, timer);
    }
    own->known.bits = timing.bits;
    return ledc_get_freq(config.speed_mode, config.timer_num);
}

static void give_pin_to(uint8_t pin, int channel) {
    ledc_channel_config_t config = {
        .gpio_num = pin,
        .speed_mode = MODE_OF(channel),
        .channel = NUMBER_OF(channel),
        .timer_sel = (ledc_timer_t)ledtwin_esp32.channels[channel].timer,
        .duty = ledc_get_duty(LEDC_OF(channel)),
    };
    ledc_channel_config(&config);
}

/* The core takes the highest duty for always on. */
static uint32_t core_duty(int channel, uint32_t duty) {
    uint32_t most = (UINT32_C(1) << ledtwin_esp32.channels[channel].known.bits) - 1;
    return duty == most && most > 1 ? duty + 1 : duty;
}

bool ledtwin_esp32_write_channel(int channel, uint32_t duty) {
    if (channel == NO_CHANNEL) return false;
    if (ledc_set_duty(LEDC_OF(channel), core_duty(channel, duty)) != ESP_OK) return false;
    return ledc_update_duty(LEDC_OF(channel)) == ESP_OK;
}

static bool is_attached_to(int channel) {
    for (int pin = 0; pin < GPIO_NUM_MAX; pin++)
        if (ledtwin_esp32.pins[pin].is_attached && ledtwin_esp32.pins[pin].channel == channel) return true;
    return false;
}

void ledtwin_esp32_detach_ledc(uint8_t pin) {
    struct esp32_pin *own = &ledtwin_esp32.pins[pin];
    own->is_attached = false;
    esp_rom_gpio_connect_out_signal(pin, SIG_GPIO_OUT_IDX, false, false);
    ledtwin_esp32.channels[own->channel].is_used = is_attached_to(own->channel);
}

/* Setting up one channel of a pair then changes the other. */
static void take_paired_timer(int channel) { ledtwin_esp32.channels[channel].timer = channel / 2 % LEDC_TIMER_MAX; }

static uint32_t setup_channel(const char *call, int channel, struct timing timing) {
    if (channel == NO_CHANNEL) return 0;
    if (IS_VERSION_2) take_paired_timer(channel);
    return ledtwin_esp32_set_timer(call, channel, timing);
}

/* Later releases share the timer of a channel that was attached with the same settings, or else take a free one. */
static bool choose_timer(int channel, struct timing timing) {
    struct esp32_channel *own = &ledtwin_esp32.channels[channel];
    unsigned taken = 0;
    bool has_company = false;
    for (int other = 0; other < CHANNEL_COUNT; other++) has_company |= ledtwin_esp32.channels[other].is_used;
    own->known = timing;
    if (!ledtwin_release_has(&ledtwin_esp32.release, &MATCHES_TIMERS, has_company)) {
        take_paired_timer(channel);
        return ledtwin_esp32_set_timer("ledcAttach", channel, timing);
    }
    for (int other = 0; other < CHANNEL_COUNT; other++) {
        const struct esp32_channel *theirs = &ledtwin_esp32.channels[other];
        if (!theirs->is_used || MODE_OF(other) != MODE_OF(channel)) continue;
        if (IS_SAME_TIMING(theirs->known, timing)) {
            own->timer = theirs->timer;
            return true;
        }
        taken |= 1u << theirs->timer;
    }
    if (ledtwin_esp32_refuses(taken == (1u << LEDC_TIMER_MAX) - 1, "ledcAttach", "all timers are in use")) return false;
    own->timer = (uint8_t)__builtin_ctz(~taken);
    return ledtwin_esp32_set_timer("ledcAttach", channel, timing);
}

static bool end_core_fade(const ledc_cb_param_t *event, void *argument) {
    struct esp32_pin *pin = argument;
    (void)event;
    if (pin->fade_handler) pin->fade_handler();
    if (pin->fade_handler_with_argument) pin->fade_handler_with_argument(pin->fade_argument);
    return true;
}

static bool core_fade(uint8_t pin, uint32_t from, uint32_t to, int ms, void (*plain)(void), void (*handler)(void *),
                      void *argument) {
    ledtwin_esp32_use_version("ledcFade", 3);
    int channel = channel_named("ledcFade", pin);
    ledc_cbs_t callbacks = {end_core_fade};
    if (channel == NO_CHANNEL) return false;
    if (!ledtwin_ledc.has_fade_service) ledc_fade_func_install(0);
    const struct ledc_fade *last = &ledtwin_ledc.groups[MODE_OF(channel)].channels[NUMBER_OF(channel)].fade;
    if (last->is_running && ledtwin_pad(pin)->is_on_board)
        ledtwin_esp_needs_chip("a ledcFade that can cut into another", "a chip later than the first ESP32");
    if (ledtwin_esp.chip.ledc_stops_fades) ledc_fade_stop(LEDC_OF(channel));
    if (ledtwin_esp32_refuses(last->is_running, "ledcFade", "the last one is running")) return false;
    ledtwin_esp32.pins[pin].fade_handler = plain;
    ledtwin_esp32.pins[pin].fade_handler_with_argument = handler;
    ledtwin_esp32.pins[pin].fade_argument = argument;
    ledc_cb_register(LEDC_OF(channel), &callbacks, &ledtwin_esp32.pins[pin]);
    if (core_duty(channel, to) == to) from = core_duty(channel, from);
    if (ledc_set_duty_and_update(LEDC_OF(channel), from, 0) != ESP_OK) return false;
    while (ledc_get_duty(LEDC_OF(channel)) != from) ledtwin_delay(LEDTWIN_US); /* until the period ends */
    to = core_duty(channel, to);
    return ledc_set_fade_time_and_start(LEDC_OF(channel), to, (uint32_t)ms, LEDC_FADE_NO_WAIT) == ESP_OK;
}

API bool ledcWrite(uint8_t name, uint32_t duty) {
    return ledtwin_esp32_write_channel(channel_named(__func__, name), duty);
}

API uint32_t ledcRead(uint8_t name) {
    int channel = channel_named(__func__, name);
    return channel == NO_CHANNEL ? 0 : ledc_get_duty(LEDC_OF(channel));
}

API uint32_t ledcReadFreq(uint8_t name) {
    int channel = channel_named(__func__, name);
    return ledcRead(name) ? ledc_get_freq(MODE_OF(channel), (ledc_timer_t)ledtwin_esp32.channels[channel].timer) : 0;
}

API uint32_t ledcChangeFrequency(uint8_t name, uint32_t hertz, uint8_t bits) {
    return setup_channel(__func__, channel_named(__func__, name), (struct timing){hertz, bits});
}

API uint32_t ledcWriteTone(uint8_t name, uint32_t hertz) {
    uint32_t given = hertz ? ledcChangeFrequency(name, hertz, 10) : 0;
    if (given || !hertz) ledcWrite(name, hertz ? 511 : 0);
    return given;
}

/* ---- Version 2 ---- */

API uint32_t ledcSetup(uint8_t channel, uint32_t hertz, uint8_t bits) {
    ledtwin_esp32_use_version(__func__, 2);
    return setup_channel(__func__, channel_named(__func__, channel), (struct timing){hertz, bits});
}

API void ledcAttachPin(uint8_t pin, uint8_t channel) {
    ledtwin_esp32_use_version(__func__, 2);
    if (channel_named(__func__, channel) == NO_CHANNEL) return;
    take_paired_timer(channel);
    give_pin_to(pin, channel);
}

API void ledcDetachPin(uint8_t pin) {
    ledtwin_esp32_use_version(__func__, 2);
    esp_rom_gpio_connect_out_signal(pin, SIG_GPIO_OUT_IDX, false, false);
}

/* ---- Version 3 ---- */

API bool ledcSetClockSource(ledc_clk_cfg_t clock) {
    ledtwin_esp32_use_version(__func__, 3);
    for (int channel = 0; channel < CHANNEL_COUNT; channel++)
        if (ledtwin_esp32_refuses(ledtwin_esp32.channels[channel].is_used, __func__, "a channel is in use"))
            return false;
    ledtwin_esp32.has_ledc_clock = true;
    ledtwin_esp32.ledc_clock = clock;
    return true;
}

API bool ledcAttachChannel(uint8_t pin, uint32_t hertz, uint8_t bits, uint8_t channel) {
    ledtwin_esp32_use_version(__func__, 3);
    if (ledtwin_esp32_refuses(channel >= CHANNEL_COUNT || !ledtwin_output_pad(pin), "ledcAttach",
                              "there is no such channel or output") ||
        ledtwin_esp32_refuses(ledtwin_esp32.pins[pin].is_attached, "ledcAttach", "the pin is attached already"))
        return false;
    if (ledtwin_esp32.channels[channel].is_used)
        ledc_set_pin(pin, LEDC_OF(channel));
    else if (choose_timer(channel, (struct timing){hertz, bits}))
        give_pin_to(pin, channel);
    else
        return false;
    ledtwin_esp32.channels[channel].is_used = ledtwin_esp32.pins[pin].is_attached = true;
    ledtwin_esp32.pins[pin].is_gpio = false;
    ledtwin_esp32.pins[pin].channel = channel;
    return true;
}

API bool ledcAttach(uint8_t pin, uint32_t hertz, uint8_t bits) {
    uint8_t channel = 0;
    while (channel < CHANNEL_COUNT && ledtwin_esp32.channels[channel].is_used) channel++;
    return ledcAttachChannel(pin, hertz, bits, channel);
}

API bool ledcDetach(uint8_t pin) {
    ledtwin_esp32_use_version(__func__, 3);
    if (channel_named(__func__, pin) == NO_CHANNEL) return false;
    ledtwin_esp32_detach_ledc(pin);
    return true;
}

API bool ledcWriteChannel(uint8_t channel, uint32_t duty) {
    ledtwin_esp32_use_version(__func__, 3);
    bool is_used = channel < CHANNEL_COUNT && ledtwin_esp32.channels[channel].is_used;
    return !ledtwin_esp32_refuses(!is_used, __func__, "no pin is attached to the channel") &&
           ledtwin_esp32_write_channel(channel, duty);
}

API bool ledcOutputInvert(uint8_t pin, bool inverted) {
    ledtwin_esp32_use_version(__func__, 3);
    int channel = channel_named(__func__, pin);
    if (channel == NO_CHANNEL) return false;
    gpio_set_level((gpio_num_t)pin, inverted);
    esp_rom_gpio_connect_out_signal(pin, ledtwin_ledc_signal(LEDC_OF(channel)), inverted, false);
    return true;
}

API bool ledcFade(uint8_t pin, uint32_t from, uint32_t to, int ms) {
    return core_fade(pin, from, to, ms, NULL, NULL, NULL);
}

API bool ledcFadeWithInterrupt(uint8_t pin, uint32_t from, uint32_t to, int ms, void (*handler)(void)) {
    return core_fade(pin, from, to, ms, handler, NULL, NULL);
}

API bool ledcFadeWithInterruptArg(uint8_t pin, uint32_t from, uint32_t to, int ms, void (*handler)(void *),
                                  void *argument) {
    return core_fade(pin, from, to, ms, NULL, handler, argument);
}
