/* The devices around a backlight. They are declared so that a file builds: see absent.c. */
#ifndef LEDTWIN_ZEPHYR_NEIGHBOURS_H
#define LEDTWIN_ZEPHYR_NEIGHBOURS_H

#include <ledtwin_zephyr/regulator.h>

LEDTWIN_C_BEGIN

enum display_pixel_format {
    PIXEL_FORMAT_RGB_888 = 1, PIXEL_FORMAT_MONO01 = 2, PIXEL_FORMAT_MONO10 = 4, PIXEL_FORMAT_ARGB_8888 = 8,
    PIXEL_FORMAT_RGB_565 = 16, PIXEL_FORMAT_BGR_565 = 32
};
enum display_orientation {
    DISPLAY_ORIENTATION_NORMAL, DISPLAY_ORIENTATION_ROTATED_90, DISPLAY_ORIENTATION_ROTATED_180,
    DISPLAY_ORIENTATION_ROTATED_270
};
struct display_capabilities {
    uint16_t x_resolution, y_resolution;
    uint32_t supported_pixel_formats, screen_info;
    enum display_pixel_format current_pixel_format;
    enum display_orientation current_orientation;
};
struct display_buffer_descriptor {
    uint32_t buf_size;
    uint16_t width, height, pitch;
    bool frame_incomplete;
};
struct display_driver_api {
    int (*blanking_on)(const struct device *);
    int (*blanking_off)(const struct device *);
    int (*write)(const struct device *, uint16_t, uint16_t, const struct display_buffer_descriptor *, const void *);
    int (*read)(const struct device *, uint16_t, uint16_t, const struct display_buffer_descriptor *, void *);
    void *(*get_framebuffer)(const struct device *);
    int (*set_brightness)(const struct device *, uint8_t);
    int (*set_contrast)(const struct device *, uint8_t);
    void (*get_capabilities)(const struct device *, struct display_capabilities *);
    int (*set_pixel_format)(const struct device *, enum display_pixel_format);
    int (*set_orientation)(const struct device *, enum display_orientation);
};
int display_blanking_on(const struct device *);
int display_blanking_off(const struct device *);
int display_write(const struct device *, uint16_t, uint16_t, const struct display_buffer_descriptor *, const void *);
int display_set_brightness(const struct device *, uint8_t);
int display_set_contrast(const struct device *, uint8_t);
int display_set_orientation(const struct device *, enum display_orientation);
int display_set_pixel_format(const struct device *, enum display_pixel_format);
void display_get_capabilities(const struct device *, struct display_capabilities *);

struct sensor_value {
    int32_t val1, val2;
};
enum sensor_channel { SENSOR_CHAN_AMBIENT_TEMP, SENSOR_CHAN_PROX, SENSOR_CHAN_LIGHT, SENSOR_CHAN_IR, SENSOR_CHAN_ALL };
int sensor_sample_fetch(const struct device *);
int sensor_sample_fetch_chan(const struct device *, enum sensor_channel);
int sensor_channel_get(const struct device *, enum sensor_channel, struct sensor_value *);
static inline double sensor_value_to_double(const struct sensor_value *value) { return value->val1 + value->val2 / 1e6; }

struct led_rgb {
    uint8_t r, g, b;
};
int led_strip_update_rgb(const struct device *, struct led_rgb *, size_t);

struct pinctrl_dev_config;
enum { PINCTRL_STATE_DEFAULT, PINCTRL_STATE_SLEEP };
#define PINCTRL_DT_DEFINE(node) struct pinctrl_dev_config
#define PINCTRL_DT_INST_DEFINE PINCTRL_DT_DEFINE
#define PINCTRL_DT_DEV_CONFIG_GET(node) NULL
#define PINCTRL_DT_INST_DEV_CONFIG_GET PINCTRL_DT_DEV_CONFIG_GET
int pinctrl_apply_state(const struct pinctrl_dev_config *, uint8_t);

LEDTWIN_C_END
#endif
