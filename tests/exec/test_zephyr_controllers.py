"""What a Zephyr driver may not count on, and the kernel's clock within an expiry function."""

import pytest
from exec.kit import US, widths
from exec.scenes import Scenes, warnings

pytestmark = pytest.mark.slow

TOP = """
#include <zephyr/drivers/counter.h>
static const struct gpio_dt_spec en = GPIO_DT_SPEC_GET(DT_NODELABEL(light), enable_gpios);
static const struct device *const pwm = DEVICE_DT_GET(DT_NODELABEL(pwm0));
static const struct device *const counter = DEVICE_DT_GET(DT_NODELABEL(timer1));
static struct counter_top_cfg top = {100, NULL, NULL, 0};
static uint64_t rate;
static void toggle(struct k_work *work) { (void)work, gpio_pin_toggle_dt(&en); }
K_WORK_DELAYABLE_DEFINE(later, toggle);
static void slow(struct k_timer *timer) {
    (void)timer, k_busy_wait(300), gpio_pin_toggle_dt(&en), k_work_schedule(&later, K_USEC(500));
}
K_TIMER_DEFINE(timer, slow, NULL);
"""
READ_BACK = """pwm_set(pwm, 1, 1000000, 0, 0); gpio_pin_configure_dt(&en, GPIO_OUTPUT_HIGH | %s); k_msleep(2);
               pwm_set(pwm, 1, 1000000, 1000000, 0); int level = gpio_pin_get_dt(&en); %s"""
REPORTS = [
    (READ_BACK % ("0", "gpio_pin_set_dt(&en, level);"), "host.controller"),
    (READ_BACK % ("GPIO_INPUT", "gpio_pin_set_dt(&en, level);"), None),
    (READ_BACK % ("0", "(void)level;"), None),
    ("pwm_set_cycles(pwm, 1, 1000, 0, 0);", "host.clock_rate"),
    ("pwm_get_cycles_per_sec(pwm, 1, &rate); pwm_set_cycles(pwm, 1, rate / 1000, 0, 0);", None),
    ("counter_set_top_value(counter, &top);", "host.clock_rate"),
    ("top.ticks = counter_us_to_ticks(counter, 100); counter_set_top_value(counter, &top);", None),
]
FROM_EXPIRY = "gpio_pin_configure_dt(&en, GPIO_OUTPUT_INACTIVE); k_timer_start(&timer, K_MSEC(2), K_NO_WAIT);"
SCENES = Scenes("zephyr", TOP, [*(body for body, _ in REPORTS), FROM_EXPIRY])


@pytest.mark.parametrize(("body", "rule"), REPORTS)
def test_what_is_doubted(body, rule):
    trial = SCENES.run(body, board="BD6150MUV", pins="PWMPOW=enable,PWMDRV=pwm0.1")
    assert [each.split()[1] for each in warnings(trial)] == ([rule] if rule else [])


def test_a_timeout_from_an_expiry_function_counts_from_the_tick_that_fired():
    """Five ticks and the one that has begun, less the 300 us that the function had spent."""
    assert widths(SCENES.run(FROM_EXPIRY)) == pytest.approx([300 * US], abs=5 * US)
