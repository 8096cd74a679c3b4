/* Power management of the program's own devices. To change that of any other is the doubt `host.unmodelled`. */
#ifndef LEDTWIN_ZEPHYR_PM_H
#define LEDTWIN_ZEPHYR_PM_H

#include <zephyr/kernel.h>

#if !defined CONFIG_PM_DEVICE && !defined LEDTWIN_HAS_CONFIG
#define CONFIG_PM_DEVICE 1
#endif

enum pm_device_state {
    PM_DEVICE_STATE_ACTIVE, PM_DEVICE_STATE_SUSPENDED, PM_DEVICE_STATE_SUSPENDING, PM_DEVICE_STATE_OFF
};
enum pm_device_action {
    PM_DEVICE_ACTION_SUSPEND, PM_DEVICE_ACTION_RESUME, PM_DEVICE_ACTION_TURN_OFF, PM_DEVICE_ACTION_TURN_ON
};
typedef int (*pm_device_action_cb_t)(const struct device *device, enum pm_device_action action);
struct pm_device {
    pm_device_action_cb_t action_cb;
    enum pm_device_state state;
    bool runtime;
    unsigned users;
    struct k_sem lock;
    bool starts_suspended; /* its node has zephyr,pm-device-runtime-auto */
};

#define PM_DEVICE_DEFINE(id, ...)                            \
    static struct pm_device LEDTWIN_JOIN(ledtwin_pm_, id) = { \
        LEDTWIN_FIRST(__VA_ARGS__, ~), PM_DEVICE_STATE_ACTIVE, false, 0, {{1, 1}}, LEDTWIN_HAS_RUNTIME_PM(id)}
#define PM_DEVICE_DT_DEFINE PM_DEVICE_DEFINE
#define PM_DEVICE_DT_INST_DEFINE(instance, ...) PM_DEVICE_DEFINE(DT_DRV_INST(instance), __VA_ARGS__)
#define PM_DEVICE_GET(id) (&LEDTWIN_JOIN(ledtwin_pm_, id))
#define PM_DEVICE_DT_GET PM_DEVICE_GET
#define PM_DEVICE_DT_INST_GET(instance) PM_DEVICE_GET(DT_DRV_INST(instance))

LEDTWIN_C_BEGIN

int pm_device_action_run(const struct device *device, enum pm_device_action action);
int pm_device_state_get(const struct device *device, enum pm_device_state *state);
const char *pm_device_state_str(enum pm_device_state state);
int pm_device_driver_init(const struct device *device, pm_device_action_cb_t action);
void pm_device_init_suspended(const struct device *device);
void pm_device_init_off(const struct device *device);
int pm_device_runtime_enable(const struct device *device);
int pm_device_runtime_disable(const struct device *device);
int pm_device_runtime_get(const struct device *device);
int pm_device_runtime_put(const struct device *device);
int pm_device_runtime_put_async(const struct device *device, ...); /* see absent.c */
static inline bool pm_device_is_powered(const struct device *device) { return (void)device, true; }
static inline bool pm_device_runtime_is_enabled(const struct device *device) { return device->pm && device->pm->runtime; }
/* These only hold off the system's sleep, which never comes. */
static inline void pm_device_busy_set(const struct device *device) { (void)device; }
static inline void pm_device_busy_clear(const struct device *device) { (void)device; }

LEDTWIN_C_END
#endif
