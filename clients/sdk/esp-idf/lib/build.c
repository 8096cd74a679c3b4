/* The chip's start and reset, and the doubts that a build leaves when it names no chip or release. */
#include "pads.h"

struct ledtwin_esp_build ledtwin_esp;

void *ledtwin_esp_allocate(size_t size) {
    void *memory = calloc(1, size ? size : 1);
    if (!memory) ledtwin_fail("the program is out of memory");
    return memory;
}

void ledtwin_esp_reset(void) {
    ledtwin_log_reset();
    ledtwin_rtos_reset();
    ledtwin_pads_reset();
    ledtwin_ledc_reset();
    ledtwin_rmt_reset();
    ledtwin_gptimer_reset();
    ledtwin_sleep_reset();
    ledtwin_nvs_reset();
}

void ledtwin_esp_start(const struct ledtwin_esp_build *build) {
    ledtwin_esp = *build;
    ledtwin_platform.irq_cost = 2 * LEDTWIN_US;
    ledtwin_platform.time_slice = LEDTWIN_S / ledtwin_esp.tick_hertz;
    ledtwin_platform.least_gpio_ns = 50; /* a dozen instructions at 240 MHz */
    ledtwin_platform.most_gpio_ns = 2 * LEDTWIN_US;
    ledtwin_platform.block_ns = 150; /* 12 cycles at 80 MHz */
    ledtwin_platform.float_ns = 3 * LEDTWIN_US; /* no chip has hardware for doubles, and some have none for floats */
    ledtwin_platform.library_clock_step = LEDTWIN_US;
    ledtwin_platform.lacks_floats_in_handlers = build->chip.cores > 1; /* those are the chips with an FPU */
    ledtwin_platform.long_bits = 32;
    ledtwin_platform.reset = ledtwin_esp_reset;
    ledtwin_platform.line_named = ledtwin_pad_line_named;
    ledtwin_platform.printed = ledtwin_esp_printed;
    ledtwin_log_reset();
}

/* `unnamed` stands for each part of the version that the build does not name. */
static bool has_change(const struct ledtwin_release *release, int unnamed, const struct ledtwin_change *change) {
    uint32_t version = ESP_IDF_VERSION_VAL(release->major == LEDTWIN_UNNAMED ? unnamed : release->major,
                                           release->minor == LEDTWIN_UNNAMED ? unnamed : release->minor,
                                           release->patch == LEDTWIN_UNNAMED ? unnamed : release->patch);
    const uint32_t *first = change->firsts;
    while (first[1] && first[0] >> 8 != version >> 8) first++;
    return version >= *first;
}

bool ledtwin_release_is_known(const struct ledtwin_release *release, const struct ledtwin_change *change) {
    return has_change(release, 0, change) == has_change(release, UINT8_MAX, change);
}

bool ledtwin_release_has(const struct ledtwin_release *release, const struct ledtwin_change *change, bool matters) {
    if (!matters || ledtwin_release_is_known(release, change)) return has_change(release, UINT8_MAX, change);
    return !ledtwin_either("host.which_release", "%s The build does not say which release it has.", change->before);
}

void ledtwin_esp_needs_chip(const char *feature, const char *chips) {
    if (!ledtwin_esp.chip.is_named)
        ledtwin_warn("host.which_chip", "Only %s has %s, and the build names no chip.", chips, feature);
}
