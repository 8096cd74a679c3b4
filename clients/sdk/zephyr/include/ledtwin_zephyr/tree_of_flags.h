/* The devicetree of a build that gives none. A node is its name, and each compatible has one instance. The compiler's
 * command line gives the rest:
 *   -DLEDTWIN_DT_max_brightness=64   a property, of every node
 *   -DLEDTWIN_DT_NO_reset_gpios      a property or a node that is absent
 *   -DLEDTWIN_DT_CHILDREN=red,green  the children of every node. Otherwise a node is its own only child */
#include <ledtwin_zephyr/optional.h>

#define DT_NODELABEL(label) label
#define DT_ALIAS(alias) alias
#define DT_CHOSEN(name) name
#define DT_CHILD(parent, child) child
#define DT_PARENT(child) ledtwin_parent
#define DT_PATH LEDTWIN_LAST
#define DT_INST(instance, compatible) compatible
#define DT_PHANDLE(node, property) property
#define DT_PHANDLE_BY_IDX(node, property, index) LEDTWIN_JOIN(property##_, index)
#define DT_BUS(node) bus
#define DT_NODE_FULL_NAME LEDTWIN_TEXT
#define DT_LABEL LEDTWIN_TEXT
#define DT_NODE_PATH(node) "/" LEDTWIN_TEXT(node)

#define LEDTWIN_EXISTS(name) UTIL_NOT(LEDTWIN_IS_ONE(LEDTWIN_JOIN(LEDTWIN_DT_NO_, name)))
#define DT_NODE_EXISTS LEDTWIN_EXISTS
#define DT_NODE_HAS_STATUS(node, status) UTIL_AND(LEDTWIN_EXISTS(node), LEDTWIN_IS_ONE(LEDTWIN_STATUS_##status))
#define LEDTWIN_STATUS_okay 1
#define DT_NODE_HAS_COMPAT(node, compatible) LEDTWIN_EXISTS(compatible)
#define DT_NUM_INST_STATUS_OKAY LEDTWIN_EXISTS
#define LEDTWIN_EACH_INSTANCE(compatible, call, ...) call(0, __VA_ARGS__)

/* A label is text, which DT_PROP_OR could not tell from a name. */
#ifdef LEDTWIN_DT_label
#define LEDTWIN_GIVEN_label 1
#elif !defined LEDTWIN_DT_NO_label
#define LEDTWIN_DT_NO_label 1
#endif

