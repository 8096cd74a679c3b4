"""The Linux HAL. A call takes 100 ns, and a jiffy 1 ms."""

import pytest
from exec.kit import MS, US, build, edges, error, main, run, widths

pytestmark = pytest.mark.slow

GET = 'struct gpio_desc *en = gpiod_get(NULL, "enable", GPIOD_OUT_LOW);'
LOCKS = "static DEFINE_SPINLOCK(spin); static DEFINE_MUTEX(lock); unsigned long flags;"
BOOST = {"board": "BD6150MUV", "pins": "PWMDRV=pwm"}
# It shows each call that it gets, and lights the chip at any brightness above 0.
DRIVER = r"""
static struct gpio_desc *en;
static int update(struct backlight_device *light) {
    printf("%d ", backlight_get_brightness(light));
    return gpiod_set_value_cansleep(en, backlight_get_brightness(light));
}
static const struct backlight_ops ops = {.options = BL_CORE_SUSPENDRESUME, .update_status = update};
static void release(void *name) { printf("%s ", (const char *)name); }
static int probe(struct platform_device *pdev) {
    struct backlight_properties props = {.type = BACKLIGHT_RAW, .max_brightness = 9};
    u32 levels[2] = {0, 0};
    if (device_property_read_bool(&pdev->dev, "broken")) return -ENODEV;
    device_property_read_u32_array(&pdev->dev, "levels", levels, 2);
    printf("%s:%u,%u ", (const char *)device_get_match_data(&pdev->dev), levels[0], levels[1]);
    en = devm_gpiod_get(&pdev->dev, "acme,enable", GPIOD_OUT_LOW);
    devm_add_action_or_reset(&pdev->dev, release, "released");
    return PTR_ERR_OR_ZERO(devm_backlight_device_register(&pdev->dev, "x", &pdev->dev, NULL, &ops, &props));
}
static int down(struct device *dev) { return release("down"), !dev; }
static int up(struct device *dev) { return release("up"), !dev; }
static int leave(struct platform_device *pdev) { return release("removed"), !pdev; }
static DEFINE_SIMPLE_DEV_PM_OPS(pm, down, up);
static const struct of_device_id match[] = {
    {.compatible = "acme,a", .data = "A"}, {.compatible = "acme,b", .data = "B"}, {}};
static struct platform_driver driver = {
    .probe = probe, .remove = leave, .driver = {.name = "acme", .of_match_table = match, .pm = pm_sleep_ptr(&pm)}};
module_platform_driver(driver);
MODULE_LICENSE("Dual MIT/GPL");
"""


def linux(body, language="c"):
    return main(f"{GET} {LOCKS} (void)spin, (void)lock, (void)&flags, (void)en;\n{body}", "linux", language)


@pytest.mark.parametrize("language", ["c", "c++"])
def test_delays_and_sleeps(language):
    delays = ["ndelay(210)", "udelay(3)", "mdelay(2)", "usleep_range(50, 500)", "fsleep(7)", "msleep(2)"]
    steps = "".join(f"{delay}; gpiod_set_value(en, {index % 2});" for index, delay in enumerate(delays))
    trial = run(linux(f"gpiod_set_value(en, 1); {steps}", language), "EN=enable")
    assert widths(trial)[:5] == [310, 3100, 2 * MS + 100, 50_100, 7100]
    assert edges(trial)[-1] == 5 * MS + 100  # two whole jiffies after the one that had begun


def test_clocks(capfd):
    program = linux("""
        unsigned long end = jiffies + msecs_to_jiffies(3);
        ktime_t began = ktime_get();
        while (time_before(jiffies, end)) cpu_relax();
        printf("%lld %lu ", ktime_us_delta(ktime_get(), began), (unsigned long)(u32)(jiffies + 300 * HZ));
        local_irq_save(flags); end = jiffies; mdelay(5); printf("%lu", jiffies - end); local_irq_restore(flags);""")
    assert run(program, "EN=enable").errors == ()
    assert capfd.readouterr().out == "2999 3 0"


def test_active_low_inverts_all_but_raw_calls(capfd):
    program = linux("""gpiod_set_value(en, 1); printf("%d%d", gpiod_get_value(en), gpiod_get_raw_value(en));
                       gpiod_set_raw_value(en, 1); gpiod_direction_input(en);""")
    assert edges(run(program, "EN=enable:active-low")) == [100, 200, 500, 600]
    assert capfd.readouterr().out == "10"


def test_numbered_and_optional_pins():
    program = main(
        """struct gpio_desc *none = gpiod_get_optional(NULL, "reset", GPIOD_OUT_HIGH);
           if (none) return 1;
           gpiod_set_value(none, 1); gpio_request_one(17, GPIOF_OUT_INIT_HIGH, "en"); gpio_set_value(17, 0);""",
        "linux",
    )
    trial = run(program, "EN=17")
    assert edges(trial) == [100, 200]
    assert "optional GPIO reset" in " ".join(trial.runs[0].notes)


