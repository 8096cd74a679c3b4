/* The tick, the cycle counter, the log, and the search for the program's writes to registers. */

uint32_t SystemCoreClock = LEDTWIN_CORE_HZ;
DWT_Type ledtwin_dwt;
CoreDebug_Type ledtwin_core_debug;

static struct {
    int registers_in_use, critical_depth;
    struct ledtwin_alarm tick; /* armed only if the program has a SysTick_Handler */
    int tick_came, tick_counted, tick_suspended;
    uint64_t ticks_lost, suspended_at;
    uint32_t cycles_shown, cycles_offset;
    int cycles_running;
    struct ledtwin_uart uart;
} core;

static uint32_t cycles(void) {
    uint64_t since_reset = ledtwin_scale(ledtwin_uptime(), LEDTWIN_CORE_HZ, LEDTWIN_S);
    return core.cycles_offset + (core.cycles_running ? (uint32_t)since_reset : 0);
}

static void commit_cycle_counter(void) {
    int enabled = DWT->CTRL & DWT_CTRL_CYCCNTENA_Msk && CoreDebug->DEMCR & CoreDebug_DEMCR_TRCENA_Msk;
    int written = DWT->cnt[0] != core.cycles_shown, was_running = core.cycles_running;
    if (!written && enabled == was_running) return;
    core.cycles_shown = DWT->cnt[0];
    core.cycles_running = enabled; /* first, since reading the time comes back here */
    uint32_t now = (uint32_t)ledtwin_scale(ledtwin_uptime(), LEDTWIN_CORE_HZ, LEDTWIN_S);
    uint32_t value = written ? core.cycles_shown : core.cycles_offset + (was_running ? now : 0);
    core.cycles_offset = value - (enabled ? now : 0);
}

/* A word that the program has written, or NULL. It gets its old value back, since a handler may come first. */
static word_t take_write(void *words, void *seen, size_t size, uint32_t *value) {
    if (!memcmp(words, seen, size)) return NULL;
    word_t word = (word_t)words, copy = (word_t)seen;
    while (*word == *copy) word++, copy++;
    *value = *word;
    *word = *copy;
    return word;
}

static void commit(void) {
    uint32_t value;
    word_t word;
    if (!core.registers_in_use) return;
    commit_cycle_counter();
    while ((word = take_write(ledtwin_ports, ports_seen, sizeof ports_seen, &value)))
        port_write((int)((size_t)(word - (word_t)ledtwin_ports) * sizeof *word / sizeof *ledtwin_ports), word, value);
    while ((word = take_write(ledtwin_timers, timers_seen, sizeof timers_seen, &value))) {
        int number = (int)((size_t)(word - (word_t)ledtwin_timers) * sizeof *word / sizeof *ledtwin_timers) + 1;
        pay_for_timer(number);
        timer_write(number, word, value);
    }
}

int ledtwin_access(void) {
    core.registers_in_use = 1;
    commit();
    return 0;
}

int ledtwin_sample_counters(void) {
    ledtwin_access();
    ledtwin_clock();
    core.cycles_shown = cycles();
    DWT->cnt[0] = core.cycles_shown;
    for (int number = 1; number <= LEDTWIN_TIMERS; number++)
        if (timers[number].in_use) sample_timer(number);
    return 0;
}

/* The host's priorities go the other way. */
static void rank_vectors(void) {
    for (int index = 0; index < VECTORS; index++) nvic.irqs[index].priority = LOWEST - (int)level_of(nvic.priorities[index]);
    core.tick.irq.priority = LOWEST - (int)level_of(nvic.tick_priority);
}

static void reset_all(void) {
    memset(&core, 0, sizeof core);
    memset(&units, 0, sizeof units);
    memset(&exti, 0, sizeof exti);
    memset(ports, 0, sizeof ports);
    memset(timers, 0, sizeof timers);
    memset((void *)RCC, 0, sizeof *RCC);
    memset((void *)DWT, 0, sizeof *DWT);
    CoreDebug->DEMCR = 0;
    exti.unheard.disabled = 1;
    reset_nvic();
    for (int port = 0; port < LEDTWIN_PORTS; port++) reset_port(port);
    for (int number = 1; number <= LEDTWIN_TIMERS; number++) reset_timer(number);
}

/* The clock decides every PWM frequency, so the report names it. */
static const char *name_with_clock(void) {
    static char name[32];
    snprintf(name, sizeof name, "stm32 at %g MHz", LEDTWIN_CORE_HZ / 1e6);
    return name;
}

LEDTWIN_HAL(name_with_clock(), 40, commit)

/* A project sends printf to a UART, to the debugger or nowhere. */
static void printed(size_t bytes) {
    if (ledtwin_has_driven()) ledtwin_may_print("printf", bytes, 115200);
}

__attribute__((constructor(102))) static void describe_platform(void) {
    ledtwin_platform.irq_cost = ledtwin_scale_up(12, LEDTWIN_S, LEDTWIN_CORE_HZ); /* a Cortex-M3's entry, in cycles */
    ledtwin_platform.reset = reset_all;
    ledtwin_platform.printed = printed;
    reset_all();
}

/* ---- The tick. It runs from reset, so that a driver's test need not call HAL_Init. ---- */

static void enter_tick(void *unused) {
    UNUSED(unused);
    if (core.tick_suspended) return;
    run_handler(SysTick_Handler, nvic.tick_priority);
    core.tick_came = 1;
}

