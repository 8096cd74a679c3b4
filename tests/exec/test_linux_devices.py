"""Linux's child nodes, classes of light, files in sysfs and headers."""

import pytest
from exec.kit import MS, US, build, edges, ending, error, run, widths
from exec.scenes import SAY, compile_every_header

pytestmark = pytest.mark.slow

# An LED for each child node, and one for each of their children. `kind` picks the class.
LEDS = (
    SAY
    + r"""
static struct led { struct led_classdev plain; struct pwm_device *pwm; } leds[3];
static int dim(struct led_classdev *led, enum led_brightness value) {
    struct pwm_state state;
    struct pwm_device *pwm = container_of(led, struct led, plain)->pwm;
    pwm_init_state(pwm, &state);
    pwm_set_relative_duty_cycle(&state, value, led->max_brightness);
    state.enabled = true;
    return SAY("%s=%d", dev_name(led->dev), value), pwm_apply_might_sleep(pwm, &state);
}
static ssize_t blip_store(struct device *device, struct device_attribute *file, const char *text, size_t size) {
    struct led_classdev *led = dev_get_drvdata(device);
    u8 value = 0;
    int error = kstrtou8(text, 10, &value);
    if (error || !file) return error;
    preempt_disable(), led_set_brightness(led, 0), led_set_brightness(led, value), preempt_enable();
    return value ? (ssize_t)size : 0;
}
static DEVICE_ATTR_WO(blip);
static DEVICE_ATTR(locked, 0444, NULL, blip_store);
static struct attribute *led_attrs[] = {&dev_attr_blip.attr, &dev_attr_locked.attr, NULL};
ATTRIBUTE_GROUPS(led);

static struct mc_subled colours[2];
static struct led_classdev_mc multi = {.num_colors = 2, .subled_info = colours};
static int mix(struct led_classdev *led, enum led_brightness value) {
    led_mc_calc_color_components(lcdev_to_mccdev(led), value);
    return SAY("%u+%u", colours[0].brightness, colours[1].brightness), 0;
}
static int strobe(struct led_classdev_flash *flash, bool on) { return SAY("%d:%u", on, flash->timeout.val), 0; }
static int limit(struct led_classdev_flash *flash, u32 us) { return !flash || !us; }
static int torch(struct led_classdev *led, enum led_brightness value) { return SAY("torch=%d", value), !led; }
static const struct led_flash_ops flash_ops = {.strobe_set = strobe, .timeout_set = limit};
static struct led_classdev_flash flash = {
    .led_cdev = {.flags = LED_DEV_CAP_FLASH, .brightness_set_blocking = torch}, .ops = &flash_ops,
    .timeout = {100, 500, 100, 100}};

static int add(struct device *device, struct fwnode_handle *node, struct led *led) {
    struct led_init_data naming = {.fwnode = node};
    led->pwm = devm_fwnode_pwm_get(device, node, NULL);
    led->plain.name = fwnode_get_name(node);
    led->plain.brightness_set_blocking = dim;
    led->plain.flags = LED_CORE_SUSPENDRESUME;
    led->plain.groups = led_groups;
    return devm_led_classdev_register_ext(device, &led->plain, &naming);
}
static int probe(struct platform_device *platform) {
    struct device *device = &platform->dev;
    struct led *next = leds;
    multi.led_cdev.brightness_set_blocking = mix;
    device_property_present(device, "pwm-period"); /* every test gives it */
    if (device_property_read_bool(device, "multi")) return devm_led_classdev_multicolor_register(device, &multi);
    if (device_property_read_bool(device, "flash")) return devm_led_classdev_flash_register(device, &flash);
    SAY("%u", device_get_child_node_count(device));
    device_for_each_child_node_scoped(device, child) {
        struct fwnode_handle *below;
        add(device, child, next++);
        fwnode_for_each_child_node(child, below) add(device, below, next++);
    }
    return 0;
}
static struct platform_driver driver = {.probe = probe, .driver = {.name = "leds"}};
module_platform_driver(driver);
"""
)


def leds(words, pins="PWMDRV=pwm"):
    return run(build(LEDS, "linux"), pins, "BD6150MUV", ["pwm-period=100000", *words], settle=MS)


