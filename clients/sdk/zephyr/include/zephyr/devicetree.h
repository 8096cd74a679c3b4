/* The devicetree's macros. The basic ones come from one of two files, and the rest are made of those. */
#ifndef LEDTWIN_ZEPHYR_DEVICETREE_H
#define LEDTWIN_ZEPHYR_DEVICETREE_H

#include <zephyr/dt-bindings/gpio/gpio.h>
#include <zephyr/dt-bindings/pwm/pwm.h>
#include <zephyr/sys/util.h>

/* Among a pin's flags, it says that --pin gives the polarity. */
#define LEDTWIN_FLAGS_OF_MAP (1U << 7)

#ifdef LEDTWIN_HAS_DEVICETREE
#include <ledtwin_zephyr/tree_of_build.h>
#else
#include <ledtwin_zephyr/tree_of_flags.h>
#endif

#define DT_CAT(a, b) a##b
#define DT_DRV_INST(instance) DT_INST(instance, DT_DRV_COMPAT)
#define DT_COMPAT_GET_ANY_STATUS_OKAY(compatible) DT_INST(0, compatible)
#define DT_SAME_NODE(a, b) (!__builtin_strcmp(LEDTWIN_TEXT(a), LEDTWIN_TEXT(b)))
#define DT_HAS_CHOSEN(name) DT_NODE_EXISTS(DT_CHOSEN(name))
#define DT_HAS_ALIAS(alias) DT_NODE_EXISTS(DT_ALIAS(alias))
#define DT_NODE_HAS_STATUS_OKAY(node) DT_NODE_HAS_STATUS(node, okay)
#define DT_HAS_COMPAT_STATUS_OKAY(compatible) DT_NODE_HAS_STATUS_OKAY(DT_INST(0, compatible))
#define DT_PROP_HAS_IDX LEDTWIN_HAS_ELEMENT
#define DT_PROP_LEN_OR(node, property, fallback) \
    COND_CODE_1(DT_NODE_HAS_PROP(node, property), (DT_PROP_LEN(node, property)), (fallback))

#define DT_INST_FOREACH_STATUS_OKAY_VARGS(define, ...) LEDTWIN_EACH_INSTANCE(DT_DRV_COMPAT, define, __VA_ARGS__)
#define DT_INST_FOREACH_STATUS_OKAY(define) LEDTWIN_EACH_INSTANCE(DT_DRV_COMPAT, LEDTWIN_CALL_INSTANCE, define)
#define LEDTWIN_CALL_INSTANCE(instance, define) define(instance)
#define DT_FOREACH_STATUS_OKAY(compatible, define) LEDTWIN_EACH_INSTANCE(compatible, LEDTWIN_CALL_NODE, compatible, define)
#define LEDTWIN_CALL_NODE(instance, compatible, define) LEDTWIN_CALL_INSTANCE(DT_INST(instance, compatible), define)

#define DT_FOREACH_PROP_ELEM_SEP(node, property, function, between) \
    LISTIFY(DT_PROP_LEN(node, property), LEDTWIN_ELEMENT, between, function, node, property)
#define LEDTWIN_ELEMENT(index, function, node, property) function(node, property, index)
#define DT_FOREACH_PROP_ELEM(node, property, function) DT_FOREACH_PROP_ELEM_SEP(node, property, function, ())

#define LEDTWIN_CALL_CHILD(child, function) function(child)
#define DT_FOREACH_CHILD(node, function) DT_FOREACH_CHILD_SEP(node, function, ())
#define DT_FOREACH_CHILD_SEP(node, function, between) DT_FOREACH_CHILD_SEP_VARGS(node, LEDTWIN_CALL_CHILD, between, function)
#define DT_FOREACH_CHILD_VARGS(node, function, ...) DT_FOREACH_CHILD_SEP_VARGS(node, function, (), __VA_ARGS__)
#define DT_FOREACH_CHILD_STATUS_OKAY(node, function) DT_FOREACH_CHILD_STATUS_OKAY_SEP(node, function, ())
#define DT_FOREACH_CHILD_STATUS_OKAY_SEP(node, function, between) \
    DT_FOREACH_CHILD_STATUS_OKAY_SEP_VARGS(node, LEDTWIN_CALL_CHILD, between, function)
#define DT_FOREACH_CHILD_STATUS_OKAY_VARGS(node, function, ...) \
    DT_FOREACH_CHILD_STATUS_OKAY_SEP_VARGS(node, function, (), __VA_ARGS__)

