/* The backlight and LED classes, and what user space does to their lights. */
#include "private.h"

/* One of `backlight` and `led` is set, or neither in a free entry. */
static struct light {
    struct backlight_device *backlight;
    struct led_classdev *led;
    struct device device;    /* the LED's */
    struct work_struct work; /* for its brightness_set_blocking */
    bool off_is_due;         /* the work passes on an `off` even if another brightness has followed it */
    unsigned value_due;
} lights[8];

#define for_each_light(light) for (struct light *light = lights; light < lights + ARRAY_SIZE(lights); light++)

void ledtwin_forget_lights(void) { memset(lights, 0, sizeof lights); }

static struct light *new_light(void) {
    ledtwin_may_sleep("the registering of a light");
    for_each_light(light) if (!light->backlight && !light->led) return light;
    ledtwin_fail("a program has at most %zu lights", ARRAY_SIZE(lights));
}

struct backlight_device *backlight_device_register(const char *name, struct device *parent, void *data,
                                                   const struct backlight_ops *operations,
                                                   const struct backlight_properties *properties) {
    struct backlight_device *backlight = (struct backlight_device *)devm_kzalloc(parent, sizeof *backlight, GFP_KERNEL);
    if (!backlight) return (struct backlight_device *)ERR_PTR(-ENOMEM);
    backlight->dev.parent = parent;
    backlight->dev.init_name = name;
    backlight->dev.driver_data = data;
    backlight->ops = operations;
    mutex_init(&backlight->update_lock);
    mutex_init(&backlight->ops_lock);
    if (properties) backlight->props = *properties;
    bool has_type = backlight->props.type >= BACKLIGHT_RAW && backlight->props.type < BACKLIGHT_TYPE_MAX;
    ledtwin_warn_on(properties && !has_type, "a backlight's properties have no type, such as BACKLIGHT_RAW");
    if (!has_type) backlight->props.type = BACKLIGHT_RAW;
    return new_light()->backlight = backlight;
}

void backlight_device_unregister(struct backlight_device *backlight) {
    for_each_light(light) if (light->backlight == backlight) light->backlight = NULL;
    if (backlight) ledtwin_remove_files(&backlight->dev);
}

static void forget_backlight(void *backlight) { backlight_device_unregister((struct backlight_device *)backlight); }

struct backlight_device *devm_backlight_device_register(struct device *device, const char *name, struct device *parent,
                                                        void *data, const struct backlight_ops *operations,
                                                        const struct backlight_properties *properties) {
    struct backlight_device *backlight = backlight_device_register(name, parent, data, operations, properties);
    devm_add_action(device, forget_backlight, backlight);
    return backlight;
}

int backlight_update_status(struct backlight_device *backlight) {
    guard(mutex)(&backlight->update_lock);
    return backlight->ops && backlight->ops->update_status ? backlight->ops->update_status(backlight) : -ENOENT;
}

int backlight_device_set_brightness(struct backlight_device *backlight, unsigned long brightness) {
    guard(mutex)(&backlight->ops_lock);
    if (brightness > (unsigned long)backlight->props.max_brightness) return -EINVAL;
    backlight->props.brightness = (int)brightness;
    return backlight_update_status(backlight);
}

void backlight_force_update(struct backlight_device *backlight, enum backlight_update_reason reason) {
    guard(mutex)(&backlight->ops_lock);
    int brightness = backlight->ops && backlight->ops->get_brightness ? backlight->ops->get_brightness(backlight) : -1;
    if (brightness >= 0) backlight->props.brightness = brightness;
    (void)reason;
}

static int set_state(struct backlight_device *backlight, unsigned bit, bool set) {
    backlight->props.state = set ? backlight->props.state | bit : backlight->props.state & ~bit;
    return backlight_update_status(backlight);
}

/* A frame buffer's blank leaves `power` alone. */
static int set_blank(struct backlight_device *backlight, int blank) {
    backlight->props.fb_blank = blank ? FB_BLANK_POWERDOWN : FB_BLANK_UNBLANK;
    return set_state(backlight, BL_CORE_FBBLANK, blank);
}

static int set_panel(struct backlight_device *backlight, int on) {
    backlight->props.power = on ? BACKLIGHT_POWER_ON : BACKLIGHT_POWER_OFF;
    return set_blank(backlight, !on);
}

static int set_power(struct backlight_device *backlight, int power) {
    guard(mutex)(&backlight->ops_lock);
    int before = backlight->props.power;
    if (power == before) return 0;
    backlight->props.power = power;
    int error = backlight_update_status(backlight);
    if (error) backlight->props.power = before;
    return error;
}

