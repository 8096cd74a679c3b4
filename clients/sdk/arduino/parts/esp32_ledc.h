/* The ESP32 core's ledc* calls and its analogWrite, in versions 2 and 3. The core numbers the channels of both of
 * LEDC's speed modes in one row. */

#ifdef SOC_LEDC_SUPPORT_XTAL_CLOCK
#define CORE_CLOCK (LEDTWIN_ESP_ANY_CHIP ? LEDC_AUTO_CLK : LEDC_USE_XTAL_CLK)
#else
#define CORE_CLOCK LEDC_AUTO_CLK
#endif
#define MODE_OF(channel) ((ledc_mode_t)((channel) / LEDC_CHANNEL_MAX))
#define LEDC_OF(channel) MODE_OF(channel), (ledc_channel_t)((channel) % LEDC_CHANNEL_MAX)

enum { NO_CHANNEL = -1 };

static void use_version(const char *call, int version) {
    if (esp32_version() && (esp32_version() >= 3) != (version == 3))
        ledtwin_fail("%s is of version %d of the ESP32 core, and the sketch has used a call of the other", call,
                     version);
    esp32.version = version;
    use_esp32_core();
}

/* The real core's log is off by default, so a sketch that ignores the result would never learn. */
static bool core_refuses(bool refuses, const char *call, const char *cause) {
    if (refuses) ledtwin_note("%s did nothing: %s.", call, cause);
    return refuses;
}

static int channel_named(const char *call, uint8_t name) {
    use_esp32_core();
    if (esp32_version() == 2) return core_refuses(name >= LEDC_CHANNELS, call, "there is no such channel") ? (int)NO_CHANNEL : name;
    bool is_attached = name < GPIO_NUM_MAX && esp32.pins[name].is_attached;
    if (!core_refuses(!is_attached, call, "version 3 of the ESP32 core takes a pin that ledcAttach was given"))
        return esp32.pins[name].channel;
    ledtwin_charge();
    return NO_CHANNEL;
}

static uint32_t set_core_timer(const char *call, int channel, uint32_t hertz, uint8_t bits) {
    struct esp32_channel *own = &esp32.channels[channel];
    ledc_timer_config_t config;
    memset(&config, 0, sizeof config);
    config.speed_mode = MODE_OF(channel);
    config.timer_num = (ledc_timer_t)own->timer;
    config.duty_resolution = bits < LEDC_TIMER_BIT_MAX ? (ledc_timer_bit_t)bits : LEDC_TIMER_BIT_MAX;
    config.freq_hz = hertz;
    config.clk_cfg = esp32.has_ledc_clock ? esp32.ledc_clock : CORE_CLOCK;
    if (core_refuses(ledc_timer_config(&config) != ESP_OK, call, "LEDC cannot give that frequency at that resolution"))
        return 0;
    if (!esp32.has_ledc_clock && hertz > (uint32_t)XTAL_HZ >> bits)
        note_chip("a core that runs LEDC from 80 MHz, which this frequency and resolution need,", "the first ESP32");
    own->hertz = hertz;
    own->bits = bits;
    return ledc_get_freq(config.speed_mode, config.timer_num);
}

static void give_pin_to(uint8_t pin, int channel) {
    ledc_channel_config_t config;
    memset(&config, 0, sizeof config);
    config.gpio_num = pin;
    config.speed_mode = MODE_OF(channel);
    config.channel = (ledc_channel_t)(channel % LEDC_CHANNEL_MAX);
    config.timer_sel = (ledc_timer_t)esp32.channels[channel].timer;
    config.duty = ledc_get_duty(LEDC_OF(channel));
    ledc_channel_config(&config);
}

/* The core takes the highest duty for always on. */
static uint32_t core_duty(int channel, uint32_t duty) {
    uint32_t most = (UINT32_C(1) << esp32.channels[channel].bits) - 1;
    return duty == most && most > 1 ? duty + 1 : duty;
}

static bool write_channel(int channel, uint32_t duty) {
    if (channel == NO_CHANNEL) return false;
    return ledc_set_duty(LEDC_OF(channel), core_duty(channel, duty)) == ESP_OK && ledc_update_duty(LEDC_OF(channel)) == ESP_OK;
}

static bool is_attached_to(int channel) {
    for (int pin = 0; pin < GPIO_NUM_MAX; pin++)
        if (esp32.pins[pin].is_attached && esp32.pins[pin].channel == channel) return true;
    return false;
}

