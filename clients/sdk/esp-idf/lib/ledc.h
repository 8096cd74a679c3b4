/* LEDC's state. A group is a speed mode, with its own timers and channels. */
#ifndef LEDTWIN_ESP_LEDC_STATE_H
#define LEDTWIN_ESP_LEDC_STATE_H

#include <driver/ledc.h>

#include "hal.h"

enum ledc_clock { NO_CLOCK, APB_CLOCK, XTAL_CLOCK, RC_FAST_CLOCK, REF_TICK_CLOCK }; /* as in ledc_clk_cfg_t */

struct ledc_timer {
    struct ledtwin_timer counter;
    unsigned clock, bits;
    bool is_paused;
    const char *rare_feature, *chips_with_it; /* what its settings need that only some chips have, or NULL */
};

struct ledc_fade {
    uint32_t target, scale, periods, periods_done; /* the duty moves by `scale` every so many periods */
    bool is_known, is_set, is_running, is_moving;  /* it runs until the handler of its end has come */
    ledc_cb_t callback;
    void *argument;
    struct ledtwin_irq end;
};

struct ledc_channel {
    unsigned timer;
    uint32_t duty, hpoint, next_duty, next_hpoint; /* as updated, and as set */
    bool is_enabled, idle_level, stays_awake;
    struct ledc_fade fade;
};

struct ledc_group {
    struct ledc_timer timers[LEDC_TIMER_MAX];
    struct ledc_channel channels[LEDC_CHANNEL_MAX];
    bool is_started;
};

extern struct ledtwin_ledc {
    struct ledc_group groups[LEDC_SPEED_MODE_MAX];
    bool has_fade_service;
} ledtwin_ledc;

#define IS_MODE(mode) ((unsigned)(mode) < ledtwin_esp.chip.ledc_modes)
#define IS_CHANNEL(number) ((unsigned)(number) < ledtwin_esp.chip.ledc_channels)
#define IS_TIMER(number) ((unsigned)(number) < LEDC_TIMER_MAX)
/* The low-speed mode is the last, so its number depends on the chip. */
#define IS_LOW_SPEED(mode) ((unsigned)(mode) == ledtwin_esp.chip.ledc_modes - 1)

/* These declare `group`, and `timer` or `channel`, or return ESP-IDF's error. */
#define LEDC_GROUP(mode, in_range)                         \
    REQUIRE_ARGUMENT(IS_MODE(mode) && (in_range));         \
    struct ledc_group *group = &ledtwin_ledc.groups[mode]; \
    REQUIRE_STATE(group->is_started, "no timer or channel has been configured")
#define LEDC_TIMER(mode, number)        \
    LEDC_GROUP(mode, IS_TIMER(number)); \
    struct ledc_timer *timer = &group->timers[number]
#define LEDC_CHANNEL(mode, number)        \
    LEDC_GROUP(mode, IS_CHANNEL(number)); \
    struct ledc_channel *channel = &group->channels[number]

/* The channel's signal in the GPIO matrix. */
unsigned ledtwin_ledc_signal(unsigned mode, unsigned number);
/* In 256ths, or 0 if it is out of range. */
uint64_t ledtwin_ledc_divider(uint64_t source_hertz, uint32_t hertz, unsigned bits);
uint32_t ledtwin_ledc_full_duty(const struct ledc_group *group, const struct ledc_channel *channel);
/* The duty of the present period. */
uint32_t ledtwin_ledc_present_duty(struct ledc_group *group, const struct ledc_channel *channel);

/* These take no time. A stopped timer's outputs keep the level of that moment. */
void ledtwin_ledc_run(struct ledc_timer *timer, bool runs);
/* Write the timer's channels into its counter's settings, for the caller to apply. */
void ledtwin_ledc_show_channels(struct ledc_group *group, struct ledc_timer *timer);
/* Let the duty that was set take effect. */
void ledtwin_ledc_update(struct ledc_group *group, struct ledc_channel *channel);
/* Raise the doubts of the timer's channels that reach the board. */
void ledtwin_ledc_review(struct ledc_group *group, const struct ledc_timer *timer);

/* Whatever changes a duty first waits for a running fade to end. */
void ledtwin_ledc_await_fade(const char *call, struct ledc_channel *channel);
#endif
