"""Zephyr's devicetree, power management, interrupts, counters, log and headers."""

import subprocess

import pytest
from exec.kit import MS, US, build, edges, ending, error, main, reasons, run, widths
from exec.scenes import OPEN_STRING, Scenes, compile_every_header, warnings
from support import need

from ledtwin.clients.sdk import build as sdk

pytestmark = pytest.mark.slow

TOP = r"""
#include <zephyr/drivers/counter.h>
#include <zephyr/drivers/regulator.h>
#include <zephyr/pm/device.h>
#include <zephyr/settings/settings.h>
#include <zephyr/zbus/zbus.h>
ZBUS_CHAN_DECLARE(level, keys);
static bool is_small(const void *message, size_t size) { return size && *(const int *)message < 10; }
static void hear(const struct zbus_channel *channel) { SAY("heard%d", *(const int *)zbus_chan_const_msg(channel)); }
static void echo(const struct zbus_channel *channel) { SAY("%d", zbus_chan_pub(channel, &(int){1}, K_NO_WAIT)); }
ZBUS_LISTENER_DEFINE(echoer, echo);
ZBUS_CHAN_ADD_OBS(level, echoer, 0);
ZBUS_CHAN_DEFINE(level, int, is_small, NULL, ZBUS_OBSERVERS(elsewhere, hearer), ZBUS_MSG_INIT(2));
ZBUS_LISTENER_DEFINE(hearer, hear);
#define LIGHT DT_NODELABEL(light)
static const struct gpio_dt_spec en = GPIO_DT_SPEC_GET(LIGHT, enable_gpios), other = GPIO_DT_SPEC_GET(LIGHT, gpios),
    dim = GPIO_DT_SPEC_GET(LIGHT, dim_gpios), flag = GPIO_DT_SPEC_GET(LIGHT, fault_gpios);
static const struct device *const light = DEVICE_DT_GET(LIGHT), *const counter = DEVICE_DT_GET(DT_NODELABEL(timer1));

int refusal;
static int power(const struct device *device, enum pm_device_action action) {
    static const char *const names[] = {"suspend", "resume", "off", "on"};
    return SAY("%s", names[action]), device ? refusal : 0;
}
PM_DEVICE_DT_DEFINE(LIGHT, power);
DEVICE_DT_DEFINE(LIGHT, NULL, PM_DEVICE_DT_GET(LIGHT), NULL, NULL, POST_KERNEL, 90, NULL);
#define ACT(action) SAY("%d", pm_device_action_run(light, PM_DEVICE_ACTION_##action))
void put(struct k_timer *timer) { (void)timer, pm_device_runtime_put(light); }
K_TIMER_DEFINE(putter, put, NULL);

static void shut_down(struct k_work *work) { (void)work, gpio_pin_set_dt(&dim, 0), gpio_pin_set_dt(&en, 0); }
K_WORK_DEFINE(protection, shut_down);
static void on_fault(const struct device *port, struct gpio_callback *callback, gpio_port_pins_t pins) {
    if (port == flag.port && pins == callback->pin_mask && k_is_in_isr()) k_work_submit(&protection);
}
void light_up(gpio_flags_t input, gpio_flags_t trigger) {
    static struct gpio_callback callback;
    gpio_pin_configure_dt(&flag, input);
    gpio_init_callback(&callback, on_fault, BIT(flag.pin));
    gpio_add_callback_dt(&flag, &callback);
    gpio_pin_interrupt_configure_dt(&flag, trigger);
    gpio_pin_configure_dt(&dim, GPIO_OUTPUT_INACTIVE);
    gpio_pin_configure_dt(&en, GPIO_OUTPUT_ACTIVE);
    k_msleep(3);
    gpio_pin_set_dt(&dim, 1);
}

void toggle(const struct device *device, uint8_t channel, uint32_t ticks, void *data) {
    (void)device, (void)channel, (void)ticks, (void)data, gpio_pin_toggle_dt(&en);
}
static int steps;
static void step_up(struct k_work *work) {
    if (!work || steps++ >= 12) return;
    gpio_pin_set_dt(&en, 0), k_busy_wait(2), gpio_pin_set_dt(&en, 1);
}
K_WORK_DEFINE(fade, step_up);
static void tick(struct k_timer *timer) { (void)timer, k_work_submit(&fade); }
K_TIMER_DEFINE(fader, tick, NULL);
int regulator_set_voltage(const struct device *device, int32_t least, int32_t most) { return device ? least : most; }
"""
SAYS = {
    "ACT(RESUME); ACT(TURN_OFF); ACT(SUSPEND); ACT(TURN_OFF); ACT(RESUME); ACT(TURN_ON); ACT(RESUME);": (
        "-114 -95 suspend 0 off 0 -95 on 0 resume 0"  # EALREADY and ENOTSUP
    ),
    "refusal = -5; ACT(SUSPEND); ACT(RESUME);": "suspend -5 -114",
    """pm_device_runtime_get(light); pm_device_runtime_enable(light); pm_device_runtime_get(light);
       pm_device_runtime_get(light); pm_device_runtime_put(light); SAY("held"); pm_device_runtime_put(light);
       SAY("%d", pm_device_runtime_put(light)); pm_device_runtime_disable(light);""": (
        "suspend resume held suspend -114 resume"
    ),
    """int n; zbus_chan_read(&level, &n, K_NO_WAIT); n++; zbus_chan_pub(&level, &n, K_FOREVER); n = 10;
       SAY("%d", zbus_chan_pub(&level, &n, K_FOREVER) == -ENOMSG);""": "heard3 -16 1",
    """enum pm_device_state state; SAY("%d", pm_device_state_get(counter, &state));
       SAY("%s %d", pm_device_state_str(state), pm_device_action_run(counter, PM_DEVICE_ACTION_RESUME));""": (
        "0 active -114"
    ),
    "pm_device_driver_init(light, power);": "on resume",
    'SAY("%d", regulator_set_voltage(light, 7, 8));': "7",
}
REFUSED = {
    "k_timer_start(&putter, K_MSEC(1), K_NO_WAIT);": "pm_device_runtime_put was called from an interrupt",
    "gpio_pin_configure_dt(&en, GPIO_OUTPUT | GPIO_PULL_UP | GPIO_PULL_DOWN);": "both pulls",
    "gpio_pin_configure_dt(&en, GPIO_INPUT | GPIO_INT_EDGE_BOTH);": "interrupt flags",
    "gpio_pin_configure_dt(&en, GPIO_OUTPUT | GPIO_LINE_OPEN_DRAIN);": "GPIO_LINE_OPEN_DRAIN",
    "gpio_pin_configure_dt(&en, GPIO_OUTPUT_INIT_HIGH);": "not GPIO_OUTPUT",
    "gpio_pin_interrupt_configure_dt(&en, GPIO_INT_EDGE);": "either enable or disable",
    "gpio_pin_set(DEVICE_DT_GET(DT_NODELABEL(gpio0)), 32, 1);": "no pin 32",
    "regulator_set_current_limit(light, 1, 2);": "not modelled: regulator_set_current_limit",
    "zbus_chan_pub(&keys, &refusal, K_NO_WAIT);": "not modelled: zbus_chan_pub on a channel that no file",
}
LIGHT_UP = "light_up(%s, GPIO_INT_EDGE_TO_%s);"
ANSWERS, WRONG_EDGE, NO_INPUT = (
    LIGHT_UP % pair for pair in [("GPIO_INPUT", "ACTIVE"), ("GPIO_INPUT", "INACTIVE"), ("0", "ACTIVE")]
)
STORM = "light_up(GPIO_INPUT, GPIO_INT_LEVEL_ACTIVE);"  # the work that would end it never gets its turn
TWO_TESTS = """for (int i = 0; i < 2; i++) {
    ledtwin_test_begin(i ? "b" : "a"); ACT(SUSPEND); gpio_pin_configure_dt(&en, GPIO_OUTPUT_ACTIVE);
    ledtwin_test_end(); }"""