#define DT_NODE_HAS_PROP(node, property) UTIL_AND(LEDTWIN_EXISTS(node), LEDTWIN_EXISTS(property))
#define DT_ANY_INST_HAS_PROP_STATUS_OKAY LEDTWIN_EXISTS
#define LEDTWIN_HAS_ELEMENT(node, property, index) DT_NODE_HAS_PROP(node, property)
#define LEDTWIN_HAS_RUNTIME_PM(node) IS_ENABLED(LEDTWIN_DT_zephyr_pm_device_runtime_auto)
#define DT_PROP(node, property) LEDTWIN_DT_##property
#define DT_PROP_OR(node, property, ...)                                                                      \
    LEDTWIN_PROP_OR(LEDTWIN_DT_NO_##property, LEDTWIN_GIVEN_##property, "LEDTWIN_DT_" #property, (__VA_ARGS__), \
                    LEDTWIN_DT_##property)
#define DT_PROP_BY_IDX(node, property, index) (((const long[])LEDTWIN_DT_##property)[index])
#define DT_PROP_LEN(node, property) LEDTWIN_LENGTH(LEDTWIN_DT_##property)
#define LEDTWIN_LENGTH(...) LEDTWIN_COUNT(__VA_ARGS__)
#define DT_ENUM_IDX DT_PROP
#define DT_ENUM_IDX_OR DT_PROP_OR
#define DT_STRING_TOKEN DT_PROP

#ifdef LEDTWIN_DT_CHILDREN
#define LEDTWIN_CHILDREN_OF(node) LEDTWIN_DT_CHILDREN
#define DT_NODE_CHILD_IDX(child) LEDTWIN_PLACE_OF(child, LEDTWIN_DT_CHILDREN, ~, ~, ~, ~, ~, ~, ~, ~)
#define LEDTWIN_PLACE_OF(...) LEDTWIN_PLACE_AMONG(__VA_ARGS__)
#define LEDTWIN_PLACE_AMONG(x, a, b, c, d, e, f, g, h, ...)                                                   \
    (DT_SAME_NODE(x, a) ? 0 : DT_SAME_NODE(x, b) ? 1 : DT_SAME_NODE(x, c) ? 2 : DT_SAME_NODE(x, d) ? 3 :        \
     DT_SAME_NODE(x, e) ? 4 : DT_SAME_NODE(x, f) ? 5 : DT_SAME_NODE(x, g) ? 6 : DT_SAME_NODE(x, h) ? 7 : -1)
#else
#define LEDTWIN_CHILDREN_OF(node) node
#define DT_NODE_CHILD_IDX(child) 0
#endif
#define DT_CHILD_NUM(node) LEDTWIN_LENGTH(LEDTWIN_CHILDREN_OF(node))
#define DT_FOREACH_CHILD_SEP_VARGS(node, function, between, ...) \
    LEDTWIN_EACH(LEDTWIN_CALL_WITH, (function, __VA_ARGS__), between, LEDTWIN_CHILDREN_OF(node))
#define LEDTWIN_CALL_WITH(child, call) LEDTWIN_SPREAD(child, __DEBRACKET call)
#define LEDTWIN_SPREAD(...) LEDTWIN_CALL_SPREAD(__VA_ARGS__)
#define LEDTWIN_CALL_SPREAD(child, function, ...) function(child, __VA_ARGS__)
/* Every child is okay. */
#define DT_CHILD_NUM_STATUS_OKAY DT_CHILD_NUM
#define DT_FOREACH_CHILD_STATUS_OKAY_SEP_VARGS DT_FOREACH_CHILD_SEP_VARGS

/* A GPIO or a PWM of the tree has a controller of its own, which is named after it. Its number is a hash of that
 * name, so that a call with one's controller and another's number can be caught. */
#define LEDTWIN_HASH(name, size)                                                                                   \
    (((size) + (name)[5] + 3 * (name)[(size) / 2] + 5 * (name)[2 * (size) / 3] + 7 * (name)[(size) - 2] + \
      11 * (name)[(size) - 10]) % 32)
#define LEDTWIN_NUMBER_ON(controller) ((uint8_t)LEDTWIN_HASH(LEDTWIN_TEXT(controller), sizeof LEDTWIN_TEXT(controller)))
#define DT_GPIO_CTLR_BY_IDX(node, property, index) gpio/node/property/index
#define DT_GPIO_PIN_BY_IDX(node, property, index) LEDTWIN_NUMBER_ON(DT_GPIO_CTLR_BY_IDX(node, property, index))
#define DT_GPIO_FLAGS_BY_IDX(node, property, index) LEDTWIN_FLAGS("LEDTWIN_DT_" #property, LEDTWIN_DT_##property)
#define DT_PWMS_CTLR_BY_IDX(node, index) pwm/node/pwms/index
#define DT_PWMS_CHANNEL_BY_IDX(node, index) LEDTWIN_NUMBER_ON(DT_PWMS_CTLR_BY_IDX(node, index))
#define DT_PWMS_PERIOD_BY_IDX(node, index) LEDTWIN_DT_pwm_period
#define DT_PWMS_FLAGS_BY_IDX(node, index) DT_GPIO_FLAGS_BY_IDX(node, pwms, index)
/* A PWM that is asked for by name is that of a node of this name. */
#define LEDTWIN_PWM_NAMED(node, name) name, 0

/* A made-up period would decide the verdict, so using this one ends the run. */
#ifndef LEDTWIN_DT_pwm_period
#define LEDTWIN_DT_pwm_period 0
#endif

/* The pin map is not known until the run, so a bit stands for its `:active-low`. A driver that drops the flags
 * drops it too. Flags that are given without their brackets fail to build, on an array of negative size. */
#define LEDTWIN_FLAGS(name, ...) LEDTWIN_FIRST_FLAGS(name, LEDTWIN_FIRST(__VA_ARGS__, ~))
#define LEDTWIN_FIRST_FLAGS(name, flags)                                     \
    (LEDTWIN_FLAGS_OF_MAP | COND_CODE_1(LEDTWIN_IS_BRACKETED(flags), (flags), \
                                        (0 * sizeof(char[sizeof LEDTWIN_TEXT(flags) == sizeof name ? 1 : -1]))))

/* The program has one device of its own. A node's name tells whether it is that one, or another. */
#define LEDTWIN_BEGINS(text, start) !__builtin_strncmp(text, start, sizeof start - 1)
#define LEDTWIN_HOLDS(text, part) (__builtin_strstr(text, part) != 0)
/* Labels such as pwm_leds and gpio_backlight name a driver, not a controller. */
#define LEDTWIN_IS_CONTROLLER(text)                                                                        \
    (LEDTWIN_HOLDS(text, "/") || LEDTWIN_BEGINS(text, "ledc") ||                                           \
     ((LEDTWIN_BEGINS(text, "gpio") || LEDTWIN_BEGINS(text, "pwm") || LEDTWIN_BEGINS(text, "timer") ||      \
       LEDTWIN_BEGINS(text, "counter") || LEDTWIN_BEGINS(text, "rtc")) &&                                  \
      !LEDTWIN_HOLDS(text, "led") && !LEDTWIN_HOLDS(text, "light")))
/* Zephyr's own chosen nodes, buses, displays and regulators. Labels such as display_bl name the light. */
#define LEDTWIN_IS_NEIGHBOUR(text)                                                                           \
    ((LEDTWIN_BEGINS(text, "zephyr_") || LEDTWIN_BEGINS(text, "bus") || LEDTWIN_BEGINS(text, "i2c") ||       \
      LEDTWIN_BEGINS(text, "spi") || LEDTWIN_HOLDS(text, "uart") || LEDTWIN_BEGINS(text, "adc") ||           \
      LEDTWIN_HOLDS(text, "touch") || LEDTWIN_BEGINS(text, "display") || LEDTWIN_BEGINS(text, "lcd") ||      \
      LEDTWIN_BEGINS(text, "reg") || LEDTWIN_BEGINS(text, "vin") || LEDTWIN_BEGINS(text, "vbat")) &&          \
     !LEDTWIN_HOLDS(text, "led") && !LEDTWIN_HOLDS(text, "light") && !LEDTWIN_HOLDS(text, "bl") &&           \
     !LEDTWIN_HOLDS(text, "bk") && !LEDTWIN_HOLDS(text, "dim") && !LEDTWIN_HOLDS(text, "bright"))
#define LEDTWIN_IS_OTHER(node)                               \
    COND_CODE_1(LEDTWIN_JOIN(LEDTWIN_DT_OWN_, node), (0),    \
                ((LEDTWIN_IS_CONTROLLER(LEDTWIN_TEXT(node)) || LEDTWIN_IS_NEIGHBOUR(LEDTWIN_TEXT(node)))))
#define DEVICE_DT_GET(node)                                                    \
    COND_CODE_1(LEDTWIN_JOIN(LEDTWIN_DT_OTHER_, node), (LEDTWIN_HANDLE(node)), \
                ((LEDTWIN_IS_OTHER(node) ? LEDTWIN_HANDLE(node) : &ledtwin_driver_device)))
#define LEDTWIN_DEVICE(node) ledtwin_driver_device
#define LEDTWIN_CONTROLLER LEDTWIN_HANDLE
#define DEVICE_DT_NAME LEDTWIN_TEXT
#define LEDTWIN_EACH_DEVICE(call)
#define LEDTWIN_PIN_NAMES
#define LEDTWIN_STOCK_PARTS
