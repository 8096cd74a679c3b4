"""Linux's regulators, and where its GPIO, PWM and backlight cores decide what reaches a pin. Results are 6.12's."""

import pytest
from exec.kit import MS, US, edges, ending, reasons, widths
from exec.scenes import Scenes, warnings

pytestmark = pytest.mark.slow

TOP = """
static struct device device;
#define GET(flags) gpiod_get(NULL, "enable", flags)
#define VIN regulator_get(NULL, "vin")
static struct pwm_state running = {.period = 1000000, .duty_cycle = 250000, .enabled = true};
static void speak(struct work_struct *work) { SAY("%d", work ? MS_NOW : 0); }
static DECLARE_DELAYED_WORK(late, speak);
"""
LIGHT = "regulator_enable(VIN); GET(GPIOD_OUT_HIGH);"
REPORTS = [
    (LIGHT, "doubt host.supply"),
    ('ledtwin_linux_property("vin-always-on", NULL);' + LIGHT, None),
    ("regulator_disable(VIN);", "error host.kernel_warning"),
    ("pwm_apply_atomic(pwm_get(NULL, NULL), &running);", "doubt host.controller"),
    ('ledtwin_linux_property("pwm-atomic", NULL); pwm_apply_atomic(pwm_get(NULL, NULL), &running);', None),
    (
        'struct backlight_properties none = {}; backlight_device_register("a", &device, NULL, NULL, &none);',
        "error host.kernel_warning",
    ),
    ('backlight_device_register("a", &device, NULL, NULL, NULL);', None),
    ("schedule_delayed_work(&late, 1); ledtwin_linux_suspend(true); msleep(9);", "error host.system_down"),
]
FROZEN = """queue_delayed_work(system_freezable_wq, &late, 1); ledtwin_linux_suspend(true);
            usleep_range(9000, 9000); ledtwin_linux_suspend(false);"""
LEGACY = 'gpio_request_one(17, GPIOF_OUT_INIT_HIGH | GPIOF_ACTIVE_LOW, "en");'
NO_PERIOD = """ledtwin_linux_property("pwm-period", "1000000"); struct pwm_device *pwm = pwm_get(NULL, NULL);
               SAY("%d", pwm_enable(pwm)); pwm_adjust_config(pwm); pwm_config(pwm, 250000, 1000000); pwm_enable(pwm);"""
SUPPLIED = """struct regulator *one = VIN, *other = VIN; regulator_enable(one); regulator_enable(other); udelay(%d);
              GET(GPIOD_OUT_HIGH); regulator_disable(one); udelay(2000);"""
SOFT_PWM = """struct gpio_desc *dim = GET(GPIOD_OUT_LOW); msleep(5);
              for (int edge = 1; edge < 6; edge++) msleep(1), gpiod_set_value(dim, edge % 2);"""
SCENES = Scenes(
    "linux",
    TOP,
    [*(body for body, _ in REPORTS), FROZEN, LEGACY, NO_PERIOD, SUPPLIED % 1500, SUPPLIED % 900, SOFT_PWM],
)


@pytest.mark.parametrize(("body", "report"), REPORTS)
def test_what_is_reported(body, report):
    found = [" ".join(each.split()[:2]) for each in warnings(SCENES.run(body))]
    assert found == ([report] if report else [])


def test_freezable_work_waits_for_the_resume(capfd):
    assert warnings(SCENES.run(FROZEN)) == []
    assert capfd.readouterr().out.split()[0] == "9"


def test_a_numbered_pin_starts_at_the_wires_level_even_if_active_low():
    assert edges(SCENES.run(LEGACY, pins="EN=17")) == [100]


def test_a_pwm_that_was_never_configured_is_not_enabled(capfd):
    trial = SCENES.run(NO_PERIOD, pins="PWMDRV=pwm", board="BD6150MUV", settle=3 * MS)
    assert capfd.readouterr().out == "-22 "
    assert widths(trial, "PWMDRV")[:2] == [250 * US, 750 * US]


def test_a_supply_is_on_while_any_consumer_has_it_enabled():
    """BD1754HFN needs 1 ms from VIN to EN, and VIN takes 200 us to rise."""
    trial = SCENES.run(SUPPLIED % 1500, pins="EN=enable,VIN=vin")
    assert (reasons(trial), ending(trial).state) == ([], "on")
    assert "t_vinon" in reasons(SCENES.run(SUPPLIED % 900, pins="EN=enable,VIN=vin"))[0]


def test_a_limit_that_a_longer_jiffy_would_break_is_a_doubt():
    """With a jiffy of 10 ms, the period is past BD6150MUV's 10 ms."""
    trial = SCENES.run(SOFT_PWM, pins="PWMDRV=enable", board="BD6150MUV", before=["set PWMPOW 1"])
    assert {each.split()[0] for each in reasons(trial)} == {"doubt"}
