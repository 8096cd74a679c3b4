/* FreeRTOS's tasks, ticks and critical sections, and ESP-IDF's clocks. */
#include "rtos.h"

static struct task *all_tasks; /* never freed, so that a stale handle can be told */
static struct {
    int critical_depth;
    bool was_masked;
    bool owes_yield; /* a handler has woken a task, and not asked for a switch */
    uint64_t masked_at;
    TickType_t ticks_at_suspension;
    uint32_t megahertz, cycles; /* 0 for the default; the cycle counter when it was last set */
    uint64_t megahertz_since;
} rtos;

void ledtwin_rtos_reset(void) {
    memset(&rtos, 0, sizeof rtos);
    ledtwin_rtos_slept = 0;
}

bool ledtwin_rtos_has_tasks(void) { return all_tasks && all_tasks->next; }

static BaseType_t main_core(void) { return ledtwin_esp.is_arduino ? ledtwin_esp.chip.cores - 1 : 0; }

struct task *ledtwin_rtos_new_task(struct ledtwin_task *host, const char *name, BaseType_t core) {
    struct task *task = ledtwin_esp_allocate(sizeof *task);
    snprintf(task->name, sizeof task->name, "%s", name ? name : "");
    task->host = host ? host : &task->own;
    task->host->owner = task;
    task->core = core;
    task->next = all_tasks;
    return all_tasks = task;
}

struct task *ledtwin_rtos_self(void) {
    struct ledtwin_task *host = ledtwin_task_self();
    return host->owner ? (struct task *)host->owner : ledtwin_rtos_new_task(host, "main", main_core());
}

struct task *ledtwin_rtos_task(const char *call, TaskHandle_t handle) {
    struct task *task = handle ? (struct task *)handle : ledtwin_rtos_self();
    if (task->is_deleted) ledtwin_fail("%s was given the task \"%s\", which has been deleted", call, task->name);
    return task;
}

/* ---- Masks ---- */

void ledtwin_rtos_check_watchdog(void) {
    if (ledtwin_is_masked() && ledtwin_timestamp() - rtos.masked_at > ledtwin_esp.watchdog_ms * LEDTWIN_MS)
        ledtwin_fail("interrupts were masked for over %" PRIu32 " ms, so the interrupt watchdog would reset the chip",
                     ledtwin_esp.watchdog_ms);
}

int ledtwin_esp_mask(int masked) {
    ledtwin_rtos_check_watchdog();
    int was_masked = ledtwin_mask(masked);
    if (masked && !was_masked) rtos.masked_at = ledtwin_timestamp();
    return was_masked;
}

void ledtwin_rtos_synchronised(void) {
    if (!ledtwin_in_handler()) ledtwin_rtos_self()->free_since = ledtwin_timestamp();
}

API void vPortEnterCritical(portMUX_TYPE *mux) {
    bool was_masked = ledtwin_esp_mask(1);
    mux->count++;
    if (!rtos.critical_depth++) rtos.was_masked = was_masked;
    ledtwin_rtos_synchronised();
}

API void vPortExitCritical(portMUX_TYPE *mux) {
    if (mux->count-- <= 0) ledtwin_fail("portEXIT_CRITICAL was called on a lock that is not held");
    if (!--rtos.critical_depth) ledtwin_esp_mask(rtos.was_masked);
}

/* This keeps other tasks out, but not interrupts, so a stall can still come. */
API void vTaskSuspendAll(void) {
    if (!ledtwin_task_self()->locks)
        rtos.ticks_at_suspension = (TickType_t)ledtwin_scale(ledtwin_tick_clock(), ledtwin_esp.tick_hertz, LEDTWIN_S);
    ledtwin_lock_tasks(1);
}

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

void ledtwin_rtos_check_in_task(const char *call) {
    if (ledtwin_in_handler())
        ledtwin_warn("host.not_from_isr", "%s was called in an interrupt handler, where FreeRTOS allows only the "
                                          "FromISR calls.", call);
}

void ledtwin_rtos_check_timeout(const char *call, TickType_t ticks) {
    ledtwin_rtos_check_in_task(call);
    if (ticks && !ledtwin_in_handler() && ledtwin_task_self()->locks)
        ledtwin_fail("%s was given a timeout with the scheduler suspended, which FreeRTOS asserts against", call);
}

