/* The options of a build. ledtwin compiles its library once for all builds, so that reads them from options.c. */
#ifndef LEDTWIN_ZEPHYR_OPTIONS_H
#define LEDTWIN_ZEPHYR_OPTIONS_H

#include <ledtwin_hal.h>

LEDTWIN_C_BEGIN

extern const struct ledtwin_zephyr_options {
    int64_t ticks_hz, cycles_hz;
    int64_t pwm_hz, counter_hz; /* 0 if the build does not say */
    uint32_t time_slice_ms;
    int main_priority, work_queue_priority, cooperative_priorities, preemptive_priorities;
    uint32_t console_baud, log_baud, printk_baud; /* 0 takes no time */
    /* From the devicetree. */
    uint32_t pwm_period, pwm_leds_flags, gpio_leds_flags;
    int has_runtime_pm;
} ledtwin_zephyr_options;

LEDTWIN_C_END
#endif
