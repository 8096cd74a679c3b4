#ifndef LEDTWIN_ZEPHYR_DEVICE_H
#define LEDTWIN_ZEPHYR_DEVICE_H

#include <zephyr/devicetree.h>

/* One whose driver is not in the program has only its name. */
struct __attribute__((packed)) device {
    char name[64];
    const void *config, *api;
    void *data;
    struct pm_device *pm;
};

/* Such a device, as a string padded to its size. A static initializer can make one of these for any name. */
#define LEDTWIN_8_TIMES(text) text text text text text text text text
#define LEDTWIN_HANDLE(node) \
    ((const struct device *)(LEDTWIN_TEXT(node) LEDTWIN_8_TIMES("\0\0\0\0\0\0\0\0\0\0\0\0")))

#define DEVICE_DT_GET_OR_NULL(node) COND_CODE_1(DT_NODE_HAS_STATUS_OKAY(node), (DEVICE_DT_GET(node)), (NULL))
#define DEVICE_DT_GET_ONE(compatible) (&LEDTWIN_DEVICE(DT_INST(0, compatible)))
#define DEVICE_DT_GET_ANY(compatible) \
    COND_CODE_1(DT_HAS_COMPAT_STATUS_OKAY(compatible), (DEVICE_DT_GET_ONE(compatible)), (NULL))
#define DEVICE_DT_INST_GET(instance) (&LEDTWIN_DEVICE(DT_DRV_INST(instance)))
#define DEVICE_GET(id) (&ledtwin_driver_device)
#define device_pm_control_nop NULL /* before Zephyr 2.6 */
#define DEVICE_API(kind, name) const struct kind##_driver_api name
#define DEVICE_API_IS(kind, device) ((device)->api != NULL)
#define DEVICE_API_GET(kind, device) ((const struct kind##_driver_api *)(device)->api)

/* Zephyr's driver calls are inline, so another file of the program may have a function of the same name. */
#define LEDTWIN_INLINE(name) __asm__(LEDTWIN_TEXT(__USER_LABEL_PREFIX__) "ledtwin_" #name)

enum { EARLY, PRE_KERNEL_1, PRE_KERNEL_2, POST_KERNEL, APPLICATION };

/* A priority may be a Kconfig symbol that nothing defines, so it travels as text. */
#define LEDTWIN_INIT(name, plain, of_device, device, level, priority)                        \
    __attribute__((constructor(200))) static void LEDTWIN_JOIN(ledtwin_add_, name)(void) { \
        ledtwin_add_init(plain, of_device, device, level, LEDTWIN_TEXT(priority));           \
    }
/* Before Zephyr 3.4 the function took a device, which it was not to use. */
#define SYS_INIT_NAMED(name, function, level, priority) \
    LEDTWIN_INIT(name, (int (*)(void))(void (*)(void))(function), NULL, NULL, level, priority) struct device
#define SYS_INIT(function, level, priority) SYS_INIT_NAMED(function, function, level, priority)
#define LEDTWIN_DEVICE_DEFINE(object, id, name, init, power, data, config, level, priority, ...) \
    LEDTWIN_INIT(id, NULL, init, &object, level, priority)                                       \
    const struct device object = {name, config, LEDTWIN_FIRST(__VA_ARGS__, ~), data, power};
#define DEVICE_DEFINE(...) LEDTWIN_DEVICE_DEFINE(ledtwin_driver_device, __VA_ARGS__)
#define DEVICE_DT_DEFINE(node, ...) LEDTWIN_DEVICE_DEFINE(LEDTWIN_DEVICE(node), node, DEVICE_DT_NAME(node), __VA_ARGS__)
#define DEVICE_DT_INST_DEFINE(instance, ...) DEVICE_DT_DEFINE(DT_DRV_INST(instance), __VA_ARGS__)

LEDTWIN_C_BEGIN

/* In a program that defines no device, this one has no name, and stands for those that nothing models. */
extern const struct device ledtwin_driver_device;
#define LEDTWIN_DECLARE_DEVICE(node) extern const struct device LEDTWIN_DEVICE(node);
LEDTWIN_EACH_DEVICE(LEDTWIN_DECLARE_DEVICE)
void ledtwin_add_init(int (*plain)(void), int (*of_device)(const struct device *), const struct device *device,
                      int level, const char *priority);
bool device_is_ready(const struct device *device);
const struct device *device_get_binding(const char *name);
bool k_is_pre_kernel(void);

LEDTWIN_C_END

/* Files count on this header to bring assertions and the like with it. */
#include <zephyr/kernel.h>
#endif