@pytest.mark.parametrize(
    ("form", "points"),
    [
        ("local_irq_save(flags); %s local_irq_restore(flags);", 3),
        ("spin_lock_irqsave(&spin, flags); %s spin_unlock_irqrestore(&spin, flags);", 3),
        ("{ guard(spinlock_irqsave)(&spin); %s }", 3),
        ("spin_lock(&spin); %s spin_unlock(&spin);", 5),
        ("preempt_disable(); %s preempt_enable();", 5),
    ],
)
def test_only_the_mask_keeps_a_stall_out(form, points):
    pulse = "gpiod_set_value(en, 1); gpiod_set_value(en, 0); gpiod_set_value(en, 1);"
    assert run(linux(form % pulse + "gpiod_set_value(en, 0);"), "EN=enable").stall_points == points


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("local_irq_disable(); msleep(1);", "msleep may sleep, but was called with interrupts off"),
        ("spin_lock(&spin); usleep_range(1, 2);", "usleep_range may sleep"),
        ("spin_lock(&spin); gpiod_set_value_cansleep(en, 1);", "gpiod_set_value_cansleep may sleep"),
        ("mutex_lock(&lock); mutex_lock(&lock);", "deadlock"),
        ("pwm_enable(pwm_get(NULL, NULL));", "pwm-period=5000000"),
    ],
)
def test_what_would_stop_a_kernel_ends_the_run(body, cause):
    assert cause in error(run(linux(body), "EN=enable"))


def test_pwm_takes_its_period_from_a_property_and_ends_it_when_disabled():
    program = linux("""
        struct pwm_state state;
        ledtwin_linux_property("pwm-period", "100000");
        struct pwm_device *pwm = devm_pwm_get(NULL, NULL);
        pwm_init_state(pwm, &state);
        pwm_set_relative_duty_cycle(&state, 1, 4);
        state.enabled = true;
        if (pwm_apply_might_sleep(pwm, &state) || pwm_config(pwm, 11, 10) != -EINVAL) return 1;
        udelay(110); pwm_disable(pwm); mdelay(1);""")
    assert widths(run(program, **BOOST), "PWMDRV") == [25 * US, 75 * US, 25 * US]
    inverted = run(program, "PWMDRV=pwm:active-low", "BD6150MUV")
    assert widths(inverted, "PWMDRV") == [75 * US, 25 * US]


def test_a_platform_driver_is_probed_and_driven_from_its_command_line(capfd):
    words = "compatible=acme,b levels=3,0x10 brightness=7 wait-us=2000 suspend resume blank unblank remove"
    trial = run(build(DRIVER, "linux"), "EN=enable", words=words.split())
    assert capfd.readouterr().out == "B:3,16 7 0 down up 7 0 7 removed released "
    assert widths(trial) == [2 * MS + 100, 100, 100, 100]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("brightnes=3", "brightnes is no property that the driver read, and no action"),
        ("brightness=10", "brightness=10 failed with error -22"),
        ("brightness=1x", "a whole number"),
        ("suspend=1", "takes no value"),
        ("broken", "the probe failed with error -19"),
        ("levels=1,two", "whole numbers"),
        ("compatible=acme,c", "not compatible with acme,c"),
        ("remove brightness=1", "no backlight and no LED"),
    ],
)
def test_a_bad_command_line_is_no_pass(words, cause):
    assert cause in error(run(build(DRIVER, "linux"), "EN=enable", words=words.split()))


LED = """
static struct gpio_desc *en;
static void set(struct led_classdev *led, enum led_brightness value) { printf("%d ", value); %s }
static struct led_classdev led = {.max_brightness = 4, .brightness_set = set};
static int __init load(void) { en = gpiod_get(NULL, NULL, GPIOD_OUT_LOW); return led_classdev_register(NULL, &led); }
static void __exit unload(void) { led_classdev_unregister(&led); }
module_init(load);
module_exit(unload);
"""


def test_an_led_is_clamped_and_switched_off_as_it_goes_and_must_not_sleep(capfd):
    program = build(LED.replace("%s", "gpiod_set_value(en, led && value);"), "linux")
    assert edges(run(program, "EN=gpio", words=["brightness=200", "remove"])) == [200, 300]
    assert capfd.readouterr().out == "4 0 "
    sleeper = build(LED.replace("%s", "msleep(!!led);"), "linux")
    assert "in atomic context" in error(run(sleeper, "EN=gpio", words=["brightness=1"]))


def test_a_line_that_is_freed_while_high_is_a_doubt():
    body = f"{GET} gpiod_set_value(en, 1); gpiod_put(en);"
    (finding,) = run(main(body, "linux"), "EN=enable").runs[0].verdict.findings
    assert (finding.rule, finding.severity) == ("host.line_freed", "doubt")