#define DT_GPIO_CTLR(node, property) DT_GPIO_CTLR_BY_IDX(node, property, 0)
#define DT_GPIO_LABEL(node, property) DT_LABEL(DT_GPIO_CTLR(node, property))
#define DT_GPIO_PIN(node, property) DT_GPIO_PIN_BY_IDX(node, property, 0)
#define DT_GPIO_FLAGS(node, property) DT_GPIO_FLAGS_BY_IDX(node, property, 0)
#define DT_PWMS_CTLR(node) DT_PWMS_CTLR_BY_IDX(node, 0)
#define DT_PWMS_LABEL(node) DT_LABEL(DT_PWMS_CTLR(node))
#define DT_PWMS_CHANNEL(node) DT_PWMS_CHANNEL_BY_IDX(node, 0)
#define DT_PWMS_PERIOD(node) DT_PWMS_PERIOD_BY_IDX(node, 0)
#define DT_PWMS_FLAGS(node) DT_PWMS_FLAGS_BY_IDX(node, 0)

/* One cell of a `pwms` or a `gpios`. */
#define DT_PHA(node, property, cell) LEDTWIN_CELL_##cell(node, property)
#define LEDTWIN_CELL_pin DT_GPIO_PIN
#define LEDTWIN_CELL_flags DT_GPIO_FLAGS
#define LEDTWIN_CELL_channel(node, property) DT_PWMS_CHANNEL(node)
#define LEDTWIN_CELL_period(node, property) DT_PWMS_PERIOD(node)
#define DT_PHA_OR(node, property, cell, fallback) DT_PHA(node, property, cell)
#define DT_PHA_HAS_CELL(node, property, cell) DT_NODE_HAS_PROP(node, property)

/* The same, of an instance of DT_DRV_COMPAT. */
#define DT_INST_BUS(instance) DT_BUS(DT_DRV_INST(instance))
#define DT_INST_PARENT(instance) DT_PARENT(DT_DRV_INST(instance))
#define DT_INST_LABEL(instance) DT_LABEL(DT_DRV_INST(instance))
#define DT_INST_CHILD_NUM(instance) DT_CHILD_NUM(DT_DRV_INST(instance))
#define DT_INST_CHILD_NUM_STATUS_OKAY(instance) DT_CHILD_NUM_STATUS_OKAY(DT_DRV_INST(instance))
#define DT_INST_PWMS_CTLR(instance) DT_PWMS_CTLR(DT_DRV_INST(instance))
#define DT_INST_PWMS_CHANNEL(instance) DT_PWMS_CHANNEL(DT_DRV_INST(instance))
#define DT_INST_PWMS_PERIOD(instance) DT_PWMS_PERIOD(DT_DRV_INST(instance))
#define DT_INST_PWMS_FLAGS(instance) DT_PWMS_FLAGS(DT_DRV_INST(instance))
#define DT_INST_PHANDLE(instance, ...) DT_PHANDLE(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_PHANDLE_BY_IDX(instance, ...) DT_PHANDLE_BY_IDX(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_CHILD(instance, ...) DT_CHILD(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_NODE_HAS_PROP(instance, ...) DT_NODE_HAS_PROP(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_PROP(instance, ...) DT_PROP(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_PROP_OR(instance, ...) DT_PROP_OR(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_PROP_BY_IDX(instance, ...) DT_PROP_BY_IDX(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_PROP_HAS_IDX(instance, ...) DT_PROP_HAS_IDX(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_PROP_LEN(instance, ...) DT_PROP_LEN(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_PROP_LEN_OR(instance, ...) DT_PROP_LEN_OR(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_ENUM_IDX(instance, ...) DT_ENUM_IDX(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_ENUM_IDX_OR(instance, ...) DT_ENUM_IDX_OR(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_STRING_TOKEN(instance, ...) DT_STRING_TOKEN(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_GPIO_LABEL(instance, ...) DT_GPIO_LABEL(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_GPIO_PIN(instance, ...) DT_GPIO_PIN(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_GPIO_FLAGS(instance, ...) DT_GPIO_FLAGS(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_PROP_ELEM(instance, ...) DT_FOREACH_PROP_ELEM(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_PROP_ELEM_SEP(instance, ...) DT_FOREACH_PROP_ELEM_SEP(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_CHILD(instance, ...) DT_FOREACH_CHILD(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_SEP(instance, ...) DT_FOREACH_CHILD_SEP(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_VARGS(instance, ...) DT_FOREACH_CHILD_VARGS(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_SEP_VARGS(instance, ...) \
    DT_FOREACH_CHILD_SEP_VARGS(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_STATUS_OKAY(instance, ...) \
    DT_FOREACH_CHILD_STATUS_OKAY(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_STATUS_OKAY_SEP(instance, ...) \
    DT_FOREACH_CHILD_STATUS_OKAY_SEP(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_STATUS_OKAY_VARGS(instance, ...) \
    DT_FOREACH_CHILD_STATUS_OKAY_VARGS(DT_DRV_INST(instance), __VA_ARGS__)
#define DT_INST_FOREACH_CHILD_STATUS_OKAY_SEP_VARGS(instance, ...) \
    DT_FOREACH_CHILD_STATUS_OKAY_SEP_VARGS(DT_DRV_INST(instance), __VA_ARGS__)
#endif
