/* A pad: the settings of a pin, and the one place that turns them into what its line does.
 * The GPIO matrix gives a pad one signal: its own `level`, an LEDC channel's or an RMT channel's. */
#ifndef LEDTWIN_ESP_PADS_H
#define LEDTWIN_ESP_PADS_H

#include <driver/gpio.h>

#include "hal.h"

struct pad_setting {
    unsigned mode; /* a gpio_mode_t */
    bool pull_up, pull_down;
};

struct pad {
    struct ledtwin_line *line; /* NULL until the program uses the pin */
    bool is_on_board;
    bool is_gpio; /* the IO MUX gives it to the GPIO matrix. After reset, a few are JTAG's or the console's */
    struct pad_setting awake, asleep;
    bool has_sleep_setting; /* light sleep switches it to `asleep` */
    bool is_sleep_chosen;   /* by the program, so the chip's default does not matter */
    bool level, inverted, is_held, wakes;
    unsigned signal;
    gpio_int_type_t trigger;
    bool interrupt_enabled;
    gpio_isr_t handler;
    void *argument;
    const struct task *writer;
    uint64_t written_at;
};

extern struct ledtwin_pads {
    struct pad all[GPIO_NUM_MAX];
    bool is_used, has_isr_service, holds_in_deep_sleep, is_asleep;
} ledtwin_pads;

#define EACH_PAD(pad) \
    for (struct pad *pad = ledtwin_pads.all; pad < ledtwin_pads.all + GPIO_NUM_MAX; pad++) \
        if (pad->line)
#define IS_PIN(pin) LEDTWIN_ESP_HAS_PIN(ledtwin_esp.chip.pins, pin)
#define IS_OUTPUT_PIN(pin) LEDTWIN_ESP_HAS_PIN(ledtwin_esp.chip.output_pins, pin)
/* These declare `pad`, or return ESP-IDF's error. */
#define PAD(pin)                        \
    struct pad *pad = ledtwin_pad(pin); \
    REQUIRE(pad, ESP_ERR_INVALID_ARG, "there is no GPIO%d", pin)
#define OUTPUT_PAD(pin)                        \
    struct pad *pad = ledtwin_output_pad(pin); \
    REQUIRE(pad, ESP_ERR_INVALID_ARG, "GPIO%d cannot be an output", pin)

/* NULL if the chip has no such pin, or no such output. */
struct pad *ledtwin_pad(int pin);
struct pad *ledtwin_output_pad(int pin);
/* The line of `5`, `D5` or `GPIO5`. */
struct ledtwin_line *ledtwin_pad_line_named(const char *name);

/* Make its line follow its settings. These take no time. */
void ledtwin_pad_settle(struct pad *pad);
void ledtwin_pads_settle(unsigned signal);
/* Give it that signal, and turn its output on. */
void ledtwin_pad_route(struct pad *pad, unsigned signal, bool inverted);
/* The same, as one GPIO call. */
void ledtwin_pad_connect(struct pad *pad, unsigned signal, bool inverted);
/* One GPIO call. A new direction takes the pad back from LEDC or RMT. */
void ledtwin_pad_configure(struct pad *pad, unsigned mode, bool pull_up, bool pull_down);
/* After a change of its interrupt's settings. */
void ledtwin_pad_watch(struct pad *pad);
/* After a write of its level. */
void ledtwin_pad_check_race(struct pad *pad);
/* Whether a pin of the board has this signal. Only then is a doubt about the signal worth raising. */
bool ledtwin_signal_reaches_board(unsigned signal);

/* What the peripherals tell the pads: the counter and channel that give a signal, or NULL; and an RMT signal's level.
 */
struct ledtwin_timer *ledtwin_ledc_counter_of(unsigned signal, int *channel);
bool ledtwin_rmt_level_of(unsigned signal);
#endif
