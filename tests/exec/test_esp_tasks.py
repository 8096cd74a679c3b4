"""FreeRTOS and the timers of the ESP-IDF HAL. A call takes 100 ns, an interrupt 2 µs to begin, and a tick 10 ms."""

import pytest
from exec.esp_kit import C3, ESP32, app, rules, said
from exec.kit import MS, US, edges, error, run, widths

pytestmark = pytest.mark.slow

GPTIMER = """
    gptimer_config_t config = {.clk_src = GPTIMER_CLK_SRC_DEFAULT, .direction = GPTIMER_COUNT_UP,
                               .resolution_hz = 1000000};
    gptimer_event_callbacks_t callbacks = {ring};
    gptimer_alarm_config_t action = {.alarm_count = 1000, .flags.auto_reload_on_alarm = 1};
    gptimer_handle_t timer;
    OK(gptimer_new_timer(&config, &timer)) OK(gptimer_register_event_callbacks(timer, &callbacks, NULL))
    OK(gptimer_set_alarm_action(timer, &action)) OK(gptimer_enable(timer)) OK(gptimer_start(timer))"""


def ring(body):
    """The callback of GPTIMER, which first runs at 1002.4 µs."""
    return f"""bool ring(gptimer_handle_t timer, const gptimer_alarm_event_data_t *event, void *argument) {{
        BaseType_t woken = pdFALSE; (void)timer, (void)event, (void)argument; {body} return woken; }}"""


@pytest.mark.parametrize(("priority", "order"), [(0, [1, 2]), (1, [1, 2]), (2, [2, 1])])
def test_a_new_task_cuts_in_only_if_it_outranks_app_main(priority, order, capfd):
    assert not run(app(f"START(other, {priority}) SAY(1)", "TASK(other, SAY(2))")).errors
    assert said(capfd) == order


def test_tasks_of_one_priority_take_turns_at_each_tick():
    program = app("START(other, 1) WRITE(1) esp_rom_delay_us(15000);", "TASK(other, WRITE(0))")
    assert edges(run(program)) == [200, 10 * MS + 100]


def test_a_queue_keeps_its_order_and_blocks_when_full(capfd):
    top = """QueueHandle_t queue;
        TASK(taker, int item; while (xQueueReceive(queue, &item, 2)) SAY(item) SAY(xTaskGetTickCount()))"""
    body = """queue = xQueueCreate(2, sizeof(int)); START(taker, 0)
        int items[] = {10, 20, 30};
        xQueueSend(queue, &items[0], 0); xQueueSendToFront(queue, &items[1], 0);
        SAY(xQueueSend(queue, &items[2], 0)) SAY(xQueueSend(queue, &items[2], portMAX_DELAY))"""
    assert not run(app(body, top)).errors
    assert said(capfd) == [0, 1, 20, 10, 30, 2]


def test_a_mutexs_holder_inherits_the_priority_of_its_waiter(capfd):
    top = """SemaphoreHandle_t lock;
        TASK(high, xSemaphoreTake(lock, portMAX_DELAY); SAY(3) xSemaphoreGive(lock);) TASK(middle, SAY(2))"""
    body = """lock = xSemaphoreCreateMutex(); xSemaphoreTake(lock, 0);
        START(high, 3) START(middle, 2) SAY(1) xSemaphoreGive(lock);"""
    assert not run(app(body, top)).errors
    assert said(capfd) == [1, 3, 2]


def test_notifications_and_event_groups(capfd):
    top = """EventGroupHandle_t group;
        TASK(other, uint32_t value; SAY(ulTaskNotifyTake(pdTRUE, 1)) xTaskNotifyWait(0, ~0u, &value, 5); SAY(value)
                    SAY(xEventGroupWaitBits(group, BIT0 | BIT2, pdTRUE, pdTRUE, portMAX_DELAY)))"""
    body = """group = xEventGroupCreate(); START(other, 0) xTaskNotifyGive(task); xTaskNotifyGive(task); vTaskDelay(1);
        xTaskNotify(task, 40, eSetBits); xEventGroupSetBits(group, BIT0 | BIT1); vTaskDelay(1);
        SAY(xEventGroupSetBits(group, BIT2))"""
    assert not run(app(body, top)).errors
    assert said(capfd) == [2, 40, 0b010, 0b111]


