"""The Zephyr HAL. A call takes 100 ns, and a tick 100 µs."""

import pytest
from exec.kit import MS, US, edges, error, main, run, widths

pytestmark = pytest.mark.slow

SPEC = "static const struct gpio_dt_spec en = GPIO_DT_SPEC_GET(DT_PATH(soc, light), enable_gpios);"
BOOST = {"board": "BD6150MUV"}
DRIVER = """
#define DT_DRV_COMPAT acme_light
#define LEDTWIN_DT_width_us 7
LOG_MODULE_REGISTER(acme, CONFIG_LED_LOG_LEVEL);
struct config { struct gpio_dt_spec en; uint32_t width; };
static int set(const struct device *dev, uint32_t led, uint8_t percent) {
    const struct config *config = (const struct config *)dev->config;
    gpio_pin_set(config->en.port, config->en.pin, percent > led);
    k_busy_wait(config->width);
    return 0;
}
static int init(const struct device *dev) {
    printk("%s ", dev->name);
    return gpio_pin_configure_dt(&((const struct config *)dev->config)->en, GPIO_OUTPUT_INACTIVE);
}
static DEVICE_API(led, api) = {NULL, NULL, set};
static int late(void) { return printk("late "), 0; }
static int early(void) { return printk("early "), 0; }
SYS_INIT(late, APPLICATION, 0);
#define DEFINE(n) \\
    static const struct config config_##n = {GPIO_DT_SPEC_INST_GET(n, gpios), DT_INST_PROP(n, width_us)}; \\
    DEVICE_DT_INST_DEFINE(n, init, NULL, NULL, &config_##n, POST_KERNEL, CONFIG_LED_INIT_PRIORITY, &api);
DT_INST_FOREACH_STATUS_OKAY(DEFINE)
SYS_INIT(early, POST_KERNEL, 10);
static const struct device *const light = DEVICE_DT_GET(DT_NODELABEL(light));
"""


def zephyr(body):
    return main(f"{SPEC} gpio_pin_configure_dt(&en, GPIO_OUTPUT_ACTIVE);\n{body}", "zephyr")


@pytest.mark.parametrize("pin", ["enable", "light.enable"])
def test_waits_and_sleeps(pin):
    program = zephyr("""k_busy_wait(5); gpio_pin_toggle_dt(&en); k_usleep(1); gpio_pin_set_dt(&en, 1);
                        k_msleep(1); gpio_pin_set_dt(&en, 0);""")
    # A sleep is rounded up to ticks, and begins to count at the next one.
    assert edges(run(program, f"EN={pin}")) == [100, 5200, 200 * US + 100, 1300 * US + 100]


def test_active_low_from_the_map_or_from_flags():
    assert edges(run(zephyr("gpio_pin_set_dt(&en, 0);"), "EN=enable:active-low")) == [200]
    program = main(
        """static const struct device *const port = DEVICE_DT_GET(DT_NODELABEL(gpio0));
           gpio_pin_configure(port, 13, GPIO_OUTPUT_HIGH | GPIO_ACTIVE_LOW);
           gpio_pin_set(port, 13, 1); gpio_pin_set_raw(port, 13, 1);""",
        "zephyr",
    )
    assert edges(run(program, "EN=gpio0.13")) == edges(run(program, "EN=13")) == [100, 200, 300]


def test_clocks(capfd):
    program = zephyr("""
        uint32_t began = k_cycle_get_32();
        k_busy_wait(2500);
        printk("%u ", k_cyc_to_us_floor32(k_cycle_get_32() - began)); printk("%u", k_uptime_get_32());""")
    assert run(program, "EN=enable").errors == ()
    assert capfd.readouterr().out == "2500 2"


@pytest.mark.parametrize(
    ("form", "points"),
    [
        ("unsigned key = irq_lock(); %s %s irq_unlock(key);", 2),
        ("static struct k_spinlock lock; K_SPINLOCK(&lock) { %s %s }", 2),
        ("unsigned key = irq_lock(); %s k_usleep(1); %s irq_unlock(key);", 3),
        ("k_sched_lock(); %s %s k_sched_unlock();", 3),
    ],
)
def test_a_stall_spares_locked_interrupts_unless_the_thread_sleeps(form, points):
    assert run(zephyr(form % (("gpio_pin_toggle_dt(&en);",) * 2)), "EN=enable").stall_points == points


def test_sleeping_for_ever_lasts_until_for():
    trial = run(zephyr("k_sleep(K_FOREVER); gpio_pin_set_dt(&en, 0);"), "EN=enable", span=5 * MS)
    assert (edges(trial), trial.runs[0].verdict.time_ns) == ([100], 5 * MS)


def test_pwm():
    spec = "static const struct pwm_dt_spec pwm = PWM_DT_SPEC_GET(DT_ALIAS(dimmer));"
    program = main(
        f"{spec} if (pwm_set_dt(&pwm, 10, 11) != -EINVAL) return 1; pwm_set_dt(&pwm, PWM_KHZ(1), PWM_USEC(100));",
        "zephyr",
    )
    assert widths(run(program, "PWMDRV=dimmer", settle=MS, **BOOST), "PWMDRV") == [100 * US, 900 * US]
    unset = main(f"{spec} pwm_set_pulse_dt(&pwm, pwm.period / 2);", "zephyr")
    assert "-DLEDTWIN_DT_pwm_period" in error(run(unset, "PWMDRV=dimmer", **BOOST))


@pytest.mark.parametrize("language", ["c", "c++"])
def test_a_driver_is_set_up_before_main_and_called_through_the_led_api(capfd, language):
    body = "if (!device_is_ready(light) || led_on(light, 0) || led_off(light, 0)) return 1;"
    assert edges(run(main(body, "zephyr", language, DRIVER), "EN=acme_light")) == [200, 7300]
    assert capfd.readouterr().out == "early acme_light late "
