/* The PWM and LED APIs. */
#include "private.h"

static bool rate_was_asked;

static uint64_t rate(void) { return ledtwin_zephyr_options.pwm_hz ? (uint64_t)ledtwin_zephyr_options.pwm_hz : LEDTWIN_S; }

int pwm_get_cycles_per_sec(const struct device *controller, uint32_t channel, uint64_t *cycles) {
    (void)controller, (void)channel;
    rate_was_asked = true;
    *cycles = rate();
    return 0;
}

static int set_cycles(struct ledtwin_line *line, uint32_t period, uint32_t pulse, pwm_flags_t flags) {
    bool build_has_period = ledtwin_zephyr_options.pwm_period || *ledtwin_zephyr_options.devices;
    if (!period && !build_has_period && !line->has_pwm)
        ledtwin_fail("the PWM has no period; build with its devicetree's in ns, as in -DLEDTWIN_DT_pwm_period=5000000");
    if (pulse > period) return -EINVAL;
    if (ledtwin_boot_is_before(ledtwin_zephyr_options.pwm_priority) && ledtwin_is_mapped(line->name))
        ledtwin_warn("host.init_order", "%s was set before POST_KERNEL %d, when most SoCs' PWM is not ready.",
                     line->name, ledtwin_zephyr_options.pwm_priority);
    ledtwin_line_pwm(line, period ? ledtwin_scale(period, LEDTWIN_S, rate()) : 1,
                     ledtwin_scale(pulse, LEDTWIN_S, rate()), is_inverted(line, flags));
    return 0;
}

/* A driver that has asked for the rate gets much the same times at any. One that has not counts on its board's. */
int pwm_set_cycles(const struct device *controller, uint32_t channel, uint32_t period, uint32_t pulse,
                   pwm_flags_t flags) {
    struct ledtwin_line *line = ledtwin_line_at(controller, channel);
    if (!ledtwin_zephyr_options.pwm_hz && !rate_was_asked && ledtwin_is_mapped(line->name))
        ledtwin_warn("host.clock_rate", "The program gave a PWM its cycles without asking for their rate, which was "
                     "taken to be 1 GHz. Build with -DLEDTWIN_PWM_HZ.");
    return set_cycles(line, period, pulse, flags);
}

int pwm_set(const struct device *controller, uint32_t channel, uint32_t period, uint32_t pulse, pwm_flags_t flags) {
    return set_cycles(ledtwin_line_at(controller, channel), (uint32_t)ledtwin_scale(period, rate(), LEDTWIN_S),
                      (uint32_t)ledtwin_scale(pulse, rate(), LEDTWIN_S), flags);
}

/* An LED of pwm-leds or gpio-leds. With no devicetree the pin map picks one of those two, whose name is LED 0's pin. */
static bool find_stock_led(const struct device *device, uint32_t led, struct ledtwin_stock_part *found) {
    char name[64];
    if (*ledtwin_zephyr_options.devices) {
        const struct ledtwin_stock_part *part = ledtwin_stock_part(device, led);
        if (part) *found = *part;
        return part && (part->kind == LEDTWIN_PWM_LED || part->kind == LEDTWIN_GPIO_LED);
    }
    bool is_pwm = ledtwin_line_in_tree("pwm_leds");
    if (!is_pwm && !ledtwin_line_in_tree("gpio_leds")) return false;
    size_t size = (size_t)snprintf(name, sizeof name, is_pwm ? "pwm/pwm_leds/pwms/%u" : "gpio/gpio_leds/gpios/%u", led) + 1;
    found->kind = is_pwm ? LEDTWIN_PWM_LED : LEDTWIN_GPIO_LED;
    found->controller = device_get_binding(name);
    found->number = LEDTWIN_HASH(name, size);
    found->period = ledtwin_zephyr_options.pwm_period;
    found->flags = is_pwm ? ledtwin_zephyr_options.pwm_leds_flags : ledtwin_zephyr_options.gpio_leds_flags;
    return true;
}

static int dim_stock_led(const struct device *device, uint32_t led, uint8_t percent) {
    struct ledtwin_stock_part part;
    if (!find_stock_led(device, led, &part)) return -EINVAL;
    if (part.kind == LEDTWIN_GPIO_LED)
        return gpio_pin_configure(part.controller, (gpio_pin_t)part.number,
                                  part.flags | (percent ? GPIO_OUTPUT_ACTIVE : GPIO_OUTPUT_INACTIVE));
    uint32_t pulse = (uint32_t)((uint64_t)part.period * percent / 100);
    return pwm_set(part.controller, part.number, part.period, pulse, (pwm_flags_t)part.flags);
}

static int blink_stock_led(const struct device *device, uint32_t led, uint32_t on_ms, uint32_t off_ms) {
    struct ledtwin_stock_part part;
    uint64_t period = ((uint64_t)on_ms + off_ms) * NSEC_PER_MSEC;
    if (!find_stock_led(device, led, &part) || period > UINT32_MAX) return -EINVAL;
    if (part.kind == LEDTWIN_GPIO_LED) return -ENOSYS;
    return pwm_set(part.controller, part.number, (uint32_t)period, on_ms * NSEC_PER_MSEC, (pwm_flags_t)part.flags);
}

static const struct led_driver_api *api_of(const struct device *device) {
    static DEVICE_API(led, stock) = {.set_brightness = dim_stock_led, .blink = blink_stock_led};
    struct ledtwin_stock_part first;
    if (device && device->api) return DEVICE_API_GET(led, device);
    if (device && find_stock_led(device, 0, &first)) return &stock;
    ledtwin_fail("an LED call was given a device that no LED driver defines; for one of Zephyr's own, map the pin "
                 "pwm_leds or gpio_leds, or give the devicetree");
}

int led_set_brightness(const struct device *device, uint32_t led, uint8_t percent) {
    const struct led_driver_api *api = api_of(device);
    if (percent > LED_BRIGHTNESS_MAX) return -EINVAL;
    if (api->set_brightness) return api->set_brightness(device, led, percent);
    return api->on && api->off ? (percent ? api->on : api->off)(device, led) : -ENOSYS;
}

int led_on(const struct device *device, uint32_t led) {
    const struct led_driver_api *api = api_of(device);
    return api->on ? api->on(device, led) : led_set_brightness(device, led, LED_BRIGHTNESS_MAX);
}

int led_off(const struct device *device, uint32_t led) {
    const struct led_driver_api *api = api_of(device);
    return api->off ? api->off(device, led) : led_set_brightness(device, led, 0);
}

int led_blink(const struct device *device, uint32_t led, uint32_t on_ms, uint32_t off_ms) {
    return api_of(device)->blink ? api_of(device)->blink(device, led, on_ms, off_ms) : -ENOSYS;
}

int led_get_info(const struct device *device, uint32_t led, const struct led_info **info) {
    *info = NULL;
    return api_of(device)->get_info ? api_of(device)->get_info(device, led, info) : -ENOSYS;
}

int led_set_color(const struct device *device, uint32_t led, uint8_t count, const uint8_t *colors) {
    return api_of(device)->set_color ? api_of(device)->set_color(device, led, count, colors) : -ENOSYS;
}

int led_write_channels(const struct device *device, uint32_t first, uint32_t count, const uint8_t *values) {
    return api_of(device)->write_channels ? api_of(device)->write_channels(device, first, count, values) : -ENOSYS;
}
