/* The devicetree of a build that gives its zephyr.dts. ledtwin's project/zephyr.py has made macros of it.
 *
 * A node is a name made from its path, such as DT_N_S_soc_S_gpio_4000. What is known of it is in macros whose names
 * begin with that. zephyr.dts lacks what the bindings add, so a flag gives a default or an enum's index, as it does
 * with no tree. */
#define LEDTWIN_OF(node, what) LEDTWIN_OF_(node, what)
#define LEDTWIN_OF_(node, what) node##what
#define LEDTWIN_OF_PROP(node, property, what) LEDTWIN_OF_PROP_(node, property, what)
#define LEDTWIN_OF_PROP_(node, property, what) node##_P_##property##what
#define LEDTWIN_OF_ELEMENT(node, property, index, what) LEDTWIN_OF_ELEMENT_(node, property, index, what)
#define LEDTWIN_OF_ELEMENT_(node, property, index, what) node##_P_##property##_IDX_##index##what

#define DT_ROOT DT_N
#define DT_NODELABEL(label) LEDTWIN_OF(DT_N_LABEL_, label)
#define DT_ALIAS(alias) LEDTWIN_OF(DT_N_ALIAS_, alias)
#define DT_CHOSEN(name) LEDTWIN_OF(DT_N_CHOSEN_, name)
#define DT_CHILD(parent, child) LEDTWIN_OF(LEDTWIN_OF(parent, _S_), child)
#define DT_PARENT(child) LEDTWIN_OF(child, _PARENT)
#define DT_PATH(...) LEDTWIN_JOIN(LEDTWIN_PATH_, LEDTWIN_COUNT(__VA_ARGS__))(DT_N, __VA_ARGS__)
#define LEDTWIN_PATH_1 DT_CHILD
#define LEDTWIN_PATH_2(node, child, ...) LEDTWIN_PATH_1(DT_CHILD(node, child), __VA_ARGS__)
#define LEDTWIN_PATH_3(node, child, ...) LEDTWIN_PATH_2(DT_CHILD(node, child), __VA_ARGS__)
#define LEDTWIN_PATH_4(node, child, ...) LEDTWIN_PATH_3(DT_CHILD(node, child), __VA_ARGS__)
#define DT_INST(instance, compatible) LEDTWIN_OF(LEDTWIN_OF(DT_N_INST_, compatible), LEDTWIN_OF(_, instance))
#define DT_PHANDLE(node, property) DT_PHANDLE_BY_IDX(node, property, 0)
#define DT_PHANDLE_BY_IDX(node, property, index) LEDTWIN_OF_ELEMENT(node, property, index, _PH)
#define DT_BUS DT_PARENT
#define DT_NODE_FULL_NAME(node) LEDTWIN_OF(node, _FULL_NAME)
#define DT_LABEL(node) DT_PROP_OR(node, label, DEVICE_DT_NAME(node))
#define DT_NODE_PATH(node) LEDTWIN_OF(node, _PATH)

#define DT_NODE_EXISTS(node) IS_ENABLED(LEDTWIN_OF(node, _EXISTS))
#define DT_NODE_HAS_STATUS(node, status) IS_ENABLED(LEDTWIN_OF(node, _STATUS_##status))
#define DT_NODE_HAS_COMPAT(node, compatible) IS_ENABLED(LEDTWIN_OF(LEDTWIN_OF(node, _COMPAT_), compatible))
#define DT_NUM_INST_STATUS_OKAY(compatible) \
    COND_CODE_1(DT_NODE_HAS_STATUS(DT_INST(0, compatible), okay), (LEDTWIN_OF(DT_N_COUNT_, compatible)), (0))
#define LEDTWIN_EACH_INSTANCE(compatible, ...)                                                         \
    LEDTWIN_JOIN(LEDTWIN_INSTANCES_IF_, DT_NODE_HAS_STATUS(DT_INST(0, compatible), okay))(compatible, __VA_ARGS__)
