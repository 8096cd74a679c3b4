/* Device power management. */
#include "private.h"

/* By action. */
static const struct {
    enum pm_device_state from, to;
} steps[] = {
    {PM_DEVICE_STATE_ACTIVE, PM_DEVICE_STATE_SUSPENDED},
    {PM_DEVICE_STATE_SUSPENDED, PM_DEVICE_STATE_ACTIVE},
    {PM_DEVICE_STATE_SUSPENDED, PM_DEVICE_STATE_OFF},
    {PM_DEVICE_STATE_OFF, PM_DEVICE_STATE_SUSPENDED},
};

/* The devices whose drivers are not in the program. Each starts active, and only its state is kept. */
static struct other {
    const struct device *device;
    struct pm_device pm;
} others[16];

void ledtwin_forget_power(void) { memset(others, 0, sizeof others); }

/* Its driver may do anything to its pins: a PWM's lets go of them. */
static int warn_of_other(const struct device *device, enum pm_device_action action) {
    (void)action;
    ledtwin_warn("host.unmodelled", "Power management did nothing to %.63s, whose driver is not in the program.",
                 device->name[0] ? device->name : "a device");
    return 0;
}

static struct pm_device *power_of(const char *call, const struct device *device) {
    if (!device) ledtwin_fail("%s was given no device", call);
    if (!device->name[0]) warn_of_other(device, PM_DEVICE_ACTION_SUSPEND); /* it stands for many, so it has no state */
    if (ledtwin_is_own_device(device)) return device->pm;
    ARRAY_FOR_EACH_PTR(others, other) {
        struct other fresh = {device, {warn_of_other, PM_DEVICE_STATE_ACTIVE, false, 0, {{1, 1}}, false}};
        if (!other->device) *other = fresh;
        if (!strcmp(other->device->name, device->name)) return &other->pm;
    }
    ledtwin_fail("a program may manage the power of at most %zu devices", ARRAY_SIZE(others));
}

int pm_device_action_run(const struct device *device, enum pm_device_action action) {
    struct pm_device *pm = power_of(__func__, device);
    if (!pm) return -ENOSYS;
    if (device == &ledtwin_driver_device)
        ledtwin_note("A PM action went to the program's own device. If it was for another node, build with "
                     "-DLEDTWIN_DT_OTHER_ and that node's name.");
    if (pm->state == steps[action].to) return -EALREADY;
    if (pm->state != steps[action].from) return -ENOTSUP;
    int error = pm->action_cb(device, action);
    /* Power comes and goes whatever the driver says. */
    if (error >= 0 || action >= PM_DEVICE_ACTION_TURN_OFF) pm->state = steps[action].to;
    return MIN(error, 0);
}

int pm_device_state_get(const struct device *device, enum pm_device_state *state) {
    const struct pm_device *pm = power_of(__func__, device);
    if (!pm) return -ENOSYS;
    *state = pm->state;
    return 0;
}

const char *pm_device_state_str(enum pm_device_state state) {
    static const char *const names[] = {"active", "suspended", "", "off"};
    return (size_t)state < ARRAY_SIZE(names) ? names[state] : "";
}

void pm_device_init_suspended(const struct device *device) {
    if (device->pm) device->pm->state = PM_DEVICE_STATE_SUSPENDED;
}

void pm_device_init_off(const struct device *device) {
    if (device->pm) device->pm->state = PM_DEVICE_STATE_OFF;
}

int pm_device_driver_init(const struct device *device, pm_device_action_cb_t action) {
    int error = action(device, PM_DEVICE_ACTION_TURN_ON);
    if (error < 0 && error != -ENOTSUP) return error;
    if (!device->pm || !device->pm->starts_suspended) return action(device, PM_DEVICE_ACTION_RESUME);
    pm_device_init_suspended(device);
    return 0;
}

static int act(const struct device *device, struct pm_device *pm, enum pm_device_action action) {
    int error = pm->action_cb(device, action);
    if (error >= 0) pm->state = steps[action].to;
    return MIN(error, 0);
}

int pm_device_runtime_enable(const struct device *device) {
    struct pm_device *pm = power_of(__func__, device);
    if (!pm) return -ENOTSUP;
    if (pm->runtime) return 0;
    int error = pm->state == PM_DEVICE_STATE_ACTIVE ? act(device, pm, PM_DEVICE_ACTION_SUSPEND) : 0;
    pm->runtime = !error;
    pm->users = 0;
    return error;
}

int pm_device_runtime_disable(const struct device *device) {
    struct pm_device *pm = power_of(__func__, device);
    if (!pm) return -ENOTSUP;
    int error = pm->runtime && pm->state == PM_DEVICE_STATE_SUSPENDED ? act(device, pm, PM_DEVICE_ACTION_RESUME) : 0;
    if (!error) pm->runtime = false;
    return error;
}

/* The first user resumes it and the last suspends it. Others wait meanwhile, but an interrupt cannot. */
static int count_user(const struct device *device, struct pm_device *pm, int change) {
    enum pm_device_action action = change > 0 ? PM_DEVICE_ACTION_RESUME : PM_DEVICE_ACTION_SUSPEND;
    if (k_sem_take(&pm->lock, k_is_in_isr() ? K_NO_WAIT : K_FOREVER)) return -EWOULDBLOCK;
    int error = change < 0 && !pm->users ? -EALREADY : 0;
    if (pm->users == (change > 0 ? 0U : 1U)) error = act(device, pm, action);
    if (!error) pm->users += (unsigned)change;
    k_sem_give(&pm->lock);
    return error;
}

int pm_device_runtime_get(const struct device *device) {
    struct pm_device *pm = power_of(__func__, device);
    return pm && pm->runtime ? count_user(device, pm, 1) : 0;
}

int pm_device_runtime_put(const struct device *device) {
    struct pm_device *pm = power_of(__func__, device);
    ledtwin_need_thread(__func__);
    if (!ledtwin_is_own_device(device)) warn_of_other(device, PM_DEVICE_ACTION_SUSPEND); /* its node may enable this */
    return pm && pm->runtime ? count_user(device, pm, -1) : 0;
}