int backlight_enable(struct backlight_device *backlight) { return backlight ? set_panel(backlight, true) : 0; }

int backlight_disable(struct backlight_device *backlight) { return backlight ? set_panel(backlight, false) : 0; }

static int show(struct led_classdev *led, unsigned brightness) {
    enum led_brightness value = (enum led_brightness)brightness;
    if (!led->brightness_set) return led->brightness_set_blocking ? led->brightness_set_blocking(led, value) : -ENOTSUPP;
    preempt_disable(); /* triggers call this one from timers, so it must not sleep */
    led->brightness_set(led, value);
    preempt_enable();
    return 0;
}

static void show_later(struct work_struct *work) {
    struct light *light = container_of(work, struct light, work);
    bool off = light->off_is_due;
    light->off_is_due = false;
    int error = off ? show(light->led, LED_OFF) : 0;
    if (error >= 0 && light->value_due) error = show(light->led, light->value_due);
    if (error < 0) ledtwin_fail("brightness_set_blocking failed with error %d", error);
}

/* Returns whether the driver is to be told. */
static bool store(struct led_classdev *led, unsigned brightness) {
    led->brightness = min(brightness, led->max_brightness);
    return !(led->flags & LED_SUSPENDED);
}

static int set_at_once(struct led_classdev *led, unsigned brightness) {
    might_sleep();
    return store(led, brightness) ? show(led, led->brightness) : 0;
}

/* The kernel tries only brightness_set_blocking. */
int led_set_brightness_sync(struct led_classdev *led, unsigned brightness) {
    if (!store(led, brightness)) return 0;
    if (!led->brightness_set_blocking) return -ENOTSUPP;
    return led->brightness_set_blocking(led, (enum led_brightness)led->brightness);
}

static struct light *light_of(const struct led_classdev *led) {
    for_each_light(light) if (light->led == led) return light;
    return NULL;
}

void led_set_brightness(struct led_classdev *led, unsigned brightness) {
    struct light *light = light_of(led);
    if (!light) ledtwin_fail("led_set_brightness was given an LED that is not registered");
    if (!store(led, brightness)) return;
    if (led->brightness_set) {
        show(led, led->brightness);
        return;
    }
    light->value_due = led->brightness;
    light->off_is_due |= !led->brightness;
    schedule_work(&light->work);
}

int led_update_brightness(struct led_classdev *led) {
    int brightness = led->brightness_get ? (int)led->brightness_get(led) : (int)led->brightness;
    if (brightness >= 0) led->brightness = (unsigned)brightness;
    return min(brightness, 0);
}

static int suspend_led(struct led_classdev *led, bool suspend) {
    if (light_of(led)) flush_work(&light_of(led)->work);
    /* As it wakes, brightness_set still finds the flag set. The other kind runs later, from work. */
    led->flags = suspend || led->brightness_set ? led->flags | LED_SUSPENDED : led->flags & ~LED_SUSPENDED;
    int error = show(led, suspend ? 0 : led->brightness);
    if (suspend) return error;
    if (led->flash_resume) led->flash_resume(led);
    led->flags &= ~LED_SUSPENDED;
    return error;
}

void led_classdev_suspend(struct led_classdev *led) { suspend_led(led, true); }

void led_classdev_resume(struct led_classdev *led) { suspend_led(led, false); }

enum led_default_state led_init_default_state_get(struct fwnode_handle *node) {
    const char *state = "off";
    fwnode_property_read_string(node, "default-state", &state);
    if (!strcmp(state, "keep")) return LEDS_DEFSTATE_KEEP;
    return strcmp(state, "on") ? LEDS_DEFSTATE_OFF : LEDS_DEFSTATE_ON;
}

static void start_trigger(struct led_classdev *led) {
    const char *trigger = led->default_trigger;
    if (!trigger || !*trigger || !strcmp(trigger, "none")) return;
    if (!strcmp(trigger, "default-on"))
        led_set_brightness(led, led->max_brightness);
    else if (!strcmp(trigger, "heartbeat") || !strcmp(trigger, "timer") || !strcmp(trigger, "pattern"))
        ledtwin_warn("host.unmodelled", "The LED's trigger, %s, would blink it.", trigger);
    else
        ledtwin_note("The LED's trigger, %s, never fires.", trigger);
}

