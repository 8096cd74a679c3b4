/* Tasks: their stacks, and whose turn it is. */
#include <sys/mman.h>
#include <ucontext.h>

#include "host/clock.h"
#include "host/interrupts.h"
#include "host/life.h"
#include "host/ranges.h"
#include "host/tasks.h"
#include "host/widths.h"

enum { GUARD_SIZE = 1 << 16, MOST_TASKS = 256 };

/* It lies at the top of its stack. */
struct ledtwin_context {
    ucontext_t registers;
    struct ledtwin_context *next_free;
};

static struct ledtwin_task no_task;
static struct ledtwin_context main_context;
static struct ledtwin_context *on_core = &main_context, *free_contexts;

/* Its own, or that of a task which waits for a mutex that it holds. */
static int rank_of(const struct ledtwin_task *task, int depth) {
    int rank = task->priority;
    for (const struct ledtwin_task *other = core.tasks; other && depth < 8; other = other->next) {
        int inherited = other->wanted && other->wanted->holder == task ? rank_of(other, depth + 1) : rank;
        if (inherited > rank) rank = inherited;
    }
    return rank;
}

int ledtwin_goes_before(const struct ledtwin_task *task, const struct ledtwin_task *other) {
    int rank = rank_of(task, 0), other_rank = rank_of(other, 0);
    return rank > other_rank || (rank == other_rank && task->turn < other->turn);
}

static int can_run(const struct ledtwin_task *task) { return task->state == LEDTWIN_READY && !task->suspended; }

struct ledtwin_task *ledtwin_next_to_run(void) {
    struct ledtwin_task *best = NULL;
    for (struct ledtwin_task *task = core.tasks; task; task = task->next)
        if (can_run(task) && (!best || ledtwin_goes_before(task, best))) best = task;
    return best;
}

static struct ledtwin_alarm slice_end;

static void end_slice(void *unused) {
    (void)unused;
    if (can_run(core.running)) core.running->turn = ++core.turns;
    core.reschedule = 1;
}

static void plan_slice(void) {
    uint64_t slice = ledtwin_platform.time_slice, due = LEDTWIN_FOREVER;
    for (const struct ledtwin_task *task = core.tasks; task && slice; task = task->next)
        if (task != core.running && can_run(task) && rank_of(task, 0) == rank_of(core.running, 0))
            due = uptime() + slice - (uptime() + core.ticks.shift) % slice;
    slice_end.kind = ALARM_OF_SLICE;
    ledtwin_arm_silently(&slice_end, end_slice, NULL, due);
}

static void free_context(struct ledtwin_context *context) {
    if (context == &main_context) return;
    context->next_free = free_contexts;
    free_contexts = context;
}

void ledtwin_switch_tasks(void) {
    struct cut cut = ledtwin_cut_in(can_run(core.running));
    struct ledtwin_context *own = on_core;
    struct ledtwin_task *next;
    core.idling = 1;
    for (ledtwin_let_in(); !(next = ledtwin_next_to_run()); ledtwin_let_in())
        if (!ledtwin_idle()) ledtwin_finish();
    core.idling = core.reschedule = 0;
    if (core.running == &no_task) free_context(own); /* nothing takes it before the switch */
    core.running = next;
    on_core = next->context;
    plan_slice();
    if (on_core != own) {
        ledtwin_others_run();
        ledtwin_hold(ledtwin_platform.switch_cost);
        swapcontext(&own->registers, &on_core->registers);
    }
    ledtwin_go_on(cut);
    ledtwin_let_in();
}

void ledtwin_preempt(void) {
    if (core.running->locks > 0 && can_run(core.running)) return;
    if (ledtwin_next_to_run() != core.running) {
        ledtwin_switch_tasks();
        return;
    }
    core.reschedule = 0;
    plan_slice();
}

void ledtwin_make_ready(struct ledtwin_task *task, int woken) {
    ledtwin_disarm(&task->timeout);
    task->state = LEDTWIN_READY;
    task->woken = woken;
    task->awaited = task->wanted = NULL;
    task->turn = ++core.turns;
    core.reschedule = 1;
}

static void time_out(void *task) { ledtwin_make_ready((struct ledtwin_task *)task, 0); }

void ledtwin_put_to_sleep(struct ledtwin_task *task, const void *object, uint64_t deadline) {
    task->state = LEDTWIN_BLOCKED;
    task->awaited = object;
    task->turn = ++core.turns;
    task->timeout.kind = ALARM_OF_SLEEP;
    ledtwin_arm_silently(&task->timeout, time_out, task, deadline);
}

static void run_task(void) {
    core.actor = core.running;
    ledtwin_forget_code();
    ledtwin_let_in();
    core.running->entry(core.running->argument);
    ledtwin_task_end(core.running);
}

