/* The task watchdog. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_ESP_TASK_WDT_H
#define LEDTWIN_ESP_ESP_TASK_WDT_H

#include <freertos/FreeRTOS.h>
#include <ledtwin_esp/absent.h>

typedef struct {
    uint32_t timeout_ms, idle_core_mask;
    bool trigger_panic;
} esp_task_wdt_config_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, esp_task_wdt_init, (const esp_task_wdt_config_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_task_wdt_add, (TaskHandle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_task_wdt_delete, (TaskHandle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_task_wdt_reset, (void))
LEDTWIN_C_END
#endif
