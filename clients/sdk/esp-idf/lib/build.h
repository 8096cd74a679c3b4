/* What the user's flags and sdkconfig.h say of the chip and of ESP-IDF. ../options.h fills it in. */
#ifndef LEDTWIN_ESP_BUILD_H
#define LEDTWIN_ESP_BUILD_H

#include <stdbool.h>
#include <stdint.h>

#include <ledtwin_hal.h>

LEDTWIN_C_BEGIN

enum { LEDTWIN_UNNAMED = -1 };

/* A build may name only the first parts of a version, or none. */
struct ledtwin_release {
    int major, minor, patch;
};

struct ledtwin_esp_chip {
    bool is_named; /* if not, it has whatever some chip has */
    int cores;
    uint64_t pins, output_pins, rtc_pins, flash_pins, debug_pins; /* masks; see ledtwin_esp/config.h */
    bool floats_in_light_sleep, retains_in_sleep;
    unsigned ledc_modes, ledc_channels, ledc_bits;
    bool ledc_has_xtal, ledc_has_ref_tick, ledc_stops_fades, ledc_overflows_at_full;
    uint32_t rc_fast_hertz;
    unsigned rmt_channels, rmt_block;
    bool rmt_has_dma, rmt_counts_loops;
    unsigned gptimers;
};

extern struct ledtwin_esp_build {
    struct ledtwin_esp_chip chip;
    struct ledtwin_release release;
    uint32_t version; /* ESP_IDF_VERSION as the program saw it, which is a default if `release` is unnamed */
    bool is_arduino;
    uint32_t tick_hertz, cpu_megahertz, watchdog_ms, console_baud;
    int log_level, timer_task_priority;
    bool has_power_management, scales_clocks, has_empty_settings;
} ledtwin_esp;

/* Copies it to `ledtwin_esp`, and sets up the virtual host for that chip. */
void ledtwin_esp_start(const struct ledtwin_esp_build *build);
int ledtwin_esp_usleep(uint32_t us);

/* A change of behaviour between releases. It reached several series, so `firsts` has the first release of each, as
 * ESP_IDF_VERSION_VAL gives them, in order. Every release after the last has it. */
struct ledtwin_change {
    const char *before; /* what the earlier releases do */
    uint32_t firsts[6];
};

/* Whether that release has the change. If the build does not say, it has. If that `matters`, the program is also run
 * without the change, and a different result is a doubt. */
bool ledtwin_release_has(const struct ledtwin_release *release, const struct ledtwin_change *change, bool matters);
bool ledtwin_release_is_known(const struct ledtwin_release *release, const struct ledtwin_change *change);
/* A doubt, if no chip is named: the board's pins rest on a `feature` that only those `chips` have. */
void ledtwin_esp_needs_chip(const char *feature, const char *chips);

LEDTWIN_C_END
#endif