FADE = "gpio_pin_configure_dt(&en, GPIO_OUTPUT_INACTIVE); k_timer_start(&fader, K_MSEC(5), K_MSEC(5));"
DROPS_FLAGS = (
    "gpio_pin_configure(en.port, en.pin, GPIO_OUTPUT_ACTIVE); k_msleep(2); gpio_pin_set(en.port, en.pin, 0);"
)
BORROWS_PORT = "gpio_pin_configure(other.port, DT_GPIO_PIN(DT_ALIAS(led2), gpios), GPIO_OUTPUT_HIGH);"
ALARMS = """struct counter_alarm_cfg first = {toggle, 100, NULL, 0}, second = {toggle, 130, NULL, 0};
    gpio_pin_configure_dt(&en, GPIO_OUTPUT_INACTIVE);
    counter_set_channel_alarm(counter, 0, &first); counter_set_channel_alarm(counter, 1, &second);
    if (counter_set_channel_alarm(counter, 1, &first) != -EBUSY) return 1;
    counter_start(counter);"""
FOREIGN = "pm_device_action_run(counter, PM_DEVICE_ACTION_SUSPEND);"
STOCK = 'led_set_brightness(device_get_binding("leds"), 0, %d);'
OTHERS = [
    STORM,
    TWO_TESTS,
    ANSWERS,
    WRONG_EDGE,
    NO_INPUT,
    FADE,
    DROPS_FLAGS,
    BORROWS_PORT,
    ALARMS,
    FOREIGN,
    STOCK % 1,
]
SCENES = Scenes("zephyr", TOP, [*SAYS, *REFUSED, *OTHERS])
FAULT = OPEN_STRING | {"pins": "PWMPOW=enable,PWMDRV=dim,FAILFLAG=fault:active-low"}


