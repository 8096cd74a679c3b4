/* The state of the ESP32 core, which is a layer over ESP-IDF's HAL. */
#ifndef LEDTWIN_ARDUINO_ESP32_STATE_H
#define LEDTWIN_ARDUINO_ESP32_STATE_H

#define ESP32 1
#include <Arduino.h>

#include "../../esp-idf/lib/ledc.h"
#include "../../esp-idf/lib/pads.h"
#include "core.h"

/* The core numbers the channels of both of LEDC's speed modes in one row. */
enum { MOST_CHANNELS = (int)LEDC_SPEED_MODE_MAX * LEDC_CHANNEL_MAX, NO_CHANNEL = -1 };
#define CHANNEL_COUNT ((int)(ledtwin_esp.chip.ledc_modes * ledtwin_esp.chip.ledc_channels))

struct timing {
    uint32_t hertz;
    uint8_t bits;
};

struct esp32_pin {
    bool is_gpio, is_attached; /* version 3 gives each pin to one owner */
    uint8_t channel;
    void (*handler)(void);
    void (*fade_handler)(void), (*fade_handler_with_argument)(void *);
    void *fade_argument;
};

struct esp32_channel {
    bool is_used;
    uint8_t timer;
    struct timing known; /* as the core remembers it: the frequency is the one that it was attached with */
};

extern struct ledtwin_esp32 {
    struct ledtwin_release release; /* if the build names no major version, the first call that tells it fills it in */
    struct esp32_pin pins[GPIO_NUM_MAX];
    struct esp32_channel channels[MOST_CHANNELS];
    struct timing analog; /* of analogWrite */
    uint8_t analog_channels, adc_bits;
    bool has_ledc_clock;
    ledc_clk_cfg_t ledc_clock;
    uint64_t paused_at_ms; /* the last pause between two turns of loop() */
} ledtwin_esp32;

#define IS_VERSION_2 (ledtwin_esp32.release.major == 2)
#define IS_SAME_TIMING(one, other) ((one).hertz == (other).hertz && (one).bits == (other).bits)

/* For a call that only that major version has. */
void ledtwin_esp32_use_version(const char *call, int major);
/* Returns `refuses`, with a note. The real core's log is off by default, so the sketch's author would never learn. */
bool ledtwin_esp32_refuses(bool refuses, const char *call, const char *cause);

/* Set up the channel's timer. Returns the frequency that it gives, or 0 if it cannot. */
uint32_t ledtwin_esp32_set_timer(const char *call, int channel, struct timing timing);
bool ledtwin_esp32_write_channel(int channel, uint32_t duty);
/* The pin stays an output, at the level that was last written to it. */
void ledtwin_esp32_detach_ledc(uint8_t pin);
void ledtwin_esp32_analog_write(uint8_t pin, int duty);
#endif