uint64_t ledtwin_rtos_deadline(const char *call, TickType_t ticks) {
    if (!ticks) return LEDTWIN_NO_WAIT;
    check_may_block(call);
    return ticks == portMAX_DELAY ? LEDTWIN_FOREVER : ledtwin_after_ticks(call, ticks, ledtwin_esp.tick_hertz);
}

static void sleep_until(uint64_t deadline) {
    ledtwin_sleep_until(deadline);
    ledtwin_rtos_self()->free_since = deadline;
}

void ledtwin_rtos_sleep(const char *call, TickType_t ticks) { sleep_until(ledtwin_rtos_deadline(call, ticks)); }

void ledtwin_rtos_wake_from_isr(bool has_waiter, BaseType_t *woken) {
    if (!has_waiter) return;
    if (woken) *woken = pdTRUE;
    if (ledtwin_in_handler()) rtos.owes_yield = true;
}

void ledtwin_esp_yield_from_isr(bool yields) {
    if (yields) rtos.owes_yield = false;
}

void ledtwin_rtos_woke(void) {
    if (rtos.owes_yield && !ledtwin_in_handler()) {
        rtos.owes_yield = false;
        ledtwin_rtos_sleep("a wake with no portYIELD_FROM_ISR", 1);
    }
    ledtwin_rtos_synchronised();
}

/* Core 0 counts the ticks, and holds them back while its interrupts are masked or its scheduler is suspended. */
static uint64_t count_ticks(void) {
    bool is_held_back = ledtwin_is_masked() || ledtwin_task_self()->locks;
    if (is_held_back && ledtwin_rtos_self()->core == 1) {
        ledtwin_clock();
        return ledtwin_scale(ledtwin_tick_clock(), ledtwin_esp.tick_hertz, LEDTWIN_S);
    }
    uint64_t ticks = ledtwin_ticks(ledtwin_esp.tick_hertz);
    return ledtwin_task_self()->locks ? rtos.ticks_at_suspension : ticks;
}

API TickType_t xTaskGetTickCount(void) { return (TickType_t)count_ticks(); }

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
    ledtwin_rtos_sleep("vTaskDelay", ticks);
}

API BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t ticks) {
    if (!ticks) ledtwin_fail("xTaskDelayUntil was given 0 ticks, which FreeRTOS asserts against");
    ledtwin_rtos_check_timeout(__func__, ticks);
    uint64_t now = count_ticks();
    TickType_t gone = (TickType_t)now - *previous;
    *previous += ticks;
    if (gone >= ticks) return pdFALSE;
    check_may_block("xTaskDelayUntil");
    sleep_until(ledtwin_at_tick(now + ticks - gone, ledtwin_esp.tick_hertz));
    return pdTRUE;
}

/* Here all tasks share one core, so a busy one holds up those that the chip would run on its other core. */
static void check_other_core(const struct task *busy) {
    for (const struct task *task = all_tasks; task; task = task->next) {
        bool is_apart = task->core != busy->core && task->core != tskNO_AFFINITY && busy->core != tskNO_AFFINITY;
        if (is_apart && task->drives_board && task->host->state == LEDTWIN_READY && !task->host->suspended)
            ledtwin_warn("host.unmodelled", "The task \"%s\" drives the board, and was held up here by \"%s\", which "
                                            "is pinned to the other core.", task->name, busy->name);
    }
}

/* The ROM watches the cycle counter, so what cuts in does not come on top. */
API void esp_rom_delay_us(uint32_t us) { ledtwin_rtos_busy_wait(us * LEDTWIN_US); }

void ledtwin_rtos_busy_wait(uint64_t span) {
    bool has_rivals = ledtwin_rtos_has_tasks() && !ledtwin_in_handler();
    if (has_rivals) ledtwin_rtos_self()->free_since += span;
    ledtwin_spin_until(ledtwin_after(span));
    if (has_rivals) check_other_core(ledtwin_rtos_self());
    ledtwin_rtos_check_watchdog();
}

API int64_t esp_timer_get_time(void) { return (int64_t)ledtwin_counter(LEDTWIN_S / LEDTWIN_US); }

API uint32_t esp_rom_get_cpu_ticks_per_us(void) { return rtos.megahertz ? rtos.megahertz : ledtwin_esp.cpu_megahertz; }

API uint32_t esp_cpu_get_cycle_count(void) {
    uint64_t span = ledtwin_clock() - rtos.megahertz_since;
    return rtos.cycles + (uint32_t)ledtwin_scale(span, esp_rom_get_cpu_ticks_per_us(), LEDTWIN_US);
}