@pytest.mark.parametrize(
    ("give", "take"),
    [
        ("vTaskNotifyGiveFromISR(task, WOKEN);", "ulTaskNotifyTake(pdTRUE, portMAX_DELAY);"),
        ("xSemaphoreGiveFromISR(done, WOKEN);", "xSemaphoreTake(done, portMAX_DELAY);"),
    ],
)
@pytest.mark.parametrize(("woken", "rise"), [("&woken", 1002_500), ("NULL", 10 * MS + 100)])
def test_a_task_that_a_handler_wakes_waits_for_the_tick_unless_it_yields(give, take, woken, rise):
    top = "SemaphoreHandle_t done;" + ring(give.replace("WOKEN", woken))
    body = f"done = xSemaphoreCreateBinary(); task = xTaskGetCurrentTaskHandle(); {GPTIMER} {take} WRITE(1)"
    assert edges(run(app(body, top), span=12 * MS)) == [rise]


def test_a_gptimer_reloads_in_hardware_and_its_handler_waits_for_the_mask():
    top = ring("static int level; WRITE(level ^= 1)")
    mask = "esp_rom_delay_us(1500); portENTER_CRITICAL(&mux); esp_rom_delay_us(700); portEXIT_CRITICAL(&mux);"
    assert edges(run(app(GPTIMER + mask, top), span=3500 * US)) == [1002_500, 2202_500, 3002_500]


def test_esp_timer_has_a_shortest_period_and_catches_up(capfd):
    top = "void tick(void *argument) { (void)argument; SAY(esp_timer_get_time()) }"
    body = """esp_timer_create_args_t arguments = {.callback = tick}; esp_timer_handle_t timer;
        OK(esp_timer_create(&arguments, &timer)) OK(esp_timer_start_periodic(timer, 10)) esp_rom_delay_us(120);
        portENTER_CRITICAL(&mux); esp_rom_delay_us(100); portEXIT_CRITICAL(&mux);
        SAY(esp_timer_start_once(timer, 1) == ESP_ERR_INVALID_STATE) OK(esp_timer_stop(timer))
        OK(esp_timer_start_once(timer, 1000))"""
    assert not run(app(body, top)).errors
    assert said(capfd) == [50, 100, 220, 220, 1, 1220]


def test_a_freertos_timer_counts_ticks_and_can_be_put_off():
    top = "void dim(TimerHandle_t timer) { WRITE(pvTimerGetTimerID(timer) != NULL) }"
    body = """TimerHandle_t timer = xTimerCreate("dim", 3, pdFALSE, NULL, dim);
        WRITE(1) xTimerStart(timer, 0); vTaskDelay(2); xTimerReset(timer, 0);"""
    assert widths(run(app(body, top))) == [50 * MS - 100]


@pytest.mark.parametrize(
    ("core", "guard", "defines", "warns"),
    [
        ("tskNO_AFFINITY", "", (), True),
        ("0", "", (), False),
        ("1", "lock", (), False),
        ("0", "", (C3,), False),
    ],
)
def test_tasks_that_could_write_one_pin_from_two_cores(core, guard, defines, warns):
    take, give = ("xSemaphoreTake(lock, portMAX_DELAY);", "xSemaphoreGive(lock);") if guard else ("", "")
    top = f"""SemaphoreHandle_t lock;
        void pulse(void) {{ {take} WRITE(0) esp_rom_delay_us(2); WRITE(1) esp_rom_delay_us(2); {give} }}
        TASK(other, pulse();)"""
    body = f"""lock = xSemaphoreCreateMutex();
        xTaskCreatePinnedToCore(other, "other", 2048, NULL, 0, NULL, {core}); pulse();"""
    assert ("host.two_cores" in rules(run(app(body, top, defines)))) == warns


@pytest.mark.parametrize(
    ("in_handler", "cause"),
    [
        ("vTaskDelay(1);", "vTaskDelay would block in an interrupt handler"),
        ("xSemaphoreTake(xSemaphoreCreateMutex(), 0);", "took a mutex in an interrupt handler"),
        ('printf("%d", 1);', "printf was called in an interrupt handler"),
    ],
)
def test_what_a_handler_may_not_do(in_handler, cause):
    assert cause in error(run(app(GPTIMER, ring(in_handler)), span=2 * MS))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (
            "portENTER_CRITICAL(&mux); xSemaphoreTake(xSemaphoreCreateBinary(), 1);",
            "slept in a critical section",
        ),
        (
            "portENTER_CRITICAL(&mux); esp_rom_delay_us(301000); portEXIT_CRITICAL(&mux);",
            "interrupt watchdog",
        ),
        ("portENTER_CRITICAL(&mux); for (;;) esp_rom_delay_us(1000);", "interrupt watchdog"),
        ("portENTER_CRITICAL(&mux);", "app_main returned with interrupts masked"),
        ("xSemaphoreTake(NULL, 1);", "xSemaphoreTake was given NULL"),
        ("START(other, 25)", "priority 25"),
        ("START(other, 2) xTaskNotifyGive(task);", '"other", which has been deleted'),
        ("lock = xSemaphoreCreateMutex(); xSemaphoreTake(lock, 0); START(other, 2)", "does not hold it"),
    ],
)
def test_what_freertos_would_abort_on(body, cause):
    assert cause in error(
        run(app(body, "SemaphoreHandle_t lock; TASK(other, if (lock) xSemaphoreGive(lock);)"))
    )


