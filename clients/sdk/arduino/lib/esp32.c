/* The ESP32 core, over ESP-IDF's HAL: pins, interrupts and clocks. */
#include "esp32.h"

#include "../../esp-idf/lib/rtos.h"

enum { PULLUP_BIT = 0x04, PULLDOWN_BIT = 0x08, OPEN_DRAIN_BIT = 0x10 };
enum { CLOCK_READ_NS = 250 }; /* the least that esp_timer_get_time takes: a round figure */

static const struct ledtwin_change IGNORES_UNSET_PINS = {
    "Version 3 of the ESP32 core ignores a digitalWrite that comes before pinMode, and version 2 does not.",
    {ESP_ARDUINO_VERSION_VAL(3, 0, 0)},
};

struct ledtwin_esp32 ledtwin_esp32;
static struct ledtwin_release named_release;

void ledtwin_esp32_use_version(const char *call, int major) {
    int known = ledtwin_esp32.release.major;
    if (known != LEDTWIN_UNNAMED && (known >= 3) != (major == 3))
        ledtwin_fail("%s is of version %d of the ESP32 core, and the sketch has used a call of the other", call, major);
    if (known == LEDTWIN_UNNAMED) ledtwin_esp32.release.major = major;
}

bool ledtwin_esp32_refuses(bool refuses, const char *call, const char *cause) {
    if (refuses) ledtwin_note("%s did nothing: %s.", call, cause);
    return refuses;
}

static void esp32_pin_mode(uint8_t pin, uint8_t mode) {
    struct pad *pad = ledtwin_pad(pin);
    if (!pad) return;
    gpio_config_t config = {
        BIT64(pin),
        (gpio_mode_t)((mode & GPIO_MODE_INPUT_OUTPUT) | (mode & OPEN_DRAIN_BIT ? (int)GPIO_MODE_DEF_OD : 0)),
        mode & PULLUP_BIT ? GPIO_PULLUP_ENABLE : GPIO_PULLUP_DISABLE,
        mode & PULLDOWN_BIT ? GPIO_PULLDOWN_ENABLE : GPIO_PULLDOWN_DISABLE,
        pad->trigger,
    };
    if (ledtwin_esp32.pins[pin].is_attached && !IS_VERSION_2) ledtwin_esp32_detach_ledc(pin);
    if (gpio_config(&config) == ESP_OK) ledtwin_esp32.pins[pin].is_gpio = true;
}

static void esp32_write(uint8_t pin, uint8_t level) {
    struct pad *pad = ledtwin_pad(pin);
    bool matters = pad && pad->is_on_board && pad->level != (level != LOW);
    if (pad && (ledtwin_esp32.pins[pin].is_gpio ||
                !ledtwin_release_has(&ledtwin_esp32.release, &IGNORES_UNSET_PINS, matters))) {
        gpio_set_level((gpio_num_t)pin, level);
    } else {
        ledtwin_esp32_refuses(matters, "digitalWrite", "version 3 of the ESP32 core needs a pinMode of the pin first");
        ledtwin_charge();
    }
}

static int esp32_read(uint8_t pin) { return gpio_get_level((gpio_num_t)pin); }

static int esp32_analog_read(uint8_t pin) {
    ledtwin_delay(100 * LEDTWIN_US);
    return ledtwin_pad(pin) ? ledtwin_arduino_convert(ledtwin_pad(pin)->line, (1 << ledtwin_esp32.adc_bits) - 1) : 0;
}

API void attachInterruptArg(uint8_t pin, void (*handler)(void *), void *argument, int mode) {
    struct pad *pad = ledtwin_pad(pin);
    if (!pad) return;
    if (!ledtwin_pads.has_isr_service) gpio_install_isr_service(0);
    pad->awake.mode |= GPIO_MODE_DEF_INPUT;
    gpio_set_intr_type((gpio_num_t)pin, (gpio_int_type_t)(mode & 7));
    gpio_isr_handler_add((gpio_num_t)pin, handler, argument);
}

API void analogReadResolution(uint8_t bits) {
    if (bits >= 1 && bits <= 16) ledtwin_esp32.adc_bits = bits;
}

API uint32_t getCpuFrequencyMhz(void) { return esp_rom_get_cpu_ticks_per_us(); }

/* From 80 MHz up, the peripherals' clock stays as it is. */
API bool setCpuFrequencyMhz(uint32_t megahertz) {
    if (megahertz < 80) ledtwin_unmodelled("setCpuFrequencyMhz below 80, which slows the peripherals too");
    if (megahertz != 80 && megahertz != 160 && megahertz != 240) return false;
    ledtwin_rtos_set_megahertz(megahertz);
    return true;
}

static void call_plain_handler(void *pin) { ((struct esp32_pin *)pin)->handler(); }

static void esp32_attach(uint8_t pin, void (*handler)(void), int mode) {
    if (!IS_PIN(pin)) return;
    ledtwin_esp32.pins[pin].handler = handler;
    attachInterruptArg(pin, call_plain_handler, &ledtwin_esp32.pins[pin], mode);
}

