/* GPIO descriptors, GPIO numbers and PWM. */

struct gpio_desc;
struct gpio_descs {
    unsigned ndescs;
    struct gpio_array *info;
    struct gpio_desc *desc[8];
};
enum {
    GPIOD_FLAGS_BIT_DIR_SET = 1, GPIOD_FLAGS_BIT_DIR_OUT = 2, GPIOD_FLAGS_BIT_DIR_VAL = 4,
    GPIOD_FLAGS_BIT_OPEN_DRAIN = 8, GPIOD_FLAGS_BIT_NONEXCLUSIVE = 16
};
enum gpiod_flags {
    GPIOD_ASIS = 0, GPIOD_IN = 1, GPIOD_OUT_LOW = 3, GPIOD_OUT_HIGH = 7,
    GPIOD_OUT_LOW_OPEN_DRAIN = 11, GPIOD_OUT_HIGH_OPEN_DRAIN = 15, LEDTWIN_GPIOD_MOST = 31
};

/* With a device, that device's removal frees the pin. A freed pin keeps its level. */
struct gpio_desc *ledtwin_gpiod_get(struct device *device, const void *node, const char *function, unsigned index,
                                    enum gpiod_flags flags, bool optional);
#define LEDTWIN_NODE_ONLY(device) NULL, ledtwin_node_of(device)
#define LEDTWIN_MANAGED(device) device, ledtwin_node_of(device)
#define gpiod_get_index(device, ...) ledtwin_gpiod_get(LEDTWIN_NODE_ONLY(device), __VA_ARGS__, false)
#define gpiod_get_index_optional(device, ...) ledtwin_gpiod_get(LEDTWIN_NODE_ONLY(device), __VA_ARGS__, true)
#define devm_gpiod_get_index(device, ...) ledtwin_gpiod_get(LEDTWIN_MANAGED(device), __VA_ARGS__, false)
#define devm_gpiod_get_index_optional(device, ...) ledtwin_gpiod_get(LEDTWIN_MANAGED(device), __VA_ARGS__, true)
#define gpiod_get(device, function, flags) gpiod_get_index(device, function, 0, flags)
#define gpiod_get_optional(device, function, flags) gpiod_get_index_optional(device, function, 0, flags)
#define devm_gpiod_get(device, function, flags) devm_gpiod_get_index(device, function, 0, flags)
#define devm_gpiod_get_optional(device, function, flags) devm_gpiod_get_index_optional(device, function, 0, flags)
#define devm_fwnode_gpiod_get_index(device, node, function, index, flags, label) \
    ((void)(label), ledtwin_gpiod_get(device, node, function, index, flags, false))
#define devm_fwnode_gpiod_get(device, node, function, ...) devm_fwnode_gpiod_get_index(device, node, function, 0, __VA_ARGS__)
#define devm_fwnode_get_gpiod_from_child(device, function, node, ...) devm_fwnode_gpiod_get(device, node, function, __VA_ARGS__)
#define fwnode_gpiod_get_index(...) devm_fwnode_gpiod_get_index(NULL, __VA_ARGS__)
int gpiod_count(struct device *device, const char *function);
struct gpio_descs *devm_gpiod_get_array(struct device *device, const char *function, enum gpiod_flags flags);
void gpiod_put(struct gpio_desc *pin);
#define devm_gpiod_put(device, pin) ((void)(device), gpiod_put(pin))
static inline int gpiod_set_consumer_name(struct gpio_desc *pin, const char *name) { return (void)pin, (void)name, 0; }
static inline int gpiod_cansleep(const struct gpio_desc *pin) { return (void)pin, 0; }

int gpiod_is_active_low(const struct gpio_desc *pin);
void gpiod_toggle_active_low(struct gpio_desc *pin);
int gpiod_get_direction(struct gpio_desc *pin);
int gpiod_direction_input(struct gpio_desc *pin);
int gpiod_direction_output(struct gpio_desc *pin, int value);
int gpiod_direction_output_raw(struct gpio_desc *pin, int level);
int gpiod_set_value(struct gpio_desc *pin, int value);
int gpiod_set_raw_value(struct gpio_desc *pin, int level);
int gpiod_get_value(const struct gpio_desc *pin);
int gpiod_get_raw_value(const struct gpio_desc *pin);
int gpiod_to_irq(const struct gpio_desc *pin);
#define LEDTWIN_CANSLEEP(call, ...) (ledtwin_may_sleep(#call "_cansleep"), call(__VA_ARGS__))
#define gpiod_set_value_cansleep(...) LEDTWIN_CANSLEEP(gpiod_set_value, __VA_ARGS__)
#define gpiod_get_value_cansleep(...) LEDTWIN_CANSLEEP(gpiod_get_value, __VA_ARGS__)
#define gpiod_set_raw_value_cansleep(...) LEDTWIN_CANSLEEP(gpiod_set_raw_value, __VA_ARGS__)
#define gpiod_get_raw_value_cansleep(...) LEDTWIN_CANSLEEP(gpiod_get_raw_value, __VA_ARGS__)

