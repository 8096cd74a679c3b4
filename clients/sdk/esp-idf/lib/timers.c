/* Software timers: esp_timer's, and FreeRTOS's. Each kind has a task that runs its callbacks one after another. */
#include <esp_timer.h>

#include "rtos.h"

enum { ESP_TIMER_PRIORITY = 22, SHORTEST_TIMEOUT_US = 20, SHORTEST_PERIOD_US = 50 };

static struct ledtwin_work_queue esp_timer_service, rtos_timer_service;

static struct ledtwin_work_queue *service(struct ledtwin_work_queue *queue, const char *name, int priority,
                                          BaseType_t core) {
    if (!queue->task.owner) {
        queue->task.name = name;
        queue->task.priority = priority - MAIN_PRIORITY;
        ledtwin_rtos_new_task(&queue->task, name, core);
    }
    return queue;
}

/* ---- esp_timer ---- */

struct esp_timer {
    esp_timer_create_args_t given;
    struct ledtwin_work work;   /* for ESP_TIMER_TASK */
    struct ledtwin_alarm alarm; /* for ESP_TIMER_ISR */
    uint64_t due, period;
    bool is_active;
};

static void arm_esp_timer(esp_timer_handle_t timer, uint64_t due) {
    timer->due = due;
    timer->is_active = true;
    if (timer->given.dispatch_method == ESP_TIMER_ISR)
        ledtwin_alarm_start(&timer->alarm, due, 0);
    else
        ledtwin_work_schedule(service(&esp_timer_service, "esp_timer", ESP_TIMER_PRIORITY, 0), &timer->work, due, 0);
}

/* A periodic timer that has fallen behind catches up, unless it skips. */
static void run_esp_timer(void *argument) {
    esp_timer_handle_t timer = argument;
    uint64_t now = ledtwin_uptime();
    bool skips = timer->given.skip_unhandled_events && now - timer->due >= 2 * timer->period;
    if (!ledtwin_in_handler()) ledtwin_rtos_self()->free_since = timer->due;
    timer->is_active = false;
    if (timer->period) arm_esp_timer(timer, (skips ? now : timer->due) + timer->period);
    const esp_timer_create_args_t given = timer->given; /* a higher task may delete the timer meanwhile */
    if (!ledtwin_in_handler())
        ledtwin_delay(ledtwin_range("esp_timer's dispatch", 0, 0, SHORTEST_TIMEOUT_US * LEDTWIN_US));
    given.callback(given.arg);
}

API esp_err_t esp_timer_create(const esp_timer_create_args_t *arguments, esp_timer_handle_t *handle) {
    if (!arguments || !arguments->callback || !handle || arguments->dispatch_method >= ESP_TIMER_MAX)
        return ESP_ERR_INVALID_ARG;
    esp_timer_handle_t timer = *handle = ledtwin_esp_allocate(sizeof *timer);
    timer->given = *arguments;
    timer->work.run = timer->alarm.irq.handler = run_esp_timer;
    timer->work.argument = timer->alarm.irq.argument = timer;
    return ESP_OK;
}

static esp_err_t start_esp_timer(esp_timer_handle_t timer, uint64_t us, bool repeats) {
    uint64_t shortest = repeats ? SHORTEST_PERIOD_US : SHORTEST_TIMEOUT_US;
    uint64_t span = ledtwin_scale(us < shortest ? shortest : us, LEDTWIN_US, 1);
    if (!timer) return ESP_ERR_INVALID_ARG;
    if (timer->is_active) return ESP_ERR_INVALID_STATE;
    timer->period = repeats ? span : 0;
    arm_esp_timer(timer, ledtwin_after(span));
    return ESP_OK;
}

API esp_err_t esp_timer_start_once(esp_timer_handle_t timer, uint64_t us) { return start_esp_timer(timer, us, false); }

API esp_err_t esp_timer_start_periodic(esp_timer_handle_t timer, uint64_t us) {
    return start_esp_timer(timer, us, true);
}

API esp_err_t esp_timer_stop(esp_timer_handle_t timer) {
    if (!timer) return ESP_ERR_INVALID_ARG;
    if (!timer->is_active) return ESP_ERR_INVALID_STATE;
    timer->is_active = false;
    ledtwin_alarm_stop(&timer->alarm);
    ledtwin_work_cancel(&timer->work);
    return ESP_OK;
}

API esp_err_t esp_timer_restart(esp_timer_handle_t timer, uint64_t us) {
    esp_err_t error = esp_timer_stop(timer);
    return error == ESP_OK ? start_esp_timer(timer, us, timer->period != 0) : error;
}

API esp_err_t esp_timer_delete(esp_timer_handle_t timer) {
    if (!timer) return ESP_ERR_INVALID_ARG;
    if (timer->is_active) return ESP_ERR_INVALID_STATE;
    free(timer);
    return ESP_OK;
}

API void esp_timer_isr_dispatch_need_yield(void) { ledtwin_esp_yield_from_isr(true); }

API bool esp_timer_is_active(esp_timer_handle_t timer) { return timer && timer->is_active; }

/* ---- FreeRTOS's. A command acts at once, where the real one waits in a queue for the timers' task. ---- */

struct tmrTimerControl {
    TimerCallbackFunction_t callback;
    void *id;
    TickType_t period;
    bool repeats, is_active;
    uint64_t due;
    struct ledtwin_work work;
    TimerHandle_t next;
};

