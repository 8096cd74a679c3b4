/* The timers' driver up to ESP-IDF 5, which gptimer replaced. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_LEGACY_TIMER_H
#define LEDTWIN_ESP_LEGACY_TIMER_H

#include <freertos/FreeRTOS.h>
#include <ledtwin_esp/absent.h>

typedef enum { TIMER_GROUP_0, TIMER_GROUP_1 } timer_group_t;
typedef enum { TIMER_0, TIMER_1 } timer_idx_t;
typedef enum { TIMER_ALARM_DIS, TIMER_ALARM_EN } timer_alarm_t;
typedef enum { TIMER_PAUSE, TIMER_START } timer_start_t;
typedef enum { TIMER_INTR_LEVEL } timer_intr_mode_t;
typedef enum { TIMER_COUNT_DOWN, TIMER_COUNT_UP } timer_count_dir_t;
typedef enum { TIMER_AUTORELOAD_DIS, TIMER_AUTORELOAD_EN } timer_autoreload_t;
typedef bool (*timer_isr_t)(void *);

typedef struct {
    timer_alarm_t alarm_en;
    timer_start_t counter_en;
    timer_intr_mode_t intr_type;
    timer_count_dir_t counter_dir;
    timer_autoreload_t auto_reload;
    uint32_t divider;
} timer_config_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, timer_init, (timer_group_t, timer_idx_t, const timer_config_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, timer_start, (timer_group_t, timer_idx_t))
LEDTWIN_ESP_ABSENT(esp_err_t, timer_pause, (timer_group_t, timer_idx_t))
LEDTWIN_ESP_ABSENT(esp_err_t, timer_set_counter_value, (timer_group_t, timer_idx_t, uint64_t))
LEDTWIN_ESP_ABSENT(esp_err_t, timer_set_alarm_value, (timer_group_t, timer_idx_t, uint64_t))
LEDTWIN_ESP_ABSENT(esp_err_t, timer_enable_intr, (timer_group_t, timer_idx_t))
LEDTWIN_ESP_ABSENT(esp_err_t, timer_isr_callback_add, (timer_group_t, timer_idx_t, timer_isr_t, void *, int))
LEDTWIN_C_END
#endif
