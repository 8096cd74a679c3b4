/* GPIO pins and their interrupts. */
#include "private.h"

static struct pin {
    struct ledtwin_line *line;
    bool inverted, reads;
    const struct device *port; /* as its interrupt was configured */
    gpio_pin_t number;
    unsigned repeats; /* how often in a row its interrupt was served and its level stayed */
    struct ledtwin_irq irq;
} pins[128];
static struct gpio_callback *callbacks;

void ledtwin_forget_pins(void) {
    ARRAY_FOR_EACH_PTR(pins, pin) pin->inverted = pin->reads = false;
    callbacks = NULL;
}

static struct pin *look_up(const struct device *port, gpio_pin_t number) {
    if (number > 31) ledtwin_fail("a GPIO port has no pin %u: they go from 0 to 31", number);
    struct ledtwin_line *line = ledtwin_line_at(port, number);
    ARRAY_FOR_EACH_PTR(pins, pin) {
        if (!pin->line) pin->line = line;
        if (pin->line == line) return pin;
    }
    ledtwin_fail("a program may use at most %zu GPIOs", ARRAY_SIZE(pins));
}

/* Working out the name on every edge would cost more than the rest of the call. */
static struct pin *pin_of(const struct device *port, gpio_pin_t number) {
    static const struct device *last_port;
    static gpio_pin_t last_number;
    static struct pin *last;
    if (!last || port != last_port || number != last_number) last = look_up(last_port = port, last_number = number);
    return last;
}

static bool has_all(gpio_flags_t flags, gpio_flags_t wanted) { return (flags & wanted) == wanted; }

/* What Zephyr's gpio.h asserts. */
static const char *fault_in(gpio_flags_t flags) {
    const gpio_flags_t levels = GPIO_OUTPUT_INIT_LOW | GPIO_OUTPUT_INIT_HIGH;
    if (flags & GPIO_INT_MASK) return "interrupt flags, which are for gpio_pin_interrupt_configure";
    if (has_all(flags, GPIO_PULL_UP | GPIO_PULL_DOWN)) return "both pulls";
    if (has_all(flags, levels)) return "both levels to start at";
    if (flags & GPIO_LINE_OPEN_DRAIN && !(flags & GPIO_SINGLE_ENDED)) return "GPIO_LINE_OPEN_DRAIN for GPIO_OPEN_DRAIN";
    if (flags & GPIO_OUTPUT) return NULL;
    if (flags & levels) return "a level to start at, but not GPIO_OUTPUT";
    return has_all(flags, GPIO_INPUT | GPIO_SINGLE_ENDED) ? "open drain or open source for an input" : NULL;
}

static enum ledtwin_mode mode_of(gpio_flags_t flags) {
    if (!(flags & GPIO_OUTPUT)) return LEDTWIN_INPUT;
    if (!(flags & GPIO_SINGLE_ENDED)) return LEDTWIN_PUSH_PULL;
    return flags & GPIO_LINE_OPEN_DRAIN ? LEDTWIN_OPEN_DRAIN : LEDTWIN_OPEN_SOURCE;
}

int gpio_pin_configure(const struct device *port, gpio_pin_t number, gpio_flags_t flags) {
    struct pin *pin = pin_of(port, number);
    struct ledtwin_line *line = pin->line;
    if (fault_in(flags)) ledtwin_fail("gpio_pin_configure of %s was given %s", line->name, fault_in(flags));
    if (ledtwin_boot_is_before(ledtwin_zephyr_options.gpio_priority) && ledtwin_is_mapped(line->name))
        ledtwin_warn("host.init_order", "%s was set up before POST_KERNEL %d, when some SoCs' GPIO is not ready.",
                     line->name, ledtwin_zephyr_options.gpio_priority);
    pin->inverted = is_inverted(line, flags);
    pin->reads = flags & GPIO_INPUT;
    line->pull_up = !!(flags & GPIO_PULL_UP);
    line->pull_down = !!(flags & GPIO_PULL_DOWN);
    if (flags & (GPIO_OUTPUT_INIT_LOW | GPIO_OUTPUT_INIT_HIGH))
        line->latch = !!(flags & GPIO_OUTPUT_INIT_HIGH) ^ (flags & GPIO_OUTPUT_INIT_LOGICAL && pin->inverted);
    ledtwin_line_mode(line, mode_of(flags));
    return 0;
}

int gpio_pin_set_raw(const struct device *port, gpio_pin_t number, int level) {
    ledtwin_line_set(pin_of(port, number)->line, level);
    return 0;
}

int gpio_pin_set(const struct device *port, gpio_pin_t number, int value) {
    return gpio_pin_set_raw(port, number, !!value ^ pin_of(port, number)->inverted);
}

int gpio_pin_toggle(const struct device *port, gpio_pin_t number) {
    return gpio_pin_set_raw(port, number, !pin_of(port, number)->line->latch);
}

static void check_input(const struct pin *pin) {
    if (!pin->reads && pin->line->mode == LEDTWIN_INPUT)
        ledtwin_warn("host.input_off", "%s was read, but was not configured with GPIO_INPUT.", pin->line->name);
}

/* Whether an output reads back without GPIO_INPUT is up to the SoC. */
int gpio_pin_get_raw(const struct device *port, gpio_pin_t number) {
    const struct pin *pin = pin_of(port, number);
    check_input(pin);
    int level = ledtwin_line_get(pin->line);
    if (!level || pin->reads || pin->line->mode == LEDTWIN_INPUT) return level;
    return !ledtwin_either("host.controller", "The output %s was taken to read back its level, but on some SoCs it reads "
                           "0. Configure it with GPIO_INPUT too.", pin->line->name);
}

