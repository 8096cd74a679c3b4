/* Threads, as the host's tasks. */
#include "private.h"

static struct k_thread main_thread, *defined, **last_defined = &defined;

/* A cooperative thread holds one lock on the scheduler all its life. */
static void set_rank(struct k_thread *thread, int priority) {
    if (priority < K_HIGHEST_APPLICATION_THREAD_PRIO || priority > K_LOWEST_APPLICATION_THREAD_PRIO)
        ledtwin_fail("%d is no thread priority: they go from %d to %d, unless -DCONFIG_NUM_PREEMPT_PRIORITIES or "
                     "-DCONFIG_NUM_COOP_PRIORITIES says otherwise",
                     priority, K_HIGHEST_APPLICATION_THREAD_PRIO, K_LOWEST_APPLICATION_THREAD_PRIO);
    if (thread->priority < 0) thread->task->locks--;
    if (priority < 0) thread->task->locks++;
    thread->priority = priority;
}

void ledtwin_adopt(struct k_thread *thread, struct ledtwin_task *task, int priority) {
    thread->task = task;
    thread->priority = 0;
    set_rank(thread, priority);
    task->priority = -priority;
    task->owner = thread;
}

__attribute__((constructor(103))) static void adopt_main(void) {
    ledtwin_adopt(&main_thread, ledtwin_task_self(), ledtwin_zephyr_options.main_priority);
}

static void need_to_end(const struct k_thread *thread) {
    if (thread->options & K_ESSENTIAL) ledtwin_fail("a K_ESSENTIAL thread ended, at which the kernel panics");
}

static void enter(void *argument) {
    struct k_thread *thread = (struct k_thread *)argument;
    thread->entry(thread->arguments[0], thread->arguments[1], thread->arguments[2]);
    need_to_end(thread);
}

static void prepare(struct k_thread *thread, int priority) {
    thread->own.entry = enter;
    thread->own.argument = thread;
    thread->own.name = "thread";
    ledtwin_adopt(thread, &thread->own, priority);
}

static void start_after(struct k_thread *thread, k_timeout_t delay) {
    if (delay.ticks != K_TICKS_FOREVER) ledtwin_task_start(thread->task, ledtwin_deadline("a thread's start", delay));
}

void ledtwin_add_thread(struct k_thread *thread) {
    prepare(thread, thread->priority);
    *last_defined = thread;
    last_defined = &thread->next;
}

void ledtwin_start_defined_threads(void) {
    if (!defined) return;
    ledtwin_lock_tasks(1);
    for (struct k_thread *thread = defined; thread; thread = thread->next)
        if (thread->own.state == LEDTWIN_UNBORN) start_after(thread, SYS_TIMEOUT_MS(thread->delay_ms));
    ledtwin_lock_tasks(-1);
}

k_tid_t k_thread_create(struct k_thread *thread, k_thread_stack_t *stack, size_t stack_size, k_thread_entry_t entry,
                        void *a, void *b, void *c, int priority, uint32_t options, k_timeout_t delay) {
    struct k_thread fresh = {entry, {a, b, c}, 0, options, 0, NULL, NULL, {}};
    (void)stack, (void)stack_size;
    ledtwin_need_thread(__func__);
    if (thread->task == &thread->own && (thread->own.state == LEDTWIN_READY || thread->own.state == LEDTWIN_BLOCKED))
        ledtwin_fail("k_thread_create was given a thread that is still running");
    *thread = fresh;
    prepare(thread, priority);
    start_after(thread, delay);
    return thread;
}

static struct ledtwin_task *task_of(const struct k_thread *thread) {
    if (!thread || !thread->task) ledtwin_fail("a thread was used before k_thread_create");
    return thread->task;
}

void k_thread_start(k_tid_t thread) {
    if (task_of(thread)->state == LEDTWIN_UNBORN) start_after(thread, K_NO_WAIT);
}

void k_thread_abort(k_tid_t thread) {
    struct ledtwin_task *task = task_of(thread);
    need_to_end(thread);
    ledtwin_task_end(task);
}

int k_thread_join(struct k_thread *thread, k_timeout_t timeout) {
    if (task_of(thread)->state == LEDTWIN_ENDED) return 0;
    if (!timeout.ticks) return -EBUSY;
    if (thread == k_current_get()) return -EDEADLK;
    ledtwin_need_to_block(__func__);
    return ledtwin_task_join(thread->task, ledtwin_deadline(__func__, timeout)) ? 0 : -EAGAIN;
}

void k_thread_suspend(k_tid_t thread) { ledtwin_task_suspend(task_of(thread), 1); }

void k_thread_resume(k_tid_t thread) { ledtwin_task_suspend(task_of(thread), 0); }

/* It ends a sleep, but not a wait for a semaphore or the like. */
void k_wakeup(k_tid_t thread) {
    struct ledtwin_task *task = task_of(thread);
    if (task->state == LEDTWIN_BLOCKED && !task->awaited) ledtwin_task_rouse(task);
}

k_tid_t k_current_get(void) { return (k_tid_t)ledtwin_task_self()->owner; }

void k_thread_priority_set(k_tid_t thread, int priority) {
    struct ledtwin_task *task = task_of(thread);
    set_rank(thread, priority);
    ledtwin_task_priority(task, -priority);
}

int k_thread_name_set(k_tid_t thread, const char *name) {
    (void)thread, (void)name;
    return -ENOSYS; /* as without CONFIG_THREAD_NAME */
}

void k_yield(void) { k_sleep(K_NO_WAIT); }

void k_sched_lock(void) {
    ledtwin_need_thread(__func__);
    ledtwin_lock_tasks(1);
}

void k_sched_unlock(void) {
    ledtwin_need_thread(__func__);
    if (ledtwin_task_self()->locks == (k_current_get()->priority < 0 ? 1 : 0))
        ledtwin_fail("k_sched_unlock was called with no k_sched_lock");
    ledtwin_lock_tasks(-1);
}
