/* Power management. Its locks count, and its scaling of the clocks is not modelled. */
#ifndef LEDTWIN_ESP_ESP_PM_H
#define LEDTWIN_ESP_ESP_PM_H

#include <esp_system.h>

typedef enum { ESP_PM_CPU_FREQ_MAX, ESP_PM_APB_FREQ_MAX, ESP_PM_NO_LIGHT_SLEEP } esp_pm_lock_type_t;
typedef struct esp_pm_lock *esp_pm_lock_handle_t;
typedef struct {
    int max_freq_mhz, min_freq_mhz;
    bool light_sleep_enable;
} esp_pm_config_t;

LEDTWIN_C_BEGIN

esp_err_t esp_pm_lock_create(esp_pm_lock_type_t type, int argument, const char *name, esp_pm_lock_handle_t *lock);
esp_err_t esp_pm_lock_acquire(esp_pm_lock_handle_t lock);
esp_err_t esp_pm_lock_release(esp_pm_lock_handle_t lock);
esp_err_t esp_pm_lock_delete(esp_pm_lock_handle_t lock);

/* Not modelled. */
esp_err_t esp_pm_configure(const void *config);

LEDTWIN_C_END
#endif