@pytest.mark.parametrize("body", SAYS, ids=SAYS.values())
def test_power_management_zbus_and_a_call_that_the_program_defines(body, capfd):
    assert warnings(SCENES.run(body)) == []
    assert capfd.readouterr().out.split() == SAYS[body].split()


@pytest.mark.parametrize("body", REFUSED, ids=REFUSED.values())
def test_what_zephyr_asserts_and_what_is_not_modelled_end_the_run(body):
    assert REFUSED[body] in error(SCENES.run(body))


def test_an_interrupt_of_failflag_switches_the_chip_off():
    trial = SCENES.run(ANSWERS, after=["expect state off"], **FAULT)
    assert reasons(trial) == []
    # The interrupt, the change of thread, and two calls.
    assert edges(trial, "PWMPOW")[-1] - edges(trial, "FAILFLAG")[-2] == 3200
    assert len(edges(SCENES.run(WRONG_EDGE, **FAULT), "PWMPOW")) == 1


def test_a_level_that_no_callback_ends_is_a_storm():
    assert "an interrupt storm" in error(SCENES.run(STORM, **FAULT | {"span": 60 * MS}))


def test_each_unit_test_finds_the_device_as_after_a_reset(capfd):
    assert reasons(SCENES.run(TWO_TESTS)) == []
    assert capfd.readouterr().out == "suspend 0 suspend 0 "


def test_an_unset_input_and_a_foreign_device_are_reported():
    assert warnings(SCENES.run(NO_INPUT, **FAULT))[0].startswith("error host.input_off")
    assert "did nothing to timer1" in warnings(SCENES.run(FOREIGN))[0]


def test_a_timer_hands_a_fade_to_the_work_queue():
    trial = SCENES.run(FADE, board="BD1601MUV", span=100 * MS)
    assert (reasons(trial), ending(trial).step) == ([], 12)


def test_flags_that_the_driver_drops_have_no_effect():
    trial = SCENES.run(DROPS_FLAGS, pins="EN=enable:active-low", settle=5 * MS)
    assert (len(edges(trial)), ending(trial).state) == (2, "off")


def test_one_pins_controller_with_anothers_number_works_with_a_warning():
    trial = SCENES.run(BORROWS_PORT, pins="EN=led2")
    assert edges(trial) == [100]
    assert "only if the two share it" in warnings(trial)[0]


def test_a_counters_alarms():
    assert widths(SCENES.run(ALARMS)) == [30 * US]


def test_the_led_api_without_a_driver_is_zephyrs_own():
    assert edges(SCENES.run(STOCK % 1, pins="EN=gpio_leds")) == [100]
    assert "pwm_leds or gpio_leds" in error(SCENES.run(STOCK % 1))


