/* Work queues and kernel threads. */
#include "private.h"

/* Each worker is one of the host's queues, so one piece of work may run while another sleeps. */
struct workqueue_struct {
    bool is_freezable;
    int most_at_once;
    struct ledtwin_work_queue workers[8];
};
struct task_struct {
    int (*function)(void *);
    void *data;
    int result;
    bool should_stop, awaits;
    struct ledtwin_task host;
};

static int running_threads;
static struct workqueue_struct system_queue, freezable_queue = {.is_freezable = true};
struct workqueue_struct *const system_wq = &system_queue, *const system_freezable_wq = &freezable_queue;

/* The scheduler may let a woken thread cut in at once, or leave it until its waker sleeps or has had its slice. */
static void rank(const char *call, struct ledtwin_task *task) {
    int priority = ledtwin_range(call, 0, 0, ledtwin_platform.time_slice) ? ORDINARY_TASK : PROMPT_TASK;
    if (task->state == LEDTWIN_UNBORN)
        task->priority = priority;
    else
        ledtwin_task_priority(task, priority);
}

struct workqueue_struct *alloc_workqueue(const char *name, unsigned flags, int most_at_once, ...) {
    struct workqueue_struct *queue = (struct workqueue_struct *)kzalloc(sizeof *queue, GFP_KERNEL);
    (void)name;
    if (!queue) return NULL;
    queue->most_at_once = most_at_once;
    queue->is_freezable = flags & WQ_FREEZABLE;
    return queue;
}

static struct ledtwin_work_queue *idle_worker(struct workqueue_struct *queue) {
    for (int i = 0; i < (int)ARRAY_SIZE(queue->workers); i++) {
        struct ledtwin_work_queue *worker = &queue->workers[i];
        if (i + 1 == queue->most_at_once || (!worker->first && !worker->running)) return worker;
    }
    ledtwin_unmodelled("more than %zu pieces of work at once on one queue", ARRAY_SIZE(queue->workers));
}

static bool is_running(const struct work_struct *work) {
    return work->host.queue && work->host.queue->running == &work->host;
}

static void run(void *argument) {
    struct work_struct *work = (struct work_struct *)argument;
    if (work->is_freezable) ledtwin_await_resume();
    ledtwin_need_driver("work");
    work->func(work);
    ledtwin_need_nothing_held("work");
}

void INIT_WORK(struct work_struct *work, work_func_t function) {
    DECLARE_WORK(fresh, function);
    if (work->host.argument == work && work_pending(work))
        ledtwin_fail("INIT_WORK was called on pending work, which corrupts the kernel's lists");
    *work = fresh;
}

bool queue_work(struct workqueue_struct *queue, struct work_struct *work) {
    if (!queue || !work->func) ledtwin_fail("work was queued before INIT_WORK, or on no queue");
    if (ledtwin_warn_on(queue->most_at_once < 0, "work on a destroyed queue")) return false;
    if (work_pending(work) || work->cancellers) return false;
    struct ledtwin_work_queue *worker = is_running(work) ? work->host.queue : idle_worker(queue);
    work->is_freezable = queue->is_freezable;
    work->host.run = run;
    work->host.argument = work;
    worker->task.name = "kworker";
    rank("the start of work", &worker->task);
    return ledtwin_work_submit(worker, &work->host);
}

static bool flush(const char *call, struct ledtwin_work_queue *worker, struct ledtwin_work *work) {
    if (&worker->task == ledtwin_task_self()) ledtwin_fail("deadlock: %s waits for the work that called it", call);
    return ledtwin_work_flush(worker, work);
}

bool flush_work(struct work_struct *work) {
    might_sleep();
    if (ledtwin_warn_on(!work->func, "flush_work or cancel_work_sync before INIT_WORK")) return false;
    return (work_pending(work) || is_running(work)) && flush(__func__, work->host.queue, &work->host);
}

void flush_workqueue(struct workqueue_struct *queue) {
    might_sleep();
    for (size_t i = 0; i < ARRAY_SIZE(queue->workers); i++) flush(__func__, &queue->workers[i], NULL);
}

/* It is not freed, as its idle workers are still the host's. */
void destroy_workqueue(struct workqueue_struct *queue) {
    flush_workqueue(queue);
    queue->most_at_once = -1;
}

/* Work that queues itself again is stopped too. */
bool cancel_work_sync(struct work_struct *work) {
    might_sleep();
    bool was_pending = ledtwin_work_cancel(&work->host);
    work->cancellers++;
    flush_work(work);
    work->cancellers--;
    return was_pending;
}

void ledtwin_queue_when_due(struct timer_list *timer) {
    struct delayed_work *delayed = from_timer(delayed, timer, timer);
    queue_work(delayed->wq, &delayed->work);
}

