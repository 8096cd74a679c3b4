/* Waiting and waking, and the semaphores, mutexes and queues that are made of them. */
#include <string.h>

#include "host/interrupts.h"
#include "host/ranges.h"
#include "host/tasks.h"
#include "host/widths.h"

int ledtwin_wait(const void *object, uint64_t deadline) {
    struct ledtwin_task *self = core.running;
    ledtwin_enter();
    struct leeway leeway = ledtwin_claim_range(deadline);
    if (deadline <= uptime()) {
        ledtwin_add_leeway(leeway);
        return 0;
    }
    if (core.handlers || client.in_hardware) ledtwin_fail("an interrupt's handler tried to sleep or to wait");
    if (core.exiting) { /* in a destructor: no other code runs any more */
        ledtwin_delay(deadline - uptime());
        return 0;
    }
    uint64_t began = uptime();
    ledtwin_will_wait_until(deadline);
    ledtwin_put_to_sleep(self, object, deadline);
    ledtwin_switch_tasks();
    if (self->woken || uptime() < deadline)
        ledtwin_waited_for_event(uptime() - began);
    else
        ledtwin_add_leeway(leeway);
    return self->woken;
}

void ledtwin_sleep_until(uint64_t deadline) {
    if (deadline == LEDTWIN_FOREVER && core.running == &core.main_task) core.main_done = 1;
    ledtwin_wait(NULL, deadline);
}

/* The task that was woken, which has yet to be let in. */
static struct ledtwin_task *wake(const void *object) {
    struct ledtwin_task *best = NULL;
    for (struct ledtwin_task *task = core.tasks; task && object; task = task->next)
        if (task->awaited == object && (!best || ledtwin_goes_before(task, best))) best = task;
    if (best) ledtwin_make_ready(best, 1);
    return best;
}

int ledtwin_wake_one(const void *object) {
    ledtwin_enter();
    int count = wake(object) != NULL;
    ledtwin_let_in();
    return count;
}

static int end_waits(const void *object, int woken) {
    int count = 0;
    ledtwin_enter();
    for (struct ledtwin_task *task; (task = wake(object)); count++) task->woken = woken;
    ledtwin_let_in();
    return count;
}

int ledtwin_wake_all(const void *object) { return end_waits(object, 1); }

int ledtwin_rouse_all(const void *object) { return end_waits(object, 0); }

int ledtwin_task_join(struct ledtwin_task *task, uint64_t deadline) {
    while (ledtwin_is_alive(task))
        if (!ledtwin_wait(task, deadline)) return 0;
    return 1;
}

int ledtwin_semaphore_take(struct ledtwin_semaphore *semaphore, uint64_t deadline) {
    ledtwin_enter();
    if (!semaphore->count) return ledtwin_wait(semaphore, deadline);
    semaphore->count--;
    return 1;
}

int ledtwin_semaphore_give(struct ledtwin_semaphore *semaphore) {
    if (ledtwin_wake_one(semaphore)) return 1;
    if (semaphore->limit && semaphore->count >= semaphore->limit) return 0;
    semaphore->count++;
    return 1;
}

int ledtwin_mutex_lock(struct ledtwin_mutex *mutex, uint64_t deadline) {
    ledtwin_enter();
    struct ledtwin_task *self = core.running;
    if (!mutex->holder || (mutex->holder == self && mutex->recursive)) {
        mutex->holder = self;
        mutex->depth++;
        return 1;
    }
    if (mutex->holder == self && deadline == LEDTWIN_FOREVER)
        ledtwin_fail("deadlock: the task waits for a mutex that it holds");
    if (deadline <= uptime()) return 0;
    self->wanted = mutex;
    return ledtwin_wait(mutex, deadline);
}

int ledtwin_mutex_unlock(struct ledtwin_mutex *mutex) {
    ledtwin_enter();
    if (mutex->holder != core.running) return 0;
    if (--mutex->depth) return 1;
    mutex->holder = wake(mutex);
    mutex->depth = mutex->holder != NULL;
    ledtwin_let_in();
    return 1;
}

static void *item_of(const struct ledtwin_queue *queue, size_t place) {
    return (char *)queue->items + (queue->first + place) % queue->capacity * queue->item_size;
}

/* Takers wait on the queue, and givers on its count. */
int ledtwin_queue_put(struct ledtwin_queue *queue, const void *item, int at_front, uint64_t deadline) {
    ledtwin_enter();
    while (queue->count == queue->capacity)
        if (!ledtwin_wait(&queue->count, deadline)) return 0;
    if (at_front) queue->first = (queue->first + queue->capacity - 1) % queue->capacity;
    if (queue->item_size) memcpy(item_of(queue, at_front ? 0 : queue->count), item, queue->item_size);
    queue->count++;
    ledtwin_wake_one(queue);
    return 1;
}

int ledtwin_queue_get(struct ledtwin_queue *queue, void *item, int only_peek, uint64_t deadline) {
    ledtwin_enter();
    while (!queue->count)
        if (!ledtwin_wait(queue, deadline)) return 0;
    if (queue->item_size) memcpy(item, item_of(queue, 0), queue->item_size);
    if (only_peek) {
        ledtwin_wake_one(queue);
        return 1;
    }
    queue->first = (queue->first + 1) % queue->capacity;
    queue->count--;
    ledtwin_wake_one(&queue->count);
    return 1;
}

void ledtwin_queue_clear(struct ledtwin_queue *queue) {
    queue->count = 0;
    ledtwin_wake_all(&queue->count);
}
