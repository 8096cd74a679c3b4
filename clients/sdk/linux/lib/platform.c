/* Loads the module, and binds its driver to the one device. */
#include "private.h"

struct managed {
    struct managed *next;
    void (*action)(void *);
    void *data;
};

static struct {
    int (*load)(void);
    void (*unload)(void);
} modules[16];
static size_t module_count;
static struct platform_driver *bound;
static struct platform_device platform;
static struct managed *resources;
static int probe_error;
static bool is_loaded, is_gone;
static const char *down; /* how the system is, while it does not run */

void ledtwin_module(int (*load)(void), void (*unload)(void)) {
    if (module_count == ARRAY_SIZE(modules)) ledtwin_fail("a program has at most %zu module functions", module_count);
    modules[module_count].load = load;
    modules[module_count++].unload = unload;
}

int devm_add_action(struct device *device, void (*action)(void *), void *data) {
    struct managed *resource = (struct managed *)malloc(sizeof *resource);
    (void)device;
    if (!resource) ledtwin_fail("out of memory");
    resource->next = resources;
    resource->action = action;
    resource->data = data;
    resources = resource;
    return 0;
}

/* It is never freed, so that a timer left running in it can still be caught when it expires. */
void *devm_kmalloc_array(struct device *device, size_t count, size_t size, gfp_t flags) {
    static void *blocks;
    (void)device;
    if (size && count > INT_MAX / size) return NULL;
    void **block = (void **)kmalloc(2 * sizeof(long double) + count * size, flags);
    if (!block) return NULL;
    *block = blocks;
    blocks = block;
    return (long double *)block + 2;
}

char *devm_kasprintf(struct device *device, gfp_t flags, const char *format, ...) {
    char *text = (char *)devm_kmalloc(device, PAGE_SIZE, flags);
    va_list arguments;
    va_start(arguments, format);
    if (text) vsnprintf(text, PAGE_SIZE, format, arguments);
    va_end(arguments);
    return text;
}

static void unbind(void) {
    for (struct managed *resource; (resource = resources); free(resource)) {
        resources = resource->next;
        resource->action(resource->data);
    }
    ledtwin_remove_files(&platform.dev);
    bound = NULL;
}

void ledtwin_forget_driver(void) {
    for (struct managed *resource; (resource = resources); free(resource)) resources = resource->next;
    bound = NULL;
    ledtwin_remove_files(NULL);
    is_loaded = is_gone = false;
    down = NULL;
    probe_error = 0;
}

void ledtwin_need_driver(const char *what) {
    if (is_gone) ledtwin_fail("%s ran after the driver was removed, which would crash the kernel", what);
    if (down)
        ledtwin_warn("host.system_down", "While the system was %s, %s ran. On the board it would not have.", down, what);
}

void ledtwin_await_resume(void) {
    while (down) ledtwin_wait(&down, LEDTWIN_FOREVER);
}

/* With no `compatible` given, the device is the first that the driver knows. */
int of_device_is_compatible(const struct device_node *node, const char *compatible) {
    const char *own = bound && bound->driver.of_match_table ? bound->driver.of_match_table->compatible : "";
    of_property_read_string(node, "compatible", &own);
    return !strcmp(own, compatible);
}

const struct of_device_id *of_match_device(const struct of_device_id *match, const struct device *device) {
    for (; match && match->compatible[0]; match++)
        if (of_device_is_compatible(ledtwin_node_of(device), match->compatible)) return match;
    return NULL;
}

const void *device_get_match_data(const struct device *device) {
    const struct of_device_id *match = bound ? of_match_device(bound->driver.of_match_table, device) : NULL;
    return match ? match->data : NULL;
}

void ledtwin_linux_platform_data(void *data) { platform.dev.platform_data = data; }

