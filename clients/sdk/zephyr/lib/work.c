/* Work queues. */
#include "private.h"

struct k_work_q k_sys_work_q;

void k_work_queue_init(struct k_work_q *queue) { memset(queue, 0, sizeof *queue); }

void k_work_queue_start(struct k_work_q *queue, k_thread_stack_t *stack, size_t stack_size, int priority,
                        const struct k_work_queue_config *config) {
    (void)stack, (void)stack_size;
    if (queue->thread.task == &queue->host.task) ledtwin_fail("a work queue was started twice");
    k_work_queue_init(queue);
    queue->host.task.name = "work queue";
    if (config && config->no_yield) ledtwin_warn("host.unmodelled", "A work queue yields between items in spite of no_yield.");
    ledtwin_adopt(&queue->thread, &queue->host.task, priority);
}

__attribute__((constructor(103))) static void start_system_queue(void) {
    k_work_queue_start(&k_sys_work_q, NULL, 0, ledtwin_zephyr_options.work_queue_priority, NULL);
}

int k_work_busy_get(const struct k_work *work) {
    int flags = 0;
    if (work->host.queue && work->host.queue->running == &work->host)
        flags = work->was_cancelled ? K_WORK_RUNNING | K_WORK_CANCELING : K_WORK_RUNNING;
    if (work->host.queued) flags |= K_WORK_QUEUED;
    if (work->host.alarm.armed || work->host.alarm.irq.pending) flags |= K_WORK_DELAYED;
    return flags;
}

void k_work_init(struct k_work *work, k_work_handler_t handler) {
    K_WORK_DEFINE(fresh, handler);
    if (work->host.argument == work && k_work_busy_get(work) & (K_WORK_QUEUED | K_WORK_DELAYED))
        ledtwin_fail("k_work_init was called on pending work, which corrupts the kernel's lists");
    if (!handler) ledtwin_fail("k_work_init needs a handler");
    *work = fresh;
}

void k_work_init_delayable(struct k_work_delayable *delayable, k_work_handler_t handler) {
    k_work_init(&delayable->work, handler);
    delayable->work.is_delayable = true;
}

static void run(void *argument) {
    struct k_work *work = (struct k_work *)argument;
    work->was_cancelled = false;
    work->handler(work);
}

static struct ledtwin_work *runnable(struct k_work *work) {
    if (!work->handler) ledtwin_fail("work was submitted before k_work_init");
    work->host.run = run;
    work->host.argument = work;
    return &work->host;
}

int k_work_submit_to_queue(struct k_work_q *queue, struct k_work *work) {
    int busy = k_work_busy_get(work);
    if (busy & K_WORK_CANCELING) return -EBUSY;
    if (busy & K_WORK_QUEUED) return 0;
    if (busy & K_WORK_RUNNING) { /* it stays on its queue, so that it never runs twice at once */
        ledtwin_work_submit(work->host.queue, runnable(work));
        return 2;
    }
    if (!queue) return -EINVAL;
    if (!queue->thread.task || (queue == &k_sys_work_q && ledtwin_boot_is_before(DEFAULT_INIT_PRIORITY))) return -ENODEV;
    ledtwin_work_submit(&queue->host, runnable(work));
    return 1;
}

/* Zephyr asserts this. With assertions off, the delay would go on running. */
static struct k_work *plain(const char *call, struct k_work *work) {
    if (work->is_delayable) ledtwin_fail("%s was given delayable work; use its _delayable form", call);
    return work;
}

static int cancel(struct k_work *work) {
    ledtwin_work_cancel(&work->host);
    work->was_cancelled = true;
    return k_work_busy_get(work);
}

int k_work_cancel(struct k_work *work) { return cancel(plain(__func__, work)); }

int k_work_cancel_delayable(struct k_work_delayable *delayable) { return cancel(&delayable->work); }

static bool await(const char *call, struct k_work *work, const struct k_work_sync *sync) {
    ledtwin_need_thread(call);
    if (!sync) ledtwin_fail("%s needs a k_work_sync", call);
    if (!(k_work_busy_get(work) & (K_WORK_QUEUED | K_WORK_RUNNING))) return false;
    if (ledtwin_task_self() == &work->host.queue->task)
        ledtwin_fail("deadlock: %s waits for work of the queue that called it", call);
    ledtwin_need_to_block(call);
    return ledtwin_work_flush(work->host.queue, &work->host);
}

bool k_work_flush(struct k_work *work, struct k_work_sync *sync) { return await(__func__, plain(__func__, work), sync); }

static bool cancel_and_await(const char *call, struct k_work *work, const struct k_work_sync *sync) {
    bool was_pending = k_work_is_pending(work);
    cancel(work);
    await(call, work, sync);
    return was_pending;
}

bool k_work_cancel_sync(struct k_work *work, struct k_work_sync *sync) {
    return cancel_and_await(__func__, plain(__func__, work), sync);
}

bool k_work_cancel_delayable_sync(struct k_work_delayable *delayable, struct k_work_sync *sync) {
    return cancel_and_await(__func__, &delayable->work, sync);
}

int k_work_reschedule_for_queue(struct k_work_q *queue, struct k_work_delayable *delayable, k_timeout_t delay) {
    struct k_work *work = &delayable->work;
    ledtwin_alarm_stop(&work->host.alarm);
    if (!delay.ticks) return k_work_submit_to_queue(queue, work);
    if (!queue || !queue->thread.task) ledtwin_fail("work was scheduled on a queue that has not been started");
    ledtwin_work_schedule(&queue->host, runnable(work), ledtwin_deadline("k_work_schedule", delay), 0);
    return 1;
}

int k_work_schedule_for_queue(struct k_work_q *queue, struct k_work_delayable *delayable, k_timeout_t delay) {
    if (k_work_delayable_busy_get(delayable) & ~K_WORK_RUNNING) return 0;
    return k_work_reschedule_for_queue(queue, delayable, delay);
}

bool k_work_flush_delayable(struct k_work_delayable *delayable, struct k_work_sync *sync) {
    struct ledtwin_work *host = &delayable->work.host;
    bool was_delayed = ledtwin_alarm_stop(&host->alarm);
    if (was_delayed) ledtwin_work_submit(host->queue, host);
    return await(__func__, &delayable->work, sync) || was_delayed;
}

k_ticks_t k_work_delayable_remaining_get(const struct k_work_delayable *delayable) {
    const struct ledtwin_alarm *alarm = &delayable->work.host.alarm;
    return alarm->armed ? ledtwin_ticks_until(alarm->due) : 0;
}