/* The pin stays an output, at the level that was last written to it. */
static void detach_ledc(uint8_t pin) {
    struct esp32_pin *own = &esp32.pins[pin];
    own->is_attached = false;
    esp_rom_gpio_connect_out_signal(pin, SIG_GPIO_OUT_IDX, false, false);
    esp32.channels[own->channel].is_used = is_attached_to(own->channel);
}

static uint32_t setup_channel(const char *call, int channel, uint32_t hertz, uint8_t bits) {
    if (channel == NO_CHANNEL) return 0;
    /* In version 2 each pair of channels shares a timer, so setting up one changes the other. */
    if (esp32_version() == 2) esp32.channels[channel].timer = channel / 2 % LEDC_TIMER_MAX;
    return set_core_timer(call, channel, hertz, bits);
}

/* Version 3 shares a timer of the same settings, or else takes a free one. */
static bool choose_timer(int channel, uint32_t hertz, uint8_t bits) {
    struct esp32_channel *own = &esp32.channels[channel];
    unsigned taken = 0;
    for (int other = 0; other < LEDC_CHANNELS; other++) {
        const struct esp32_channel *theirs = &esp32.channels[other];
        if (!theirs->is_used || MODE_OF(other) != MODE_OF(channel)) continue;
        if (theirs->hertz == hertz && theirs->bits == bits) {
            *own = *theirs;
            return true;
        }
        taken |= 1u << theirs->timer;
    }
    own->timer = (uint8_t)__builtin_ctz(~taken);
    if (core_refuses(own->timer >= LEDC_TIMER_MAX, "ledcAttach", "all timers are in use")) return false;
    return set_core_timer("ledcAttach", channel, hertz, bits);
}

static bool end_core_fade(const ledc_cb_param_t *event, void *argument) {
    struct esp32_pin *pin = (struct esp32_pin *)argument;
    (void)event;
    if (pin->fade_handler) pin->fade_handler();
    if (pin->fade_handler_with_argument) pin->fade_handler_with_argument(pin->fade_argument);
    return true;
}

static bool core_fade(uint8_t pin, uint32_t from, uint32_t to, int ms, void (*plain)(void), void (*handler)(void *),
                      void *argument) {
    use_version("ledcFade", 3);
    int channel = channel_named("ledcFade", pin);
    ledc_cbs_t callbacks = {end_core_fade};
    if (channel == NO_CHANNEL) return false;
    if (!ledc.has_fade_service) ledc_fade_func_install(0);
#ifdef SOC_LEDC_SUPPORT_FADE_STOP
    ledc_fade_stop(LEDC_OF(channel));
#endif
    struct ledc_group *group = &ledc.groups[MODE_OF(channel)];
    if (core_refuses(group->channels[channel % LEDC_CHANNEL_MAX].fade.is_running, "ledcFade", "the last one is running"))
        return false;
    esp32.pins[pin].fade_handler = plain;
    esp32.pins[pin].fade_handler_with_argument = handler;
    esp32.pins[pin].fade_argument = argument;
    ledc_cb_register(LEDC_OF(channel), &callbacks, &esp32.pins[pin]);
    if (core_duty(channel, to) == to) from = core_duty(channel, from);
    if (ledc_set_duty_and_update(LEDC_OF(channel), from, 0) != ESP_OK) return false;
    while (ledc_get_duty(LEDC_OF(channel)) != from) ledtwin_delay(LEDTWIN_US); /* until the period ends */
    return ledc_set_fade_time_and_start(LEDC_OF(channel), core_duty(channel, to), (uint32_t)ms, LEDC_FADE_NO_WAIT) == ESP_OK;
}

LEDTWIN_C_BEGIN

API bool ledcWrite(uint8_t name, uint32_t duty) { return write_channel(channel_named(__func__, name), duty); }

API uint32_t ledcRead(uint8_t name) {
    int channel = channel_named(__func__, name);
    return channel == NO_CHANNEL ? 0 : ledc_get_duty(LEDC_OF(channel));
}

API uint32_t ledcReadFreq(uint8_t name) {
    int channel = channel_named(__func__, name);
    return ledcRead(name) ? ledc_get_freq(MODE_OF(channel), (ledc_timer_t)esp32.channels[channel].timer) : 0;
}

