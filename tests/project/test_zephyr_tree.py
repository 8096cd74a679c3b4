"""A Zephyr build's own zephyr.dts and .config give the pins, periods and options."""

import building
import pytest
from exec.kit import MS, US, edges, run, widths
from exec.scenes import warnings

from ledtwin.clients.project.zephyr import flags_for
from ledtwin.protocol.errors import InputError

pytestmark = pytest.mark.slow

TREE = r"""/dts-v1/;
/ {
    aliases { back-light = &dimmer; };
    chosen { acme,light = &leds; };
    soc {
        gpio0: gpio@4000 { gpio-controller; #gpio-cells = < 0x2 >; };
        pwm0: pwm@5000 { #pwm-cells = < 0x3 >; };
    };
    header: connector {
        #gpio-cells = < 0x2 >;
        gpio-map-mask = < 0xffffffff 0xffffffc0 >;
        gpio-map-pass-thru = < 0x0 0x3f >;
        gpio-map = < 0x1 0x0 &gpio0 0x9 0x0 >, < 0x2 0x0 &gpio0 0xd 0x0 >;
    };
    leds: lamps {
        compatible = "pwm-leds";
        red { pwms = < &pwm0 0x0 0x3e8 0x0 >; };
        dimmer: white { pwms = < &pwm0 0x1 0xf4240 0x0 >; };
    };
    first: a { compatible = "acme,boost"; enable-gpios = < &header 0x2 0x1 >; steps = < 1 2 4 >; label = "a \"b\""; };
    off { compatible = "acme,boost"; status = "disabled"; };
    second: b { compatible = "acme,boost"; enable-gpios = < &gpio0 0x3 0x0 >; steps = < 8 16 >; };
    supply: reg { compatible = "regulator-fixed"; enable-gpios = < &gpio0 0x4 0x0 >; startup-delay-us = < 700 >; };
};
"""
CONFIG = '# comment\r\nCONFIG_SYS_CLOCK_TICKS_PER_SEC=100\r\nCONFIG_ACME=y\r\nCONFIG_BOARD="x"\r\nCONFIG_EMPTY=\r\n'
PROGRAM = r"""
#include <zephyr/drivers/gpio.h>
#include <zephyr/drivers/led.h>
#include <zephyr/drivers/pwm.h>
#include <zephyr/drivers/regulator.h>
#define DT_DRV_COMPAT acme_boost
static int start(const struct device *device) { return printf("%s ", device->name), 0; }
#define DEFINE(n) \
    static const struct gpio_dt_spec pin_##n = GPIO_DT_SPEC_INST_GET(n, enable_gpios); \
    DEVICE_DT_INST_DEFINE(n, start, NULL, NULL, &pin_##n, POST_KERNEL, 90, NULL)
DT_INST_FOREACH_STATUS_OKAY(DEFINE)
#define CHANNEL(node) DT_PWMS_CHANNEL(node)
static const int steps[] = DT_PROP(DT_PATH(a), steps);
static const int channels[] = {DT_FOREACH_CHILD_SEP(DT_NODELABEL(leds), CHANNEL, (,))};
static const struct pwm_dt_spec dimmer = PWM_DT_SPEC_GET(DT_ALIAS(back_light));
static const struct gpio_dt_spec none = GPIO_DT_SPEC_GET_OR(DT_NODELABEL(first), reset_gpios, {});

int main(int count, char **words) {
    const struct gpio_dt_spec *pin = (const struct gpio_dt_spec *)DEVICE_DT_GET(DT_NODELABEL(first))->config;
    const struct device *supply = DEVICE_DT_GET(DT_NODELABEL(supply));
    ledtwin_uptime();
    switch (*words[count - 1]) {
    case 'f':
        printf("%d %d %d %s %d %d", steps[2], channels[1], DT_INST_PROP_OR(1, absent, 7), DT_INST_PROP(0, label),
               !none.port, IS_ENABLED(CONFIG_ACME) + DT_NODE_EXISTS(DT_NODELABEL(absent)));
        break;
    case 'g': gpio_pin_configure_dt(pin, GPIO_OUTPUT_INACTIVE), k_msleep(1), gpio_pin_set_dt(pin, 1); break;
    case 'p': pwm_set_pulse_dt(&dimmer, 250000); break;
    case 'l': led_set_brightness(DEVICE_DT_GET(DT_CHOSEN(acme_light)), 1, 25); break;
    case 'r': regulator_enable(supply), regulator_disable(supply);
    }
    return 0;
}
"""


def program(language="c"):
    tree, config = building.source(TREE, "zephyr.dts"), building.source(CONFIG, "config")
    flags = flags_for(tree, config, tree.parent)
    return building.program(building.source(PROGRAM), hal="zephyr", language=language, defines=flags)


@pytest.mark.parametrize("language", ["c", "c++"])
def test_properties_instances_and_options(language, capfd):
    assert run(program(language), "EN=gpio0.13", words=["facts"]).errors == ()
    assert capfd.readouterr().out == 'first second 4 1 7 a "b" 1 1'


@pytest.mark.parametrize("name", ["gpio0.13", "first.enable"])
def test_a_pin_behind_a_connector_keeps_its_polarity(name):
    """It is active low, and a sleep of 1 ms ends at the second tick of 10 ms."""
    assert edges(run(program(), f"EN={name}", words=["gpio"])) == [100, 20 * MS + 100]


@pytest.mark.parametrize(("scene", "name"), [("pwm", "pwm0.1"), ("led", "dimmer")])
def test_a_pwm_has_the_period_of_the_tree(scene, name):
    trial = run(program(), f"PWMDRV={name}", "BD6150MUV", words=[scene], settle=3 * MS)
    assert widths(trial, "PWMDRV")[:2] == [250 * US, 750 * US]


def test_a_fixed_regulator_drives_its_pin_or_leaves_a_doubt():
    assert widths(run(program(), "EN=gpio0.4", words=["regulator"])) == [700 * US + 100]
    assert "host.supply" in warnings(run(program(), "EN=gpio0.13", words=["regulator"]))[0]


@pytest.mark.parametrize(
    ("tree", "config", "cause"),
    [
        ('#include <nordic/nrf52840.dtsi>\n&pwm0 { status = "okay"; };', CONFIG, "is no whole devicetree"),
        (TREE.replace("&header 0x2", "&header 0x7"), CONFIG, "has no row for"),
        (TREE.replace("&gpio0 0x3 0x0", "&gpio0 0x3"), CONFIG, "too few cells"),
        ("/dts-v1/; / " + "{ a " * 5000, CONFIG, "nest too deeply"),
        (TREE, "CONFIG_PWM=y\n", "not prj.conf"),
        (TREE, CONFIG + 'CONFIG_A=1; system("x")', "config:6"),
    ],
    ids=["overlay", "connector", "cells", "deep", "prj.conf", "code"],
)
def test_bad_files_are_refused_with_the_cause(tmp_path, tree, config, cause):
    (tmp_path / "zephyr.dts").write_text(tree)
    (tmp_path / ".config").write_text(config)
    with pytest.raises(InputError, match=cause):
        flags_for(tmp_path / "zephyr.dts", None, tmp_path)
