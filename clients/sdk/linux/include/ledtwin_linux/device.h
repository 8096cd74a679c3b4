/* One platform device, with its driver and its managed resources. */

struct device_driver;
struct device {
    struct device *parent;
    struct device_node *of_node;
    void *platform_data, *driver_data;
    const char *init_name;
    struct fwnode_handle *fwnode;
    struct device_driver *driver;
    struct kobject kobj;
};
typedef unsigned long kernel_ulong_t;
struct platform_device_id {
    char name[24];
    kernel_ulong_t driver_data;
};
struct platform_device {
    const char *name;
    int id;
    struct device dev;
    const struct platform_device_id *id_entry;
};
struct of_device_id {
    char name[32], type[32], compatible[128];
    const void *data;
};
typedef struct {
    int event;
} pm_message_t;
struct dev_pm_ops {
    int (*suspend)(struct device *);
    int (*resume)(struct device *);
    int (*poweroff)(struct device *);
    int (*restore)(struct device *);
    int (*freeze)(struct device *);
    int (*thaw)(struct device *);
};
enum probe_type { PROBE_DEFAULT_STRATEGY, PROBE_PREFER_ASYNCHRONOUS, PROBE_FORCE_SYNCHRONOUS };
struct device_driver {
    const char *name;
    struct module *owner;
    bool suppress_bind_attrs;
    enum probe_type probe_type;
    const struct of_device_id *of_match_table;
    const void *acpi_match_table;
    const struct attribute_group **dev_groups;
    const struct dev_pm_ops *pm;
};
struct platform_driver {
    int (*probe)(struct platform_device *);
#ifdef __cplusplus
    void (*remove)(struct platform_device *);
#else
    void *remove; /* the function returns int before Linux 6.11, and nothing since */
#endif
    void (*remove_new)(struct platform_device *);
    void (*shutdown)(struct platform_device *);
    int (*suspend)(struct platform_device *, pm_message_t);
    int (*resume)(struct platform_device *);
    struct device_driver driver;
    const struct platform_device_id *id_table;
};

#define of_match_ptr(table) (table)
#define ACPI_PTR(table) NULL
#define platform_get_device_id(device) ((device)->id_entry)
#define pm_ptr(operations) (operations)
#define pm_sleep_ptr(operations) (operations)
#define SET_SYSTEM_SLEEP_PM_OPS(down, up) .suspend = down, .resume = up, .poweroff = down, .restore = up,
#define SYSTEM_SLEEP_PM_OPS SET_SYSTEM_SLEEP_PM_OPS
#define SIMPLE_DEV_PM_OPS(name, down, up) const struct dev_pm_ops name = {down, up, down, up, down, up}
#define DEFINE_SIMPLE_DEV_PM_OPS SIMPLE_DEV_PM_OPS

int platform_driver_register(struct platform_driver *driver);
void platform_driver_unregister(struct platform_driver *driver);
/* A module that makes its own device gets the one that there is. */
struct platform_device *platform_device_register_simple(const char *name, int id, const void *resources, unsigned count);
void platform_device_unregister(struct platform_device *device);
#define PLATFORM_DEVID_NONE (-1)
#define platform_driver_probe(driver, function) ((driver)->probe = function, platform_driver_register(driver))
#define module_platform_driver(driver) module_driver(driver, platform_driver_register, platform_driver_unregister)
#define builtin_platform_driver module_platform_driver
#define module_platform_driver_probe(driver, function)                                                          \
    static int ledtwin_add_probed(struct platform_driver *each) { return platform_driver_probe(each, function); } \
    module_driver(driver, ledtwin_add_probed, platform_driver_unregister)
#define to_platform_device(device) container_of(device, struct platform_device, dev)

static inline const char *dev_name(const struct device *device) { return device ? device->init_name : NULL; }
static inline void *dev_get_platdata(const struct device *device) { return device->platform_data; }
static inline void *dev_get_drvdata(const struct device *device) { return device->driver_data; }
static inline void dev_set_drvdata(struct device *device, void *data) { device->driver_data = data; }
#define platform_get_drvdata(device) dev_get_drvdata(&(device)->dev)
#define platform_set_drvdata(device, data) dev_set_drvdata(&(device)->dev, data)
const struct of_device_id *of_match_device(const struct of_device_id *table, const struct device *device);
const void *device_get_match_data(const struct device *device);
#define of_device_get_match_data device_get_match_data

#define dev_err(device, ...) ledtwin_printk(dev_name(device), __VA_ARGS__)
#define dev_crit dev_err
#define dev_warn dev_err
#define dev_notice dev_err
#define dev_info dev_err
#define dev_err_ratelimited dev_err
#define dev_warn_ratelimited dev_err
#define dev_err_once(...) LEDTWIN_ONCE(dev_err(__VA_ARGS__))
#define dev_warn_once dev_err_once
#define dev_info_once dev_err_once
#define dev_dbg(...) (0 ? dev_err(__VA_ARGS__) : (void)0)
#define dev_vdbg dev_dbg
static inline int ledtwin_probe_error(int error) { return error; }
#define dev_err_probe(device, error, ...) (dev_err(device, __VA_ARGS__), ledtwin_probe_error(error))

int devm_add_action(struct device *device, void (*action)(void *), void *data);
#define devm_add_action_or_reset devm_add_action
void *devm_kmalloc_array(struct device *device, size_t count, size_t size, gfp_t flags);
#define devm_kcalloc(device, count, size, flags) devm_kmalloc_array(device, count, size, (flags) | __GFP_ZERO)
#define devm_kzalloc(device, size, flags) devm_kcalloc(device, 1, size, flags)
#define devm_kmalloc(device, size, flags) devm_kmalloc_array(device, 1, size, flags)
#define devm_kfree(device, memory) ((void)(device), (void)(memory)) /* it goes with the device */
char *devm_kasprintf(struct device *device, gfp_t flags, const char *format, ...);
#define devm_kstrdup(device, text, flags) devm_kasprintf(device, flags, "%s", text)
int devm_work_autocancel(struct device *device, struct work_struct *work, work_func_t function);
int devm_delayed_work_autocancel(struct device *device, struct delayed_work *delayed, work_func_t function);
