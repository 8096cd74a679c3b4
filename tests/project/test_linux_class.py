"""A Linux driver's class gives its entry points and its levels."""

from pathlib import Path

import pytest
from project.kit import run
from support import ROOT

from ledtwin.clients.checks.explore.calls import INIT, OFF, ON, RESUME, SET, SUSPEND
from ledtwin.clients.project import linux, reading
from ledtwin.protocol.errors import InputError

pytestmark = pytest.mark.slow

DRIVER = """
#include <linux/backlight.h>
static struct gpio_desc *en;
static int update(struct backlight_device *light) { return gpiod_set_value(en, backlight_get_brightness(light)); }
static int show(struct led_classdev *led, enum led_brightness value) { return gpiod_set_value(en, value); }
static struct backlight_ops ops = {.update_status = update};
static struct led_classdev led = {.max_brightness = 3, .brightness_set_blocking = show};
static int probe(struct platform_device *platform) {
    struct device *device = &platform->dev;
    struct backlight_properties props = {.type = BACKLIGHT_RAW, .max_brightness = 9};
    en = devm_gpiod_get(device, "enable", GPIOD_OUT_LOW);
    if (device_property_read_bool(device, "broken")) return -ENODEV;
    if (device_property_read_bool(device, "none")) return 0;
    if (device_property_read_bool(device, "led")) return devm_led_classdev_register(device, &led);
    if (device_property_read_bool(device, "sleeps")) ops.options = BL_CORE_SUSPENDRESUME;
    return PTR_ERR_OR_ZERO(devm_backlight_device_register(device, "lcd", device, NULL, &ops, &props));
}
static struct platform_driver driver = {.probe = probe, .driver = {.name = "lcd"}};
module_platform_driver(driver);
"""


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    """One folder, so that the driver is compiled once."""
    folder = tmp_path_factory.mktemp("linux")
    (folder / "light.c").write_text(DRIVER)
    (folder / "build").mkdir()

    def built(keys):
        top = 'format = 1\nboard = "BD1754HFN"\npins = { EN = "enable" }\n'
        path = Path(folder, "ledtwin.toml")
        path.write_text(f'{top}[driver]\nplatform = "linux"\nsources = ["light.c"]\n{keys}\n')
        return linux.build(reading.read(path), folder / "build")

    return built


@pytest.mark.parametrize(
    ("name", "top", "entries"),
    [("", 9, {OFF, ON}), ('"sleeps"', 9, {OFF, ON, SUSPEND, RESUME}), ('"led"', 3, set())],
)
def test_the_probe_decides_the_entry_points(build, name, top, entries):
    driver = build(f"properties = [{name}]").driver
    assert (driver.levels, set(driver.entries)) == (range(top + 1), {INIT, SET, *entries})
    assert ("stays_off" in driver.promises) == bool(entries)


def test_nothing_is_set_while_the_system_sleeps(here):
    """It would come just after the resume, which has rightly brought the old level back: a flash of our own making."""
    slow = DRIVER.replace(
        "return gpiod_set_value(en, backlight_get_brightness(light));", "return hold(light);"
    )
    hold = """static int hold(struct backlight_device *light) {
        return gpiod_set_value(en, backlight_get_brightness(light)), msleep(20), 0;
    }
    static int update"""
    (here / "light.c").write_text(slow.replace("static int update", hold))
    top = 'format = 1\nboard = "generic-pwm"\npins = { EN = "enable" }\n'
    driver = '[driver]\nplatform = "linux"\nsources = ["light.c"]\nproperties = ["sleeps"]\nlevels = "0..1"\n'
    (here / "ledtwin.toml").write_text(top + driver)
    assert run().rules == []
    refused = run("--calls", "suspend, set 0, resume")
    assert (refused.status, "no call between them" in refused.printed) == (2, True)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('properties = ["broken"]', "the probe failed with error -19"),
        ('properties = ["none"]', "no backlight and no LED"),
        ('properties = ["slepps"]', "never read the property slepps"),
        ('levels = "0..10"', "past the max_brightness of 9"),
        ('set = "gpiod_set_value(en, level)"', "needs `levels`"),
    ],
)
def test_what_cannot_be_explored_is_refused_with_the_cause(build, keys, cause):
    with pytest.raises(InputError, match=cause):
        build(keys)


def test_the_project_of_the_manual_passes(here):
    page = (ROOT / "docs/hals/linux.md").read_text()
    for language, name in ("c", "boost.c"), ("toml", "ledtwin.toml"):
        (here / name).write_text(page.partition(f"```{language}\n")[2].partition("```")[0])
    assert run("--calls", "set 1, off, on").status == 0
