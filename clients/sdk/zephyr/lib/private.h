/* What the sources of the Zephyr HAL share. */
#include "options.h"

#define CONFIG_SYS_CLOCK_TICKS_PER_SEC (ledtwin_zephyr_options.ticks_hz)
#define CONFIG_SYS_CLOCK_HW_CYCLES_PER_SEC (ledtwin_zephyr_options.cycles_hz)
#define CONFIG_NUM_COOP_PRIORITIES (ledtwin_zephyr_options.cooperative_priorities)
#define CONFIG_NUM_PREEMPT_PRIORITIES (ledtwin_zephyr_options.preemptive_priorities)

#include <ledtwin_zephyr/regulator.h>
#include <zephyr/drivers/counter.h>
#include <zephyr/drivers/gpio.h>
#include <zephyr/drivers/led.h>
#include <zephyr/drivers/pwm.h>
#include <zephyr/kernel.h>
#include <zephyr/logging/log.h>
#include <zephyr/pm/device.h>
#include <zephyr/zbus/zbus.h>

/* The defaults of CONFIG_KERNEL_INIT_PRIORITY_DEFAULT and _DEVICE. */
enum { DEFAULT_INIT_PRIORITY = 40, DEVICE_INIT_PRIORITY = 50 };
/* Whether start-up has yet to reach this priority of POST_KERNEL. */
bool ledtwin_boot_is_before(int priority);
/* Ends the run if `call` is made from an interrupt. */
void ledtwin_need_thread(const char *call);
/* Ends the run if the caller may not block. */
void ledtwin_need_to_block(const char *call);
uint64_t ledtwin_deadline(const char *call, k_timeout_t timeout);
k_ticks_t ledtwin_ticks_until(uint64_t deadline);
/* Ties a thread to its task, which has yet to start. */
void ledtwin_adopt(struct k_thread *thread, struct ledtwin_task *task, int priority);
void ledtwin_start_defined_threads(void);
void ledtwin_start_regulators(void);
/* Whether the program has its driver. */
bool ledtwin_is_own_device(const struct device *device);
/* NULL if the devicetree has none such. */
const struct ledtwin_stock_part *ledtwin_stock_part(const struct device *device, uint32_t index);
/* For a unit test's fresh board. */
void ledtwin_forget_pins(void);
void ledtwin_forget_counters(void);
void ledtwin_forget_power(void);
void ledtwin_forget_spinlocks(void);
void ledtwin_forget_expiry(void);
/* The line of a GPIO or of a PWM channel. */
struct ledtwin_line *ledtwin_line_at(const struct device *controller, uint32_t number);

/* Flags that came from the tree bring the map's `:active-low` with them. GPIOs and PWMs keep that in bit 0. */
static inline bool is_inverted(const struct ledtwin_line *line, uint32_t flags) {
    return flags & GPIO_ACTIVE_LOW || (flags & LEDTWIN_FLAGS_OF_MAP && line->active_low);
}
