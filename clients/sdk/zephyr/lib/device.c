/* Start-up, devices by name, and the console. */
#include "private.h"

struct ledtwin_uart ledtwin_log_uart;
int ledtwin_log_level = LOG_LEVEL_INF;

static struct init {
    int (*plain)(void);
    int (*of_device)(const struct device *);
    const struct device *device;
    int level, priority;
    bool has_run;
} inits[64];
static size_t init_count;
static int present_level = APPLICATION, present_priority;

LEDTWIN_HAL("zephyr", 100, NULL)

static bool comes_after(const struct init *a, const struct init *b) {
    return a->level != b->level ? a->level > b->level : a->priority > b->priority;
}

/* A Kconfig symbol that the build does not define has its default, which is 90 for an LED or an application. */
static int priority_of(const char *text) {
    if (*text >= '0' && *text <= '9') return atoi(text);
    if (!strcmp(text, "CONFIG_KERNEL_INIT_PRIORITY_DEFAULT")) return DEFAULT_INIT_PRIORITY;
    return strcmp(text, "CONFIG_KERNEL_INIT_PRIORITY_DEVICE") ? 90 : DEVICE_INIT_PRIORITY;
}

void ledtwin_add_init(int (*plain)(void), int (*of_device)(const struct device *), const struct device *device,
                      int level, const char *priority) {
    struct init init = {plain, of_device, device, level, priority_of(priority), !of_device};
    size_t at = init_count++;
    if (at == ARRAY_SIZE(inits)) ledtwin_fail("a program has at most %zu init functions", at);
    for (; at && comes_after(&inits[at - 1], &init); at--) inits[at] = inits[at - 1];
    inits[at] = init;
}

static void run_inits(void) {
    ledtwin_start_regulators();
    for (struct init *init = inits; init < inits + init_count; init++) {
        struct pm_device *pm = init->device ? init->device->pm : NULL;
        if (pm) {
            pm->state = PM_DEVICE_STATE_ACTIVE;
            pm->runtime = false;
            k_sem_init(&pm->lock, 1, 1);
        }
        present_level = init->level;
        present_priority = init->priority;
        int error = init->plain ? init->plain() : init->of_device ? init->of_device(init->device) : 0;
        if (error) ledtwin_fail("an init function failed with error %d", error);
        init->has_run = true;
        if (pm && pm->starts_suspended) pm_device_runtime_enable(init->device);
    }
    present_level = APPLICATION;
}

/* A fresh board has its pins set up again, as after a reset. */
static void start_over(void) {
    ledtwin_forget_pins();
    ledtwin_forget_counters();
    ledtwin_forget_power();
    ledtwin_forget_spinlocks();
    ledtwin_forget_expiry();
    run_inits();
}

static void printed(size_t bytes) {
    if (ledtwin_has_driven()) ledtwin_may_print("printf", bytes, ledtwin_zephyr_options.console_baud);
}

__attribute__((constructor(102))) static void describe_platform(void) {
    ledtwin_platform.irq_cost = 1 * LEDTWIN_US;
    ledtwin_platform.switch_cost = 2 * LEDTWIN_US;
    ledtwin_platform.time_slice = ledtwin_zephyr_options.time_slice_ms * LEDTWIN_MS;
    ledtwin_platform.least_gpio_ns = 50; /* a call goes through the driver's table of functions */
    ledtwin_platform.long_bits = 32;
    ledtwin_platform.outlives_main = 1;
    ledtwin_platform.reset = start_over;
    ledtwin_platform.printed = printed;
    ledtwin_log_uart.baud = ledtwin_zephyr_options.log_baud;
}

__attribute__((constructor(300))) static void boot(void) {
    run_inits();
    ledtwin_start_defined_threads();
}

bool k_is_pre_kernel(void) { return present_level < POST_KERNEL; }

bool ledtwin_boot_is_before(int priority) {
    return k_is_pre_kernel() || (present_level == POST_KERNEL && present_priority < priority);
}

static const struct init *init_of(const struct device *device) {
    for (const struct init *init = inits; device && init < inits + init_count; init++)
        if (init->device == device) return init;
    return NULL;
}

bool ledtwin_is_own_device(const struct device *device) { return device == &ledtwin_driver_device || init_of(device); }

bool device_is_ready(const struct device *device) { return device && (!init_of(device) || init_of(device)->has_run); }

const struct ledtwin_stock_part *ledtwin_stock_part(const struct device *device, uint32_t index) {
    for (const struct ledtwin_stock_part *part = ledtwin_zephyr_options.stock_parts; part->device; part++)
        if (part->device == device && part->index == index) return part;
    return NULL;
}

static const struct device *device_named(const char *name) {
    for (const struct device *const *each = ledtwin_zephyr_options.devices; *each; each++)
        if (!strcmp(name, (*each)->name)) return *each;
    return strcmp(name, ledtwin_driver_device.name) ? NULL : &ledtwin_driver_device;
}

const struct device *device_get_binding(const char *name) {
    static struct device handles[16];
    if (!name || !*name) return NULL;
    if (device_named(name)) return device_is_ready(device_named(name)) ? device_named(name) : NULL;
    if (strlen(name) >= sizeof handles->name) ledtwin_fail("%s: a device's name has at most 63 bytes", name);
    ARRAY_FOR_EACH_PTR(handles, handle) {
        if (!handle->name[0]) strcpy(handle->name, name);
        if (!strcmp(handle->name, name)) return handle;
    }
    ledtwin_fail("device_get_binding knows at most %zu names", ARRAY_SIZE(handles));
}

/* The console is polled a byte at a time, unless the project's configuration hands printk to the deferred log. */
int printk(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int size = ledtwin_show_format(format, arguments);
    va_end(arguments);
    if (size > 0) ledtwin_may_print("printk", (size_t)size, ledtwin_zephyr_options.printk_baud);
    return size;
}

__attribute__((weak)) int main(void) {
    ledtwin_timestamp(); /* the run begins here */
    return 0;
}