int gpio_pin_get(const struct device *port, gpio_pin_t number) {
    return gpio_pin_get_raw(port, number) ^ pin_of(port, number)->inverted;
}

static int set_port(int (*set)(const struct device *, gpio_pin_t, int), const struct device *port, uint32_t mask,
                    uint32_t values) {
    ledtwin_begin_write();
    ledtwin_at_once(1);
    for (gpio_pin_t number = 0; number < 32; number++)
        if (IS_BIT_SET(mask, number)) set(port, number, IS_BIT_SET(values, number));
    ledtwin_at_once(0);
    return 0;
}

int gpio_port_set_masked(const struct device *port, gpio_port_pins_t mask, gpio_port_value_t values) {
    return set_port(gpio_pin_set, port, mask, values);
}

int gpio_port_set_masked_raw(const struct device *port, gpio_port_pins_t mask, gpio_port_value_t levels) {
    return set_port(gpio_pin_set_raw, port, mask, levels);
}

/* Two files have two copies of one handle. */
static bool is_same_port(const struct device *a, const struct device *b) {
    return !strcmp((const char *)a, (const char *)b);
}

/* A level interrupt comes again for as long as its level stays, and no thread runs meanwhile. */
static void refuse_storm(struct pin *pin) {
    enum { MOST_REPEATS = 10000 };
    int trigger = pin->line->trigger;
    bool is_level = trigger == LEDTWIN_LOW || trigger == LEDTWIN_HIGH;
    pin->repeats = is_level && ledtwin_line_level(pin->line) == (trigger == LEDTWIN_HIGH) ? pin->repeats + 1 : 0;
    if (pin->repeats == MOST_REPEATS)
        ledtwin_fail("an interrupt storm: %s interrupted %d times, and no callback ended its level or disabled it",
                     pin->line->name, MOST_REPEATS);
}

static void call_back(void *argument) {
    struct pin *pin = (struct pin *)argument;
    bool was_heard = false;
    for (struct gpio_callback *callback = callbacks, *next; callback; callback = next) {
        next = callback->next; /* it may remove itself */
        if (!is_same_port(callback->port, pin->port) || !IS_BIT_SET(callback->pin_mask, pin->number)) continue;
        was_heard = true;
        ledtwin_line_dispatched(pin->line);
        callback->handler(pin->port, callback, BIT(pin->number));
    }
    refuse_storm(pin);
    if (!was_heard && callbacks && strchr(pin->port->name, '/'))
        ledtwin_warn("host.unmodelled", "%s interrupted, and its port has no callback. Here each gpio_dt_spec has a "
                     "port of its own, so two cannot share one.", pin->line->name);
}

static enum ledtwin_trigger trigger_of(const struct pin *pin, gpio_flags_t flags) {
    bool low = flags & GPIO_INT_LOW_0, high = flags & GPIO_INT_HIGH_1, edge = flags & GPIO_INT_EDGE;
    if (!(flags & GPIO_INT_ENABLE) == !(flags & GPIO_INT_DISABLE))
        ledtwin_fail("gpio_pin_interrupt_configure of %s must either enable or disable", pin->line->name);
    if (flags & GPIO_INT_DISABLE) return LEDTWIN_NEVER;
    if (low && high && edge) return LEDTWIN_BOTH;
    if (low == high) ledtwin_fail("gpio_pin_interrupt_configure of %s needs one level, or an edge", pin->line->name);
    if (flags & GPIO_INT_LEVELS_LOGICAL && pin->inverted) high = low;
    if (edge) return high ? LEDTWIN_RISING : LEDTWIN_FALLING;
    return high ? LEDTWIN_HIGH : LEDTWIN_LOW;
}

int gpio_pin_interrupt_configure(const struct device *port, gpio_pin_t number, gpio_flags_t flags) {
    struct pin *pin = pin_of(port, number);
    enum ledtwin_trigger trigger = trigger_of(pin, flags);
    if ((trigger == LEDTWIN_LOW || trigger == LEDTWIN_HIGH) &&
        ledtwin_either("host.controller", "%s was given an interrupt on a level, but some SoCs, such as the STM32, "
                       "refuse that. Use an edge.", pin->line->name))
        return -ENOTSUP;
    if (trigger != LEDTWIN_NEVER) check_input(pin);
    ledtwin_charge();
    pin->port = port;
    pin->number = number;
    pin->irq.handler = call_back;
    pin->irq.argument = pin;
    pin->irq.dispatches = 1;
    ledtwin_irq_clear(&pin->irq);
    ledtwin_line_interrupt(pin->line, trigger, &pin->irq);
    return 0;
}

void gpio_init_callback(struct gpio_callback *callback, gpio_callback_handler_t handler, gpio_port_pins_t mask) {
    callback->handler = handler;
    callback->pin_mask = mask;
}

static bool unlink_callback(struct gpio_callback *callback) {
    struct gpio_callback **link = &callbacks;
    while (*link && *link != callback) link = &(*link)->next;
    if (!*link) return false;
    *link = callback->next;
    return true;
}

int gpio_add_callback(const struct device *port, struct gpio_callback *callback) {
    if (!port || !callback->handler) ledtwin_fail("gpio_add_callback needs a port, and a callback with a handler");
    if (unlink_callback(callback) && !is_same_port(callback->port, port))
        ledtwin_unmodelled("one gpio_callback on two ports, or for two gpio_dt_specs");
    callback->port = port;
    callback->next = callbacks;
    callbacks = callback;
    return 0;
}

int gpio_remove_callback(const struct device *port, struct gpio_callback *callback) {
    (void)port;
    return unlink_callback(callback) ? 0 : -EINVAL;
}