static void esp32_detach(uint8_t pin) {
    if (!ledtwin_pads.has_isr_service || !IS_PIN(pin)) return;
    gpio_isr_handler_remove((gpio_num_t)pin);
    gpio_set_intr_type((gpio_num_t)pin, GPIO_INTR_DISABLE);
}

/* It counts with the ticks, so that its phase is judged at both ends, but no mask or light sleep stops it. */
static unsigned long esp32_millis(void) {
    unsigned long slept = ledtwin_rtos_slept / LEDTWIN_MS;
    if (!ledtwin_is_masked()) return slept + ledtwin_ticks(1000);
    ledtwin_clock();
    return slept + ledtwin_tick_clock() / LEDTWIN_MS;
}

static unsigned long esp32_micros(void) { return (unsigned long)esp_timer_get_time(); }

/* It is vTaskDelay, so delay(1) may take almost nothing. */
static void esp32_delay(unsigned long ms) {
    TickType_t ticks = (TickType_t)ms / (1000 / ledtwin_esp.tick_hertz);
    if (ticks && ticks != portMAX_DELAY)
        ledtwin_rtos_sleep("delay", ticks);
    else
        vTaskDelay(ticks);
}

/* It waits for a count of whole microseconds to go up, and the first of them may be nearly over. */
static void esp32_delay_us(unsigned int us) {
    uint64_t span = us * LEDTWIN_US, least = us > 1 ? span - LEDTWIN_US + CLOCK_READ_NS : us * 2 * CLOCK_READ_NS;
    ledtwin_rtos_busy_wait(ledtwin_range("delayMicroseconds", least, span, span));
}

static void esp32_compute(unsigned uno_us) { (void)uno_us; }

static bool is_amid_edges(void) {
    EACH_PAD(pad) {
        if (pad->writer && ledtwin_timestamp() - pad->written_at < LEDTWIN_MS) return true;
    }
    return false;
}

/* A chip with one core gives its idle task 5 ticks every 2 s. */
static void esp32_before_loop(void) {
    const struct ledtwin_esp_chip *chip = &ledtwin_esp.chip;
    ledtwin_rtos_check_watchdog();
    if ((chip->is_named && chip->cores > 1) || !ledtwin_is_past((ledtwin_esp32.paused_at_ms + 2001) * LEDTWIN_MS))
        return;
    ledtwin_esp32.paused_at_ms = ledtwin_timestamp() / LEDTWIN_MS;
    const char *doubt = "On an ESP32-S2, C3 or C6 the core pauses for 5 ms between two turns of loop() every 2 s.";
    if (chip->cores == 1 || (is_amid_edges() && ledtwin_either("host.which_chip", "%s", doubt))) vTaskDelay(5);
}

/* Only on the first ESP32 is Serial sure to be a UART, whose output is GPIO1. A later pinMode takes the pin back. */
static void esp32_before_serial_begins(void) {
    const struct pad *pad = &ledtwin_pads.all[1];
    if (LEDTWIN_ESP_HAS_PIN(ledtwin_esp.chip.debug_pins, 1) && pad->is_on_board && pad->is_gpio)
        ledtwin_warn("host.pin_function", "Serial.begin takes pin 1 for the UART, so the sketch no longer drives it.");
}

static void esp32_before_serial_byte(void) {
    if (ledtwin_in_handler() || ledtwin_is_masked())
        ledtwin_warn("host.unmodelled", "Serial was used in a handler or with interrupts masked. It takes a mutex, "
                                        "so on an ESP32 that can crash.");
    ledtwin_delay(LEDTWIN_US);
}

static void reset_esp32(void) {
    ledtwin_esp32 = (struct ledtwin_esp32){named_release, .analog = {.hertz = 1000, .bits = 8}, .adc_bits = 12};
    ledtwin_esp_reset();
    ledtwin_eeprom_reset();
    ledtwin_serial_reset();
}

void ledtwin_arduino_start_esp32(const struct ledtwin_esp_build *build, struct ledtwin_release core_release) {
    static const struct ledtwin_arduino_core core = {
        .pin_mode = esp32_pin_mode,
        .write = esp32_write,
        .read = esp32_read,
        .analog_write = ledtwin_esp32_analog_write,
        .analog_read = esp32_analog_read,
        .attach = esp32_attach,
        .detach = esp32_detach,
        .mask = ledtwin_esp_mask,
        .millis = esp32_millis,
        .micros = esp32_micros,
        .delay = esp32_delay,
        .delay_us = esp32_delay_us,
        .yield = ledtwin_yield,
        .compute = esp32_compute,
        .before_loop = esp32_before_loop,
        .before_serial_begins = esp32_before_serial_begins,
        .before_serial_byte = esp32_before_serial_byte,
        .serial = &ledtwin_esp_console,
        .serial_input_room = 256,
    };
    ledtwin_arduino_core = &core;
    named_release = core_release;
    ledtwin_esp_start(build);
    ledtwin_platform.reset = reset_esp32;
    reset_esp32();
}