int platform_driver_register(struct platform_driver *driver) {
    const struct of_device_id *table = driver->driver.of_match_table;
    const char *wanted;
    if (bound) ledtwin_fail("two platform drivers were registered, and there is one device");
    bound = driver;
    platform.name = platform.dev.init_name = ledtwin_root.name = ledtwin_root.full_name = driver->driver.name;
    platform.dev.kobj.name = platform.name;
    platform.id = PLATFORM_DEVID_NONE;
    platform.id_entry = table ? NULL : driver->id_table; /* only a device that is matched by its name has one */
    platform.dev.of_node = &ledtwin_root;
    platform.dev.fwnode = &ledtwin_root.fwnode;
    platform.dev.driver = &driver->driver;
    if (table && !device_property_read_string(&platform.dev, "compatible", &wanted) && !of_match_device(table, &platform.dev))
        ledtwin_fail("the driver is not compatible with %s", wanted);
    if (driver->probe) probe_error = driver->probe(&platform);
    ledtwin_need_nothing_held("the probe");
    if (!probe_error) probe_error = sysfs_create_groups(&platform.dev.kobj, driver->driver.dev_groups);
    if (probe_error) unbind();
    return 0; /* a driver stays registered when its probe fails */
}

void platform_driver_unregister(struct platform_driver *driver) {
    void (*function)(struct platform_device *) = driver->remove_new;
    if (driver != bound) return;
    if (!function) memcpy(&function, &driver->remove, sizeof function);
    if (function) function(&platform);
    unbind();
}

struct platform_device *platform_device_register_simple(const char *name, int id, const void *ranges, unsigned count) {
    if (ranges || count) ledtwin_unmodelled("a platform device with resources");
    if (bound && !bound->id_table && strcmp(name, bound->driver.name))
        ledtwin_fail("the device %s would not be bound to the driver %s", name, bound->driver.name);
    platform.id = id;
    return &platform;
}

void platform_device_unregister(struct platform_device *device) {
    if (device == &platform && bound) platform_driver_unregister(bound);
}

int ledtwin_linux_probe(void) {
    int error = 0;
    ledtwin_timestamp(); /* the run begins here */
    is_loaded = true;
    is_gone = false;
    down = NULL;
    ledtwin_set_up_outputs();
    ledtwin_set_parameters();
    if (!module_count) ledtwin_fail("the program has no main, no module_init and no module_platform_driver");
    for (size_t i = 0; i < module_count && !error; i++) error = modules[i].load ? modules[i].load() : 0;
    return error ? error : probe_error;
}

int ledtwin_probe_if_unloaded(void) { return is_loaded || !module_count ? 0 : ledtwin_linux_probe(); }

void ledtwin_linux_remove(void) {
    for (size_t i = module_count; i--;)
        if (modules[i].unload) modules[i].unload();
    if (bound) platform_driver_unregister(bound);
    ledtwin_need_no_threads();
    is_gone = true;
}

void ledtwin_linux_shutdown(void) {
    if (bound && bound->shutdown) bound->shutdown(&platform);
    down = "shut down";
}

bool ledtwin_driver_can_suspend(void) {
    return bound && (bound->driver.pm ? bound->driver.pm->suspend != NULL : bound->suspend != NULL);
}

static int suspend_driver(bool suspend) {
    const pm_message_t message = {2}; /* PM_EVENT_SUSPEND */
    if (!bound) return 0;
    if (bound->driver.pm) {
        int (*own)(struct device *) = suspend ? bound->driver.pm->suspend : bound->driver.pm->resume;
        return own ? own(&platform.dev) : 0;
    }
    if (suspend) return bound->suspend ? bound->suspend(&platform, message) : 0;
    return bound->resume ? bound->resume(&platform) : 0;
}

/* A child goes to sleep before its parent, and wakes after it. */
int ledtwin_linux_suspend(bool suspend) {
    down = NULL;
    int error = suspend ? ledtwin_suspend_lights(true) : 0;
    if (!error) error = suspend_driver(suspend);
    if (!error && !suspend) error = ledtwin_suspend_lights(false);
    if (suspend && !error)
        down = "suspended";
    else
        ledtwin_wake_all(&down);
    return error;
}