uint32_t SysTick_Config(uint32_t cycles_a_tick) {
    if (cycles_a_tick != LEDTWIN_CORE_HZ / 1000) ledtwin_unmodelled("a SysTick of another rate than 1 kHz");
    ledtwin_charge();
    core.tick.irq.handler = enter_tick;
    core.tick.background = 1;
    if (SysTick_Handler)
        ledtwin_alarm_start(&core.tick, ledtwin_at_tick(ledtwin_tick_clock() / LEDTWIN_MS + 1, 1000), LEDTWIN_MS);
    return 0;
}

__weak void HAL_MspInit(void) {}

HAL_StatusTypeDef HAL_Init(void) {
    SysTick_Config(LEDTWIN_CORE_HZ / 1000);
    HAL_MspInit();
    return HAL_OK;
}

__weak void HAL_SYSTICK_Callback(void) {}

void HAL_SYSTICK_IRQHandler(void) { HAL_SYSTICK_Callback(); }

void HAL_IncTick(void) { core.tick_counted = 1; }

/* Why the HAL's count of ticks stands still, or NULL. */
static const char *tick_stops_for(void) {
    if (ledtwin_is_masked()) return "with interrupts off";
    if (tick_is_held_back()) return "in a handler that SysTick does not outrank";
    if (core.tick_suspended) return "after HAL_SuspendTick";
    return core.tick_came && !core.tick_counted ? "though SysTick_Handler does not call HAL_IncTick" : NULL;
}

__weak uint32_t HAL_GetTick(void) {
    uint64_t ticks = ledtwin_ticks(1000);
    if (core.tick_came && !core.tick_counted) return 0;
    if (tick_is_held_back()) ticks = nvic.entered / LEDTWIN_MS;
    return (uint32_t)((core.tick_suspended ? core.suspended_at : ticks) - core.ticks_lost);
}

void HAL_SuspendTick(void) {
    if (!core.tick_suspended) core.suspended_at = ledtwin_ticks(1000);
    core.tick_suspended = 1;
}

void HAL_ResumeTick(void) {
    if (core.tick_suspended) core.ticks_lost += ledtwin_ticks(1000) - core.suspended_at;
    core.tick_suspended = 0;
}

static void refuse_endless_delay(void) {
    const char *cause = tick_stops_for();
    if (cause) ledtwin_fail("HAL_Delay was called %s, where it never returns", cause);
}

/* ST's adds a tick, as the first may be nearly over. */
__weak void HAL_Delay(uint32_t ms) {
    refuse_endless_delay();
    if (ms == HAL_MAX_DELAY) ledtwin_halt();
    ledtwin_spin_until(ledtwin_after_ticks("HAL_Delay", ms + UINT64_C(1), 1000));
    refuse_endless_delay();
}

void LL_Init1msTick(uint32_t hertz) {
    if (hertz != LEDTWIN_CORE_HZ)
        ledtwin_fail("LL_Init1msTick was given another rate than the core's; build with -DLEDTWIN_CORE_HZ=%lu", (unsigned long)hertz);
}

/* It polls the counter, so it needs no interrupt. */
void LL_mDelay(uint32_t ms) { ledtwin_spin_until(ledtwin_after_ticks("LL_mDelay", ms + UINT64_C(1), 1000)); }

const SysTick_Type *ledtwin_systick(void) {
    static SysTick_Type systick = {LEDTWIN_CORE_HZ / 1000 - 1, 0};
    ledtwin_clock();
    systick.VAL = systick.LOAD - (uint32_t)ledtwin_scale(ledtwin_tick_clock() % LEDTWIN_MS, systick.LOAD + 1, LEDTWIN_MS);
    return &systick;
}

void __NOP(void) {
    static uint64_t count;
    uint64_t before = ledtwin_scale(count, LEDTWIN_S, LEDTWIN_CORE_HZ);
    ledtwin_nop(ledtwin_scale(++count, LEDTWIN_S, LEDTWIN_CORE_HZ) - before);
}

void __WFI(void) {
    ledtwin_await_interrupt(core.tick_suspended ? LEDTWIN_FOREVER : ledtwin_after_ticks("__WFI", 1, 1000));
}

__weak void Error_Handler(void) { ledtwin_fail("the program called Error_Handler"); }

void ledtwin_rtos_delay(const char *call, uint32_t ticks, uint32_t hertz) {
    if (ledtwin_in_handler() || ledtwin_is_masked())
        ledtwin_fail("%s was called in a handler or a critical section, where FreeRTOS cannot block", call);
    if (ticks == portMAX_DELAY) ledtwin_halt();
    ledtwin_sleep_until(ledtwin_after_ticks(call, ticks, hertz));
}

void ledtwin_rtos_critical(int change) {
    if (ledtwin_in_handler()) ledtwin_fail("taskENTER_CRITICAL or taskEXIT_CRITICAL was called in a handler");
    if ((core.critical_depth += change) < 0) ledtwin_fail("a critical section ended that had not begun");
    ledtwin_mask(core.critical_depth > 0);
}

__weak HAL_StatusTypeDef HAL_UART_Init(UART_HandleTypeDef *handle) { return handle ? HAL_OK : HAL_ERROR; }

/* It returns once the last bit has left. */
__weak HAL_StatusTypeDef HAL_UART_Transmit(UART_HandleTypeDef *handle, const uint8_t *bytes, uint16_t size, uint32_t timeout) {
    UNUSED(timeout);
    if (!bytes || !size) return HAL_ERROR;
    ledtwin_show(2, bytes, size);
    core.uart.baud = handle->Init.BaudRate ? handle->Init.BaudRate : 115200;
    ledtwin_uart_send(&core.uart, size);
    ledtwin_uart_flush(&core.uart);
    return HAL_OK;
}