@pytest.mark.parametrize(
    ("call", "warns"), [("xSemaphoreGive(done);", True), ("xSemaphoreGiveFromISR(done, &woken);", False)]
)
def test_a_handler_may_make_only_the_from_isr_calls(call, warns):
    program = app(f"done = xSemaphoreCreateBinary(); {GPTIMER}", "SemaphoreHandle_t done;" + ring(call))
    assert ("host.not_from_isr" in rules(run(program, span=2 * MS))) == warns


def test_a_timeout_is_refused_with_the_scheduler_suspended_even_if_nothing_waits():
    body = "vTaskSuspendAll(); xSemaphoreTake(xSemaphoreCreateMutex(), 1);"
    assert "timeout with the scheduler suspended" in error(run(app(body)))


def test_bits_from_a_handler_wait_for_the_timers_task():
    top = f"""EventGroupHandle_t group; {ring("xEventGroupSetBitsFromISR(group, 1, &woken);")}
        TASK(urgent, xEventGroupWaitBits(group, 1, pdTRUE, pdTRUE, portMAX_DELAY); WRITE(1))
        TASK(busy, esp_rom_delay_us(1500);)"""
    program = app(f"group = xEventGroupCreate(); START(urgent, 9) {GPTIMER} START(busy, 2)", top)
    assert edges(run(program, span=1900 * US)) == [pytest.approx(1500 * US, abs=US)]


def test_an_esp_timers_callback_may_come_20_us_late():
    top = "void rise(void *argument) { (void)argument; WRITE(1) }"
    body = """esp_timer_create_args_t arguments = {.callback = rise}; esp_timer_handle_t timer;
        OK(esp_timer_create(&arguments, &timer)) WRITE(1) esp_rom_delay_us(5); WRITE(0)
        OK(esp_timer_start_once(timer, %d))"""
    # BD1754HFN allows a low of 100 µs.
    assert [rules(run(app(body % low, top))) for low in (75, 85)] == [set(), {"t_lo.max"}]


def test_starting_a_gptimer_again_turns_its_spent_alarm_back_on():
    again = (
        "esp_rom_delay_us(1500); gptimer_stop(timer); gptimer_set_raw_count(timer, 0); gptimer_start(timer);"
    )
    body = GPTIMER.replace("on_alarm = 1", "on_alarm = 0") + again
    got = edges(run(app(body, ring("static int level; WRITE(level ^= 1)")), span=4 * MS))
    assert got == pytest.approx([1000 * US, 2500 * US], abs=4 * US)


def test_the_tick_count_stands_while_the_scheduler_is_suspended(capfd):
    body = "vTaskSuspendAll(); esp_rom_delay_us(25000); SAY(xTaskGetTickCount()) xTaskResumeAll();"
    assert not run(app(f"{body} SAY(xTaskGetTickCount())")).errors
    assert said(capfd) == [0, 2]


def test_light_sleep_stops_the_tick_and_so_puts_off_delays_and_timers(capfd):
    top = """void say(TimerHandle_t timer) { (void)timer; SAY(esp_timer_get_time() / 10000) }
        TASK(other, vTaskDelay(2); say(NULL);)"""
    body = """START(other, 2) xTimerStart(xTimerCreate("t", 3, pdFALSE, NULL, say), 0);
        esp_sleep_enable_timer_wakeup(100000); esp_light_sleep_start(); SAY(xTaskGetTickCount())"""
    assert not run(app(body, top, (ESP32,))).errors
    assert said(capfd) == [0, 12, 13]


def test_a_busy_task_of_the_other_core_that_holds_up_the_driver_is_a_doubt():
    top = "TASK(radio, esp_rom_delay_us(50);)"
    body = 'WRITE(1) xTaskCreatePinnedToCore(radio, "radio", 2048, NULL, 9, NULL, %d);'
    assert [rules(run(app(body % core, top))) for core in (0, 1)] == [set(), {"host.unmodelled"}]
