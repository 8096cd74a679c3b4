/* What lies around a light: pin states and buses. */

/* The node names no pin states, and the kernel then does nothing. */
struct pinctrl;
struct pinctrl_state;
#define devm_pinctrl_get(device) ((void)(device), (struct pinctrl *)ERR_PTR(-ENODEV))
#define devm_pinctrl_get_select_default devm_pinctrl_get
static inline int pinctrl_pm_select_default_state(struct device *device) { return (void)device, 0; }
#define pinctrl_pm_select_sleep_state pinctrl_pm_select_default_state

/* The rest is declared so that a file builds: see absent.c. */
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

#define i2c_device_id platform_device_id
struct i2c_adapter;
struct i2c_client {
    unsigned short flags, addr;
    char name[20];
    struct i2c_adapter *adapter;
    struct device dev;
    int irq;
};
struct i2c_msg {
    u16 addr, flags, len;
    u8 *buf;
};
struct i2c_driver {
    void *probe, *probe_new, *remove; /* their types have changed between releases */
    void (*shutdown)(struct i2c_client *);
    struct device_driver driver;
    const struct i2c_device_id *id_table;
};
enum { I2C_M_RD = 1, I2C_FUNC_I2C = 1, I2C_FUNC_SMBUS_BYTE_DATA = 0x180000 };
#define to_i2c_client(device) container_of(device, struct i2c_client, dev)
#define i2c_get_clientdata platform_get_drvdata
#define i2c_set_clientdata platform_set_drvdata
#define module_i2c_driver(driver) module_driver(driver, i2c_add_driver, i2c_del_driver)
int i2c_add_driver(struct i2c_driver *);
void i2c_del_driver(struct i2c_driver *);
int i2c_check_functionality(struct i2c_adapter *, u32);
int i2c_transfer(struct i2c_adapter *, struct i2c_msg *, int);
int i2c_master_send(const struct i2c_client *, const void *, int);
int i2c_master_recv(const struct i2c_client *, void *, int);
s32 i2c_smbus_read_byte_data(const struct i2c_client *, u8);
s32 i2c_smbus_write_byte_data(const struct i2c_client *, u8, u8);
s32 i2c_smbus_read_word_data(const struct i2c_client *, u8);
s32 i2c_smbus_write_word_data(const struct i2c_client *, u8, u16);

#define spi_device_id platform_device_id
struct spi_device {
    struct device dev;
    u32 max_speed_hz, mode;
    u8 bits_per_word;
    int irq;
};
struct spi_driver {
    int (*probe)(struct spi_device *);
    void *remove;
    void (*shutdown)(struct spi_device *);
    struct device_driver driver;
    const struct spi_device_id *id_table;
};
enum { SPI_MODE_0, SPI_MODE_1, SPI_MODE_2, SPI_MODE_3 };
#define spi_get_drvdata platform_get_drvdata
#define spi_set_drvdata platform_set_drvdata
#define module_spi_driver(driver) module_driver(driver, spi_register_driver, spi_unregister_driver)
int spi_register_driver(struct spi_driver *);
void spi_unregister_driver(struct spi_driver *);
int spi_setup(struct spi_device *);
int spi_write(struct spi_device *, const void *, size_t);
int spi_read(struct spi_device *, void *, size_t);
int spi_write_then_read(struct spi_device *, const void *, unsigned, void *, unsigned);

struct regmap;
struct reg_default {
    unsigned reg, def;
};
enum regcache_type { REGCACHE_NONE, REGCACHE_RBTREE, REGCACHE_FLAT, REGCACHE_MAPLE };
struct regmap_config {
    const char *name;
    int reg_bits, val_bits;
    bool (*writeable_reg)(struct device *, unsigned);
    bool (*readable_reg)(struct device *, unsigned);
    bool (*volatile_reg)(struct device *, unsigned);
    unsigned max_register;
    const struct reg_default *reg_defaults;
    unsigned num_reg_defaults;
    enum regcache_type cache_type;
};
struct regmap *devm_regmap_init_i2c(struct i2c_client *, const struct regmap_config *);
struct regmap *devm_regmap_init_spi(struct spi_device *, const struct regmap_config *);
struct regmap *dev_get_regmap(struct device *, const char *);
int regmap_read(struct regmap *, unsigned, unsigned *);
int regmap_write(struct regmap *, unsigned, unsigned);
int regmap_update_bits(struct regmap *, unsigned, unsigned, unsigned);
int regmap_set_bits(struct regmap *, unsigned, unsigned);
int regmap_clear_bits(struct regmap *, unsigned, unsigned);
int regmap_bulk_read(struct regmap *, unsigned, void *, size_t);
int regmap_bulk_write(struct regmap *, unsigned, const void *, size_t);