#define GPIOF_IN 1UL
#define GPIOF_DIR_IN GPIOF_IN
#define GPIOF_DIR_OUT 0UL
#define GPIOF_INIT_LOW 0UL
#define GPIOF_INIT_HIGH 2UL
#define GPIOF_OUT_INIT_LOW GPIOF_INIT_LOW
#define GPIOF_OUT_INIT_HIGH GPIOF_INIT_HIGH
#define GPIOF_ACTIVE_LOW 4UL
enum of_gpio_flags { OF_GPIO_ACTIVE_LOW = 1 };
struct gpio_desc *gpio_to_desc(unsigned number);
int desc_to_gpio(const struct gpio_desc *pin);
int devm_gpio_request(struct device *device, unsigned number, const char *label);
int devm_gpio_request_one(struct device *device, unsigned number, unsigned long flags, const char *label);
int of_get_named_gpio_flags(const struct device_node *node, const char *property, int index, enum of_gpio_flags *flags);
#define of_get_named_gpio(...) of_get_named_gpio_flags(__VA_ARGS__, NULL)
#define of_get_gpio(node, index) of_get_named_gpio(node, "gpios", index)
#define of_get_gpio_flags(node, ...) of_get_named_gpio_flags(node, "gpios", __VA_ARGS__)
static inline bool gpio_is_valid(int number) { return number >= 0; }
#define gpio_request(...) devm_gpio_request(NULL, __VA_ARGS__)
#define gpio_request_one(...) devm_gpio_request_one(NULL, __VA_ARGS__)
#define gpio_free(number) gpiod_put(gpio_to_desc(number))
#define gpio_to_irq(number) gpiod_to_irq(gpio_to_desc(number))
#define gpio_cansleep(number) gpiod_cansleep(gpio_to_desc(number))
#define gpio_direction_input(number) gpiod_direction_input(gpio_to_desc(number))
#define gpio_direction_output(number, level) gpiod_direction_output_raw(gpio_to_desc(number), level)
#define gpio_set_value(number, level) gpiod_set_raw_value(gpio_to_desc(number), level)
#define gpio_get_value(number) gpiod_get_raw_value(gpio_to_desc(number))
#define gpio_set_value_cansleep(...) LEDTWIN_CANSLEEP(gpio_set_value, __VA_ARGS__)
#define gpio_get_value_cansleep(...) LEDTWIN_CANSLEEP(gpio_get_value, __VA_ARGS__)

enum pwm_polarity { PWM_POLARITY_NORMAL, PWM_POLARITY_INVERSED };
struct pwm_args {
    u64 period;
    enum pwm_polarity polarity;
};
struct pwm_state {
    u64 period, duty_cycle;
    enum pwm_polarity polarity;
    bool enabled, usage_power;
};
struct pwm_device {
    struct pwm_args args;
    struct pwm_state state;
    struct ledtwin_line *line;
    bool is_atomic, was_applied;
};

struct pwm_device *devm_of_pwm_get(struct device *device, const void *node, const char *function);
#define devm_fwnode_pwm_get devm_of_pwm_get
static inline struct pwm_device *pwm_get(struct device *device, const char *function) {
    return devm_of_pwm_get(device, device ? device->of_node : NULL, function);
}
#define devm_pwm_get pwm_get
#define pwm_request(number, label) ((void)(number), (void)(label), pwm_get(NULL, NULL))
void pwm_put(struct pwm_device *pwm);
#define pwm_free pwm_put
static inline bool pwm_might_sleep(const struct pwm_device *pwm) { return !pwm->is_atomic; }
#define pwm_can_sleep pwm_might_sleep
void pwm_apply_args(struct pwm_device *pwm);
int pwm_adjust_config(struct pwm_device *pwm);
int pwm_apply_atomic(struct pwm_device *pwm, const struct pwm_state *state);
int pwm_apply_might_sleep(struct pwm_device *pwm, const struct pwm_state *state);
#define pwm_apply_state pwm_apply_might_sleep
int pwm_config(struct pwm_device *pwm, int duty_ns, int period_ns);
int pwm_enable(struct pwm_device *pwm);
void pwm_disable(struct pwm_device *pwm);
void pwm_init_state(const struct pwm_device *pwm, struct pwm_state *state);
int pwm_set_relative_duty_cycle(struct pwm_state *state, unsigned duty, unsigned scale);
unsigned pwm_get_relative_duty_cycle(const struct pwm_state *state, unsigned scale);
static inline void pwm_get_state(const struct pwm_device *pwm, struct pwm_state *state) { *state = pwm->state; }
static inline void pwm_get_args(const struct pwm_device *pwm, struct pwm_args *args) { *args = pwm->args; }
static inline bool pwm_is_enabled(const struct pwm_device *pwm) { return pwm->state.enabled; }
static inline u64 pwm_get_period(const struct pwm_device *pwm) { return pwm->state.period; }
static inline u64 pwm_get_duty_cycle(const struct pwm_device *pwm) { return pwm->state.duty_cycle; }
static inline enum pwm_polarity pwm_get_polarity(const struct pwm_device *pwm) { return pwm->state.polarity; }