static struct ledtwin_context *take_context(void) {
    static int count;
    struct ledtwin_context *context = free_contexts;
    if (context) {
        free_contexts = context->next_free;
        return context;
    }
    if (++count > MOST_TASKS) ledtwin_fail("a program may have at most %d tasks at once", MOST_TASKS);
    size_t size = GUARD_SIZE + STACK_SIZE + sizeof *context;
    char *memory = (char *)mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (memory == MAP_FAILED || mprotect(memory, GUARD_SIZE, PROT_NONE)) ledtwin_fail("no memory for a task's stack");
    return (struct ledtwin_context *)(void *)(memory + GUARD_SIZE + STACK_SIZE);
}

static void prepare_context(ucontext_t *registers) {
    getcontext(registers);
    registers->uc_stack.ss_sp = (char *)registers - STACK_SIZE;
    registers->uc_stack.ss_size = STACK_SIZE;
    registers->uc_link = NULL;
    makecontext(registers, run_task, 0);
}

int ledtwin_is_alive(const struct ledtwin_task *task) {
    for (const struct ledtwin_task *other = core.tasks; other; other = other->next)
        if (other == task) return 1;
    return 0;
}

struct ledtwin_task *ledtwin_task_self(void) { return core.running; }

void ledtwin_task_start(struct ledtwin_task *task, uint64_t when) {
    ledtwin_enter();
    if (ledtwin_is_alive(task)) ledtwin_fail("the task %s was started while it was running", task->name ? task->name : "");
    ledtwin_notice_time();
    task->context = take_context();
    prepare_context(&task->context->registers);
    task->wanted = NULL;
    task->in_test = core.in_test;
    task->next = core.tasks;
    core.tasks = task;
    if (when > uptime())
        ledtwin_put_to_sleep(task, NULL, when);
    else
        ledtwin_make_ready(task, 0);
    ledtwin_let_in();
}

static void remove_task(struct ledtwin_task *task) {
    UNLINK(struct ledtwin_task, core.tasks, task, next)
    ledtwin_disarm(&task->timeout);
    task->state = LEDTWIN_ENDED;
    task->suspended = 0;
    core.main_done |= task == &core.main_task;
    core.reschedule = 1;
    for (struct ledtwin_task *other = core.tasks; other; other = other->next)
        if (other->awaited == task) ledtwin_make_ready(other, 1);
    if (task == core.running)
        core.running = &no_task;
    else
        free_context(task->context);
}

void ledtwin_task_end(struct ledtwin_task *task) {
    ledtwin_enter();
    if (ledtwin_is_alive(task)) remove_task(task);
    if (core.running == &no_task && !core.handlers && !client.in_hardware) ledtwin_switch_tasks();
    ledtwin_let_in();
}

void ledtwin_task_suspend(struct ledtwin_task *task, int suspended) {
    ledtwin_enter();
    if (task->suspended && !suspended) task->turn = ++core.turns;
    task->suspended = suspended;
    core.reschedule = 1;
    if (suspended && task == core.running && !core.handlers && !client.in_hardware) ledtwin_switch_tasks();
    ledtwin_let_in();
}

void ledtwin_task_priority(struct ledtwin_task *task, int priority) {
    ledtwin_enter();
    task->priority = priority;
    core.reschedule = 1;
    ledtwin_let_in();
}

void ledtwin_task_rouse(struct ledtwin_task *task) {
    ledtwin_enter();
    if (task->state == LEDTWIN_BLOCKED) ledtwin_make_ready(task, 0);
    ledtwin_let_in();
}

void ledtwin_yield(void) {
    ledtwin_charge();
    if (core.handlers || core.exiting) return;
    core.running->turn = ++core.turns;
    if (ledtwin_next_to_run() != core.running) ledtwin_switch_tasks();
}

void ledtwin_lock_tasks(int change) {
    ledtwin_enter();
    core.running->locks += change;
    ledtwin_let_in();
}

const char *ledtwin_top_of_task_stack(void) { return on_core == &main_context ? NULL : (const char *)on_core; }

void ledtwin_start_main_task(void) {
    core.main_task.name = "main";
    core.main_task.state = LEDTWIN_READY;
    core.main_task.context = &main_context;
    core.actor = core.running = core.tasks = &core.main_task;
}

static struct {
    struct ledtwin_task *task;
    int locks;
} tester;

/* A failed assertion may leave a handler or another task by longjmp, for the task that began the test. */
static void return_to_tester(void) {
    if (!ledtwin_is_alive(tester.task)) return;
    core.handlers = core.idling = 0;
    core.running = tester.task;
    on_core = tester.task->context;
    tester.task->locks = tester.locks;
    tester.task->suspended = 0;
    ledtwin_make_ready(tester.task, 0);
}

void ledtwin_reset_tasks(int test_begins) {
    if (test_begins) {
        tester.task = core.running;
        tester.locks = core.running->locks;
    } else {
        return_to_tester();
    }
    for (struct ledtwin_task *task = core.tasks, *next; task; task = next) {
        next = task->next;
        if (!task->in_test || task == core.running) continue;
        remove_task(task);
        ledtwin_abandon_work(task);
    }
    core.actor = core.running;
    core.in_test = 1;
}
