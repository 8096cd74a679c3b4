/* The log, memory, text and module boilerplate. */

#define KERN_EMERG ""
#define KERN_ALERT ""
#define KERN_CRIT ""
#define KERN_ERR ""
#define KERN_WARNING ""
#define KERN_NOTICE ""
#define KERN_INFO ""
#define KERN_DEBUG ""
#define KERN_CONT ""
void ledtwin_printk(const char *source, const char *format, ...);
#define printk(...) ledtwin_printk(NULL, __VA_ARGS__)
#define pr_crit printk
#define pr_err printk
#define pr_warn printk
#define pr_warning printk
#define pr_notice printk
#define pr_info printk
#define pr_debug(...) (0 ? printk(__VA_ARGS__) : (void)0)
#define LEDTWIN_ONCE(call) __extension__({ static bool ledtwin_done; if (!ledtwin_done) ledtwin_done = true, call; })
#define pr_warn_once(...) LEDTWIN_ONCE(printk(__VA_ARGS__))
#define pr_err_once pr_warn_once
#define pr_info_once pr_warn_once
/* What makes the kernel print a backtrace is a `host.kernel_warning`. */
bool ledtwin_warn_on(bool condition, const char *text);
#define WARN(condition, ...) ledtwin_warn_on(!!(condition), "WARN_ON(" #condition ")")
#define WARN_ON(condition) WARN(condition, "")
#define WARN_ONCE WARN
#define WARN_ON_ONCE WARN_ON
#define BUG_ON(condition) ((condition) ? ledtwin_fail("BUG_ON(%s)", #condition) : (void)0)
#define BUG() ledtwin_fail("BUG()")

#define PAGE_SIZE 4096UL
#define GFP_KERNEL 1U
#define GFP_ATOMIC 0U
#define GFP_NOWAIT GFP_ATOMIC
#define __GFP_ZERO 2U
void *kmalloc_array(size_t count, size_t size, gfp_t flags);
#define kcalloc(count, size, flags) kmalloc_array(count, size, (flags) | __GFP_ZERO)
#define kzalloc(size, flags) kcalloc(1, size, flags)
#define kmalloc(size, flags) kmalloc_array(1, size, flags)
#define kfree(memory) free((void *)(memory))

int scnprintf(char *text, size_t size, const char *format, ...);
ssize_t strscpy(char *to, const char *from, size_t size);
bool sysfs_streq(const char *a, const char *b);
int kstrtoll(const char *text, unsigned base, long long *value);
/* Each takes the range of its result's type. */
#define LEDTWIN_KSTRTO(text, base, result)                                          \
    __extension__({                                                                 \
        long long ledtwin_value = 0;                                                \
        int ledtwin_error = kstrtoll(text, base, &ledtwin_value);                   \
        __typeof__(*(result)) ledtwin_cut = (__typeof__(*(result)))ledtwin_value;   \
        if (!ledtwin_error && ((long long)ledtwin_cut != ledtwin_value || (ledtwin_cut > 0) != (ledtwin_value > 0))) \
            ledtwin_error = -ERANGE;                                                \
        if (!ledtwin_error) *(result) = ledtwin_cut;                                \
        ledtwin_error;                                                              \
    })
#define kstrtol LEDTWIN_KSTRTO
#define kstrtoul LEDTWIN_KSTRTO
#define kstrtoint LEDTWIN_KSTRTO
#define kstrtouint LEDTWIN_KSTRTO
#define kstrtou32 LEDTWIN_KSTRTO
#define kstrtou16 LEDTWIN_KSTRTO
#define kstrtou8 LEDTWIN_KSTRTO
#define simple_strtoul strtoul
#define simple_strtol strtol
#define str_on_off(value) ((value) ? "on" : "off")
#define str_enable_disable(value) ((value) ? "enable" : "disable")

#define KERNEL_VERSION(major, minor, patch) (((major) << 16) + ((minor) << 8) + (patch))
#ifndef LINUX_VERSION_CODE
#define LINUX_VERSION_CODE KERNEL_VERSION(6, 12, 0)
#endif

/* This takes the semicolon after a macro that has nothing to do. */
#define LEDTWIN_NOTHING(...) struct module
#define THIS_MODULE ((struct module *)0)
#define KBUILD_MODNAME "driver"
#define MODULE_AUTHOR LEDTWIN_NOTHING
#define MODULE_DESCRIPTION LEDTWIN_NOTHING
#define MODULE_LICENSE LEDTWIN_NOTHING
#define MODULE_VERSION LEDTWIN_NOTHING
#define MODULE_ALIAS LEDTWIN_NOTHING
#define MODULE_IMPORT_NS LEDTWIN_NOTHING
#define MODULE_DEVICE_TABLE LEDTWIN_NOTHING
#define MODULE_PARM_DESC LEDTWIN_NOTHING
#define MODULE_SOFTDEP LEDTWIN_NOTHING
#define EXPORT_SYMBOL LEDTWIN_NOTHING
#define EXPORT_SYMBOL_GPL LEDTWIN_NOTHING
#define EXPORT_SYMBOL_NS_GPL LEDTWIN_NOTHING

struct kernel_param;
struct kernel_param_ops {
    int (*set)(const char *text, const struct kernel_param *);
    int (*get)(char *text, const struct kernel_param *);
};
struct kernel_param {
    const char *name;
    const struct kernel_param_ops *ops;
    void *arg;
    const char *type; /* this and the size are of a plain one, which has no `ops` */
    size_t size;
    struct kernel_param *next;
};
void ledtwin_add_parameter(struct kernel_param *parameter);
#define LEDTWIN_PARAMETER(name, ...)                                              \
    __attribute__((constructor(200))) static void ledtwin_parameter_##name(void) { \
        static struct kernel_param ledtwin_it = {#name, __VA_ARGS__, NULL};       \
        ledtwin_add_parameter(&ledtwin_it);                                       \
    } struct module
#define module_param_named(name, variable, type, mode) LEDTWIN_PARAMETER(name, NULL, &(variable), #type, sizeof(variable))
#define module_param(name, type, mode) module_param_named(name, name, type, mode)
#define module_param_cb(name, operations, argument, mode) LEDTWIN_PARAMETER(name, operations, argument, NULL, 0)

struct module;
void ledtwin_module(int (*load)(void), void (*unload)(void));
#define LEDTWIN_MODULE(name, load, unload) \
    __attribute__((constructor)) static void name(void) { ledtwin_module(load, unload); } struct module
#define module_init(function) LEDTWIN_MODULE(ledtwin_add_##function, function, NULL)
#define module_exit(function) LEDTWIN_MODULE(ledtwin_add_##function, NULL, function)
#define device_initcall module_init
#define late_initcall module_init
#define subsys_initcall module_init
#define arch_initcall module_init
#define fs_initcall module_init
#define module_driver(driver, add, remove)                               \
    static int ledtwin_load_##driver(void) { return add(&(driver)); }    \
    static void ledtwin_unload_##driver(void) { remove(&(driver)); }     \
    LEDTWIN_MODULE(ledtwin_add_##driver, ledtwin_load_##driver, ledtwin_unload_##driver)
