/* FreeRTOS as ESP-IDF has it. Each of its headers brings all the others. */
#ifndef INC_FREERTOS_H
#define INC_FREERTOS_H

#include <esp_system.h>

typedef uint32_t TickType_t, portTickType;
typedef int BaseType_t;
typedef unsigned UBaseType_t;
typedef uint8_t StackType_t;
typedef struct {
    int count;
} portMUX_TYPE, spinlock_t;
/* The memory of the ...Static calls is not used. */
typedef struct {
    char unused;
} StaticTask_t, StaticQueue_t, StaticSemaphore_t, StaticTimer_t, StaticEventGroup_t;

#define portBASE_TYPE int
#define pdFALSE 0
#define pdTRUE 1
#define pdFAIL 0
#define pdPASS 1
#define configASSERT assert
#define configTICK_RATE_HZ CONFIG_FREERTOS_HZ
#define configMINIMAL_STACK_SIZE 1536
#define configMAX_PRIORITIES 25
#ifdef CONFIG_FREERTOS_UNICORE
#define portNUM_PROCESSORS 1
#else
#define portNUM_PROCESSORS SOC_CPU_CORES_NUM
#endif
#define PRO_CPU_NUM 0
#define APP_CPU_NUM 1
#define portMAX_DELAY ((TickType_t)0xFFFFFFFF)
#define portTICK_PERIOD_MS ((TickType_t)1000 / configTICK_RATE_HZ)
#define portTICK_RATE_MS portTICK_PERIOD_MS
#define pdMS_TO_TICKS(ms) ((TickType_t)((TickType_t)(ms) * (TickType_t)configTICK_RATE_HZ / 1000U))
#define pdTICKS_TO_MS(ticks) ((TickType_t)((uint64_t)(ticks) * 1000 / configTICK_RATE_HZ))
#define pvPortMalloc malloc
#define vPortFree free

#define portMUX_INITIALIZER_UNLOCKED {0}
#define portMUX_INITIALIZE(mux) ((void)((mux)->count = 0))
#define spinlock_initialize portMUX_INITIALIZE
#define portENTER_CRITICAL vPortEnterCritical
#define portEXIT_CRITICAL vPortExitCritical
#define portENTER_CRITICAL_ISR vPortEnterCritical
#define portEXIT_CRITICAL_ISR vPortExitCritical
#define portENTER_CRITICAL_SAFE vPortEnterCritical
#define portEXIT_CRITICAL_SAFE vPortExitCritical
#define taskENTER_CRITICAL vPortEnterCritical
#define taskEXIT_CRITICAL vPortExitCritical
#define taskENTER_CRITICAL_ISR vPortEnterCritical
#define taskEXIT_CRITICAL_ISR vPortExitCritical
#define portDISABLE_INTERRUPTS() ((void)ledtwin_esp_mask(1))
#define portENABLE_INTERRUPTS() ((void)ledtwin_esp_mask(0))
#define taskDISABLE_INTERRUPTS portDISABLE_INTERRUPTS
#define taskENABLE_INTERRUPTS portENABLE_INTERRUPTS
#define portSET_INTERRUPT_MASK_FROM_ISR() ((UBaseType_t)ledtwin_esp_mask(1))
#define portCLEAR_INTERRUPT_MASK_FROM_ISR(saved) ((void)ledtwin_esp_mask((int)(saved)))
/* With no argument it always yields. */
#define portYIELD_FROM_ISR(...) ledtwin_esp_yield_from_isr(sizeof(#__VA_ARGS__) == 1 || (__VA_ARGS__ + 0))

LEDTWIN_C_BEGIN

void vPortEnterCritical(portMUX_TYPE *mux);
void vPortExitCritical(portMUX_TYPE *mux);
BaseType_t xPortInIsrContext(void);
BaseType_t xPortGetCoreID(void);

int ledtwin_esp_mask(int masked);
void ledtwin_esp_yield_from_isr(bool yields);

LEDTWIN_C_END

#include <freertos/event_groups.h>
#include <freertos/queue.h>
#include <freertos/semphr.h>
#include <freertos/task.h>
#include <freertos/timers.h>
#endif