int led_classdev_register_ext(struct device *parent, struct led_classdev *led, struct led_init_data *naming) {
    struct fwnode_handle *node = naming ? naming->fwnode : NULL;
    if (naming && naming->devname_mandatory && !naming->devicename) return -EINVAL;
    struct light *light = new_light();
    struct device device = {parent, to_of_node(node), NULL, led, led->name, node, NULL, {NULL}};
    fwnode_property_read_string(node, "label", &device.init_name);
    fwnode_property_read_string(node, "linux,default-trigger", &led->default_trigger);
    fwnode_property_read_u32(node, "max-brightness", &led->max_brightness);
    if (fwnode_property_present(node, "retain-state-shutdown")) led->flags |= LED_RETAIN_AT_SHUTDOWN;
    if (!led->max_brightness) led->max_brightness = LED_FULL;
    light->led = led;
    light->device = device;
    light->device.kobj.name = device.init_name;
    led->dev = &light->device;
    mutex_init(&led->led_access);
    INIT_WORK(&light->work, show_later);
    led_update_brightness(led);
    start_trigger(led);
    return sysfs_create_groups(&led->dev->kobj, led->groups);
}

void led_classdev_unregister(struct led_classdev *led) {
    struct light *light = light_of(led);
    if (!light) return;
    led->flags |= LED_UNREGISTERING;
    flush_work(&light->work);
    if (!(led->flags & LED_RETAIN_AT_SHUTDOWN)) set_at_once(led, LED_OFF);
    ledtwin_remove_files(led->dev);
    light->led = NULL;
}

static void forget_led(void *led) { led_classdev_unregister((struct led_classdev *)led); }

int devm_led_classdev_register_ext(struct device *parent, struct led_classdev *led, struct led_init_data *naming) {
    int error = led_classdev_register_ext(parent, led, naming);
    return error || !parent ? error : devm_add_action(parent, forget_led, led);
}

static bool is_called(const struct light *light, const char *name) {
    const struct device *device = light->backlight ? &light->backlight->dev : &light->device;
    if (!light->backlight && !light->led) return false;
    return !name || (dev_name(device) && !strcmp(dev_name(device), name)) ||
           (device->of_node && of_node_name_eq(device->of_node, name));
}

/* Some drivers return the brightness, which is no error. */
static int write_brightness(struct light *light, unsigned brightness) {
    if (light->backlight) return backlight_device_set_brightness(light->backlight, brightness);
    guard(mutex)(&light->led->led_access);
    flush_work(&light->work);
    return set_at_once(light->led, brightness);
}

int ledtwin_linux_brightness_of(const char *name, unsigned brightness) {
    bool found = false;
    for_each_light(light) {
        if (!is_called(light, name)) continue;
        int error = write_brightness(light, brightness);
        if (error < 0) return error;
        found = true;
    }
    if (!found) ledtwin_fail("the driver has registered no backlight and no LED%s%s", name ? " called " : "", name ? name : "");
    return 0;
}

int ledtwin_linux_brightness(unsigned brightness) { return ledtwin_linux_brightness_of(NULL, brightness); }

static int set_each_backlight(int (*set)(struct backlight_device *, int), int value) {
    bool found = false;
    for_each_light(light) {
        if (!light->backlight) continue;
        int error = set(light->backlight, value);
        if (error < 0) return error;
        found = true;
    }
    if (!found) ledtwin_fail("the driver has registered no backlight");
    return 0;
}

int ledtwin_linux_blank(bool blank) { return set_each_backlight(set_blank, blank); }

int ledtwin_linux_panel(bool on) { return set_each_backlight(set_panel, on); }

int ledtwin_linux_bl_power(int power) { return set_each_backlight(set_power, power); }

static bool follows_suspend(const struct light *light) {
    if (light->led) return light->led->flags & LED_CORE_SUSPENDRESUME;
    return light->backlight && light->backlight->ops && light->backlight->ops->options & BL_CORE_SUSPENDRESUME;
}

struct ledtwin_lights ledtwin_survey_lights(void) {
    struct ledtwin_lights all = {.top_level = UINT_MAX};
    for_each_light(light) {
        if (!light->backlight && !light->led) continue;
        all.count++;
        unsigned top = light->led ? light->led->max_brightness : (unsigned)light->backlight->props.max_brightness;
        all.top_level = min(all.top_level, top);
        all.has_backlight |= light->backlight != NULL;
        all.follow_suspend |= follows_suspend(light);
    }
    return all;
}

int ledtwin_suspend_lights(bool suspend) {
    for_each_light(light) {
        if (!follows_suspend(light)) continue;
        int error = light->led ? suspend_led(light->led, suspend) : set_state(light->backlight, BL_CORE_SUSPENDED, suspend);
        if (error < 0) return error;
    }
    return 0;
}