void INIT_DELAYED_WORK(struct delayed_work *delayed, work_func_t function) {
    INIT_WORK(&delayed->work, function);
    timer_setup(&delayed->timer, ledtwin_queue_when_due, 0);
}

bool queue_delayed_work(struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay) {
    if (delayed_work_pending(delayed) || delayed->work.cancellers) return false;
    if (!delay || !delayed->work.func) return queue_work(queue, &delayed->work);
    delayed->wq = queue;
    delayed->timer.function = ledtwin_queue_when_due;
    ledtwin_start_timer("schedule_delayed_work", &delayed->timer, delay);
    return true;
}

bool cancel_delayed_work(struct delayed_work *delayed) {
    return timer_delete(&delayed->timer) | ledtwin_work_cancel(&delayed->work.host);
}

bool cancel_delayed_work_sync(struct delayed_work *delayed) {
    might_sleep();
    bool was_pending = cancel_delayed_work(delayed);
    cancel_work_sync(&delayed->work);
    return was_pending;
}

bool mod_delayed_work(struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay) {
    bool was_pending = cancel_delayed_work(delayed);
    queue_delayed_work(queue, delayed, delay);
    return was_pending;
}

bool flush_delayed_work(struct delayed_work *delayed) {
    bool was_queued = timer_delete(&delayed->timer) && queue_work(delayed->wq, &delayed->work);
    return flush_work(&delayed->work) || was_queued;
}

static void cancel_work_action(void *work) { cancel_work_sync((struct work_struct *)work); }

static void cancel_delayed_action(void *delayed) { cancel_delayed_work_sync((struct delayed_work *)delayed); }

int devm_work_autocancel(struct device *device, struct work_struct *work, work_func_t function) {
    INIT_WORK(work, function);
    return devm_add_action(device, cancel_work_action, work);
}

int devm_delayed_work_autocancel(struct device *device, struct delayed_work *delayed, work_func_t function) {
    INIT_DELAYED_WORK(delayed, function);
    return devm_add_action(device, cancel_delayed_action, delayed);
}

static void enter_thread(void *argument) {
    struct task_struct *task = (struct task_struct *)argument;
    if (!task->should_stop) task->result = task->function(task->data);
    running_threads--;
}

void ledtwin_forget_threads(void) { running_threads = 0; }

void ledtwin_need_no_threads(void) {
    if (running_threads) ledtwin_fail("a kthread was left running as the driver was removed, which would crash the kernel");
}

struct task_struct *kthread_create(int (*function)(void *), void *data, const char *name, ...) {
    struct task_struct *task = (struct task_struct *)kzalloc(sizeof *task, GFP_KERNEL);
    if (!task) ledtwin_fail("out of memory");
    (void)name;
    task->function = function;
    task->data = data;
    task->result = -EINTR;
    task->host.entry = enter_thread;
    task->host.argument = task->host.owner = task;
    task->host.name = "kthread";
    return task;
}

/* It cuts short a wait for an event or a timeout, which then looks at its condition. msleep goes on. */
int wake_up_process(struct task_struct *task) {
    if (task->host.state == LEDTWIN_UNBORN) {
        running_threads++;
        rank("the start of a kthread", &task->host);
        ledtwin_task_start(&task->host, LEDTWIN_NO_WAIT);
        return 1;
    }
    if (!task->awaits) return 0;
    ledtwin_task_rouse(&task->host);
    return 1;
}

/* NULL for main and the workers. */
static struct task_struct *this_thread(void) { return (struct task_struct *)ledtwin_task_self()->owner; }

int ledtwin_await(const void *object, uint64_t deadline) {
    struct task_struct *task = this_thread();
    if (task) task->awaits = true;
    ledtwin_wait(object, deadline);
    if (task) task->awaits = false;
    return !ledtwin_is_past(deadline);
}

long schedule_timeout_interruptible(long timeout) {
    might_sleep();
    uint64_t deadline = ledtwin_after_jiffies("schedule_timeout", (unsigned long)max(timeout, 1L));
    return ledtwin_await(&deadline, deadline) ? ledtwin_jiffies_until(deadline) : 0;
}

bool kthread_should_stop(void) {
    if (!this_thread()) ledtwin_fail("kthread_should_stop was called outside a kthread");
    return this_thread()->should_stop;
}

int kthread_stop(struct task_struct *task) {
    might_sleep();
    if (task->host.state == LEDTWIN_ENDED) ledtwin_fail("kthread_stop was given a thread that has ended, and been freed");
    task->should_stop = true;
    wake_up_process(task);
    ledtwin_task_join(&task->host, LEDTWIN_FOREVER);
    return task->result;
}