void ledtwin_rtos_set_megahertz(uint32_t megahertz) {
    rtos.cycles = esp_cpu_get_cycle_count();
    rtos.megahertz_since = ledtwin_uptime();
    rtos.megahertz = megahertz;
}

/* ---- Tasks ---- */

static int host_priority(const char *call, UBaseType_t priority) {
    if (priority >= configMAX_PRIORITIES)
        ledtwin_fail("%s was given priority %u, and the highest is %d", call, priority, configMAX_PRIORITIES - 1);
    return (int)priority - MAIN_PRIORITY;
}

static void run_task(void *argument) {
    struct task *task = argument;
    task->code(task->argument);
    ledtwin_fail("a task's function returned; it must end with vTaskDelete(NULL)");
}

API BaseType_t xTaskCreatePinnedToCore(TaskFunction_t code, const char *name, uint32_t stack, void *argument,
                                       UBaseType_t priority, TaskHandle_t *handle, BaseType_t core) {
    (void)stack;
    if (core != tskNO_AFFINITY && (core < 0 || core >= ledtwin_esp.chip.cores))
        ledtwin_fail("a task was pinned to core %d, which this chip does not have", core);
    ledtwin_rtos_self(); /* the first task gets its record when it makes a second */
    struct task *task = ledtwin_rtos_new_task(NULL, name, core);
    task->code = code;
    task->argument = argument;
    task->free_since = ledtwin_timestamp();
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
    struct task *task = ledtwin_rtos_task("vTaskDelete", handle);
    task->is_deleted = true;
    ledtwin_task_end(task->host);
}

API void vTaskSuspend(TaskHandle_t handle) {
    struct task *task = ledtwin_rtos_task("vTaskSuspend", handle);
    if (task == ledtwin_rtos_self()) check_may_block("vTaskSuspend");
    ledtwin_task_suspend(task->host, 1);
    if (task == ledtwin_rtos_self()) ledtwin_rtos_woke();
}

static void resume_task(const char *call, TaskHandle_t handle) {
    if (!handle) ledtwin_fail("%s was given NULL", call);
    struct task *task = ledtwin_rtos_task(call, handle);
    /* FreeRTOS drops a suspended task's delay, so it goes on at once. */
    if (task->host->suspended && !task->host->awaited) ledtwin_task_rouse(task->host);
    ledtwin_task_suspend(task->host, 0);
}

API void vTaskResume(TaskHandle_t handle) {
    ledtwin_rtos_check_in_task(__func__);
    resume_task(__func__, handle);
}

API BaseType_t xTaskResumeFromISR(TaskHandle_t handle) {
    BaseType_t woken = pdFALSE;
    ledtwin_rtos_wake_from_isr(ledtwin_rtos_task("xTaskResumeFromISR", handle)->host->suspended, &woken);
    resume_task(__func__, handle);
    return woken;
}

API void vTaskPrioritySet(TaskHandle_t task, UBaseType_t priority) {
    ledtwin_task_priority(ledtwin_rtos_task("vTaskPrioritySet", task)->host,
                          host_priority("vTaskPrioritySet", priority));
}

API UBaseType_t uxTaskPriorityGet(TaskHandle_t task) {
    return (UBaseType_t)(ledtwin_rtos_task("uxTaskPriorityGet", task)->host->priority + MAIN_PRIORITY);
}

API eTaskState eTaskGetState(TaskHandle_t handle) {
    const struct task *task = (struct task *)handle;
    if (!task) ledtwin_fail("eTaskGetState was given NULL, which FreeRTOS asserts against");
    if (task->is_deleted) return eDeleted;
    if (task == ledtwin_rtos_self()) return eRunning;
    return task->host->suspended ? eSuspended : task->host->state == LEDTWIN_BLOCKED ? eBlocked : eReady;
}

API TaskHandle_t xTaskGetCurrentTaskHandle(void) { return ledtwin_rtos_self(); }

API const char *pcTaskGetName(TaskHandle_t task) { return ledtwin_rtos_task("pcTaskGetName", task)->name; }

API BaseType_t xPortGetCoreID(void) {
    return ledtwin_rtos_self()->core == tskNO_AFFINITY ? 0 : ledtwin_rtos_self()->core;
}
