/* GPIO descriptors and numbers. */
#include "private.h"

enum { FIRST_NUMBER = 1 << 20 }; /* far above those that a driver may name */

static struct gpio_desc pins[128];

/* Each keeps its line and its thread, so a descriptor from before stays good. */
void ledtwin_forget_pins(void) {
    for (struct gpio_desc *pin = pins; pin < pins + ARRAY_SIZE(pins); pin++) {
        pin->requested = pin->irq.started = pin->irq.thread_is_due = pin->irq.thread_runs = false;
        pin->irq.handler = pin->irq.thread = NULL;
        pin->pwm = NULL;
    }
}

struct gpio_desc *ledtwin_desc_of(struct ledtwin_line *line) {
    for (struct gpio_desc *pin = pins; pin < pins + ARRAY_SIZE(pins); pin++) {
        if (!pin->line) pin->line = line;
        if (pin->line == line) return pin;
    }
    ledtwin_fail("a program may use at most %zu GPIOs", ARRAY_SIZE(pins));
}

struct gpio_desc *ledtwin_desc_at(unsigned number) {
    unsigned index = number - FIRST_NUMBER;
    return index < ARRAY_SIZE(pins) && pins[index].line ? &pins[index] : NULL;
}

int desc_to_gpio(const struct gpio_desc *pin) { return FIRST_NUMBER + (int)(pin - pins); }

struct gpio_desc *gpio_to_desc(unsigned number) {
    if ((int)number < 0) return NULL;
    return ledtwin_desc_at(number) ? ledtwin_desc_at(number) : ledtwin_desc_of(ledtwin_line("%u", number));
}

/* NULL is an optional pin that is absent, and every call on it does nothing. */
static bool is_present(const struct gpio_desc *pin) {
    if (IS_ERR(pin)) ledtwin_fail("a GPIO call was given an error pointer");
    return pin != NULL;
}

void gpiod_put(struct gpio_desc *pin) {
    might_sleep();
    if (!is_present(pin)) return;
    if (pin->line->mode == LEDTWIN_PUSH_PULL && pin->line->latch && ledtwin_is_mapped(pin->line->name))
        ledtwin_warn("host.line_freed", "Line %s was freed while high. It may stay so, or become an input.", pin->line->name);
    pin->requested = pin->active_low = pin->open_drain = false;
}

static void put_action(void *pin) { gpiod_put((struct gpio_desc *)pin); }

static int request(struct device *device, struct gpio_desc *pin) {
    ledtwin_may_sleep("a request for a GPIO");
    if (!pin) return -EINVAL;
    if (pin->requested) return -EBUSY;
    pin->requested = true;
    return device ? devm_add_action(device, put_action, pin) : 0;
}

struct gpio_desc *ledtwin_gpiod_get(struct device *device, const void *node, const char *function, unsigned index,
                                    enum gpiod_flags flags, bool optional) {
    struct ledtwin_line *line = ledtwin_line_of(node, function, "gpio", index, optional);
    int bits = flags;
    if (!line) {
        ledtwin_note("The driver asked for the optional GPIO %s, which no --pin maps, so it got none.",
                     function ? function : "gpio");
        return NULL;
    }
    struct gpio_desc *pin = ledtwin_desc_of(line);
    int error = request(device, pin);
    if (error) return bits & GPIOD_FLAGS_BIT_NONEXCLUSIVE ? pin : (struct gpio_desc *)ERR_PTR(error);
    pin->active_low = line->active_low;
    pin->open_drain = bits & GPIOD_FLAGS_BIT_OPEN_DRAIN;
    if (bits & GPIOD_FLAGS_BIT_DIR_OUT)
        error = gpiod_direction_output(pin, bits & GPIOD_FLAGS_BIT_DIR_VAL);
    else if (bits & GPIOD_FLAGS_BIT_DIR_SET)
        error = gpiod_direction_input(pin);
    return error ? (struct gpio_desc *)ERR_PTR(error) : pin;
}

static void make_outputs(const char *property, int level) {
    const char *names = "";
    of_property_read_string(&ledtwin_root, property, &names);
    while (*names) {
        char name[64];
        size_t size = strcspn(names, ",");
        snprintf(name, sizeof name, "%.*s", (int)size, names);
        gpiod_direction_output_raw(ledtwin_desc_of(ledtwin_line_of(NULL, name, NULL, 0, false)), level);
        names += names[size] ? size + 1 : size;
    }
}

void ledtwin_set_up_outputs(void) {
    make_outputs("output-low", 0);
    make_outputs("output-high", 1);
}