def test_a_file_without_the_led_api_may_use_its_names(tmp_path, capfd):
    (tmp_path / "own.c").write_text(
        '#include <stdio.h>\nvoid led_on(void) { puts("own"); }\nvoid mine(void) { led_on(); }'
    )
    body = 'void mine(void); mine(); led_on(device_get_binding("leds"), 0);'
    assert edges(run(main(body, "zephyr", flags=(str(tmp_path / "own.c"),)), "EN=gpio_leds")) == [100]
    assert capfd.readouterr().out == "own\n"


TREE = r"""
#define DT_DRV_COMPAT acme_light
#define SPEC(node) GPIO_DT_SPEC_GET(node, gpios)
static const struct gpio_dt_spec leds[] = {DT_INST_FOREACH_CHILD_SEP(0, SPEC, (,))};
static const struct gpio_dt_spec absent = GPIO_DT_SPEC_INST_GET_OR(0, reset_gpios, {0});
static const struct gpio_dt_spec present = GPIO_DT_SPEC_INST_GET_OR(0, enable_gpios, {0});
static const struct pwm_dt_spec no_pwm = PWM_DT_SPEC_GET_OR(DT_ALIAS(buzzer), {0});
static const int values[] = {
    DT_INST_PROP_OR(0, steps, 8), DT_INST_PROP_OR(0, width, 8), DT_INST_PROP_OR(0, mask, 8),
    DT_INST_PROP_OR(0, zero, 8), DT_INST_PROP_LEN(0, levels), DT_INST_CHILD_NUM(0),
    DT_NODE_CHILD_IDX(DT_NODELABEL(green)), DT_INST_NODE_HAS_PROP(0, reset_gpios), DT_PHA_OR(red, pwms, period, 8)};
int main(void) {
    ARRAY_FOR_EACH(values, i) printf("%d ", values[i]);
    printf("%d%d%d%d ", !absent.port, !present.port, !no_pwm.dev, !DEVICE_DT_GET_OR_NULL(DT_ALIAS(buzzer)));
    printf("%d", DT_INST_PROP_BY_IDX(0, levels, 2) == 40);
    ARRAY_FOR_EACH(leds, i) gpio_pin_configure_dt(&leds[i], GPIO_OUTPUT_ACTIVE);
}
"""
PROPERTIES = (
    "CHILDREN=red,green steps=32 mask=(0x10) zero=0 levels={1,5,40} NO_reset_gpios NO_buzzer pwm_period=99"
)


def test_child_nodes_properties_and_fallbacks(capfd):
    program = build(TREE, "zephyr", flags=tuple(f"-DLEDTWIN_DT_{each}" for each in PROPERTIES.split()))
    assert edges(run(program, "EN=green")) == [200]
    assert capfd.readouterr().out == "32 8 16 0 3 2 1 0 99 1011 1"


@pytest.mark.parametrize(
    ("code", "flag", "cause"),
    [
        ("return DT_PROP(light, steps);", "-DX", "LEDTWIN_DT_steps"),
        ("return DT_PROP_OR(light, mask, 1);", "-DLEDTWIN_DT_mask=0x10", "in brackets"),
    ],
)
def test_a_property_that_cannot_be_read_fails_to_build(code, flag, cause, tmp_path):
    command = [need("gcc"), *sdk.includes("zephyr"), flag, "-c", "-xc", "-", "-o", tmp_path / "a.o"]
    source = f"#include <zephyr/kernel.h>\nint main(void) {{ {code} }}"
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    assert done.returncode and cause in done.stderr


def test_a_pins_flags_another_device_and_assertions_that_are_off(capfd):
    body = """static const struct gpio_dt_spec en = GPIO_DT_SPEC_GET(light, enable_gpios);
        gpio_pin_configure_dt(&en, GPIO_INPUT); __ASSERT(puts("evaluated") < 0, "");
        printf("%s", DEVICE_DT_GET(DT_NODELABEL(st7789))->name);"""
    flags = ("-DLEDTWIN_DT_enable_gpios=(GPIO_PULL_UP)", "-DLEDTWIN_DT_OTHER_st7789", "-DCONFIG_ASSERT=0")
    assert edges(run(main(body, "zephyr", flags=flags), "EN=enable")) == [100]
    assert capfd.readouterr().out == "st7789"


