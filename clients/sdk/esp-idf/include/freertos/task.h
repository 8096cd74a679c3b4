#include <freertos/FreeRTOS.h>
#ifndef INC_TASK_H
#define INC_TASK_H

typedef void *TaskHandle_t, *xTaskHandle;
typedef void (*TaskFunction_t)(void *);
typedef enum { eNoAction, eSetBits, eIncrement, eSetValueWithOverwrite, eSetValueWithoutOverwrite } eNotifyAction;
typedef enum { eRunning, eReady, eBlocked, eSuspended, eDeleted, eInvalid } eTaskState;

#define tskIDLE_PRIORITY 0
#define tskNO_AFFINITY 0x7FFFFFFF
#define taskYIELD() vTaskDelay(0)
#define portYIELD taskYIELD
#define vTaskDelayUntil(previous, ticks) ((void)xTaskDelayUntil(previous, ticks))
#define xTaskGetTickCountFromISR xTaskGetTickCount
#define xTaskNotifyGive(task) xTaskNotify(task, 0, eIncrement)
#define vTaskNotifyGiveFromISR(task, woken) ((void)xTaskNotifyFromISR(task, 0, eIncrement, woken))
#define xTaskCreateWithCaps(code, name, stack, argument, priority, handle, caps) \
    xTaskCreate(code, name, stack, argument, priority, handle)
#define xTaskCreatePinnedToCoreWithCaps(code, name, stack, argument, priority, handle, core, caps) \
    xTaskCreatePinnedToCore(code, name, stack, argument, priority, handle, core)
#define vTaskDeleteWithCaps vTaskDelete
#define xTaskCreateStatic(code, name, size, argument, priority, stack, memory) \
    xTaskCreateStaticPinnedToCore(code, name, size, argument, priority, stack, memory, tskNO_AFFINITY)

LEDTWIN_C_BEGIN

BaseType_t xTaskCreate(TaskFunction_t code, const char *name, uint32_t stack, void *argument, UBaseType_t priority,
                       TaskHandle_t *handle);
BaseType_t xTaskCreatePinnedToCore(TaskFunction_t code, const char *name, uint32_t stack, void *argument,
                                   UBaseType_t priority, TaskHandle_t *handle, BaseType_t core);
TaskHandle_t xTaskCreateStaticPinnedToCore(TaskFunction_t code, const char *name, uint32_t size, void *argument,
                                           UBaseType_t priority, StackType_t *stack, StaticTask_t *memory,
                                           BaseType_t core);
void vTaskDelete(TaskHandle_t task);
void vTaskSuspend(TaskHandle_t task);
void vTaskResume(TaskHandle_t task);
BaseType_t xTaskResumeFromISR(TaskHandle_t task);
void vTaskPrioritySet(TaskHandle_t task, UBaseType_t priority);
UBaseType_t uxTaskPriorityGet(TaskHandle_t task);
eTaskState eTaskGetState(TaskHandle_t task);
TaskHandle_t xTaskGetCurrentTaskHandle(void);
const char *pcTaskGetName(TaskHandle_t task);
void vTaskSuspendAll(void);
BaseType_t xTaskResumeAll(void);

TickType_t xTaskGetTickCount(void);
void vTaskDelay(TickType_t ticks);
BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t ticks);

BaseType_t xTaskNotify(TaskHandle_t task, uint32_t value, eNotifyAction action);
BaseType_t xTaskNotifyFromISR(TaskHandle_t task, uint32_t value, eNotifyAction action, BaseType_t *woken);
BaseType_t xTaskNotifyWait(uint32_t clear_before, uint32_t clear_after, uint32_t *value, TickType_t ticks);
uint32_t ulTaskNotifyTake(BaseType_t clears, TickType_t ticks);

/* Not modelled. */
UBaseType_t uxTaskGetStackHighWaterMark(TaskHandle_t task);

LEDTWIN_C_END
#endif
