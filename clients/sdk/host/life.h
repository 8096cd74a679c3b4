/* The host's start, what it does when no task can run, and its end. */

#define QUIET_TIME (10 * LEDTWIN_S)
#define LONGEST_SETTLING (60 * LEDTWIN_S)
enum { QUIET_EVENTS = 100, MOST_SETTLING_EVENTS = 2000000 };

static struct {
    uint64_t edges, since, events;
} quiet;

/* With no --for, a timer that goes on for ever and changes no pin should not keep a finished program running. */
static int has_gone_quiet(void) {
    if (quiet.edges != host.edges || !core.main_done) {
        quiet.edges = host.edges;
        quiet.since = uptime();
        quiet.events = 0;
    }
    if (++quiet.events < QUIET_EVENTS || uptime() - quiet.since < QUIET_TIME) return 0;
    ledtwin_note("Tasks or timers were still running, but had changed no pin for 10 s. --for sets the end.");
    return 1;
}

static int has_future(void) {
    for (const struct ledtwin_alarm *alarm = core.alarms; alarm; alarm = alarm->next)
        if (!alarm->background || (!core.main_done && alarm->irq.handler != serve_timer)) return 1;
    return 0;
}

/* The board's time until which a pin's interrupt is worth waiting for. */
static uint64_t last_news(void) {
    char *times = getenv("LEDTWIN_LINGER");
    if (!times) return 0;
    uint64_t last_line = strtoull(times, &times, 10);
    return (last_line > host.calm_since ? last_line : host.calm_since) + strtoull(times, NULL, 10);
}

static void refuse_deadlock(void) {
    for (const struct ledtwin_task *task = core.tasks; task; task = task->next)
        if (task->wanted)
            ledtwin_fail("deadlock: the task %s waits for a mutex that nothing will give back", task->name ? task->name : "");
}

/* The core has nothing to do, so go on to the next event. Returns 0 if there will be none. */
static int idle(void) {
    int goes_on = has_future();
    if (!goes_on && !core.watched) refuse_deadlock();
    if (host.until || (goes_on && !has_gone_quiet()))
        step(LEDTWIN_FOREVER);
    else if (core.watched && host.now < last_news())
        step(uptime() + last_news() - host.now);
    else
        return 0;
    return 1;
}

static void finish(void) {
    refuse_deadlock();
    if (!core.main_done && main_task.state == LEDTWIN_BLOCKED)
        ledtwin_fail("deadlock: the program waits for something that will never come; give --for if it should");
    core.finished = 1;
    if (!host.in_exit) exit(0);
    main_task.priority = INT_MAX; /* it is in `outlive` */
    core.running->locks = 0;
    make_ready(&main_task, 1);
}

int ledtwin_has_end(void) {
    ledtwin_core_enter();
    return host.until != 0;
}

void ledtwin_stop_core(void) {
    if (ledtwin_has_end()) hold(LEDTWIN_FOREVER);
    core.finished = 1;
    if (!host.in_exit) exit(0);
    ledtwin_core_end();
}

static void halt(void) {
    if (core.handlers || host.in_hardware) ledtwin_fail("an interrupt's handler went to sleep for ever");
    if (host.depth) ledtwin_stop_core(); /* nothing can cut in any more */
    for (;;) ledtwin_sleep_until(LEDTWIN_FOREVER);
}

static void outlive(int status) {
    if (status || !ledtwin_platform.outlives_main || core.finished || core.running != &main_task || core.handlers) return;
    ledtwin_core_enter();
    core.main_done = 1;
    main_task.state = LEDTWIN_BLOCKED;
    int others_go_on = next_to_run() || has_future() || core.watched || core.pending;
    main_task.state = LEDTWIN_READY;
    while (others_go_on && !core.finished) ledtwin_sleep_until(LEDTWIN_FOREVER);
}

static int is_hardware(const struct ledtwin_alarm *alarm) {
    void (*fire)(void *) = alarm->irq.handler;
    return alarm->silent && fire != serve_timer && fire != time_out && fire != submit_late && fire != end_slice;
}

static int unsettled(void) {
    for (const struct ledtwin_timer *timer = core.timers; timer; timer = timer->next)
        if (has_edges_to_make(timer) || (timer->fading && is_counting(timer))) return 1;
    for (const struct ledtwin_alarm *alarm = core.alarms; alarm; alarm = alarm->next)
        if (is_hardware(alarm) && !alarm->background) return 1;
    return 0;
}

static void settle(void) {
    uint64_t deadline = uptime() + LONGEST_SETTLING;
    if (core.settling) return;
    core.settling = 1;
    for (int events = 0; unsettled(); step(deadline)) {
        if (++events < MOST_SETTLING_EVENTS && uptime() < deadline) continue;
        ledtwin_warn("host.unmodelled", "The program has ended, and its hardware would go on changing a pin, which is held.");
        break;
    }
    core.settling = 0;
}

static void reset_tasks(void) {
    for (struct ledtwin_task *task = core.tasks, *next; task; task = next) {
        next = task->next;
        if (!task->in_test || task == core.running) continue;
        remove_task(task);
        if (task->entry != serve_queue) continue;
        struct ledtwin_work_queue *queue = (struct ledtwin_work_queue *)task->argument;
        for (queue->running = NULL; queue->first; queue->first = queue->first->next) queue->first->queued = 0;
    }
}

static struct {
    struct ledtwin_task *task;
    int locks;
} tester;

/* A failed assertion may leave a handler or another task by longjmp, for the task that began the test. */
static void return_to_tester(void) {
    if (!is_alive(tester.task)) return;
    core.handlers = core.idling = 0;
    core.running = tester.task;
    on_core = tester.task->context;
    tester.task->locks = tester.locks;
    tester.task->suspended = 0;
    make_ready(tester.task, 0);
}

/* What a test left behind must not reach into the next. Tasks from before the first test and system ticks go on. */
static void reset(int begins) {
    if (begins) {
        tester.task = core.running;
        tester.locks = core.running->locks;
    } else {
        return_to_tester();
    }
    reset_tasks();
    core.in_test = 1;
    core.masked = 0;
    core.floor = INT_MIN;
    core.watched = NULL;
    while (core.pending) ledtwin_irq_clear(core.pending);
    for (struct ledtwin_alarm *alarm = core.alarms, *next; alarm; alarm = next) {
        next = alarm->next;
        if (alarm->irq.handler == serve_timer || (!alarm->background && alarm->irq.handler != time_out)) disarm(alarm);
    }
    for (struct ledtwin_timer *timer; (timer = core.timers);) {
        core.timers = timer->next;
        timer->set.running = timer->fading = 0;
        timer->flags = timer->listen = 0;
        memset(&timer->applied, 0, sizeof *timer - offsetof(struct ledtwin_timer, applied));
    }
    for (struct ledtwin_line *line = lines; line < lines + line_count; line++) {
        int active_low = line->active_low;
        memset(&line->mode, 0, sizeof *line - offsetof(struct ledtwin_line, mode));
        line->active_low = active_low;
    }
    if (ledtwin_platform.reset) ledtwin_platform.reset();
}

static const struct cpu cpu = {work, hold, halt, outlive, review_lines, unsettled, settle, reset, start_sampling};

/* Ahead of the HAL's own, which have 102, and of the program's. */
__attribute__((constructor(101))) static void start_host(void) {
    main_task.name = "main";
    main_task.state = LEDTWIN_READY;
    main_task.context = &main_context;
    core.running = core.tasks = &main_task;
    core.floor = INT_MIN;
    host.cpu = &cpu;
    watch_loops();
}
