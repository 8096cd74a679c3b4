/* The ESP32 core's analogWrite, which takes an LEDC channel for each pin: 1 kHz at 8 bits, unless told otherwise. */

static uint32_t analog_hertz(void) { return esp32.analog_hertz ? esp32.analog_hertz : 1000; }

static uint8_t analog_bits(void) { return esp32.analog_bits ? esp32.analog_bits : 8; }

/* Version 2 takes its channels from the top down. */
static void attach_analog(uint8_t pin) {
    int version = esp32.version;
    if (esp32_version() != 2) {
        ledcAttach(pin, analog_hertz(), analog_bits());
        esp32.version = version; /* both have analogWrite, so it tells nothing */
    } else if (esp32.analog_channels < LEDC_CHANNELS) {
        uint8_t channel = esp32.pins[pin].channel = LEDC_CHANNELS - ++esp32.analog_channels;
        esp32.pins[pin].is_attached = ledcSetup(channel, analog_hertz(), analog_bits());
        if (esp32.pins[pin].is_attached) ledcAttachPin(pin, channel);
    }
}

static void esp32_analog_write(uint8_t pin, int duty) {
    if (!GPIO_IS_VALID_GPIO(pin)) return;
    if (!esp32.pins[pin].is_attached) attach_analog(pin);
    if (esp32.pins[pin].is_attached) write_channel(esp32.pins[pin].channel, (uint32_t)duty);
}

/* A pin of -1 is all of them. Returns whether each could be changed. */
static bool retime_analog(int pin, uint32_t hertz, uint8_t bits) {
    use_esp32_core();
    for (int other = 0; other < GPIO_NUM_MAX; other++) {
        const struct esp32_pin *own = &esp32.pins[other];
        if ((pin < 0 || pin == other) && own->is_attached && !set_core_timer("analogWrite", own->channel, hertz, bits))
            return false;
    }
    return true;
}

void ledtwin_analog_write_frequency(int pin, uint32_t hertz) {
    if (retime_analog(pin, hertz, analog_bits())) esp32.analog_hertz = hertz;
}

void ledtwin_analog_write_resolution(int pin, uint8_t bits) {
    if (retime_analog(pin, analog_hertz(), bits)) esp32.analog_bits = bits;
}
