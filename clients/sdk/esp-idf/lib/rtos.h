/* FreeRTOS's tasks and waits, for the calls that are built on them. */
#ifndef LEDTWIN_ESP_RTOS_H
#define LEDTWIN_ESP_RTOS_H

#include <freertos/FreeRTOS.h>

#include "hal.h"

enum { MAIN_PRIORITY = 1 }; /* which is the virtual host's priority 0 */

struct task {
    struct ledtwin_task own, *host; /* `host` is `own`, unless this is `main` or a timer's task */
    TaskFunction_t code;
    void *argument;
    char name[16];
    BaseType_t core;
    uint32_t notification;
    bool is_notified, awaits_notification, is_deleted;
    bool drives_board;   /* it has written a pin of the board */
    uint64_t free_since; /* on a core of its own, it could have got to where it is by this time */
    struct task *next;
};

struct task *ledtwin_rtos_new_task(struct ledtwin_task *host, const char *name, BaseType_t core);
struct task *ledtwin_rtos_self(void);
/* NULL is the calling task. `call` names the FreeRTOS call in a message, here and below. */
struct task *ledtwin_rtos_task(const char *call, TaskHandle_t handle);
/* Whether the program has any task but its first. */
bool ledtwin_rtos_has_tasks(void);

/* For a call that has a FromISR form. */
void ledtwin_rtos_check_in_task(const char *call);
/* For a call on a queue, a semaphore or an event group, even one that need not wait. */
void ledtwin_rtos_check_timeout(const char *call, TickType_t ticks);
void ledtwin_rtos_check_watchdog(void);

/* For a call that has found that it must wait. */
uint64_t ledtwin_rtos_deadline(const char *call, TickType_t ticks);
void ledtwin_rtos_sleep(const char *call, TickType_t ticks);
void ledtwin_rtos_busy_wait(uint64_t span);
/* After a wait. A task that a handler woke runs only at the next tick, unless the handler yielded. */
void ledtwin_rtos_woke(void);
void ledtwin_rtos_wake_from_isr(bool has_waiter, BaseType_t *woken);
/* The task has waited for another, or may have, so what it does from here on is in order on two cores too. */
void ledtwin_rtos_synchronised(void);

void ledtwin_rtos_set_megahertz(uint32_t megahertz);
/* Light sleep stops the tick, so every timeout and every FreeRTOS timer is put off by its length. */
void ledtwin_rtos_pause_ticks(bool paused);
extern uint64_t ledtwin_rtos_slept; /* the time of all those pauses */
#endif
