/* FreeRTOS's tasks, ticks and critical sections, and ESP-IDF's clocks. */

#ifdef ARDUINO
enum { MAIN_CORE = portNUM_PROCESSORS - 1 };
#else
enum { MAIN_CORE = 0 };
#endif
enum { MAIN_PRIORITY = 1 }; /* which is the virtual host's priority 0 */

struct task {
    struct ledtwin_task own, *host; /* `host` is `own`, unless this is `main` or a timer's task */
    TaskFunction_t code;
    void *argument;
    char name[16];
    BaseType_t core;
    uint32_t notification;
    bool is_notified, awaits_notification, is_deleted;
    uint64_t free_since; /* on a core of its own, it could have got to where it is by this time */
    struct task *next;
};

static struct task *all_tasks; /* never freed, so that a stale handle can be told */
static struct {
    int critical_depth;
    bool was_masked;
    bool owes_yield; /* a handler has woken a task, and not asked for a switch */
    uint64_t masked_at;
    uint32_t megahertz, cycles; /* 0 for the default; the cycle counter when it was last set */
    uint64_t megahertz_since;
} rtos;

static struct task *new_task(struct ledtwin_task *host, const char *name, BaseType_t core) {
    struct task *task = (struct task *)allocate(sizeof *task);
    snprintf(task->name, sizeof task->name, "%s", name ? name : "");
    task->host = host ? host : &task->own;
    task->host->owner = task;
    task->core = core;
    task->next = all_tasks;
    return all_tasks = task;
}

static struct task *this_task(void) {
    struct ledtwin_task *host = ledtwin_task_self();
    return host->owner ? (struct task *)host->owner : new_task(host, "main", MAIN_CORE);
}

static struct task *task_of(const char *call, TaskHandle_t handle) {
    struct task *task = handle ? (struct task *)handle : this_task();
    if (task->is_deleted) ledtwin_fail("%s was given the task \"%s\", which has been deleted", call, task->name);
    return task;
}

/* ---- Masks ---- */

static void check_watchdog(void) {
    if (ledtwin_is_masked() && ledtwin_uptime() - rtos.masked_at > CONFIG_ESP_INT_WDT_TIMEOUT_MS * LEDTWIN_MS)
        ledtwin_fail("interrupts were masked for over %d ms, so the interrupt watchdog would reset the chip",
                     CONFIG_ESP_INT_WDT_TIMEOUT_MS);
}

int ledtwin_esp_mask(int masked) {
    check_watchdog();
    if (masked && !ledtwin_is_masked()) rtos.masked_at = ledtwin_uptime();
    return ledtwin_mask(masked);
}

/* The task has waited for another, or may have, so what it does from here on is in order on two cores too. */
static void synchronised(void) {
    if (!ledtwin_in_handler()) this_task()->free_since = ledtwin_uptime();
}

API void vPortEnterCritical(portMUX_TYPE *mux) {
    bool was_masked = ledtwin_esp_mask(1);
    mux->count++;
    if (!rtos.critical_depth++) rtos.was_masked = was_masked;
    synchronised();
}

API void vPortExitCritical(portMUX_TYPE *mux) {
    if (mux->count-- <= 0) ledtwin_fail("portEXIT_CRITICAL was called on a lock that is not held");
    if (!--rtos.critical_depth) ledtwin_esp_mask(rtos.was_masked);
}

/* This keeps other tasks out, but not interrupts, so a stall can still come. */
API void vTaskSuspendAll(void) { ledtwin_lock_tasks(1); }

API BaseType_t xTaskResumeAll(void) {
    if (!ledtwin_task_self()->locks) ledtwin_fail("xTaskResumeAll was called with the scheduler running");
    ledtwin_lock_tasks(-1);
    return pdFALSE;
}

API BaseType_t xPortInIsrContext(void) { return ledtwin_in_handler(); }

/* ---- Waiting ---- */

static void check_may_block(const char *call) {
    if (ledtwin_in_handler()) ledtwin_fail("%s would block in an interrupt handler", call);
    if (ledtwin_is_masked() || ledtwin_task_self()->locks)
        ledtwin_fail("a task slept in a critical section, or with the scheduler suspended, in %s", call);
}

