#ifndef LEDTWIN_ZEPHYR_GPIO_H
#define LEDTWIN_ZEPHYR_GPIO_H

#include <zephyr/kernel.h>

typedef uint8_t gpio_pin_t;
typedef uint16_t gpio_dt_flags_t;
typedef uint32_t gpio_flags_t, gpio_port_pins_t, gpio_port_value_t;
struct gpio_dt_spec {
    const struct device *port;
    gpio_pin_t pin;
    gpio_dt_flags_t dt_flags;
};
struct gpio_callback;
typedef void (*gpio_callback_handler_t)(const struct device *port, struct gpio_callback *callback,
                                        gpio_port_pins_t pins);
struct gpio_callback {
    gpio_callback_handler_t handler;
    gpio_port_pins_t pin_mask;
    const struct device *port;
    struct gpio_callback *next;
};

#define GPIO_DISCONNECTED 0U
#define GPIO_INPUT (1U << 16)
#define GPIO_OUTPUT (1U << 17)
#define GPIO_OUTPUT_INIT_LOW (1U << 18)
#define GPIO_OUTPUT_INIT_HIGH (1U << 19)
#define GPIO_OUTPUT_INIT_LOGICAL (1U << 20)
#define GPIO_OUTPUT_LOW (GPIO_OUTPUT | GPIO_OUTPUT_INIT_LOW)
#define GPIO_OUTPUT_HIGH (GPIO_OUTPUT | GPIO_OUTPUT_INIT_HIGH)
#define GPIO_OUTPUT_INACTIVE (GPIO_OUTPUT_LOW | GPIO_OUTPUT_INIT_LOGICAL)
#define GPIO_OUTPUT_ACTIVE (GPIO_OUTPUT_HIGH | GPIO_OUTPUT_INIT_LOGICAL)

#define GPIO_INT_DISABLE (1U << 21)
#define GPIO_INT_ENABLE (1U << 22)
#define GPIO_INT_LEVELS_LOGICAL (1U << 23)
#define GPIO_INT_EDGE (1U << 24)
#define GPIO_INT_LOW_0 (1U << 25)
#define GPIO_INT_HIGH_1 (1U << 26)
#define GPIO_INT_MASK (0x3FU << 21)
#define GPIO_INT_LEVEL_LOW (GPIO_INT_ENABLE | GPIO_INT_LOW_0)
#define GPIO_INT_LEVEL_HIGH (GPIO_INT_ENABLE | GPIO_INT_HIGH_1)
#define GPIO_INT_EDGE_FALLING (GPIO_INT_LEVEL_LOW | GPIO_INT_EDGE)
#define GPIO_INT_EDGE_RISING (GPIO_INT_LEVEL_HIGH | GPIO_INT_EDGE)
#define GPIO_INT_EDGE_BOTH (GPIO_INT_EDGE_FALLING | GPIO_INT_EDGE_RISING)
#define GPIO_INT_LEVEL_INACTIVE (GPIO_INT_LEVEL_LOW | GPIO_INT_LEVELS_LOGICAL)
#define GPIO_INT_LEVEL_ACTIVE (GPIO_INT_LEVEL_HIGH | GPIO_INT_LEVELS_LOGICAL)
#define GPIO_INT_EDGE_TO_INACTIVE (GPIO_INT_EDGE_FALLING | GPIO_INT_LEVELS_LOGICAL)
#define GPIO_INT_EDGE_TO_ACTIVE (GPIO_INT_EDGE_RISING | GPIO_INT_LEVELS_LOGICAL)

#define GPIO_DT_SPEC_GET_BY_IDX(node, property, index) \
    {LEDTWIN_CONTROLLER(DT_GPIO_CTLR_BY_IDX(node, property, index)), DT_GPIO_PIN_BY_IDX(node, property, index), \
     DT_GPIO_FLAGS_BY_IDX(node, property, index)}
#define GPIO_DT_SPEC_GET_BY_IDX_OR(node, property, index, ...) \
    COND_CODE_1(DT_PROP_HAS_IDX(node, property, index), (GPIO_DT_SPEC_GET_BY_IDX(node, property, index)), (__VA_ARGS__))
