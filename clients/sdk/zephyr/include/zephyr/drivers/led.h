#ifndef LEDTWIN_ZEPHYR_LED_H
#define LEDTWIN_ZEPHYR_LED_H

#include <zephyr/dt-bindings/led/led.h>
#include <zephyr/kernel.h>

/* A driver names only the operations that it has. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

#define LED_BRIGHTNESS_MAX 100U

struct led_info {
    const char *label;
    uint32_t index;
    uint8_t num_colors;
    const uint8_t *color_mapping;
};
struct led_driver_api {
    int (*on)(const struct device *, uint32_t led);
    int (*off)(const struct device *, uint32_t led);
    int (*set_brightness)(const struct device *, uint32_t led, uint8_t percent);
    int (*blink)(const struct device *, uint32_t led, uint32_t on_ms, uint32_t off_ms);
    int (*get_info)(const struct device *, uint32_t led, const struct led_info **info);
    int (*set_color)(const struct device *, uint32_t led, uint8_t count, const uint8_t *colors);
    int (*write_channels)(const struct device *, uint32_t first, uint32_t count, const uint8_t *values);
};
struct led_dt_spec {
    const struct device *dev;
    uint32_t index;
};

#define LED_DT_SPEC_GET(node) {&LEDTWIN_DEVICE(DT_PARENT(node)), DT_NODE_CHILD_IDX(node)}
#define LED_DT_SPEC_GET_OR(node, ...) COND_CODE_1(DT_NODE_EXISTS(node), (LED_DT_SPEC_GET(node)), (__VA_ARGS__))

LEDTWIN_C_BEGIN

int led_on(const struct device *device, uint32_t led) LEDTWIN_INLINE(led_on);
int led_off(const struct device *device, uint32_t led) LEDTWIN_INLINE(led_off);
int led_set_brightness(const struct device *device, uint32_t led, uint8_t percent) LEDTWIN_INLINE(led_set_brightness);
int led_blink(const struct device *device, uint32_t led, uint32_t on_ms, uint32_t off_ms) LEDTWIN_INLINE(led_blink);
int led_get_info(const struct device *device, uint32_t led, const struct led_info **info) LEDTWIN_INLINE(led_get_info);
int led_set_color(const struct device *device, uint32_t led, uint8_t count, const uint8_t *colors)
    LEDTWIN_INLINE(led_set_color);
int led_write_channels(const struct device *device, uint32_t first, uint32_t count, const uint8_t *values)
    LEDTWIN_INLINE(led_write_channels);
static inline int led_set_channel(const struct device *device, uint32_t channel, uint8_t value) {
    return led_write_channels(device, channel, 1, &value);
}
#define led_is_ready_dt(spec) device_is_ready((spec)->dev)
#define led_on_dt(spec) led_on((spec)->dev, (spec)->index)
#define led_off_dt(spec) led_off((spec)->dev, (spec)->index)
#define led_set_brightness_dt(spec, percent) led_set_brightness((spec)->dev, (spec)->index, percent)

LEDTWIN_C_END
#endif
