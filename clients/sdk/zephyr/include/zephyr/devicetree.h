/* There is no devicetree. A node is its name, and each compatible has one instance. The compiler's command line
 * gives the rest:
 *   -DLEDTWIN_DT_max_brightness=64   a property, of every node
 *   -DLEDTWIN_DT_NO_reset_gpios      a property or a node that is absent
 *   -DLEDTWIN_DT_CHILDREN=red,green  the children of every node. Otherwise a node is its own only child */
#ifndef LEDTWIN_ZEPHYR_DEVICETREE_H
#define LEDTWIN_ZEPHYR_DEVICETREE_H

#include <zephyr/dt-bindings/gpio/gpio.h>
#include <zephyr/dt-bindings/pwm/pwm.h>
#include <zephyr/sys/util.h>

#include <ledtwin_zephyr/optional.h>

#define DT_CAT(a, b) a##b
#define DT_NODELABEL(label) label
#define DT_ALIAS(alias) alias
#define DT_CHOSEN(name) name
#define DT_CHILD(parent, child) child
#define DT_PARENT(child) ledtwin_parent
#define DT_PATH LEDTWIN_LAST
#define DT_INST(instance, compatible) compatible
#define DT_COMPAT_GET_ANY_STATUS_OKAY(compatible) compatible
#define DT_DRV_INST(instance) DT_DRV_COMPAT
#define DT_PHANDLE(node, property) property
#define DT_INST_PHANDLE DT_PHANDLE
#define DT_PHANDLE_BY_IDX(node, property, index) LEDTWIN_JOIN(property##_, index)
#define DT_INST_PHANDLE_BY_IDX DT_PHANDLE_BY_IDX
#define DT_BUS(node) bus
#define DT_INST_BUS DT_BUS
#define DT_NODE_FULL_NAME LEDTWIN_TEXT
#define DT_INST_PARENT DT_PARENT
#define DT_LABEL LEDTWIN_TEXT
#define DT_INST_LABEL(instance) DT_LABEL(DT_DRV_COMPAT)
#define DT_NODE_PATH(node) "/" LEDTWIN_TEXT(node)
#define DT_SAME_NODE(a, b) (!__builtin_strcmp(LEDTWIN_TEXT(a), LEDTWIN_TEXT(b)))

#define LEDTWIN_EXISTS(name) UTIL_NOT(LEDTWIN_IS_ONE(LEDTWIN_JOIN(LEDTWIN_DT_NO_, name)))
#define DT_NODE_EXISTS LEDTWIN_EXISTS
#define DT_HAS_CHOSEN LEDTWIN_EXISTS
#define DT_HAS_ALIAS LEDTWIN_EXISTS
#define DT_NODE_HAS_STATUS(node, status) UTIL_AND(LEDTWIN_EXISTS(node), LEDTWIN_IS_ONE(LEDTWIN_STATUS_##status))
#define LEDTWIN_STATUS_okay 1
#define DT_NODE_HAS_STATUS_OKAY LEDTWIN_EXISTS
#define DT_NODE_HAS_COMPAT(node, compatible) LEDTWIN_EXISTS(compatible)
#define DT_HAS_COMPAT_STATUS_OKAY LEDTWIN_EXISTS
#define DT_NUM_INST_STATUS_OKAY LEDTWIN_EXISTS
#define DT_INST_FOREACH_STATUS_OKAY(define) define(0)
#define DT_INST_FOREACH_STATUS_OKAY_VARGS(define, ...) define(0, __VA_ARGS__)
#define DT_FOREACH_STATUS_OKAY(compatible, define) define(compatible)

/* A label is text, which DT_PROP_OR could not tell from a name. */
#ifdef LEDTWIN_DT_label
#define LEDTWIN_GIVEN_label 1
#elif !defined LEDTWIN_DT_NO_label
#define LEDTWIN_DT_NO_label 1
#endif