def test_each_child_node_has_its_own_properties_and_pin(capfd):
    trial = leds(["red/max-brightness=4", "green/max-brightness=10", "brightness=1"], "PWMDRV=green")
    assert widths(trial, "PWMDRV")[:2] == [10 * US, 90 * US]
    assert capfd.readouterr().out == "2 red=1 green=1 "


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("brightness=300", "1 led=255"),
        ("a/ a/b/label=deep c/ deep/brightness=3", "2 deep=3"),
        ("brightness=5 suspend brightness=6 resume remove", "1 led=5 led=0 led=6 led=0"),
        ("write:blip=9 wait-us=100", "1 led=0 led=9"),  # the kernel does not drop an `off`
        ("linux,default-trigger=default-on max-brightness=7", "1 led=7"),
        ("multi|write:multi_intensity=255 51|brightness=100", "0+0 100+20"),
        ("flash brightness=2 write:flash_timeout=251 write:flash_strobe=1", "torch=2 1:300"),
    ],
)
def test_what_the_classes_tell_a_driver(words, said, capfd):
    assert leds(words.split("|" if "|" in words else " ")).errors == ()
    assert capfd.readouterr().out.split() == said.split()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("red/colour=1", "colour is no property that the driver read"),
        ("red/ blue/brightness=1", "no LED called blue"),
        ("write:blip", "give the text too"),
        ("write:blop=1", "no file blop"),
        ("write:blip=256", "error -34"),
        ("write:blip=0", "took 0 of 2 bytes"),
        ("write:locked=1", "error -13"),
        ("remove write:blip=1", "no file blip"),
        ("multi write:multi_intensity=1", "error -22"),
        ("flash write:flash_strobe=2", "error -22"),
    ],
)
def test_a_bad_command_line_is_no_pass(words, cause):
    assert cause in error(leds(words.split()))


# It honours only `power`, returns the brightness, and takes a pin that it never makes an output.
BACKLIGHT = """
static struct gpio_desc *en;
static int update(struct backlight_device *light) {
    gpiod_set_value(en, light->props.power == FB_BLANK_UNBLANK && light->props.brightness);
    return light->props.brightness;
}
static const struct backlight_ops ops = {.update_status = update};
static int probe(struct platform_device *platform) {
    struct backlight_properties props = {.type = BACKLIGHT_RAW, .max_brightness = 1};
    if (device_property_read_bool(&platform->dev, "clock")) return clk_prepare_enable(NULL);
    en = devm_gpiod_get(&platform->dev, "enable", GPIOD_ASIS);
    return PTR_ERR_OR_ZERO(devm_backlight_device_register(&platform->dev, "bl", &platform->dev, NULL, &ops, &props));
}
static struct platform_driver driver = {.probe = probe, .driver = {.name = "bl"}};
module_platform_driver(driver);
"""


def backlight(words):
    return run(build(BACKLIGHT, "linux"), "EN=enable", words=words.split(), settle=5 * MS)


@pytest.mark.parametrize(("action", "state"), [("blank", "on"), ("panel-off", "off"), ("bl_power=4", "off")])
def test_a_blank_leaves_power_alone(action, state):
    trial = backlight(f"output-low=enable brightness=1 wait-us=5000 {action}")
    assert (trial.errors, ending(trial).state) == ((), state)


def test_a_pin_taken_as_it_is_drives_only_if_it_was_an_output():
    assert edges(backlight("brightness=1")) == []
    assert edges(backlight("output-high=enable")) == [100]


OWN_DEVICE = """
static const struct platform_device_id ids[] = {{"lamp", 42}, {}};
static int probe(struct platform_device *platform) {
    return printf("%lu ", platform_get_device_id(platform)->driver_data), 0;
}
static void leave(struct platform_device *platform) { printf("left %s", platform->name); }
static struct platform_driver driver = {.probe = probe, .remove = leave, .driver = {.name = "lamp"}, .id_table = ids};
static struct platform_device *device;
static short pin = 3;
static bool quick;
static char *label = "none";
static int set_mode(const char *text, const struct kernel_param *it) { return printf("%s:%s ", it->name, text); }
static const struct kernel_param_ops mode_ops = {.set = set_mode};
module_param(pin, short, 0444);
module_param(quick, bool, 0444);
module_param_named(title, label, charp, 0444);
module_param_cb(mode, &mode_ops, NULL, 0644);
static int load(void) {
    printf("%d %d %s ", pin, quick, label);
    platform_driver_register(&driver);
    return PTR_ERR_OR_ZERO(device = platform_device_register_simple("lamp", PLATFORM_DEVID_NONE, NULL, 0));
}
static void unload(void) { platform_device_unregister(device), platform_driver_unregister(&driver); }
module_init(load);
module_exit(unload);
"""


def test_a_module_may_make_its_own_device(capfd):
    assert run(build(OWN_DEVICE, "linux"), "EN=enable", words=["remove"]).errors == ()
    assert capfd.readouterr().out == "3 0 none 42 left lamp"


def test_a_modules_parameters_come_from_the_command_line(capfd):
    program = build(OWN_DEVICE, "linux")
    assert run(program, "EN=enable", words=["pin=-32768", "quick", "title=x", "mode=y"]).errors == ()
    assert capfd.readouterr().out == "mode:y -32768 1 x 42 "
    for word in ("pin=32768", "pin=two", "quick=2"):
        assert "does not take that value" in error(run(program, "EN=enable", words=[word]))


def test_a_call_that_nothing_models_ends_the_run_with_its_name():
    assert "not modelled: clk_prepare_enable" in error(backlight("clock"))


@pytest.mark.parametrize("language", ["c", "c++"])
def test_every_header_compiles(language):
    assert {"linux/i2c.h", "linux/spi/spi.h", "linux/regmap.h"} <= set(
        compile_every_header("linux", language)
    )
