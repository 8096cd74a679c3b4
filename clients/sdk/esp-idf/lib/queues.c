/* FreeRTOS's queues, semaphores and mutexes. Each call first tries without waiting: only a real wait is refused in a
 * critical section, and only a real wait has two ends to judge. */
#include "rtos.h"

enum queue_kind { QUEUE, SEMAPHORE, MUTEX };

struct QueueDefinition {
    enum queue_kind kind;
    struct ledtwin_queue queue;
    struct ledtwin_semaphore semaphore;
    struct ledtwin_mutex mutex;
    int waiters;
};

static QueueHandle_t new_queue(enum queue_kind kind) {
    QueueHandle_t queue = ledtwin_esp_allocate(sizeof *queue);
    queue->kind = kind;
    return queue;
}

static QueueHandle_t checked(const char *call, QueueHandle_t queue, bool holds_items) {
    if (!queue) ledtwin_fail("%s was given NULL, which FreeRTOS asserts against", call);
    if (holds_items != (queue->kind == QUEUE))
        ledtwin_fail("%s was given a %s", call, holds_items ? "semaphore" : "queue");
    return queue;
}

static uint64_t begin_wait(const char *call, QueueHandle_t queue, TickType_t ticks) {
    queue->waiters++;
    return ledtwin_rtos_deadline(call, ticks);
}

static BaseType_t end_wait(QueueHandle_t queue, int result) {
    queue->waiters--;
    ledtwin_rtos_woke();
    return result;
}

/* ---- Queues ---- */

API QueueHandle_t xQueueCreate(UBaseType_t length, UBaseType_t item_size) {
    if (!length) ledtwin_fail("xQueueCreate was given a length of 0");
    QueueHandle_t queue = new_queue(QUEUE);
    queue->queue.items = ledtwin_esp_allocate((size_t)length * item_size);
    queue->queue.item_size = item_size;
    queue->queue.capacity = length;
    return queue;
}

API void vQueueDelete(QueueHandle_t queue) {
    if (!queue) ledtwin_fail("a queue or semaphore to delete was NULL, which FreeRTOS asserts against");
    if (queue->waiters) return; /* they wait on, so it must stay */
    free(queue->queue.items);
    free(queue);
}

static BaseType_t send_item(const char *call, QueueHandle_t queue, const void *item, int at_front, TickType_t ticks) {
    struct ledtwin_queue *items = &checked(call, queue, true)->queue;
    if (ledtwin_queue_put(items, item, at_front, LEDTWIN_NO_WAIT)) return pdTRUE;
    return ticks && end_wait(queue, ledtwin_queue_put(items, item, at_front, begin_wait(call, queue, ticks)));
}

static BaseType_t receive_item(const char *call, QueueHandle_t queue, void *item, int only_peek, TickType_t ticks) {
    struct ledtwin_queue *items = &checked(call, queue, true)->queue;
    ledtwin_rtos_synchronised();
    if (ledtwin_queue_get(items, item, only_peek, LEDTWIN_NO_WAIT)) return pdTRUE;
    return ticks && end_wait(queue, ledtwin_queue_get(items, item, only_peek, begin_wait(call, queue, ticks)));
}

API BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t ticks) {
    ledtwin_rtos_check_timeout(__func__, ticks);
    return send_item("xQueueSend", queue, item, 0, ticks);
}

API BaseType_t xQueueSendToFront(QueueHandle_t queue, const void *item, TickType_t ticks) {
    ledtwin_rtos_check_timeout(__func__, ticks);
    return send_item("xQueueSendToFront", queue, item, 1, ticks);
}

API BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks) {
    ledtwin_rtos_check_timeout(__func__, ticks);
    return receive_item("xQueueReceive", queue, item, 0, ticks);
}

API BaseType_t xQueuePeek(QueueHandle_t queue, void *item, TickType_t ticks) {
    ledtwin_rtos_check_timeout(__func__, ticks);
    return receive_item("xQueuePeek", queue, item, 1, ticks);
}

API BaseType_t xQueueReset(QueueHandle_t queue) {
    ledtwin_queue_clear(&checked("xQueueReset", queue, true)->queue);
    return pdPASS;
}

static BaseType_t overwrite_item(const char *call, QueueHandle_t queue, const void *item) {
    struct ledtwin_queue *items = &checked(call, queue, true)->queue;
    if (items->capacity != 1) ledtwin_fail("%s needs a queue of length 1", call);
    if (!items->count) return send_item(call, queue, item, 0, 0);
    memcpy(items->items, item, items->item_size);
    return pdPASS;
}

API BaseType_t xQueueOverwrite(QueueHandle_t queue, const void *item) {
    ledtwin_rtos_check_in_task(__func__);
    return overwrite_item(__func__, queue, item);
}

