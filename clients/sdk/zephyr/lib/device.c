/* Start-up, devices by name, and the console. */
#include "private.h"

struct ledtwin_uart ledtwin_log_uart;
int ledtwin_log_level = LOG_LEVEL_INF;

static struct init {
    int (*plain)(void);
    int (*of_device)(const struct device *);
    int level, priority;
} inits[64];
static size_t init_count;
static bool device_is_pending;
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
    struct init init = {plain, of_device, level, priority_of(priority)};
    size_t at = init_count++;
    if (at == ARRAY_SIZE(inits)) ledtwin_fail("a program has at most %zu init functions", at);
    for (; at && comes_after(&inits[at - 1], &init); at--) inits[at] = inits[at - 1];
    inits[at] = init;
    if (device && of_device) device_is_pending = true;
}

static void run_inits(void) {
    for (const struct init *init = inits; init < inits + init_count; init++) {
        present_level = init->level;
        present_priority = init->priority;
        int error = init->plain ? init->plain() : init->of_device ? init->of_device(&ledtwin_driver_device) : 0;
        if (error) ledtwin_fail("an init function failed with error %d", error);
        if (!init->of_device) continue;
        device_is_pending = false;
        if (ledtwin_zephyr_options.has_runtime_pm && ledtwin_driver_device.pm)
            pm_device_runtime_enable(&ledtwin_driver_device);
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
    if (ledtwin_driver_device.pm) {
        ledtwin_driver_device.pm->state = PM_DEVICE_STATE_ACTIVE;
        ledtwin_driver_device.pm->runtime = false;
        k_sem_init(&ledtwin_driver_device.pm->lock, 1, 1);
    }
    run_inits();
}

static void printed(size_t bytes) {
    if (ledtwin_has_driven()) ledtwin_may_print("printf", bytes, ledtwin_zephyr_options.console_baud);
}

__attribute__((constructor(102))) static void describe_platform(void) {
    ledtwin_platform.irq_cost = 1 * LEDTWIN_US;
    ledtwin_platform.switch_cost = 2 * LEDTWIN_US;
    ledtwin_platform.time_slice = ledtwin_zephyr_options.time_slice_ms * LEDTWIN_MS;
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

bool device_is_ready(const struct device *device) {
    return device && !(device == &ledtwin_driver_device && device_is_pending);
}

const struct device *device_get_binding(const char *name) {
    static struct device handles[16];
    if (!name || !*name) return NULL;
    if (!strcmp(name, ledtwin_driver_device.name)) return device_is_pending ? NULL : &ledtwin_driver_device;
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
    ledtwin_uptime();
    return 0;
}
