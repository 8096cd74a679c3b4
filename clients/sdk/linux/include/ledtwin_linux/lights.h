/* The backlight and LED classes. */

enum { FB_BLANK_UNBLANK, FB_BLANK_NORMAL, FB_BLANK_POWERDOWN = 4 };
enum { BACKLIGHT_POWER_ON, BACKLIGHT_POWER_OFF = 4 };
enum { BL_CORE_SUSPENDRESUME = 1, BL_CORE_SUSPENDED = 1, BL_CORE_FBBLANK = 2 };
enum backlight_type { BACKLIGHT_RAW = 1, BACKLIGHT_PLATFORM, BACKLIGHT_FIRMWARE, BACKLIGHT_TYPE_MAX };
enum backlight_scale { BACKLIGHT_SCALE_UNKNOWN, BACKLIGHT_SCALE_LINEAR, BACKLIGHT_SCALE_NON_LINEAR };

struct backlight_device;
struct fb_info {
    struct device *device, *dev;
};
struct backlight_ops {
    unsigned options;
    int (*update_status)(struct backlight_device *);
    int (*get_brightness)(struct backlight_device *);
    bool (*controls_device)(struct backlight_device *, struct device *);
    int (*check_fb)(struct backlight_device *, struct fb_info *);
};
struct backlight_properties {
    int brightness, max_brightness, power, fb_blank;
    enum backlight_type type;
    unsigned state;
    enum backlight_scale scale;
};
struct backlight_device {
    struct backlight_properties props;
    struct mutex update_lock, ops_lock;
    const struct backlight_ops *ops;
    struct device dev;
};

struct backlight_device *backlight_device_register(const char *name, struct device *parent, void *data,
                                                   const struct backlight_ops *operations,
                                                   const struct backlight_properties *properties);
struct backlight_device *devm_backlight_device_register(struct device *device, const char *name, struct device *parent,
                                                        void *data, const struct backlight_ops *operations,
                                                        const struct backlight_properties *properties);
void backlight_device_unregister(struct backlight_device *light);
#define devm_backlight_device_unregister(device, light) ((void)(device), backlight_device_unregister(light))
int backlight_update_status(struct backlight_device *light);
int backlight_device_set_brightness(struct backlight_device *light, unsigned long brightness);
enum backlight_update_reason { BACKLIGHT_UPDATE_HOTKEY, BACKLIGHT_UPDATE_SYSFS };
void backlight_force_update(struct backlight_device *light, enum backlight_update_reason reason);
int backlight_enable(struct backlight_device *light);
int backlight_disable(struct backlight_device *light);
#define to_backlight_device(device) container_of(device, struct backlight_device, dev)
static inline void *bl_get_data(struct backlight_device *light) { return light->dev.driver_data; }
static inline bool backlight_is_blank(const struct backlight_device *light) {
    return light->props.power || light->props.fb_blank || light->props.state & (BL_CORE_SUSPENDED | BL_CORE_FBBLANK);
}
static inline int backlight_get_brightness(const struct backlight_device *light) {
    return backlight_is_blank(light) ? 0 : light->props.brightness;
}

enum led_brightness { LED_OFF = 0, LED_ON = 1, LED_HALF = 127, LED_FULL = 255, LEDTWIN_LED_MOST = INT_MAX };
enum {
    LED_SUSPENDED = 1, LED_UNREGISTERING = 2, LED_CORE_SUSPENDRESUME = 1 << 16, LED_DEV_CAP_FLASH = 1 << 18,
    LED_HW_PLUGGABLE = 1 << 19, LED_PANIC_INDICATOR = 1 << 20, LED_BRIGHT_HW_CHANGED = 1 << 21, LED_RETAIN_AT_SHUTDOWN = 1 << 22
};
enum led_default_state { LEDS_DEFSTATE_OFF, LEDS_DEFSTATE_ON, LEDS_DEFSTATE_KEEP };
#define LEDS_GPIO_DEFSTATE_OFF LEDS_DEFSTATE_OFF
#define LEDS_GPIO_DEFSTATE_ON LEDS_DEFSTATE_ON
#define LEDS_GPIO_DEFSTATE_KEEP LEDS_DEFSTATE_KEEP
enum {
    LED_COLOR_ID_WHITE, LED_COLOR_ID_RED, LED_COLOR_ID_GREEN, LED_COLOR_ID_BLUE, LED_COLOR_ID_AMBER, LED_COLOR_ID_VIOLET,
    LED_COLOR_ID_YELLOW, LED_COLOR_ID_IR, LED_COLOR_ID_MULTI, LED_COLOR_ID_RGB, LED_COLOR_ID_MAX = 15
};
#define LED_MAX_NAME_SIZE 64
struct led_classdev {
    const char *name;
    unsigned brightness, max_brightness, color;
    int flags;
    void (*brightness_set)(struct led_classdev *, enum led_brightness);
    int (*brightness_set_blocking)(struct led_classdev *, enum led_brightness);
    enum led_brightness (*brightness_get)(struct led_classdev *);
    int (*blink_set)(struct led_classdev *, unsigned long *on_ms, unsigned long *off_ms);
    void (*flash_resume)(struct led_classdev *);
    struct device *dev;
    const struct attribute_group **groups;
    const char *default_trigger;
    struct mutex led_access;
};
struct led_init_data {
    struct fwnode_handle *fwnode;
    const char *default_label, *devicename;
    bool devname_mandatory;
};

/* A board file's description of LEDs on GPIOs. */
enum { GPIO_LED_NO_BLINK_LOW, GPIO_LED_NO_BLINK_HIGH, GPIO_LED_BLINK };
typedef int (*gpio_blink_set_t)(struct gpio_desc *, int state, unsigned long *on_ms, unsigned long *off_ms);
struct gpio_led {
    const char *name, *default_trigger;
    unsigned gpio;
    u8 active_low, retain_state_suspended, panic_indicator, default_state, retain_state_shutdown;
    struct gpio_desc *gpiod;
};
struct gpio_led_platform_data {
    int num_leds;
    const struct gpio_led *leds;
    gpio_blink_set_t gpio_blink_set;
};

int led_classdev_register_ext(struct device *parent, struct led_classdev *led, struct led_init_data *naming);
int devm_led_classdev_register_ext(struct device *parent, struct led_classdev *led, struct led_init_data *naming);
#define led_classdev_register(parent, led) led_classdev_register_ext(parent, led, NULL)
#define devm_led_classdev_register(parent, led) devm_led_classdev_register_ext(parent, led, NULL)
void led_classdev_unregister(struct led_classdev *led);
#define devm_led_classdev_unregister(device, led) ((void)(device), led_classdev_unregister(led))
void led_set_brightness(struct led_classdev *led, unsigned brightness);
int led_set_brightness_sync(struct led_classdev *led, unsigned brightness);
int led_update_brightness(struct led_classdev *led);
void led_classdev_suspend(struct led_classdev *led);
void led_classdev_resume(struct led_classdev *led);
enum led_default_state led_init_default_state_get(struct fwnode_handle *node);