int gpiod_count(struct device *device, const char *function) {
    unsigned count = 0;
    while (ledtwin_line_of(ledtwin_node_of(device), function, "gpio", count, true)) count++;
    return count ? (int)count : -ENOENT;
}

struct gpio_descs *devm_gpiod_get_array(struct device *device, const char *function, enum gpiod_flags flags) {
    struct gpio_descs *array = (struct gpio_descs *)devm_kzalloc(device, sizeof *array, GFP_KERNEL);
    int count = gpiod_count(device, function);
    if (count < 0) return (struct gpio_descs *)ERR_PTR(count);
    if (count > (int)ARRAY_SIZE(array->desc)) ledtwin_fail("an array has at most %zu GPIOs", ARRAY_SIZE(array->desc));
    for (; array->ndescs < (unsigned)count; array->ndescs++) {
        struct gpio_desc *pin = array->desc[array->ndescs] = devm_gpiod_get_index(device, function, array->ndescs, flags);
        if (IS_ERR(pin)) return (struct gpio_descs *)ERR_CAST(pin);
    }
    return array;
}

int gpiod_is_active_low(const struct gpio_desc *pin) { return is_present(pin) && pin->active_low; }

void gpiod_toggle_active_low(struct gpio_desc *pin) {
    if (is_present(pin)) pin->active_low = !pin->active_low;
}

int gpiod_get_direction(struct gpio_desc *pin) { return IS_ERR_OR_NULL(pin) ? -EINVAL : pin->line->mode == LEDTWIN_INPUT; }

int gpiod_direction_input(struct gpio_desc *pin) {
    if (is_present(pin)) ledtwin_line_mode(pin->line, LEDTWIN_INPUT);
    return 0;
}

int gpiod_direction_output_raw(struct gpio_desc *pin, int level) {
    if (!is_present(pin)) return 0;
    pin->line->latch = level != 0;
    ledtwin_line_mode(pin->line, pin->open_drain ? LEDTWIN_OPEN_DRAIN : LEDTWIN_PUSH_PULL);
    return 0;
}

int gpiod_direction_output(struct gpio_desc *pin, int value) {
    if (is_present(pin) && pin->irq.started && !pin->irq.depth) return -EIO; /* it serves as an interrupt */
    return gpiod_direction_output_raw(pin, !!value ^ gpiod_is_active_low(pin));
}

int gpiod_set_raw_value(struct gpio_desc *pin, int level) {
    if (is_present(pin)) ledtwin_line_set(pin->line, level);
    return 0;
}

/* The kernel sets an open-drain pin by its direction, so that works even after gpiod_direction_input. */
int gpiod_set_value(struct gpio_desc *pin, int value) {
    if (is_present(pin) && pin->open_drain) return gpiod_direction_output_raw(pin, !!value ^ pin->active_low);
    return gpiod_set_raw_value(pin, !!value ^ gpiod_is_active_low(pin));
}

int gpiod_get_raw_value(const struct gpio_desc *pin) { return is_present(pin) ? ledtwin_line_get(pin->line) : 0; }

int gpiod_get_value(const struct gpio_desc *pin) { return gpiod_get_raw_value(pin) ^ gpiod_is_active_low(pin); }

int devm_gpio_request(struct device *device, unsigned number, const char *label) {
    (void)label;
    return request(device, gpio_to_desc(number));
}

/* The level to start at is the wire's, even with GPIOF_ACTIVE_LOW. */
int devm_gpio_request_one(struct device *device, unsigned number, unsigned long flags, const char *label) {
    struct gpio_desc *pin = gpio_to_desc(number);
    int error = devm_gpio_request(device, number, label);
    if (error) return error;
    pin->active_low = flags & GPIOF_ACTIVE_LOW;
    return flags & GPIOF_IN ? gpiod_direction_input(pin) : gpiod_direction_output_raw(pin, flags & GPIOF_INIT_HIGH);
}

/* A number carries no polarity: the driver has to ask for the flags, and apply them itself. */
int of_get_named_gpio_flags(const struct device_node *node, const char *property, int index, enum of_gpio_flags *flags) {
    char function[128];
    const char *suffix = strstr(property, "-gpio");
    bool is_unnamed = !suffix && !strncmp(property, "gpio", 4);
    if (!node || index < 0) return -ENOENT;
    snprintf(function, sizeof function, "%.*s", suffix ? (int)(suffix - property) : 127, property);
    struct ledtwin_line *line = ledtwin_line_of(node, is_unnamed ? NULL : function, "gpio", (unsigned)index, false);
    if (flags) *flags = (enum of_gpio_flags)line->active_low;
    return desc_to_gpio(ledtwin_desc_of(line));
}
