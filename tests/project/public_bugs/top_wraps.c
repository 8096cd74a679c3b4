/* The duty is scaled to 256 and kept in a byte, so the top level wraps to a dim one. */
#include <linux/backlight.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/pwm.h>

static struct pwm_device *pwm;

static int update(struct backlight_device *light) {
    struct pwm_state state;
    unsigned level = backlight_get_brightness(light);
    u8 counts = FIXED ? level : level * 256 / 255;
    pwm_init_state(pwm, &state);
    pwm_set_relative_duty_cycle(&state, counts, 255);
    state.enabled = true;
    return pwm_apply_might_sleep(pwm, &state);
}

static int probe(struct platform_device *platform) {
    static const struct backlight_ops ops = {.options = BL_CORE_SUSPENDRESUME, .update_status = update};
    struct backlight_properties props = {.type = BACKLIGHT_RAW, .max_brightness = 255};
    struct device *device = &platform->dev;
    pwm = devm_pwm_get(device, "dim");
    pwm_apply_args(pwm);
    devm_gpiod_get(device, "power", GPIOD_OUT_HIGH);
    usleep_range(2000, 3000);
    return PTR_ERR_OR_ZERO(devm_backlight_device_register(device, "lcd", device, NULL, &ops, &props));
}

static struct platform_driver driver = {.probe = probe, .driver = {.name = "lcd"}};
module_platform_driver(driver);