#define LEDTWIN_INSTANCES_IF_0(...)
#define LEDTWIN_INSTANCES_IF_1(compatible, call, ...) DT_N_EACH_##compatible(call, (), __VA_ARGS__)

#define DT_NODE_HAS_PROP(node, property) IS_ENABLED(LEDTWIN_OF_PROP(node, property, _EXISTS))
#define DT_ANY_INST_HAS_PROP_STATUS_OKAY(property) IS_ENABLED(LEDTWIN_OF_PROP(LEDTWIN_OF(DT_N_ANY_, DT_DRV_COMPAT), property, ))
#define LEDTWIN_HAS_ELEMENT(node, property, index) IS_ENABLED(LEDTWIN_OF_ELEMENT(node, property, index, _EXISTS))
#define LEDTWIN_HAS_RUNTIME_PM(node) DT_NODE_HAS_PROP(node, zephyr_pm_device_runtime_auto)
#define DT_PROP(node, property) DT_PROP_OR(node, property, LEDTWIN_DT_##property)
#define DT_PROP_OR(node, property, ...) \
    COND_CODE_1(DT_NODE_HAS_PROP(node, property), (LEDTWIN_OF_PROP(node, property, )), (__VA_ARGS__))
#define DT_PROP_BY_IDX(node, property, index) LEDTWIN_OF_ELEMENT(node, property, index, )
#define DT_PROP_LEN(node, property) LEDTWIN_OF_PROP(node, property, _LEN)
#define DT_ENUM_IDX(node, property) LEDTWIN_DT_##property
#define DT_ENUM_IDX_OR(node, property, fallback) \
    COND_CODE_1(DT_NODE_HAS_PROP(node, property), (LEDTWIN_DT_##property), (fallback))
#define DT_STRING_TOKEN(node, property) LEDTWIN_OF_PROP(node, property, _TOKEN)

#define DT_NODE_CHILD_IDX(child) LEDTWIN_OF(child, _CHILD_IDX)
#define DT_CHILD_NUM(node) LEDTWIN_OF(node, _CHILD_COUNT)
#define DT_CHILD_NUM_STATUS_OKAY(node) LEDTWIN_OF(node, _OKAY_CHILD_COUNT)
#define DT_FOREACH_CHILD_SEP_VARGS(node, ...) LEDTWIN_OF(node, _EACH_CHILD)(__VA_ARGS__)
#define DT_FOREACH_CHILD_STATUS_OKAY_SEP_VARGS(node, ...) LEDTWIN_OF(node, _EACH_OKAY_CHILD)(__VA_ARGS__)

#define DT_GPIO_CTLR_BY_IDX DT_PHANDLE_BY_IDX
#define DT_GPIO_PIN_BY_IDX(node, property, index) LEDTWIN_OF_ELEMENT(node, property, index, _NUMBER)
#define DT_GPIO_FLAGS_BY_IDX(node, property, index) LEDTWIN_OF_ELEMENT(node, property, index, _FLAGS)
#define DT_PWMS_CTLR_BY_IDX(node, index) DT_PHANDLE_BY_IDX(node, pwms, index)
#define DT_PWMS_CHANNEL_BY_IDX(node, index) DT_GPIO_PIN_BY_IDX(node, pwms, index)
#define DT_PWMS_PERIOD_BY_IDX(node, index) LEDTWIN_OF_ELEMENT(node, pwms, index, _PERIOD)
#define DT_PWMS_FLAGS_BY_IDX(node, index) DT_GPIO_FLAGS_BY_IDX(node, pwms, index)
#define LEDTWIN_PWM_NAMED(node, name) node, LEDTWIN_OF_PROP(node, pwm_names, _INDEX_OF_##name)

/* Each node that is okay has a device. options.c defines it, with only a name, unless the program does. */
#define LEDTWIN_DEVICE(node) LEDTWIN_OF(ledtwin_device_, node)
#define DEVICE_DT_GET(node) (&LEDTWIN_DEVICE(node))
#define LEDTWIN_CONTROLLER DEVICE_DT_GET
#define DEVICE_DT_NAME(node) LEDTWIN_OF(node, _NAME)