#define GPIO_DT_SPEC_GET(node, property) GPIO_DT_SPEC_GET_BY_IDX(node, property, 0)
#define GPIO_DT_SPEC_GET_OR(node, property, ...) GPIO_DT_SPEC_GET_BY_IDX_OR(node, property, 0, __VA_ARGS__)
#define GPIO_DT_SPEC_INST_GET_BY_IDX(instance, ...) GPIO_DT_SPEC_GET_BY_IDX(DT_DRV_INST(instance), __VA_ARGS__)
#define GPIO_DT_SPEC_INST_GET_BY_IDX_OR(instance, ...) GPIO_DT_SPEC_GET_BY_IDX_OR(DT_DRV_INST(instance), __VA_ARGS__)
#define GPIO_DT_SPEC_INST_GET(instance, property) GPIO_DT_SPEC_GET(DT_DRV_INST(instance), property)
#define GPIO_DT_SPEC_INST_GET_OR(instance, ...) GPIO_DT_SPEC_GET_OR(DT_DRV_INST(instance), __VA_ARGS__)

LEDTWIN_C_BEGIN

int gpio_pin_configure(const struct device *port, gpio_pin_t pin, gpio_flags_t flags)
    LEDTWIN_INLINE(gpio_pin_configure);
int gpio_pin_set(const struct device *port, gpio_pin_t pin, int value) LEDTWIN_INLINE(gpio_pin_set);
int gpio_pin_set_raw(const struct device *port, gpio_pin_t pin, int level) LEDTWIN_INLINE(gpio_pin_set_raw);
int gpio_pin_toggle(const struct device *port, gpio_pin_t pin) LEDTWIN_INLINE(gpio_pin_toggle);
int gpio_pin_get(const struct device *port, gpio_pin_t pin) LEDTWIN_INLINE(gpio_pin_get);
int gpio_pin_get_raw(const struct device *port, gpio_pin_t pin) LEDTWIN_INLINE(gpio_pin_get_raw);
int gpio_port_set_masked(const struct device *port, gpio_port_pins_t mask, gpio_port_value_t values)
    LEDTWIN_INLINE(gpio_port_set_masked);
int gpio_port_set_masked_raw(const struct device *port, gpio_port_pins_t mask, gpio_port_value_t levels)
    LEDTWIN_INLINE(gpio_port_set_masked_raw);
#define gpio_port_set_bits(port, pins) gpio_port_set_masked(port, pins, UINT32_MAX)
#define gpio_port_clear_bits(port, pins) gpio_port_set_masked(port, pins, 0)
#define gpio_port_set_bits_raw(port, pins) gpio_port_set_masked_raw(port, pins, UINT32_MAX)
#define gpio_port_clear_bits_raw(port, pins) gpio_port_set_masked_raw(port, pins, 0)

int gpio_pin_interrupt_configure(const struct device *port, gpio_pin_t pin, gpio_flags_t flags)
    LEDTWIN_INLINE(gpio_pin_interrupt_configure);
void gpio_init_callback(struct gpio_callback *callback, gpio_callback_handler_t handler, gpio_port_pins_t pins)
    LEDTWIN_INLINE(gpio_init_callback);
int gpio_add_callback(const struct device *port, struct gpio_callback *callback) LEDTWIN_INLINE(gpio_add_callback);
int gpio_remove_callback(const struct device *port, struct gpio_callback *callback)
    LEDTWIN_INLINE(gpio_remove_callback);

static inline bool gpio_is_ready_dt(const struct gpio_dt_spec *spec) { return device_is_ready(spec->port); }
static inline int gpio_pin_configure_dt(const struct gpio_dt_spec *spec, gpio_flags_t flags) {
    return gpio_pin_configure(spec->port, spec->pin, spec->dt_flags | flags);
}
static inline int gpio_pin_set_dt(const struct gpio_dt_spec *spec, int value) {
    return gpio_pin_set(spec->port, spec->pin, value);
}
static inline int gpio_pin_toggle_dt(const struct gpio_dt_spec *spec) { return gpio_pin_toggle(spec->port, spec->pin); }
static inline int gpio_pin_get_dt(const struct gpio_dt_spec *spec) { return gpio_pin_get(spec->port, spec->pin); }
static inline int gpio_pin_interrupt_configure_dt(const struct gpio_dt_spec *spec, gpio_flags_t flags) {
    return gpio_pin_interrupt_configure(spec->port, spec->pin, flags);
}
#define gpio_add_callback_dt(spec, callback) gpio_add_callback((spec)->port, callback)
#define gpio_remove_callback_dt(spec, callback) gpio_remove_callback((spec)->port, callback)

LEDTWIN_C_END
#endif
