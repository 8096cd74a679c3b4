/* The ESP32 core's analogWrite, which takes an LEDC channel for each pin: 1 kHz at 8 bits, unless told otherwise. */
#include "esp32.h"

static const struct ledtwin_change KEEPS_EARLY_SETTINGS = {
    "From 3.0 to 3.3.0, the ESP32 core drops an analogWriteFrequency or analogWriteResolution that comes before the "
    "pin's first analogWrite.",
    {ESP_ARDUINO_VERSION_VAL(3, 3, 1)},
};

/* Version 2 takes its channels from the top down. */
static void attach_in_version_2(uint8_t pin) {
    struct esp32_pin *own = &ledtwin_esp32.pins[pin];
    if (ledtwin_esp32.analog_channels == CHANNEL_COUNT) return;
    own->channel = CHANNEL_COUNT - ++ledtwin_esp32.analog_channels;
    own->is_attached = ledcSetup(own->channel, ledtwin_esp32.analog.hertz, ledtwin_esp32.analog.bits);
    if (own->is_attached) ledcAttachPin(pin, own->channel);
}

static void attach_in_version_3(uint8_t pin) {
    int major = ledtwin_esp32.release.major;
    ledcAttach(pin, ledtwin_esp32.analog.hertz, ledtwin_esp32.analog.bits);
    ledtwin_esp32.release.major = major; /* both versions have analogWrite, so it tells nothing */
}

void ledtwin_esp32_analog_write(uint8_t pin, int duty) {
    if (!IS_PIN(pin)) return;
    const struct esp32_pin *own = &ledtwin_esp32.pins[pin];
    if (!own->is_attached) (IS_VERSION_2 ? attach_in_version_2 : attach_in_version_3)(pin);
    if (own->is_attached) ledtwin_esp32_write_channel(own->channel, (uint32_t)duty);
}

/* A pin of -1 is all of them, as in version 2. */
static void retime(int pin, struct timing timing) {
    bool is_early = pin >= 0 && !(pin < GPIO_NUM_MAX && ledtwin_esp32.pins[pin].is_attached);
    if (pin < 0) ledtwin_esp32_use_version("analogWriteFrequency or analogWriteResolution with no pin", 2);
    if (is_early && !ledtwin_release_has(&ledtwin_esp32.release, &KEEPS_EARLY_SETTINGS,
                                         !IS_SAME_TIMING(timing, ledtwin_esp32.analog)))
        return;
    for (int other = 0; other < GPIO_NUM_MAX; other++) {
        const struct esp32_pin *own = &ledtwin_esp32.pins[other];
        bool is_meant = own->is_attached && (pin < 0 || pin == other);
        if (is_meant && !ledtwin_esp32_set_timer("analogWrite", own->channel, timing)) return;
    }
    ledtwin_esp32.analog = timing;
}

void ledtwin_analog_write_frequency(int pin, uint32_t hertz) {
    retime(pin, (struct timing){hertz, ledtwin_esp32.analog.bits});
}

void ledtwin_analog_write_resolution(int pin, uint8_t bits) {
    retime(pin, (struct timing){ledtwin_esp32.analog.hertz, bits});
}
