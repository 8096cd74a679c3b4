/* The flash and multicolour LED classes: an LED with more files in sysfs. */
#include "private.h"

static struct led_classdev *led_of(const struct device *device) { return (struct led_classdev *)dev_get_drvdata(device); }

static int set_nearest(struct led_classdev_flash *flash, struct led_flash_setting *setting, u32 value,
                       int (*tell)(struct led_classdev_flash *, u32)) {
    if (!setting->step) ledtwin_fail("a flash setting has a step of 0, by which the kernel would divide");
    setting->val = setting->min + rounddown(clamp(value + setting->step / 2, setting->min, setting->max) - setting->min, setting->step);
    if (flash->led_cdev.flags & LED_SUSPENDED) return 0;
    return tell ? tell(flash, setting->val) : -EINVAL;
}

int led_set_flash_brightness(struct led_classdev_flash *flash, u32 microamperes) {
    return set_nearest(flash, &flash->brightness, microamperes, flash->ops->flash_brightness_set);
}

int led_set_flash_timeout(struct led_classdev_flash *flash, u32 us) {
    return set_nearest(flash, &flash->timeout, us, flash->ops->timeout_set);
}

static int set_strobe(struct led_classdev_flash *flash, u32 on) { return on > 1 ? -EINVAL : led_set_flash_strobe(flash, on); }

static ssize_t store_flash(struct device *device, struct device_attribute *file, const char *text, size_t size) {
    u32 value = 0;
    guard(mutex)(&led_of(device)->led_access);
    int (*set)(struct led_classdev_flash *, u32) = !strcmp(file->attr.name, "flash_strobe")    ? set_strobe
                                                   : !strcmp(file->attr.name, "flash_timeout") ? led_set_flash_timeout
                                                                                               : led_set_flash_brightness;
    int error = kstrtou32(text, 10, &value);
    if (!error) error = set(lcdev_to_flcdev(led_of(device)), value);
    return error < 0 ? error : (ssize_t)size;
}

static void resume_flash(struct led_classdev *led) {
    struct led_classdev_flash *flash = lcdev_to_flcdev(led);
    if (flash->ops->flash_brightness_set) flash->ops->flash_brightness_set(flash, flash->brightness.val);
    if (flash->ops->timeout_set) flash->ops->timeout_set(flash, flash->timeout.val);
}

int devm_led_classdev_flash_register_ext(struct device *parent, struct led_classdev_flash *flash,
                                         struct led_init_data *naming) {
    static DEVICE_ATTR(flash_strobe, 0644, NULL, store_flash);
    static DEVICE_ATTR(flash_timeout, 0644, NULL, store_flash);
    static DEVICE_ATTR(flash_brightness, 0644, NULL, store_flash);
    struct led_classdev *led = &flash->led_cdev;
    bool flashes = led->flags & LED_DEV_CAP_FLASH;
    if (flashes && (!led->brightness_set_blocking || !flash->ops || !flash->ops->strobe_set)) return -EINVAL;
    int error = devm_led_classdev_register_ext(parent, led, naming);
    if (error || !flashes) return error;
    led->flash_resume = resume_flash;
    if (flash->ops->timeout_set) device_create_file(led->dev, &dev_attr_flash_timeout);
    if (flash->ops->flash_brightness_set) device_create_file(led->dev, &dev_attr_flash_brightness);
    return device_create_file(led->dev, &dev_attr_flash_strobe);
}

int led_mc_calc_color_components(struct led_classdev_mc *multi, enum led_brightness brightness) {
    for (struct mc_subled *colour = multi->subled_info; colour < multi->subled_info + multi->num_colors; colour++)
        colour->brightness = (unsigned)DIV_ROUND_CLOSEST_ULL(brightness * colour->intensity, multi->led_cdev.max_brightness);
    return 0;
}

static ssize_t multi_intensity_store(struct device *device, struct device_attribute *file, const char *text, size_t size) {
    struct led_classdev_mc *multi = lcdev_to_mccdev(led_of(device));
    int values[LED_COLOR_ID_MAX], used;
    (void)file;
    for (unsigned i = 0; i < multi->num_colors; i++, text += used)
        if (sscanf(text, "%i%n", &values[i], &used) != 1) return -EINVAL;
    if (!sysfs_streq(text, "")) return -EINVAL;
    for (unsigned i = 0; i < multi->num_colors; i++) multi->subled_info[i].intensity = (unsigned)values[i];
    led_set_brightness(&multi->led_cdev, multi->led_cdev.brightness);
    return (ssize_t)size;
}

int devm_led_classdev_multicolor_register_ext(struct device *parent, struct led_classdev_mc *multi,
                                              struct led_init_data *naming) {
    static DEVICE_ATTR_WO(multi_intensity);
    if (!multi || !multi->num_colors || multi->num_colors > LED_COLOR_ID_MAX) return -EINVAL;
    int error = devm_led_classdev_register_ext(parent, &multi->led_cdev, naming);
    return error ? error : device_create_file(multi->led_cdev.dev, &dev_attr_multi_intensity);
}
