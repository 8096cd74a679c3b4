/* Power management's locks. They have nothing to hold off, since esp_pm_configure is not modelled. */
#include <esp_pm.h>

#include "hal.h"

struct esp_pm_lock {
    unsigned count;
};

static bool has_power_management(void) {
    if (!ledtwin_esp.has_power_management)
        ledtwin_note("The esp_pm_lock calls return ESP_ERR_NOT_SUPPORTED, as they do with no -DCONFIG_PM_ENABLE.");
    return ledtwin_esp.has_power_management;
}

#define PM_LOCK(good)                                          \
    if (!has_power_management()) return ESP_ERR_NOT_SUPPORTED; \
    if (!(good)) return ESP_ERR_INVALID_ARG

API esp_err_t esp_pm_lock_create(esp_pm_lock_type_t type, int argument, const char *name, esp_pm_lock_handle_t *lock) {
    (void)type, (void)argument, (void)name;
    PM_LOCK(lock);
    *lock = ledtwin_esp_allocate(sizeof **lock);
    return ESP_OK;
}

API esp_err_t esp_pm_lock_acquire(esp_pm_lock_handle_t lock) {
    PM_LOCK(lock);
    lock->count++;
    return ESP_OK;
}

API esp_err_t esp_pm_lock_release(esp_pm_lock_handle_t lock) {
    PM_LOCK(lock);
    if (!lock->count) return ESP_ERR_INVALID_STATE;
    lock->count--;
    return ESP_OK;
}

API esp_err_t esp_pm_lock_delete(esp_pm_lock_handle_t lock) {
    PM_LOCK(lock);
    if (lock->count) return ESP_ERR_INVALID_STATE;
    free(lock);
    return ESP_OK;
}