#define DT_NODE_HAS_PROP(node, property) LEDTWIN_EXISTS(property)
#define DT_PROP(node, property) LEDTWIN_DT_##property
#define DT_PROP_OR(node, property, ...)                                                                      \
    LEDTWIN_PROP_OR(LEDTWIN_DT_NO_##property, LEDTWIN_GIVEN_##property, "LEDTWIN_DT_" #property, (__VA_ARGS__), \
                    LEDTWIN_DT_##property)
#define DT_PROP_BY_IDX(node, property, index) (((const long[])LEDTWIN_DT_##property)[index])
#define DT_PROP_LEN(node, property) LEDTWIN_LENGTH(LEDTWIN_DT_##property)
#define LEDTWIN_LENGTH(...) LEDTWIN_COUNT(__VA_ARGS__)
#define DT_PROP_LEN_OR(node, property, fallback) \
    COND_CODE_1(LEDTWIN_EXISTS(property), (DT_PROP_LEN(node, property)), (fallback))
#define DT_ENUM_IDX DT_PROP
#define DT_ENUM_IDX_OR DT_PROP_OR
#define DT_STRING_TOKEN DT_PROP
#define DT_INST_NODE_HAS_PROP DT_NODE_HAS_PROP
#define DT_ANY_INST_HAS_PROP_STATUS_OKAY LEDTWIN_EXISTS
#define DT_INST_PROP DT_PROP
#define DT_INST_PROP_OR DT_PROP_OR
#define DT_INST_PROP_BY_IDX DT_PROP_BY_IDX
#define DT_INST_PROP_LEN DT_PROP_LEN
#define DT_INST_PROP_LEN_OR DT_PROP_LEN_OR
#define DT_INST_ENUM_IDX DT_PROP
#define DT_INST_ENUM_IDX_OR DT_PROP_OR
#define DT_INST_STRING_TOKEN DT_PROP

#define DT_FOREACH_PROP_ELEM_SEP(node, property, function, between) \
    LISTIFY(DT_PROP_LEN(node, property), LEDTWIN_ELEMENT, between, function, node, property)
#define LEDTWIN_ELEMENT(index, function, node, property) function(node, property, index)
#define DT_FOREACH_PROP_ELEM(node, property, function) DT_FOREACH_PROP_ELEM_SEP(node, property, function, ())
#define DT_INST_FOREACH_PROP_ELEM(instance, ...) DT_FOREACH_PROP_ELEM(DT_DRV_COMPAT, __VA_ARGS__)
#define DT_INST_FOREACH_PROP_ELEM_SEP(instance, ...) DT_FOREACH_PROP_ELEM_SEP(DT_DRV_COMPAT, __VA_ARGS__)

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
#define DT_FOREACH_CHILD_SEP(node, function, between) FOR_EACH(function, between, LEDTWIN_CHILDREN_OF(node))
#define DT_FOREACH_CHILD(node, function) DT_FOREACH_CHILD_SEP(node, function, ())
#define DT_FOREACH_CHILD_SEP_VARGS(node, function, between, ...) \
    LEDTWIN_EACH(LEDTWIN_CALL_WITH, (function, __VA_ARGS__), between, LEDTWIN_CHILDREN_OF(node))
#define LEDTWIN_CALL_WITH(child, call) LEDTWIN_SPREAD(child, __DEBRACKET call)
#define LEDTWIN_SPREAD(...) LEDTWIN_CALL_SPREAD(__VA_ARGS__)
#define LEDTWIN_CALL_SPREAD(child, function, ...) function(child, __VA_ARGS__)
#define DT_FOREACH_CHILD_VARGS(node, function, ...) DT_FOREACH_CHILD_SEP_VARGS(node, function, (), __VA_ARGS__)
#define DT_INST_CHILD DT_CHILD
#define DT_INST_CHILD_NUM(instance) DT_CHILD_NUM(DT_DRV_COMPAT)
#define DT_INST_FOREACH_CHILD(instance, ...) DT_FOREACH_CHILD(DT_DRV_COMPAT, __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_SEP(instance, ...) DT_FOREACH_CHILD_SEP(DT_DRV_COMPAT, __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_VARGS(instance, ...) DT_FOREACH_CHILD_VARGS(DT_DRV_COMPAT, __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_SEP_VARGS(instance, ...) DT_FOREACH_CHILD_SEP_VARGS(DT_DRV_COMPAT, __VA_ARGS__)
/* Every child is okay. */
#define DT_CHILD_NUM_STATUS_OKAY DT_CHILD_NUM
#define DT_FOREACH_CHILD_STATUS_OKAY DT_FOREACH_CHILD
#define DT_FOREACH_CHILD_STATUS_OKAY_SEP DT_FOREACH_CHILD_SEP
#define DT_FOREACH_CHILD_STATUS_OKAY_VARGS DT_FOREACH_CHILD_VARGS
#define DT_FOREACH_CHILD_STATUS_OKAY_SEP_VARGS DT_FOREACH_CHILD_SEP_VARGS
#define DT_INST_CHILD_NUM_STATUS_OKAY DT_INST_CHILD_NUM
#define DT_INST_FOREACH_CHILD_STATUS_OKAY DT_INST_FOREACH_CHILD
#define DT_INST_FOREACH_CHILD_STATUS_OKAY_SEP DT_INST_FOREACH_CHILD_SEP
#define DT_INST_FOREACH_CHILD_STATUS_OKAY_VARGS DT_INST_FOREACH_CHILD_VARGS
#define DT_INST_FOREACH_CHILD_STATUS_OKAY_SEP_VARGS DT_INST_FOREACH_CHILD_SEP_VARGS

/* A GPIO or a PWM of the tree has a controller of its own, which is named after it. Its number is a hash of that
 * name, so that a call with one's controller and another's number can be caught. */
#define LEDTWIN_HASH(name, size)                                                                                   \
    (((size) + (name)[5] + 3 * (name)[(size) / 2] + 5 * (name)[2 * (size) / 3] + 7 * (name)[(size) - 2] + \
      11 * (name)[(size) - 10]) % 32)
#define LEDTWIN_NUMBER_ON(controller) ((uint8_t)LEDTWIN_HASH(LEDTWIN_TEXT(controller), sizeof LEDTWIN_TEXT(controller)))
#define DT_GPIO_CTLR_BY_IDX(node, property, index) gpio/node/property/index
#define DT_GPIO_CTLR(node, property) DT_GPIO_CTLR_BY_IDX(node, property, 0)
#define DT_GPIO_LABEL(node, property) LEDTWIN_TEXT(DT_GPIO_CTLR(node, property))
#define DT_GPIO_PIN_BY_IDX(node, property, index) LEDTWIN_NUMBER_ON(DT_GPIO_CTLR_BY_IDX(node, property, index))
#define DT_GPIO_PIN(node, property) DT_GPIO_PIN_BY_IDX(node, property, 0)
#define DT_GPIO_FLAGS(node, property) LEDTWIN_FLAGS("LEDTWIN_DT_" #property, LEDTWIN_DT_##property)
#define DT_GPIO_FLAGS_BY_IDX(node, property, index) DT_GPIO_FLAGS(node, property)
#define DT_INST_GPIO_LABEL(instance, property) DT_GPIO_LABEL(DT_DRV_COMPAT, property)
#define DT_INST_GPIO_PIN(instance, property) DT_GPIO_PIN(DT_DRV_COMPAT, property)
#define DT_INST_GPIO_FLAGS DT_GPIO_FLAGS
#define DT_PWMS_CTLR_BY_IDX(node, index) pwm/node/pwms/index
#define DT_PWMS_CTLR(node) DT_PWMS_CTLR_BY_IDX(node, 0)
#define DT_PWMS_LABEL(node) LEDTWIN_TEXT(DT_PWMS_CTLR(node))
#define DT_PWMS_CHANNEL_BY_IDX(node, index) LEDTWIN_NUMBER_ON(DT_PWMS_CTLR_BY_IDX(node, index))
#define DT_PWMS_CHANNEL(node) DT_PWMS_CHANNEL_BY_IDX(node, 0)
#define DT_PWMS_PERIOD(node) LEDTWIN_DT_pwm_period
#define DT_PWMS_FLAGS(node) DT_GPIO_FLAGS(node, pwms)
#define DT_INST_PWMS_CTLR(instance) DT_PWMS_CTLR(DT_DRV_COMPAT)
#define DT_INST_PWMS_CHANNEL(instance) DT_PWMS_CHANNEL(DT_DRV_COMPAT)
#define DT_INST_PWMS_PERIOD DT_PWMS_PERIOD
#define DT_INST_PWMS_FLAGS DT_PWMS_FLAGS

/* One cell of a `pwms` or a `gpios`. */
#define DT_PHA(node, property, cell) LEDTWIN_CELL_##cell(node, property)
#define LEDTWIN_CELL_pin DT_GPIO_PIN
#define LEDTWIN_CELL_flags DT_GPIO_FLAGS
#define LEDTWIN_CELL_channel(node, property) DT_PWMS_CHANNEL(node)
#define LEDTWIN_CELL_period(node, property) DT_PWMS_PERIOD(node)
#define DT_PHA_OR(node, property, cell, fallback) DT_PHA(node, property, cell)
#define DT_PHA_HAS_CELL(node, property, cell) LEDTWIN_EXISTS(property)

/* A made-up period would decide the verdict, so using this one ends the run. */
#ifndef LEDTWIN_DT_pwm_period
#define LEDTWIN_DT_pwm_period 0
#endif

/* The pin map is not known until the run, so this bit stands for its `:active-low`. A driver that drops the flags
 * drops it too. Flags that are given without their brackets fail to build, on an array of negative size. */
#define LEDTWIN_FLAGS_OF_MAP (1U << 7)
#define LEDTWIN_FLAGS(name, ...) LEDTWIN_FIRST_FLAGS(name, LEDTWIN_FIRST(__VA_ARGS__, ~))
#define LEDTWIN_FIRST_FLAGS(name, flags)                                     \
    (LEDTWIN_FLAGS_OF_MAP | COND_CODE_1(LEDTWIN_IS_BRACKETED(flags), (flags), \
                                        (0 * sizeof(char[sizeof LEDTWIN_TEXT(flags) == sizeof name ? 1 : -1]))))
#endif
