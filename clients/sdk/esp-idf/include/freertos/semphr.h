#include <freertos/FreeRTOS.h>
#ifndef SEMAPHORE_H
#define SEMAPHORE_H

typedef struct QueueDefinition *SemaphoreHandle_t, *xSemaphoreHandle;

#define xSemaphoreCreateBinary() xSemaphoreCreateCounting(1, 0)
#define xSemaphoreCreateBinaryStatic(memory) ((void)(memory), xSemaphoreCreateBinary())
#define xSemaphoreCreateMutexStatic(memory) ((void)(memory), xSemaphoreCreateMutex())
#define xSemaphoreCreateRecursiveMutexStatic(memory) ((void)(memory), xSemaphoreCreateRecursiveMutex())
#define uxSemaphoreGetCount uxQueueMessagesWaiting

LEDTWIN_C_BEGIN

SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t limit, UBaseType_t count);
SemaphoreHandle_t xSemaphoreCreateMutex(void);
SemaphoreHandle_t xSemaphoreCreateRecursiveMutex(void);
void vSemaphoreDelete(SemaphoreHandle_t semaphore);
BaseType_t xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks);
BaseType_t xSemaphoreGive(SemaphoreHandle_t semaphore);
BaseType_t xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks);
BaseType_t xSemaphoreGiveRecursive(SemaphoreHandle_t mutex);
BaseType_t xSemaphoreTakeFromISR(SemaphoreHandle_t semaphore, BaseType_t *woken);
BaseType_t xSemaphoreGiveFromISR(SemaphoreHandle_t semaphore, BaseType_t *woken);

LEDTWIN_C_END
#endif
