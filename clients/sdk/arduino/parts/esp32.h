/* The ESP32 core, over ESP-IDF's HAL: pins, interrupts and clocks. */

enum { PULLUP_BIT = 0x04, PULLDOWN_BIT = 0x08, OPEN_DRAIN_BIT = 0x10, LEDC_CHANNELS = (int)LEDC_SPEED_MODE_MAX * LEDC_CHANNEL_MAX };

struct esp32_pin {
    bool is_gpio, is_attached; /* version 3 gives each pin to one owner */
    uint8_t channel;
    void (*handler)(void);
    void (*fade_handler)(void), (*fade_handler_with_argument)(void *);
    void *fade_argument;
};

struct esp32_channel {
    bool is_used;
    uint8_t timer, bits;
    uint32_t hertz;
};

static struct {
    int version; /* 2 or 3, or 0 while nothing has told which */
    struct esp32_pin pins[GPIO_NUM_MAX];
    struct esp32_channel channels[LEDC_CHANNELS];
    uint32_t analog_hertz; /* 0 for the default, like `analog_bits` */
    uint8_t analog_bits, analog_channels, adc_bits;
    bool has_ledc_clock;
    ledc_clk_cfg_t ledc_clock;
} esp32;

static int esp32_version(void) { return LEDTWIN_ESP32_CORE ? LEDTWIN_ESP32_CORE : esp32.version; }

static void detach_ledc(uint8_t pin);
static void esp32_analog_write(uint8_t pin, int duty);

static void esp32_pin_mode(uint8_t pin, uint8_t mode) {
    struct pad *pad = pad_at(pin);
#ifndef ESP32
    mode = mode == INPUT ? GPIO_MODE_INPUT : mode == OUTPUT ? GPIO_MODE_INPUT_OUTPUT : GPIO_MODE_INPUT | PULLUP_BIT;
#endif
    if (!pad) return;
    gpio_config_t config = {
        BIT64(pin),
        (gpio_mode_t)((mode & GPIO_MODE_INPUT_OUTPUT) | (mode & OPEN_DRAIN_BIT ? (int)GPIO_MODE_DEF_OD : 0)),
        mode & PULLUP_BIT ? GPIO_PULLUP_ENABLE : GPIO_PULLUP_DISABLE,
        mode & PULLDOWN_BIT ? GPIO_PULLDOWN_ENABLE : GPIO_PULLDOWN_DISABLE,
        pad->trigger,
    };
    if (esp32.pins[pin].is_attached && esp32_version() != 2) detach_ledc(pin);
    if (gpio_config(&config) == ESP_OK) esp32.pins[pin].is_gpio = true;
}

static void esp32_write(uint8_t pin, uint8_t level) {
    if (!GPIO_IS_VALID_GPIO(pin)) {
        ledtwin_charge();
    } else if (esp32.pins[pin].is_gpio || uno_has_used(pin) || esp32_version() == 2) {
        gpio_set_level((gpio_num_t)pin, level);
    } else {
        ledtwin_note("Version 3 of the ESP32 core ignores digitalWrite(%d) unless pinMode has the pin, and so it is "
                     "here. For version 2, build with -DESP_ARDUINO_VERSION_MAJOR=2.", pin);
        ledtwin_charge();
    }
}

static int esp32_read(uint8_t pin) { return gpio_get_level((gpio_num_t)pin); }

static int esp32_analog_read(uint8_t pin) {
    ledtwin_delay(100 * LEDTWIN_US);
    return pad_at(pin) ? ((1 << (esp32.adc_bits ? esp32.adc_bits : 12)) - 1) * ledtwin_line_get(pad_at(pin)->line) : 0;
}

LEDTWIN_C_BEGIN

API void attachInterruptArg(uint8_t pin, void (*handler)(void *), void *argument, int mode) {
    struct pad *pad = pad_at(pin);
    if (!pad) return;
    if (!gpio.has_service) gpio_install_isr_service(0);
    pad->awake.mode |= GPIO_MODE_DEF_INPUT;
    gpio_set_intr_type((gpio_num_t)pin, (gpio_int_type_t)(mode & 7));
    gpio_isr_handler_add((gpio_num_t)pin, handler, argument);
}

API void analogReadResolution(uint8_t bits) {
    if (bits >= 1 && bits <= 16) esp32.adc_bits = bits;
}

API uint32_t getCpuFrequencyMhz(void) { return esp_rom_get_cpu_ticks_per_us(); }

/* From 80 MHz up, the peripherals' clock stays as it is. */
API bool setCpuFrequencyMhz(uint32_t megahertz) {
    if (megahertz < 80) ledtwin_unmodelled("setCpuFrequencyMhz below 80, which slows the peripherals too");
    if (megahertz != 80 && megahertz != 160 && megahertz != 240) return false;
    if (megahertz < getCpuFrequencyMhz()) ledtwin_note("At %" PRIu32 " MHz a GPIO call costs here what it did before.", megahertz);
    rtos.cycles = esp_cpu_get_cycle_count();
    rtos.megahertz_since = ledtwin_uptime();
    rtos.megahertz = megahertz;
    return true;
}

LEDTWIN_C_END

static void call_plain_handler(void *pin) { ((struct esp32_pin *)pin)->handler(); }

static void esp32_attach(uint8_t pin, void (*handler)(void), int mode) {
#ifndef ESP32
    ledtwin_fail("attachInterrupt was built with an Uno's numbers in a sketch for an ESP32; build with -DESP32");
#endif
    if (!GPIO_IS_VALID_GPIO(pin)) return;
    esp32.pins[pin].handler = handler;
    attachInterruptArg(pin, call_plain_handler, &esp32.pins[pin], mode);
}

static void esp32_detach(uint8_t pin) {
    if (!gpio.has_service || !GPIO_IS_VALID_GPIO(pin)) return;
    gpio_isr_handler_remove((gpio_num_t)pin);
    gpio_set_intr_type((gpio_num_t)pin, GPIO_INTR_DISABLE);
}

/* It counts with the ticks, so that its phase is judged at both ends, but needs no interrupt. */
static unsigned long esp32_millis(void) {
    if (!ledtwin_is_masked()) return (unsigned long)ledtwin_ticks(1000);
    ledtwin_clock();
    return (unsigned long)(ledtwin_tick_clock() / LEDTWIN_MS);
}

static unsigned long esp32_micros(void) { return (unsigned long)esp_timer_get_time(); }

/* It is vTaskDelay, so delay(1) may take almost nothing. */
static void esp32_delay(unsigned long ms) {
    TickType_t ticks = (TickType_t)ms / portTICK_PERIOD_MS;
    if (ticks && ticks != portMAX_DELAY)
        sleep_ticks("delay", ticks);
    else
        vTaskDelay(ticks);
}

static void esp32_delay_us(unsigned int us) { esp_rom_delay_us(us); }

static void esp32_compute(unsigned uno_us) { (void)uno_us; }

static const struct core esp32_core = {
    esp32_pin_mode,   esp32_write,  esp32_read,   esp32_analog_write, esp32_analog_read, esp32_attach, esp32_detach,
    ledtwin_esp_mask, esp32_millis, esp32_micros, esp32_delay,        esp32_delay_us,    esp32_compute,
};