/* For a call that has a FromISR form. */
static void check_in_task(const char *call) {
    if (ledtwin_in_handler())
        ledtwin_warn("host.not_from_isr", "%s was called in an interrupt handler, where FreeRTOS allows only the "
                                          "FromISR calls.", call);
}

/* For a call on a queue, a semaphore or an event group, even one that need not wait. */
static void check_patience(const char *call, TickType_t ticks) {
    check_in_task(call);
    if (ticks && !ledtwin_in_handler() && ledtwin_task_self()->locks)
        ledtwin_fail("%s was given a timeout with the scheduler suspended, which FreeRTOS asserts against", call);
}

/* For a call that has found that it must wait. */
static uint64_t deadline_in(const char *call, TickType_t ticks) {
    if (!ticks) return LEDTWIN_NO_WAIT;
    check_may_block(call);
    return ticks == portMAX_DELAY ? LEDTWIN_FOREVER : ledtwin_after_ticks(call, ticks, configTICK_RATE_HZ);
}

static void sleep_until(uint64_t deadline) {
    ledtwin_sleep_until(deadline);
    this_task()->free_since = deadline;
}

static void sleep_ticks(const char *call, TickType_t ticks) { sleep_until(deadline_in(call, ticks)); }

static void wake_from_isr(bool has_waiter, BaseType_t *woken) {
    if (!has_waiter) return;
    if (woken) *woken = pdTRUE;
    if (ledtwin_in_handler()) rtos.owes_yield = true;
}

void ledtwin_esp_yield_from_isr(bool yields) {
    if (yields) rtos.owes_yield = false;
}

/* After a wait. A task that a handler woke runs only at the next tick, unless the handler yielded. */
static void woke(void) {
    if (rtos.owes_yield && !ledtwin_in_handler()) {
        rtos.owes_yield = false;
        sleep_ticks("a wake with no portYIELD_FROM_ISR", 1);
    }
    synchronised();
}

API TickType_t xTaskGetTickCount(void) { return (TickType_t)ledtwin_ticks(configTICK_RATE_HZ); }

API void vTaskDelay(TickType_t ticks) {
    if (!ticks) {
        if (ledtwin_in_handler() || ledtwin_is_masked() || ledtwin_task_self()->locks)
            ledtwin_charge();
        else
            ledtwin_yield();
        return;
    }
    check_may_block("vTaskDelay");
    if (ticks == portMAX_DELAY) ledtwin_halt();
    sleep_ticks("vTaskDelay", ticks);
}

API BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t ticks) {
    if (!ticks) ledtwin_fail("xTaskDelayUntil was given 0 ticks, which FreeRTOS asserts against");
    uint64_t now = ledtwin_ticks(configTICK_RATE_HZ);
    TickType_t gone = (TickType_t)now - *previous;
    *previous += ticks;
    if (gone >= ticks) return pdFALSE;
    check_may_block("xTaskDelayUntil");
    sleep_until(ledtwin_at_tick(now + ticks - gone, configTICK_RATE_HZ));
    return pdTRUE;
}

/* The ROM watches the cycle counter, so what cuts in does not come on top. */
API void esp_rom_delay_us(uint32_t us) {
    if (all_tasks && !ledtwin_in_handler()) this_task()->free_since += us * LEDTWIN_US;
    ledtwin_spin_until(ledtwin_after(us * LEDTWIN_US));
    check_watchdog();
}

API int64_t esp_timer_get_time(void) { return (int64_t)(ledtwin_clock() / LEDTWIN_US); }

API uint32_t esp_rom_get_cpu_ticks_per_us(void) { return rtos.megahertz ? rtos.megahertz : CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ; }

API uint32_t esp_cpu_get_cycle_count(void) {
    uint64_t span = ledtwin_clock() - rtos.megahertz_since;
    return rtos.cycles + (uint32_t)ledtwin_scale(span, esp_rom_get_cpu_ticks_per_us(), LEDTWIN_US);
}

/* ---- Tasks ---- */

static int host_priority(const char *call, UBaseType_t priority) {
    if (priority >= configMAX_PRIORITIES)
        ledtwin_fail("%s was given priority %u, and the highest is %d", call, priority, configMAX_PRIORITIES - 1);
    return (int)priority - MAIN_PRIORITY;
}

static void run_task(void *argument) {
    struct task *task = (struct task *)argument;
    task->code(task->argument);
    ledtwin_fail("a task's function returned; it must end with vTaskDelete(NULL)");
}