BOOT = """
#include <zephyr/pm/device.h>
LOG_MODULE_REGISTER(light, LOG_LEVEL_DBG);
static void nothing(struct k_work *work) { (void)work; }
K_WORK_DEFINE(work, nothing);
static int early(void) { return printf("%d ", k_work_submit(&work)), 0; }
static int late(void) { return printf("%d ", k_work_submit(&work)), 0; }
SYS_INIT(late, POST_KERNEL, CONFIG_KERNEL_INIT_PRIORITY_DEVICE);
SYS_INIT(early, PRE_KERNEL_2, 99);
static int power(const struct device *device, enum pm_device_action action) { return printf("pm%d", action), !device; }
static int init(const struct device *device) { return printf("init "), !device; }
PM_DEVICE_DT_DEFINE(light, power);
DEVICE_DT_DEFINE(light, init, PM_DEVICE_DT_GET(light), NULL, NULL, POST_KERNEL, 60, NULL);
static const struct gpio_dt_spec en = GPIO_DT_SPEC_GET(light, enable_gpios);
int main(void) { gpio_pin_configure_dt(&en, GPIO_OUTPUT_ACTIVE), LOG_DBG("0123456789"), gpio_pin_toggle_dt(&en); }
"""


def test_start_up_and_an_immediate_log(capfd):
    defines = ("-DCONFIG_LOG_MODE_IMMEDIATE", "-DLEDTWIN_DT_zephyr_pm_device_runtime_auto")
    (width,) = widths(run(build(BOOT, "zephyr", defines=defines), "EN=enable"))
    assert capfd.readouterr().out == "-19 1 init pm0"  # no work queue yet; suspended once it is set up
    byte = 10 * 1000 * MS / 115200
    assert 34 * byte < width < 40 * byte  # its time stamp and level too


def test_a_deferred_log_takes_no_time_but_printk_may():
    pulse = """static const struct gpio_dt_spec en = GPIO_DT_SPEC_GET(light, enable_gpios);
        gpio_pin_configure_dt(&en, GPIO_OUTPUT_ACTIVE); k_busy_wait(5);
        gpio_pin_set_dt(&en, 0); k_busy_wait(5); %s("a long line"); gpio_pin_set_dt(&en, 1);"""
    assert reasons(run(main(pulse % "LOG_INF", "zephyr"), "EN=enable")) == []
    assert "t_lo.max" in reasons(run(main(pulse % "printk", "zephyr"), "EN=enable"))[0]


@pytest.mark.parametrize("language", ["c", "c++"])
def test_every_header_compiles(language):
    unrelated = {
        "zephyr/drivers/i2c.h",
        "zephyr/drivers/spi.h",
        "zephyr/settings/settings.h",
        "drivers/gpio.h",
    }
    assert unrelated <= set(compile_every_header("zephyr", language))


def test_a_pm_action_for_a_display_does_not_reach_the_light(capfd):
    top = """#include <zephyr/pm/device.h>
        static int act(const struct device *device, enum pm_device_action action) {
            return printf("%s %d, ", device->name, action), 0;
        }
        PM_DEVICE_DT_DEFINE(light, act);
        DEVICE_DT_DEFINE(light, NULL, PM_DEVICE_DT_GET(light), NULL, NULL, POST_KERNEL, 90, NULL);"""
    body = """static const struct device *const display = DEVICE_DT_GET(DT_CHOSEN(zephyr_display));
        pm_device_action_run(display, PM_DEVICE_ACTION_SUSPEND);
        pm_device_action_run(DEVICE_DT_GET(DT_NODELABEL(display_bl)), PM_DEVICE_ACTION_SUSPEND);
        pm_device_action_run(DEVICE_DT_GET(DT_NODELABEL(lcd)), PM_DEVICE_ACTION_RESUME);"""
    trial = run(main(body, "zephyr", top=top, flags=("-DLEDTWIN_DT_OWN_lcd",)), "EN=enable")
    assert "host.unmodelled" in " ".join(reasons(trial))
    assert capfd.readouterr().out == "light 0, light 1, "
