/* The flash and multicolour LED classes. */

struct led_classdev_flash;
struct led_flash_ops {
    int (*flash_brightness_set)(struct led_classdev_flash *, u32);
    int (*flash_brightness_get)(struct led_classdev_flash *, u32 *);
    int (*strobe_set)(struct led_classdev_flash *, bool);
    int (*strobe_get)(struct led_classdev_flash *, bool *);
    int (*timeout_set)(struct led_classdev_flash *, u32);
    int (*fault_get)(struct led_classdev_flash *, u32 *);
};
struct led_flash_setting {
    u32 min, max, step, val;
};
struct led_classdev_flash {
    struct led_classdev led_cdev;
    const struct led_flash_ops *ops;
    struct led_flash_setting brightness, timeout;
};
enum {
    LED_FAULT_OVER_VOLTAGE = 1, LED_FAULT_TIMEOUT = 2, LED_FAULT_OVER_TEMPERATURE = 4, LED_FAULT_SHORT_CIRCUIT = 8,
    LED_FAULT_OVER_CURRENT = 16, LED_FAULT_INDICATOR = 32, LED_FAULT_UNDER_VOLTAGE = 64, LED_FAULT_INPUT_VOLTAGE = 128,
    LED_FAULT_LED_OVER_TEMPERATURE = 256
};
#define lcdev_to_flcdev(led) container_of(led, struct led_classdev_flash, led_cdev)
int devm_led_classdev_flash_register_ext(struct device *parent, struct led_classdev_flash *flash,
                                         struct led_init_data *naming);
#define devm_led_classdev_flash_register(parent, flash) devm_led_classdev_flash_register_ext(parent, flash, NULL)
#define led_classdev_flash_register_ext(parent, ...) ((void)(parent), devm_led_classdev_flash_register_ext(NULL, __VA_ARGS__))
#define led_classdev_flash_register(parent, flash) led_classdev_flash_register_ext(parent, flash, NULL)
#define led_classdev_flash_unregister(flash) led_classdev_unregister(&(flash)->led_cdev)
static inline int led_set_flash_strobe(struct led_classdev_flash *flash, bool on) { return flash->ops->strobe_set(flash, on); }
int led_set_flash_brightness(struct led_classdev_flash *flash, u32 microamperes);
int led_set_flash_timeout(struct led_classdev_flash *flash, u32 us);

/* As in a kernel without CONFIG_V4L2_FLASH_LED_CLASS. */
struct v4l2_flash;
struct v4l2_flash_ops {
    int (*external_strobe_set)(struct v4l2_flash *, bool);
};
struct v4l2_flash_config {
    char dev_name[32];
    struct led_flash_setting intensity;
    u32 flash_faults;
    unsigned has_external_strobe : 1;
};
#define v4l2_flash_init(device, node, flash, operations, config) \
    ((void)(device), (void)(node), (void)(flash), (void)(operations), (void)(config), (struct v4l2_flash *)NULL)
#define v4l2_flash_release(flash) ((void)(flash))

struct mc_subled {
    unsigned color_index, brightness, intensity, channel;
};
struct led_classdev_mc {
    struct led_classdev led_cdev;
    unsigned num_colors;
    struct mc_subled *subled_info;
};
#define lcdev_to_mccdev(led) container_of(led, struct led_classdev_mc, led_cdev)
int devm_led_classdev_multicolor_register_ext(struct device *parent, struct led_classdev_mc *multi,
                                              struct led_init_data *naming);
#define devm_led_classdev_multicolor_register(parent, multi) devm_led_classdev_multicolor_register_ext(parent, multi, NULL)
#define led_classdev_multicolor_register_ext(parent, ...) \
    ((void)(parent), devm_led_classdev_multicolor_register_ext(NULL, __VA_ARGS__))
#define led_classdev_multicolor_register(parent, multi) led_classdev_multicolor_register_ext(parent, multi, NULL)
#define led_classdev_multicolor_unregister(multi) led_classdev_unregister(&(multi)->led_cdev)
int led_mc_calc_color_components(struct led_classdev_mc *multi, enum led_brightness brightness);
