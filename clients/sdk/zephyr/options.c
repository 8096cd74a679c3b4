/* The build's options and devicetree, as data for the library. Kconfig's symbols have their usual defaults. */
#include <zephyr/kernel.h>

#include "lib/options.h"

#ifndef LEDTWIN_PWM_HZ
#define LEDTWIN_PWM_HZ 0
#endif
#ifndef LEDTWIN_COUNTER_HZ
#define LEDTWIN_COUNTER_HZ 0
#endif
#if !defined CONFIG_TIMESLICE_SIZE && defined LEDTWIN_HAS_CONFIG
#define CONFIG_TIMESLICE_SIZE 0
#elif !defined CONFIG_TIMESLICE_SIZE
#define CONFIG_TIMESLICE_SIZE 20
#endif
#ifndef CONFIG_MAIN_THREAD_PRIORITY
#define CONFIG_MAIN_THREAD_PRIORITY 0
#endif
#ifndef CONFIG_SYSTEM_WORKQUEUE_PRIORITY
#define CONFIG_SYSTEM_WORKQUEUE_PRIORITY (-1)
#endif
#ifndef CONFIG_GPIO_INIT_PRIORITY
#define CONFIG_GPIO_INIT_PRIORITY 40
#endif
#ifndef CONFIG_PWM_INIT_PRIORITY
#define CONFIG_PWM_INIT_PRIORITY 50
#endif
#ifndef LEDTWIN_CONSOLE_BAUD
#define LEDTWIN_CONSOLE_BAUD 115200
#endif
/* By default the log is deferred, and takes its caller no time. */
#if defined CONFIG_LOG_MODE_IMMEDIATE || defined CONFIG_LOG_MODE_MINIMAL
#define LOG_BAUD LEDTWIN_CONSOLE_BAUD
#else
#define LOG_BAUD 0
#endif

#define DEFINE_DEVICE(node)                                              \
    extern const struct device LEDTWIN_DEVICE(node) __attribute__((weak)); \
    const struct device LEDTWIN_DEVICE(node) = {DEVICE_DT_NAME(node), NULL, NULL, NULL, NULL};
#define LIST_DEVICE(node) DEVICE_DT_GET(node),
LEDTWIN_EACH_DEVICE(DEFINE_DEVICE)
static const struct device *const devices[] = {LEDTWIN_EACH_DEVICE(LIST_DEVICE) NULL};
static const struct ledtwin_pin_name pin_names[] = {LEDTWIN_PIN_NAMES{NULL, NULL}};
static const struct ledtwin_stock_part stock_parts[] = {LEDTWIN_STOCK_PARTS{NULL, 0, LEDTWIN_PWM_LED, NULL, 0, 0, 0, 0}};

const struct ledtwin_zephyr_options ledtwin_zephyr_options = {
    CONFIG_SYS_CLOCK_TICKS_PER_SEC,
    CONFIG_SYS_CLOCK_HW_CYCLES_PER_SEC,
    LEDTWIN_PWM_HZ,
    LEDTWIN_COUNTER_HZ,
    CONFIG_TIMESLICE_SIZE,
    CONFIG_MAIN_THREAD_PRIORITY,
    CONFIG_SYSTEM_WORKQUEUE_PRIORITY,
    CONFIG_NUM_COOP_PRIORITIES,
    CONFIG_NUM_PREEMPT_PRIORITIES,
    LEDTWIN_CONSOLE_BAUD,
    LOG_BAUD,
    IS_ENABLED(CONFIG_LOG_PRINTK) ? LOG_BAUD : LEDTWIN_CONSOLE_BAUD,
    CONFIG_GPIO_INIT_PRIORITY,
    CONFIG_PWM_INIT_PRIORITY,
#ifdef LEDTWIN_HAS_DEVICETREE
    0, 0, 0,
#else
    DT_PWMS_PERIOD(pwm_leds),
    DT_PWMS_FLAGS(pwm_leds),
    DT_GPIO_FLAGS(gpio_leds, gpios),
#endif
    devices,
    pin_names,
    stock_parts,
};