API uint32_t ledcChangeFrequency(uint8_t name, uint32_t hertz, uint8_t bits) {
    return setup_channel(__func__, channel_named(__func__, name), hertz, bits);
}

API uint32_t ledcWriteTone(uint8_t name, uint32_t hertz) {
    uint32_t given = hertz ? ledcChangeFrequency(name, hertz, 10) : 0;
    if (given || !hertz) ledcWrite(name, hertz ? 511 : 0);
    return given;
}

/* ---- Version 2 ---- */

API uint32_t ledcSetup(uint8_t channel, uint32_t hertz, uint8_t bits) {
    use_version(__func__, 2);
    return setup_channel(__func__, channel_named(__func__, channel), hertz, bits);
}

API void ledcAttachPin(uint8_t pin, uint8_t channel) {
    use_version(__func__, 2);
    if (channel_named(__func__, channel) == NO_CHANNEL) return;
    esp32.channels[channel].timer = channel / 2 % LEDC_TIMER_MAX;
    give_pin_to(pin, channel);
}

API void ledcDetachPin(uint8_t pin) {
    use_version(__func__, 2);
    esp_rom_gpio_connect_out_signal(pin, SIG_GPIO_OUT_IDX, false, false);
}

/* ---- Version 3 ---- */

API bool ledcSetClockSource(ledc_clk_cfg_t clock) {
    use_version(__func__, 3);
    for (int channel = 0; channel < LEDC_CHANNELS; channel++)
        if (core_refuses(esp32.channels[channel].is_used, __func__, "a channel is in use")) return false;
    esp32.has_ledc_clock = true;
    esp32.ledc_clock = clock;
    return true;
}

API bool ledcAttachChannel(uint8_t pin, uint32_t hertz, uint8_t bits, uint8_t channel) {
    use_version(__func__, 3);
    if (core_refuses(channel >= LEDC_CHANNELS || !output_pad_at(pin), "ledcAttach", "there is no such channel or output") ||
        core_refuses(esp32.pins[pin].is_attached, "ledcAttach", "the pin is attached already"))
        return false;
    if (esp32.channels[channel].is_used)
        ledc_set_pin(pin, LEDC_OF(channel));
    else if (choose_timer(channel, hertz, bits))
        give_pin_to(pin, channel);
    else
        return false;
    esp32.channels[channel].is_used = esp32.pins[pin].is_attached = true;
    esp32.pins[pin].is_gpio = false;
    esp32.pins[pin].channel = channel;
    return true;
}

API bool ledcAttach(uint8_t pin, uint32_t hertz, uint8_t bits) {
    uint8_t channel = 0;
    while (channel < LEDC_CHANNELS && esp32.channels[channel].is_used) channel++;
    return ledcAttachChannel(pin, hertz, bits, channel);
}

API bool ledcDetach(uint8_t pin) {
    use_version(__func__, 3);
    if (channel_named(__func__, pin) == NO_CHANNEL) return false;
    detach_ledc(pin);
    return true;
}

API bool ledcWriteChannel(uint8_t channel, uint32_t duty) {
    use_version(__func__, 3);
    bool is_used = channel < LEDC_CHANNELS && esp32.channels[channel].is_used;
    return !core_refuses(!is_used, __func__, "no pin is attached to the channel") && write_channel(channel, duty);
}

API bool ledcOutputInvert(uint8_t pin, bool inverted) {
    use_version(__func__, 3);
    int channel = channel_named(__func__, pin);
    if (channel == NO_CHANNEL) return false;
    gpio_set_level((gpio_num_t)pin, inverted);
    esp_rom_gpio_connect_out_signal(pin, ledc_signal(LEDC_OF(channel)), inverted, false);
    return true;
}

API bool ledcFade(uint8_t pin, uint32_t from, uint32_t to, int ms) { return core_fade(pin, from, to, ms, NULL, NULL, NULL); }

API bool ledcFadeWithInterrupt(uint8_t pin, uint32_t from, uint32_t to, int ms, void (*handler)(void)) {
    return core_fade(pin, from, to, ms, handler, NULL, NULL);
}

API bool ledcFadeWithInterruptArg(uint8_t pin, uint32_t from, uint32_t to, int ms, void (*handler)(void *), void *argument) {
    return core_fade(pin, from, to, ms, NULL, handler, argument);
}

LEDTWIN_C_END
