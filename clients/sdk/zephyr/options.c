/* The build's -D flags, as data for the library. Kconfig's symbols have their usual defaults. */
#include <zephyr/kernel.h>

#include "lib/options.h"

#ifndef LEDTWIN_PWM_HZ
#define LEDTWIN_PWM_HZ 0
#endif
#ifndef LEDTWIN_COUNTER_HZ
#define LEDTWIN_COUNTER_HZ 0
#endif
#ifndef CONFIG_TIMESLICE_SIZE
#define CONFIG_TIMESLICE_SIZE 20
#endif
#ifndef CONFIG_MAIN_THREAD_PRIORITY
#define CONFIG_MAIN_THREAD_PRIORITY 0
#endif
#ifndef CONFIG_SYSTEM_WORKQUEUE_PRIORITY
#define CONFIG_SYSTEM_WORKQUEUE_PRIORITY (-1)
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
    DT_PWMS_PERIOD(pwm_leds),
    DT_PWMS_FLAGS(pwm_leds),
    DT_GPIO_FLAGS(gpio_leds, gpios),
    IS_ENABLED(LEDTWIN_DT_zephyr_pm_device_runtime_auto),
};
