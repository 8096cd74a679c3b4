/* What lies around a light: pin states, clocks and runtime PM. */

/* The node names no pin states, and the kernel then does nothing. */
struct pinctrl;
struct pinctrl_state;
#define devm_pinctrl_get(device) ((void)(device), (struct pinctrl *)ERR_PTR(-ENODEV))
#define devm_pinctrl_get_select_default devm_pinctrl_get
static inline int pinctrl_pm_select_default_state(struct device *device) { return (void)device, 0; }
#define pinctrl_pm_select_sleep_state pinctrl_pm_select_default_state

/* A probe often has these in a branch that it does not take, so they must build: see absent.c. */
struct pinctrl_state *pinctrl_lookup_state(struct pinctrl *, const char *);
int pinctrl_select_state(struct pinctrl *, struct pinctrl_state *);
void pm_runtime_enable(struct device *);
void pm_runtime_disable(struct device *);
int pm_runtime_get_sync(struct device *);
int pm_runtime_resume_and_get(struct device *);
int pm_runtime_put(struct device *);
int pm_runtime_put_sync(struct device *);
int enable_irq_wake(unsigned);
int disable_irq_wake(unsigned);
struct device_node *of_parse_phandle(const struct device_node *, const char *, int);
struct device_node *of_find_node_by_name(struct device_node *, const char *);
struct device_node *of_find_compatible_node(struct device_node *, const char *, const char *);
void *devm_platform_ioremap_resource(struct platform_device *, unsigned);
struct resource {
    size_t start, end;
};
enum { IORESOURCE_IO = 0x100, IORESOURCE_MEM = 0x200, IORESOURCE_REG = 0x300 };
#define resource_size(range) ((range)->end - (range)->start + 1)
struct resource *platform_get_resource(struct platform_device *, unsigned, unsigned);
void *devm_ioremap(struct device *, size_t, size_t);
struct clk *devm_clk_get(struct device *, const char *);
int clk_prepare_enable(struct clk *);
void clk_disable_unprepare(struct clk *);
unsigned long clk_get_rate(struct clk *);
struct notifier_block {
    int (*notifier_call)(struct notifier_block *, unsigned long, void *);
    int priority;
};
enum { NOTIFY_DONE, NOTIFY_OK };
int register_reboot_notifier(struct notifier_block *);
int unregister_reboot_notifier(struct notifier_block *);
u32 readl(const volatile void *);
void writel(u32, volatile void *);
unsigned long copy_from_user(void *, const void *, unsigned long);
unsigned long copy_to_user(void *, const void *, unsigned long);