API BaseType_t xTaskCreatePinnedToCore(TaskFunction_t code, const char *name, uint32_t stack, void *argument,
                                       UBaseType_t priority, TaskHandle_t *handle, BaseType_t core) {
    (void)stack;
    if (core != tskNO_AFFINITY && (core < 0 || core >= portNUM_PROCESSORS))
        ledtwin_fail("a task was pinned to core %d, which this chip does not have", core);
    if (core != tskNO_AFFINITY && core != MAIN_CORE)
        ledtwin_note("All tasks share one core here, so one that is pinned to the other still holds up the rest.");
    struct task *task = new_task(NULL, name, core);
    task->code = code;
    task->argument = argument;
    task->free_since = ledtwin_uptime();
    task->own.entry = run_task;
    task->own.argument = task;
    task->own.name = task->name;
    task->own.priority = host_priority("xTaskCreate", priority);
    if (handle) *handle = task;
    ledtwin_task_start(&task->own, LEDTWIN_NO_WAIT);
    return pdPASS;
}

API BaseType_t xTaskCreate(TaskFunction_t code, const char *name, uint32_t stack, void *argument, UBaseType_t priority,
                           TaskHandle_t *handle) {
    return xTaskCreatePinnedToCore(code, name, stack, argument, priority, handle, tskNO_AFFINITY);
}

API TaskHandle_t xTaskCreateStaticPinnedToCore(TaskFunction_t code, const char *name, uint32_t size, void *argument,
                                               UBaseType_t priority, StackType_t *stack, StaticTask_t *memory,
                                               BaseType_t core) {
    TaskHandle_t task;
    (void)stack, (void)memory;
    xTaskCreatePinnedToCore(code, name, size, argument, priority, &task, core);
    return task;
}

API void vTaskDelete(TaskHandle_t handle) {
    struct task *task = task_of("vTaskDelete", handle);
    task->is_deleted = true;
    ledtwin_task_end(task->host);
}

API void vTaskSuspend(TaskHandle_t handle) {
    struct task *task = task_of("vTaskSuspend", handle);
    if (task == this_task()) check_may_block("vTaskSuspend");
    ledtwin_task_suspend(task->host, 1);
    if (task == this_task()) woke();
}

static void resume_task(const char *call, TaskHandle_t handle) {
    if (!handle) ledtwin_fail("%s was given NULL", call);
    struct task *task = task_of(call, handle);
    /* FreeRTOS drops a suspended task's delay, so it goes on at once. */
    if (task->host->suspended && !task->host->awaited) ledtwin_task_rouse(task->host);
    ledtwin_task_suspend(task->host, 0);
}

API void vTaskResume(TaskHandle_t handle) {
    check_in_task(__func__);
    resume_task(__func__, handle);
}

API BaseType_t xTaskResumeFromISR(TaskHandle_t handle) {
    BaseType_t woken = pdFALSE;
    wake_from_isr(task_of("xTaskResumeFromISR", handle)->host->suspended, &woken);
    resume_task(__func__, handle);
    return woken;
}

API void vTaskPrioritySet(TaskHandle_t task, UBaseType_t priority) {
    ledtwin_task_priority(task_of("vTaskPrioritySet", task)->host, host_priority("vTaskPrioritySet", priority));
}

API UBaseType_t uxTaskPriorityGet(TaskHandle_t task) {
    return (UBaseType_t)(task_of("uxTaskPriorityGet", task)->host->priority + MAIN_PRIORITY);
}

API eTaskState eTaskGetState(TaskHandle_t handle) {
    const struct task *task = (struct task *)handle;
    if (!task) ledtwin_fail("eTaskGetState was given NULL, which FreeRTOS asserts against");
    if (task->is_deleted) return eDeleted;
    if (task == this_task()) return eRunning;
    return task->host->suspended ? eSuspended : task->host->state == LEDTWIN_BLOCKED ? eBlocked : eReady;
}

API TaskHandle_t xTaskGetCurrentTaskHandle(void) { return this_task(); }

API const char *pcTaskGetName(TaskHandle_t task) { return task_of("pcTaskGetName", task)->name; }

API BaseType_t xPortGetCoreID(void) { return this_task()->core == tskNO_AFFINITY ? 0 : this_task()->core; }