static TimerHandle_t rtos_timers;
uint64_t ledtwin_rtos_slept;

static struct ledtwin_work_queue *timers_task(void) {
    return service(&rtos_timer_service, "Tmr Svc", ledtwin_esp.timer_task_priority, tskNO_AFFINITY);
}

static void arm_rtos_timer(TimerHandle_t timer, uint64_t due) {
    timer->due = due;
    timer->is_active = true;
    ledtwin_work_schedule(timers_task(), &timer->work, due, 0);
}

void ledtwin_rtos_pause_ticks(bool paused) {
    static uint64_t paused_at;
    ledtwin_pause_ticks(paused);
    if (paused) paused_at = ledtwin_uptime();
    ledtwin_rtos_slept += ledtwin_uptime() - paused_at;
    for (TimerHandle_t timer = rtos_timers; timer && !paused; timer = timer->next)
        if (ledtwin_work_cancel(&timer->work)) arm_rtos_timer(timer, timer->due + ledtwin_uptime() - paused_at);
}

static void run_rtos_timer(void *argument) {
    TimerHandle_t timer = argument;
    ledtwin_rtos_self()->free_since = timer->due;
    timer->is_active = false;
    if (timer->repeats)
        arm_rtos_timer(timer, timer->due + ledtwin_scale(timer->period, LEDTWIN_S, ledtwin_esp.tick_hertz));
    timer->callback(timer);
}

static TickType_t checked_period(TickType_t period) {
    if (!period) ledtwin_fail("a timer was given a period of 0 ticks, which FreeRTOS asserts against");
    return period;
}

API TimerHandle_t xTimerCreate(const char *name, TickType_t period, UBaseType_t repeats, void *id,
                               TimerCallbackFunction_t callback) {
    TimerHandle_t timer = ledtwin_esp_allocate(sizeof *timer);
    (void)name;
    timer->callback = callback;
    timer->id = id;
    timer->period = checked_period(period);
    timer->repeats = repeats;
    timer->work.run = run_rtos_timer;
    timer->work.argument = timer;
    timer->next = rtos_timers;
    return rtos_timers = timer;
}

API BaseType_t xTimerStopFromISR(TimerHandle_t timer, BaseType_t *woken) {
    (void)woken;
    if (!timer) ledtwin_fail("a timer's handle was NULL, which FreeRTOS asserts against");
    timer->is_active = false;
    ledtwin_work_cancel(&timer->work);
    return pdPASS;
}

API BaseType_t xTimerStartFromISR(TimerHandle_t timer, BaseType_t *woken) {
    xTimerStopFromISR(timer, woken);
    arm_rtos_timer(timer, ledtwin_after_ticks("xTimerStart", timer->period, ledtwin_esp.tick_hertz));
    return pdPASS;
}

API BaseType_t xTimerChangePeriodFromISR(TimerHandle_t timer, TickType_t period, BaseType_t *woken) {
    xTimerStopFromISR(timer, woken);
    timer->period = checked_period(period);
    return xTimerStartFromISR(timer, woken);
}

API BaseType_t xTimerStop(TimerHandle_t timer, TickType_t timeout) {
    (void)timeout;
    ledtwin_rtos_check_in_task(__func__);
    return xTimerStopFromISR(timer, NULL);
}

API BaseType_t xTimerStart(TimerHandle_t timer, TickType_t timeout) {
    (void)timeout;
    ledtwin_rtos_check_in_task(__func__);
    return xTimerStartFromISR(timer, NULL);
}

API BaseType_t xTimerChangePeriod(TimerHandle_t timer, TickType_t period, TickType_t timeout) {
    (void)timeout;
    ledtwin_rtos_check_in_task(__func__);
    return xTimerChangePeriodFromISR(timer, period, NULL);
}

API BaseType_t xTimerDelete(TimerHandle_t timer, TickType_t timeout) {
    TimerHandle_t *link = &rtos_timers;
    xTimerStop(timer, timeout);
    while (*link && *link != timer) link = &(*link)->next;
    if (!*link) ledtwin_fail("xTimerDelete was given a timer that has been deleted");
    *link = timer->next;
    free(timer);
    return pdPASS;
}

API BaseType_t xTimerIsTimerActive(TimerHandle_t timer) { return timer->is_active; }

API void *pvTimerGetTimerID(TimerHandle_t timer) { return timer->id; }

API void vTimerSetTimerID(TimerHandle_t timer, void *id) { timer->id = id; }

struct pended_call {
    PendedFunction_t code;
    void *argument;
    uint32_t number;
    struct ledtwin_work work;
};

static void run_pended_call(void *argument) {
    struct pended_call call = *(struct pended_call *)argument;
    free(argument);
    ledtwin_rtos_woke();
    call.code(call.argument, call.number);
}

API BaseType_t xTimerPendFunctionCallFromISR(PendedFunction_t code, void *argument, uint32_t number,
                                             BaseType_t *woken) {
    struct pended_call *call = ledtwin_esp_allocate(sizeof *call);
    call->code = code;
    call->argument = argument;
    call->number = number;
    call->work.run = run_pended_call;
    call->work.argument = call;
    ledtwin_rtos_wake_from_isr(true, woken);
    ledtwin_work_submit(timers_task(), &call->work);
    return pdPASS;
}
