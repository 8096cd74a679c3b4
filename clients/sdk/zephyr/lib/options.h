/* The options of a build. ledtwin compiles its library once for all builds, so that reads them from options.c. */
#ifndef LEDTWIN_ZEPHYR_OPTIONS_H
#define LEDTWIN_ZEPHYR_OPTIONS_H

#include <ledtwin_hal.h>

LEDTWIN_C_BEGIN

/* Another name by which --pin may know a pin, such as `enable` for `gpio0.13`. */
struct ledtwin_pin_name {
    const char *pin, *name;
};

/* An LED or a regulator whose driver is one of Zephyr's own. */
enum ledtwin_stock_kind {
    LEDTWIN_PWM_LED, LEDTWIN_GPIO_LED, LEDTWIN_FIXED_REGULATOR, LEDTWIN_BOOT_ON_REGULATOR, LEDTWIN_ALWAYS_ON_REGULATOR
};
struct ledtwin_stock_part {
    const struct device *device;
    uint32_t index; /* among the device's LEDs */
    enum ledtwin_stock_kind kind;
    const struct device *controller; /* of its PWM or GPIO, if it has one */
    uint32_t number, period, flags, startup_us;
};

extern const struct ledtwin_zephyr_options {
    int64_t ticks_hz, cycles_hz;
    int64_t pwm_hz, counter_hz; /* 0 if the build does not say */
    uint32_t time_slice_ms;
    int main_priority, work_queue_priority, cooperative_priorities, preemptive_priorities;
    uint32_t console_baud, log_baud, printk_baud; /* 0 takes no time */
    int gpio_priority, pwm_priority;              /* within POST_KERNEL, at which those drivers start */
    /* With no devicetree, for Zephyr's own LED drivers. */
    uint32_t pwm_period, pwm_leds_flags, gpio_leds_flags;
    /* From the build's devicetree. Each list ends with zeros. */
    const struct device *const *devices;
    const struct ledtwin_pin_name *pin_names;
    const struct ledtwin_stock_part *stock_parts;
} ledtwin_zephyr_options;

LEDTWIN_C_END
#endif
