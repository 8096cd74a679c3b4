/* Locks, semaphores, message queues and events. Where the kernel would assert or hang, the run ends. */
#include "private.h"

static int spinlocks_held;

void ledtwin_forget_spinlocks(void) { spinlocks_held = 0; }

void ledtwin_need_thread(const char *call) {
    if (ledtwin_in_handler()) ledtwin_fail("%s was called from an interrupt, which Zephyr does not allow", call);
}

void ledtwin_need_to_block(const char *call) {
    ledtwin_need_thread(call);
    if (spinlocks_held) ledtwin_fail("%s: the thread slept while it held a spinlock", call);
    if (k_is_pre_kernel()) ledtwin_fail("%s was called before POST_KERNEL, when nothing can sleep", call);
}

/* An interrupt may only try. A thread may do more, and is checked only if it has to wait. */
static uint64_t deadline_for(const char *call, k_timeout_t timeout, bool must_wait) {
    if (timeout.ticks && ledtwin_in_handler()) ledtwin_fail("%s in an interrupt takes only K_NO_WAIT", call);
    if (!must_wait) return LEDTWIN_NO_WAIT;
    if (timeout.ticks)
        ledtwin_need_to_block(call);
    else
        ledtwin_charge(); /* so that a loop which tries again lets time pass */
    return ledtwin_deadline(call, timeout);
}

k_spinlock_key_t k_spin_lock(struct k_spinlock *lock) {
    k_spinlock_key_t key = {ledtwin_mask(1)};
    if (lock->held) ledtwin_fail("deadlock: the thread waits for a spinlock that it holds");
    lock->held = true;
    spinlocks_held++;
    return key;
}

void k_spin_unlock(struct k_spinlock *lock, k_spinlock_key_t key) {
    if (!lock->held) ledtwin_fail("the thread unlocked a spinlock that it does not hold");
    lock->held = false;
    spinlocks_held--;
    ledtwin_mask(key.key);
}

int k_mutex_init(struct k_mutex *mutex) {
    memset(mutex, 0, sizeof *mutex);
    mutex->is_ready = true;
    return 0;
}

int k_mutex_lock(struct k_mutex *mutex, k_timeout_t timeout) {
    bool is_taken = mutex->host.holder && mutex->host.holder != ledtwin_task_self();
    ledtwin_need_thread(__func__);
    /* One of all zeros works in Zephyr until a thread has to wait, and then follows a null pointer. */
    if (is_taken && timeout.ticks && !mutex->is_ready) ledtwin_fail("a thread waited for a mutex before k_mutex_init");
    mutex->host.recursive = 1;
    if (ledtwin_mutex_lock(&mutex->host, deadline_for(__func__, timeout, is_taken))) return 0;
    return timeout.ticks ? -EAGAIN : -EBUSY;
}

int k_mutex_unlock(struct k_mutex *mutex) {
    ledtwin_need_thread(__func__);
    if (!mutex->host.holder) return -EINVAL;
    return ledtwin_mutex_unlock(&mutex->host) ? 0 : -EPERM;
}

int k_sem_init(struct k_sem *semaphore, unsigned count, unsigned limit) {
    if (!limit || count > limit) return -EINVAL;
    semaphore->host.count = count;
    semaphore->host.limit = limit;
    return 0;
}

/* Zephyr's has a limit of 0 until then, so it would lose every give that nobody waits for. */
static struct ledtwin_semaphore *initialised(struct k_sem *semaphore) {
    if (!semaphore->host.limit) ledtwin_fail("a semaphore was used before k_sem_init");
    return &semaphore->host;
}

int k_sem_take(struct k_sem *semaphore, k_timeout_t timeout) {
    struct ledtwin_semaphore *host = initialised(semaphore);
    if (ledtwin_semaphore_take(host, deadline_for(__func__, timeout, !host->count))) return 0;
    return timeout.ticks ? -EAGAIN : -EBUSY;
}

void k_sem_give(struct k_sem *semaphore) { ledtwin_semaphore_give(initialised(semaphore)); }

void k_sem_reset(struct k_sem *semaphore) {
    semaphore->host.count = 0;
    ledtwin_rouse_all(&semaphore->host);
}

void k_msgq_init(struct k_msgq *queue, char *buffer, size_t size, uint32_t capacity) {
    struct ledtwin_queue fresh = {buffer, size, capacity, 0, 0};
    queue->host = fresh;
}

int k_msgq_put(struct k_msgq *queue, const void *item, k_timeout_t timeout) {
    if (ledtwin_queue_put(&queue->host, item, 0, deadline_for(__func__, timeout, !k_msgq_num_free_get(queue)))) return 0;
    return timeout.ticks ? -EAGAIN : -ENOMSG;
}

int k_msgq_get(struct k_msgq *queue, void *item, k_timeout_t timeout) {
    if (ledtwin_queue_get(&queue->host, item, 0, deadline_for(__func__, timeout, !queue->host.count))) return 0;
    return timeout.ticks ? -EAGAIN : -ENOMSG;
}

int k_msgq_peek(struct k_msgq *queue, void *item) {
    return ledtwin_queue_get(&queue->host, item, 1, LEDTWIN_NO_WAIT) ? 0 : -ENOMSG;
}

/* A waiter is given the events as they were at the post that ended its wait, even if they are cleared before it runs. */
static struct waiter {
    const struct k_event *event;
    uint32_t wanted, received;
    bool needs_all;
    struct waiter *next;
} *waiters;

static uint32_t matching(const struct waiter *waiter) {
    uint32_t match = waiter->event->events & waiter->wanted;
    return waiter->needs_all && match != waiter->wanted ? 0 : match;
}

uint32_t k_event_set_masked(struct k_event *event, uint32_t events, uint32_t mask) {
    uint32_t before = event->events & mask;
    event->events = (event->events & ~mask) | (events & mask);
    for (struct waiter *waiter = waiters; waiter; waiter = waiter->next)
        if (waiter->event == event && !waiter->received) waiter->received = matching(waiter);
    ledtwin_wake_all(event);
    return before;
}

static uint32_t await_events(struct k_event *event, uint32_t wanted, bool needs_all, bool reset, k_timeout_t timeout) {
    /* Not on the stack, which goes if the thread is aborted while it waits. */
    struct waiter *waiter = (struct waiter *)calloc(1, sizeof *waiter), **link = &waiters;
    if (!waiter) ledtwin_fail("out of memory");
    if (reset) event->events = 0;
    waiter->event = event;
    waiter->wanted = wanted;
    waiter->needs_all = needs_all;
    waiter->received = matching(waiter);
    waiter->next = waiters;
    waiters = waiter;
    uint64_t deadline = deadline_for("k_event_wait", timeout, wanted && !waiter->received);
    while (!waiter->received && ledtwin_wait(event, deadline)) continue;
    uint32_t received = waiter->received;
    while (*link != waiter) link = &(*link)->next;
    *link = waiter->next;
    free(waiter);
    return received;
}

uint32_t k_event_wait(struct k_event *event, uint32_t events, bool reset, k_timeout_t timeout) {
    return await_events(event, events, false, reset, timeout);
}

uint32_t k_event_wait_all(struct k_event *event, uint32_t events, bool reset, k_timeout_t timeout) {
    return await_events(event, events, true, reset, timeout);
}
