/* The delays and critical sections of FreeRTOS and CMSIS-RTOS, for a driver that `main` calls as its one task. */
#ifndef LEDTWIN_STM32_RTOS_H
#define LEDTWIN_STM32_RTOS_H

#include "../ledtwin_stm32.h"

#ifndef configTICK_RATE_HZ
#define configTICK_RATE_HZ 1000
#endif
#define portTICK_PERIOD_MS (1000 / configTICK_RATE_HZ)
#define portTICK_RATE_MS portTICK_PERIOD_MS
#define portMAX_DELAY 0xFFFFFFFFU
#define pdMS_TO_TICKS(ms) ((TickType_t)((uint64_t)(ms) * configTICK_RATE_HZ / 1000))
#define pdFALSE 0
#define pdTRUE 1
#define pdPASS 1
#define taskENTER_CRITICAL() ledtwin_rtos_critical(1)
#define taskEXIT_CRITICAL() ledtwin_rtos_critical(-1)
#define portENTER_CRITICAL taskENTER_CRITICAL
#define portEXIT_CRITICAL taskEXIT_CRITICAL
#define osKernelGetTickCount xTaskGetTickCount

LEDTWIN_C_BEGIN

typedef uint32_t TickType_t;
typedef long BaseType_t;
typedef unsigned long UBaseType_t;
typedef void *TaskHandle_t, *osThreadId_t, *osThreadId;
typedef enum { osOK } osStatus_t, osStatus;
typedef struct {
    const char *name;
    uint32_t stack_size, priority;
} osThreadAttr_t;

void ledtwin_rtos_delay(const char *call, uint32_t ticks, uint32_t hertz);
void ledtwin_rtos_critical(int change);
static inline void vTaskDelay(TickType_t ticks) { ledtwin_rtos_delay("vTaskDelay", ticks, configTICK_RATE_HZ); }
static inline TickType_t xTaskGetTickCount(void) { return (TickType_t)ledtwin_ticks(configTICK_RATE_HZ); }
static inline osStatus_t osDelay(uint32_t ticks) {
    ledtwin_rtos_delay("osDelay", ticks, configTICK_RATE_HZ);
    return osOK;
}

osStatus_t osKernelStart(void);
osThreadId_t osThreadNew(void (*entry)(void *), void *argument, const osThreadAttr_t *settings);
void vTaskStartScheduler(void);
BaseType_t xTaskCreate(void (*entry)(void *), const char *name, uint16_t stack, void *argument, UBaseType_t priority,
                       TaskHandle_t *task);

LEDTWIN_C_END
#endif
