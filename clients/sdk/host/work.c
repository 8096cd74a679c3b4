/* Work queues. The queue's task waits on `first`, and those that flush it on `running`. */
#include "host/interrupts.h"
#include "host/ranges.h"
#include "host/tasks.h"

static void serve_queue(void *argument) {
    struct ledtwin_work_queue *queue = (struct ledtwin_work_queue *)argument;
    for (;;) {
        while (!queue->first) ledtwin_wait(&queue->first, LEDTWIN_FOREVER);
        struct ledtwin_work *item = queue->running = queue->first;
        queue->first = item->next;
        item->queued = 0;
        item->run(item->argument);
        queue->running = NULL;
        ledtwin_wake_all(&queue->running);
        if (queue->first) ledtwin_yield(); /* work that submits itself must let time pass */
    }
}

int ledtwin_work_submit(struct ledtwin_work_queue *queue, struct ledtwin_work *item) {
    struct ledtwin_work **last = &queue->first;
    ledtwin_enter();
    if (item->queued) return 0;
    while (*last) last = &(*last)->next;
    item->queue = queue;
    item->queued = 1;
    item->next = NULL;
    *last = item;
    if (ledtwin_is_alive(&queue->task)) {
        ledtwin_wake_one(&queue->first);
    } else {
        queue->task.entry = serve_queue;
        queue->task.argument = queue;
        ledtwin_task_start(&queue->task, LEDTWIN_NO_WAIT);
    }
    return 1;
}

static void submit_late(void *argument) {
    struct ledtwin_work *item = (struct ledtwin_work *)argument;
    ledtwin_work_submit(item->queue, item);
}

void ledtwin_work_schedule(struct ledtwin_work_queue *queue, struct ledtwin_work *item, uint64_t due, uint64_t period) {
    ledtwin_enter();
    if (!item->queued) item->queue = queue;
    ledtwin_notice_time();
    item->alarm.kind = ALARM_OF_SOFTWARE;
    ledtwin_arm_silently(&item->alarm, submit_late, item, due);
    item->alarm.period = period;
}

int ledtwin_work_cancel(struct ledtwin_work *item) {
    int was_delayed = ledtwin_alarm_stop(&item->alarm);
    if (!item->queued) return was_delayed;
    UNLINK(struct ledtwin_work, item->queue->first, item, next)
    item->queued = 0;
    ledtwin_wake_all(&item->queue->running);
    return 1;
}

int ledtwin_work_flush(struct ledtwin_work_queue *queue, struct ledtwin_work *item) {
    int waited = 0;
    while (queue && (item ? item->queued || queue->running == item : queue->first || queue->running)) {
        if (core.running == &queue->task) ledtwin_fail("deadlock: work waits for work of its own queue");
        waited = 1;
        ledtwin_wait(&queue->running, LEDTWIN_FOREVER);
    }
    return waited;
}

void ledtwin_abandon_work(struct ledtwin_task *task) {
    if (task->entry != serve_queue) return;
    struct ledtwin_work_queue *queue = task->argument;
    for (queue->running = NULL; queue->first; queue->first = queue->first->next) queue->first->queued = 0;
}
