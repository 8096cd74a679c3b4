#ifndef LEDTWIN_ZEPHYR_DEVICE_H
#define LEDTWIN_ZEPHYR_DEVICE_H

#include <zephyr/devicetree.h>

/* A controller is no more than its name, so its handle is a string padded to this size. That lets a static
 * initializer make one for any node. The program's own driver has a real device. */
struct __attribute__((packed)) device {
    char name[64];
    const void *config, *api;
    void *data;
    struct pm_device *pm;
};

#define LEDTWIN_8_TIMES(text) text text text text text text text text
#define LEDTWIN_HANDLE(node) \
    ((const struct device *)(LEDTWIN_TEXT(node) LEDTWIN_8_TIMES("\0\0\0\0\0\0\0\0\0\0\0\0")))
#define LEDTWIN_BEGINS(text, start) !__builtin_strncmp(text, start, sizeof start - 1)
#define LEDTWIN_HOLDS(text, part) (__builtin_strstr(text, part) != 0)
/* Labels such as pwm_leds and gpio_backlight name a driver, not a controller. */
#define LEDTWIN_IS_CONTROLLER(text)                                                                        \
    (LEDTWIN_HOLDS(text, "/") || LEDTWIN_BEGINS(text, "ledc") ||                                           \
     ((LEDTWIN_BEGINS(text, "gpio") || LEDTWIN_BEGINS(text, "pwm") || LEDTWIN_BEGINS(text, "timer") ||      \
       LEDTWIN_BEGINS(text, "counter") || LEDTWIN_BEGINS(text, "rtc")) &&                                  \
      !LEDTWIN_HOLDS(text, "led") && !LEDTWIN_HOLDS(text, "light")))
/* Zephyr's own chosen nodes, buses and displays. Labels such as display_bl name the light. */
#define LEDTWIN_IS_NEIGHBOUR(text)                                                                           \
    ((LEDTWIN_BEGINS(text, "zephyr_") || LEDTWIN_BEGINS(text, "bus") || LEDTWIN_BEGINS(text, "i2c") ||       \
      LEDTWIN_BEGINS(text, "spi") || LEDTWIN_HOLDS(text, "uart") || LEDTWIN_BEGINS(text, "adc") ||           \
      LEDTWIN_HOLDS(text, "touch") || LEDTWIN_BEGINS(text, "display") || LEDTWIN_BEGINS(text, "lcd")) &&     \
     !LEDTWIN_HOLDS(text, "led") && !LEDTWIN_HOLDS(text, "light") && !LEDTWIN_HOLDS(text, "bl") &&           \
     !LEDTWIN_HOLDS(text, "bk") && !LEDTWIN_HOLDS(text, "dim") && !LEDTWIN_HOLDS(text, "bright"))
#define LEDTWIN_IS_OTHER(node)                               \
    COND_CODE_1(LEDTWIN_JOIN(LEDTWIN_DT_OWN_, node), (0),    \
                ((LEDTWIN_IS_CONTROLLER(LEDTWIN_TEXT(node)) || LEDTWIN_IS_NEIGHBOUR(LEDTWIN_TEXT(node)))))
#define DEVICE_DT_GET(node)                                                    \
    COND_CODE_1(LEDTWIN_JOIN(LEDTWIN_DT_OTHER_, node), (LEDTWIN_HANDLE(node)), \
                ((LEDTWIN_IS_OTHER(node) ? LEDTWIN_HANDLE(node) : &ledtwin_driver_device)))
#define DEVICE_DT_GET_OR_NULL(node) COND_CODE_1(LEDTWIN_EXISTS(node), (DEVICE_DT_GET(node)), (NULL))
#define DEVICE_DT_GET_ONE(compatible) (&ledtwin_driver_device)
#define DEVICE_DT_GET_ANY(compatible) COND_CODE_1(LEDTWIN_EXISTS(compatible), (&ledtwin_driver_device), (NULL))
#define DEVICE_DT_INST_GET DEVICE_DT_GET_ONE
#define DEVICE_GET DEVICE_DT_GET_ONE
#define DEVICE_DT_NAME LEDTWIN_TEXT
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
#define DEVICE_DEFINE(id, name, init, power, data, config, level, priority, ...) \
    LEDTWIN_INIT(id, NULL, init, &ledtwin_driver_device, level, priority)        \
    const struct device ledtwin_driver_device = {name, config, LEDTWIN_FIRST(__VA_ARGS__, ~), data, power};
#define DEVICE_DT_DEFINE(node, ...) DEVICE_DEFINE(node, LEDTWIN_TEXT(node), __VA_ARGS__)
#define DEVICE_DT_INST_DEFINE(instance, ...) DEVICE_DT_DEFINE(DT_DRV_COMPAT, __VA_ARGS__)

LEDTWIN_C_BEGIN

/* In a program that defines no device, this one has no name, and stands for those that nothing models. */
extern const struct device ledtwin_driver_device;
void ledtwin_add_init(int (*plain)(void), int (*of_device)(const struct device *), const struct device *device,
                      int level, const char *priority);
bool device_is_ready(const struct device *device);
const struct device *device_get_binding(const char *name);
bool k_is_pre_kernel(void);

LEDTWIN_C_END

/* Files count on this header to bring assertions and the like with it. */
#include <zephyr/kernel.h>
#endif
