/* Tasks, and whose turn it is. */
#ifndef LEDTWIN_HOST_TASKS_H
#define LEDTWIN_HOST_TASKS_H

#include "host/core.h"

enum { STACK_SIZE = 1 << 20 };

void ledtwin_start_main_task(void);
/* Give the core to the task whose turn it is, and return once that is the caller again. */
void ledtwin_switch_tasks(void);
/* The same, if another task outranks the caller and may cut in. */
void ledtwin_preempt(void);
struct ledtwin_task *ledtwin_next_to_run(void);
int ledtwin_goes_before(const struct ledtwin_task *task, const struct ledtwin_task *other);
int ledtwin_is_alive(const struct ledtwin_task *task);
void ledtwin_make_ready(struct ledtwin_task *task, int woken);
void ledtwin_put_to_sleep(struct ledtwin_task *task, const void *object, uint64_t deadline);
/* NULL on the process's own stack. */
const char *ledtwin_top_of_task_stack(void);

/* For a fresh board: the tasks that a test has started end with it, and their work is dropped. */
void ledtwin_reset_tasks(int test_begins);
void ledtwin_abandon_work(struct ledtwin_task *task);

#endif