API BaseType_t xQueueSendFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken) {
    if (!send_item("xQueueSendFromISR", queue, item, 0, 0)) return errQUEUE_FULL;
    ledtwin_rtos_wake_from_isr(queue->waiters, woken);
    return pdPASS;
}

API BaseType_t xQueueOverwriteFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken) {
    overwrite_item(__func__, queue, item);
    ledtwin_rtos_wake_from_isr(queue->waiters, woken);
    return pdPASS;
}

API BaseType_t xQueueReceiveFromISR(QueueHandle_t queue, void *item, BaseType_t *woken) {
    if (!receive_item("xQueueReceiveFromISR", queue, item, 0, 0)) return pdFAIL;
    ledtwin_rtos_wake_from_isr(queue->waiters, woken);
    return pdPASS;
}

API UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue) {
    if (queue->kind == MUTEX) return !queue->mutex.holder;
    return queue->kind == QUEUE ? (UBaseType_t)queue->queue.count : queue->semaphore.count;
}

API UBaseType_t uxQueueSpacesAvailable(QueueHandle_t queue) {
    return (UBaseType_t)checked("uxQueueSpacesAvailable", queue, true)->queue.capacity - uxQueueMessagesWaiting(queue);
}

/* ---- Semaphores and mutexes ---- */

API SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t limit, UBaseType_t count) {
    if (!limit || count > limit) ledtwin_fail("a semaphore cannot start at %u with a limit of %u", count, limit);
    SemaphoreHandle_t semaphore = new_queue(SEMAPHORE);
    semaphore->semaphore.limit = limit;
    semaphore->semaphore.count = count;
    return semaphore;
}

API SemaphoreHandle_t xSemaphoreCreateMutex(void) { return new_queue(MUTEX); }

API SemaphoreHandle_t xSemaphoreCreateRecursiveMutex(void) { return new_queue(MUTEX); }

API void vSemaphoreDelete(SemaphoreHandle_t semaphore) { vQueueDelete(semaphore); }

static int take_by(SemaphoreHandle_t semaphore, uint64_t deadline) {
    if (semaphore->kind == MUTEX) return ledtwin_mutex_lock(&semaphore->mutex, deadline);
    return ledtwin_semaphore_take(&semaphore->semaphore, deadline);
}

/* As in FreeRTOS, it is the call that makes a mutex recursive. */
static BaseType_t take_semaphore(const char *call, SemaphoreHandle_t semaphore, bool recursive, TickType_t ticks) {
    if (checked(call, semaphore, false)->kind == MUTEX && ledtwin_in_handler())
        ledtwin_fail("%s took a mutex in an interrupt handler", call);
    semaphore->mutex.recursive = recursive;
    ledtwin_rtos_synchronised();
    if (take_by(semaphore, LEDTWIN_NO_WAIT)) return pdTRUE;
    if (ticks == portMAX_DELAY && semaphore->mutex.holder == ledtwin_task_self())
        ledtwin_fail("deadlock: the task waits for a mutex that it holds");
    return ticks && end_wait(semaphore, take_by(semaphore, begin_wait(call, semaphore, ticks)));
}

API BaseType_t xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks) {
    ledtwin_rtos_check_timeout(__func__, ticks);
    return take_semaphore("xSemaphoreTake", semaphore, false, ticks);
}

API BaseType_t xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks) {
    ledtwin_rtos_check_timeout(__func__, ticks);
    return take_semaphore("xSemaphoreTakeRecursive", mutex, true, ticks);
}

API BaseType_t xSemaphoreTakeFromISR(SemaphoreHandle_t semaphore, BaseType_t *woken) {
    (void)woken;
    return take_semaphore("xSemaphoreTakeFromISR", semaphore, false, 0);
}

static BaseType_t give_semaphore(const char *call, SemaphoreHandle_t semaphore) {
    if (checked(call, semaphore, false)->kind == SEMAPHORE)
        return ledtwin_semaphore_give(&semaphore->semaphore);
    if (!semaphore->mutex.holder) return pdFALSE;
    if (ledtwin_in_handler() || !ledtwin_mutex_unlock(&semaphore->mutex))
        ledtwin_fail("a mutex was given by code that does not hold it, which FreeRTOS asserts against");
    return pdTRUE;
}

API BaseType_t xSemaphoreGive(SemaphoreHandle_t semaphore) {
    ledtwin_rtos_check_in_task(__func__);
    return give_semaphore(__func__, semaphore);
}

API BaseType_t xSemaphoreGiveRecursive(SemaphoreHandle_t mutex) {
    return ledtwin_mutex_unlock(&checked("xSemaphoreGiveRecursive", mutex, false)->mutex);
}

API BaseType_t xSemaphoreGiveFromISR(SemaphoreHandle_t semaphore, BaseType_t *woken) {
    if (!give_semaphore(__func__, semaphore)) return pdFALSE;
    ledtwin_rtos_wake_from_isr(semaphore->waiters, woken);
    return pdTRUE;
}
