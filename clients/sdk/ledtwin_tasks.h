/* The virtual host's tasks, and what they block on. Include ledtwin_host.h, which says how to read these structs.
 *
 * `main` is the first task, of priority 0. Tasks are coroutines of one thread, so no two ever run at once.
 *
 * A deadline is LEDTWIN_NO_WAIT, LEDTWIN_FOREVER or an uptime. A call with one returns 1, or 0 if it ran out. To block
 * in a handler ends the run. Whether a task may block under the mask is for the HAL to say: each task has its own.
 *
 * ledtwin_halt() blocks the calling task for good. Once all are blocked and nothing is due, the program runs on to
 * --for, or exits. If `main` is then waiting for something that cannot come, that is a deadlock, and ends the run.
 */
#ifndef LEDTWIN_TASKS_H
#define LEDTWIN_TASKS_H

LEDTWIN_C_BEGIN

enum ledtwin_task_state { LEDTWIN_UNBORN, LEDTWIN_READY, LEDTWIN_BLOCKED, LEDTWIN_ENDED };

struct ledtwin_task {
    void (*entry)(void *argument); /* to return from it ends the task */
    void *argument;
    const char *name;
    int priority; /* higher goes first. Once it has started, use ledtwin_task_priority */
    int locks;    /* above 0 no other task cuts in, though it may block: 1 for a cooperative thread */
    void *owner;  /* for the HAL: its own record of the task */
    /* the host's */
    enum ledtwin_task_state state;
    int suspended, woken, in_test;
    const void *awaited;
    struct ledtwin_mutex *wanted;
    uint64_t turn;
    struct ledtwin_alarm timeout;
    struct ledtwin_context *context;
    struct ledtwin_task *next;
};

/* Under a handler, the task that it cut into. */
struct ledtwin_task *ledtwin_task_self(void);
/* It first runs at `when`, or with LEDTWIN_NO_WAIT as soon as it may: before this returns, if it outranks the caller. */
void ledtwin_task_start(struct ledtwin_task *task, uint64_t when);
/* Any task, the caller too. Those that wait on `task` are woken. Its struct is then free for any use. */
void ledtwin_task_end(struct ledtwin_task *task);
int ledtwin_task_join(struct ledtwin_task *task, uint64_t deadline);
/* A suspended task does not run, though its wait may end meanwhile. This does not nest. */
void ledtwin_task_suspend(struct ledtwin_task *task, int suspended);
void ledtwin_task_priority(struct ledtwin_task *task, int priority);
/* End its wait or sleep early, as if that had run out. */
void ledtwin_task_rouse(struct ledtwin_task *task);
/* Go behind the other ready tasks of this priority, even with `locks`. It takes the time of a GPIO call. */
void ledtwin_yield(void);
/* Add 1 or -1 to the running task's `locks`. Interrupts still come, and so do stalls. */
void ledtwin_lock_tasks(int change);

/* ---- Waiting. All the rest is built on these, and so can be a HAL's notifications, events and completions:
 *
 *     while (!condition) if (!ledtwin_wait(&object, deadline)) return TIMED_OUT;
 */

void ledtwin_sleep_until(uint64_t deadline);
/* Block until a wake of the same address. */
int ledtwin_wait(const void *object, uint64_t deadline);
/* The waiter of the highest priority that has waited longest, or all. They return how many they woke. One that
 * outranks the caller runs before they return, or under a handler, a mask or a lock, as soon as that ends. */
int ledtwin_wake_one(const void *object);
int ledtwin_wake_all(const void *object);
/* End every wait on it, as if that had run out. */
int ledtwin_rouse_all(const void *object);

struct ledtwin_semaphore {
    unsigned count, limit; /* a limit of 0 is none */
};

int ledtwin_semaphore_take(struct ledtwin_semaphore *semaphore, uint64_t deadline);
/* Straight to a waiter, if there is one. Returns 0 if it was at its limit. */
int ledtwin_semaphore_give(struct ledtwin_semaphore *semaphore);

/* Its holder inherits the priority of those that wait for it. */
struct ledtwin_mutex {
    int recursive; /* without this, a holder that waits for it for ever ends the run as a deadlock */
    /* the host's */
    struct ledtwin_task *holder;
    unsigned depth;
};

int ledtwin_mutex_lock(struct ledtwin_mutex *mutex, uint64_t deadline);
/* Returns 0 if the caller does not hold it. */
int ledtwin_mutex_unlock(struct ledtwin_mutex *mutex);

/* Items are copied in and out. */
struct ledtwin_queue {
    void *items; /* room for `capacity` of them */
    size_t item_size, capacity;
    /* the host's */
    size_t first, count;
};

int ledtwin_queue_put(struct ledtwin_queue *queue, const void *item, int at_front, uint64_t deadline);
int ledtwin_queue_get(struct ledtwin_queue *queue, void *item, int only_peek, uint64_t deadline);
void ledtwin_queue_clear(struct ledtwin_queue *queue);

/* ---- Work: functions that a task runs one after another, with a ledtwin_yield() between two. With a delay or a
 * period, a piece of work is a software timer that runs in a task, as FreeRTOS's and esp_timer's do. ---- */

struct ledtwin_work_queue {
    struct ledtwin_task task; /* set its `name`, `priority` and `locks`. The first work starts it */
    /* the host's */
    struct ledtwin_work *first, *running;
};

struct ledtwin_work {
    void (*run)(void *argument); /* it may free the work, or submit it again */
    void *argument;
    /* the host's */
    int queued; /* it is delayed while `alarm.armed`, and running while `queue->running` is it */
    struct ledtwin_work_queue *queue;
    struct ledtwin_alarm alarm;
    struct ledtwin_work *next;
};

/* Returns 0 if it was queued already. It leaves any delay running. */
int ledtwin_work_submit(struct ledtwin_work_queue *queue, struct ledtwin_work *work);
/* Submit it at `due`, and then every `period` unless that is 0. This replaces an earlier delay. */
void ledtwin_work_schedule(struct ledtwin_work_queue *queue, struct ledtwin_work *work, uint64_t due, uint64_t period);
/* Returns whether it was delayed or queued. If it is running, it runs on. */
int ledtwin_work_cancel(struct ledtwin_work *work);
/* Block until it is neither queued nor running, or with NULL until all of the queue's work is. Returns whether it had
 * to wait. */
int ledtwin_work_flush(struct ledtwin_work_queue *queue, struct ledtwin_work *work);

LEDTWIN_C_END
#endif
