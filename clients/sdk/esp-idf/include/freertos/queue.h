#include <freertos/FreeRTOS.h>
#ifndef QUEUE_H
#define QUEUE_H

typedef struct QueueDefinition *QueueHandle_t, *xQueueHandle;

#define errQUEUE_FULL 0
#define errQUEUE_EMPTY 0
#define xQueueCreateStatic(length, size, items, memory) ((void)(items), (void)(memory), xQueueCreate(length, size))
#define xQueueSendToBack xQueueSend
#define xQueueSendToBackFromISR xQueueSendFromISR
#define uxQueueMessagesWaitingFromISR uxQueueMessagesWaiting

LEDTWIN_C_BEGIN

QueueHandle_t xQueueCreate(UBaseType_t length, UBaseType_t item_size);
void vQueueDelete(QueueHandle_t queue);
BaseType_t xQueueReset(QueueHandle_t queue);
BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t ticks);
BaseType_t xQueueSendToFront(QueueHandle_t queue, const void *item, TickType_t ticks);
BaseType_t xQueueOverwrite(QueueHandle_t queue, const void *item);
BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks);
BaseType_t xQueuePeek(QueueHandle_t queue, void *item, TickType_t ticks);
BaseType_t xQueueSendFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken);
BaseType_t xQueueOverwriteFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken);
BaseType_t xQueueReceiveFromISR(QueueHandle_t queue, void *item, BaseType_t *woken);
UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue);
UBaseType_t uxQueueSpacesAvailable(QueueHandle_t queue);

LEDTWIN_C_END
#endif
