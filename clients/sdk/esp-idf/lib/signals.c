/* FreeRTOS's task notifications and event groups. */
#include "rtos.h"

static BaseType_t notify_task(TaskHandle_t handle, uint32_t value, eNotifyAction action) {
    if (!handle) ledtwin_fail("a notification was sent to a NULL task, which FreeRTOS asserts against");
    struct task *task = ledtwin_rtos_task("xTaskNotify", handle);
    if (action == eSetValueWithoutOverwrite && task->is_notified) return pdFAIL;
    if (action == eSetBits)
        task->notification |= value;
    else if (action == eIncrement)
        task->notification++;
    else if (action != eNoAction)
        task->notification = value;
    task->is_notified = true;
    ledtwin_wake_all(&task->notification);
    return pdPASS;
}

API BaseType_t xTaskNotify(TaskHandle_t task, uint32_t value, eNotifyAction action) {
    ledtwin_rtos_check_in_task(__func__);
    return notify_task(task, value, action);
}

API BaseType_t xTaskNotifyFromISR(TaskHandle_t task, uint32_t value, eNotifyAction action, BaseType_t *woken) {
    if (!notify_task(task, value, action)) return pdFAIL;
    ledtwin_rtos_wake_from_isr(((struct task *)task)->awaits_notification, woken);
    return pdPASS;
}

static void await_notification(const char *call, struct task *task, TickType_t ticks) {
    if (!ticks) return;
    task->awaits_notification = true;
    ledtwin_wait(&task->notification, ledtwin_rtos_deadline(call, ticks));
    task->awaits_notification = false;
    ledtwin_rtos_woke();
}

API uint32_t ulTaskNotifyTake(BaseType_t clears, TickType_t ticks) {
    struct task *task = ledtwin_rtos_self();
    ledtwin_rtos_synchronised();
    if (!task->notification) await_notification("ulTaskNotifyTake", task, ticks);
    uint32_t count = task->notification;
    if (count) task->notification = clears ? 0 : count - 1;
    task->is_notified = false;
    return count;
}

API BaseType_t xTaskNotifyWait(uint32_t clear_before, uint32_t clear_after, uint32_t *value, TickType_t ticks) {
    struct task *task = ledtwin_rtos_self();
    ledtwin_rtos_synchronised();
    if (!task->is_notified) {
        task->notification &= ~clear_before;
        await_notification("xTaskNotifyWait", task, ticks);
    }
    if (value) *value = task->notification;
    if (!task->is_notified) return pdFALSE;
    task->notification &= ~clear_after;
    task->is_notified = false;
    return pdTRUE;
}

/* Whoever sets bits serves the waiters, so none misses bits that another's wait clears. */
struct bits_waiter {
    EventBits_t wanted, seen;
    bool clears, needs_all, is_served;
    struct task *task;
    struct bits_waiter *next;
};

struct EventGroupDef_t {
    EventBits_t bits;
    struct bits_waiter *waiters;
};

/* Returns the bits to clear. */
static EventBits_t serve_bits(struct bits_waiter *waiter, EventBits_t bits) {
    EventBits_t found = bits & waiter->wanted;
    if (waiter->is_served || waiter->task->is_deleted) return 0;
    waiter->seen = bits;
    waiter->is_served = waiter->needs_all ? found == waiter->wanted : found != 0;
    return waiter->is_served && waiter->clears ? waiter->wanted : 0;
}

API EventGroupHandle_t xEventGroupCreate(void) { return ledtwin_esp_allocate(sizeof(struct EventGroupDef_t)); }

API void vEventGroupDelete(EventGroupHandle_t group) {
    if (group->waiters) ledtwin_unmodelled("vEventGroupDelete of a group that a task waits on");
    free(group);
}

API EventBits_t xEventGroupSetBits(EventGroupHandle_t group, EventBits_t bits) {
    EventBits_t spent = 0;
    ledtwin_rtos_check_in_task(__func__);
    group->bits |= bits;
    for (struct bits_waiter *waiter = group->waiters; waiter; waiter = waiter->next)
        spent |= serve_bits(waiter, group->bits);
    EventBits_t left = group->bits &= ~spent;
    ledtwin_wake_all(group);
    return left;
}

static void set_bits_later(void *group, uint32_t bits) { xEventGroupSetBits((EventGroupHandle_t)group, bits); }

/* It leaves the work to the timers' task, whose priority is low. */
API BaseType_t xEventGroupSetBitsFromISR(EventGroupHandle_t group, EventBits_t bits, BaseType_t *woken) {
    return xTimerPendFunctionCallFromISR(set_bits_later, group, bits, woken);
}

API EventBits_t xEventGroupClearBits(EventGroupHandle_t group, EventBits_t bits) {
    EventBits_t before = group->bits;
    group->bits &= ~bits;
    return before;
}

API EventBits_t xEventGroupWaitBits(EventGroupHandle_t group, EventBits_t bits, BaseType_t clears, BaseType_t needs_all,
                                    TickType_t ticks) {
    if (!bits) ledtwin_fail("xEventGroupWaitBits was given no bits, which FreeRTOS asserts against");
    ledtwin_rtos_check_timeout(__func__, ticks);
    /* Not on the stack, which goes if the task is deleted while it waits. */
    struct bits_waiter *waiter = ledtwin_esp_allocate(sizeof *waiter), **link = &group->waiters;
    waiter->wanted = bits;
    waiter->clears = clears;
    waiter->needs_all = needs_all;
    waiter->task = ledtwin_rtos_self();
    ledtwin_rtos_synchronised();
    group->bits &= ~serve_bits(waiter, group->bits);
    if (!waiter->is_served && ticks) {
        uint64_t deadline = ledtwin_rtos_deadline("xEventGroupWaitBits", ticks);
        waiter->next = group->waiters;
        group->waiters = waiter;
        while (!waiter->is_served && ledtwin_wait(group, deadline)) continue;
        while (*link != waiter) link = &(*link)->next;
        *link = waiter->next;
        ledtwin_rtos_woke();
    }
    EventBits_t seen = waiter->is_served ? waiter->seen : group->bits;
    free(waiter);
    return seen;
}
