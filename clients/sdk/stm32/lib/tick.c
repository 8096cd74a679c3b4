/* SysTick, and the waits that count its ticks. It runs from reset, so that a driver's test need not call HAL_Init. */
#include <string.h>

#include <ledtwin_stm32/rtos.h>

#include "interrupts.h"
#include "tick.h"

static struct {
    int came, counted; /* its handler has run, and has called HAL_IncTick */
    int suspended;
    uint64_t suspended_at, lost;
} tick;
static int critical_depth;

void ledtwin_reset_tick(void) {
    memset(&tick, 0, sizeof tick);
    critical_depth = 0;
}

static void enter_tick(void *unused) {
    UNUSED(unused);
    if (tick.suspended) return;
    ledtwin_run_systick_handler();
    tick.came = 1;
}

uint32_t SysTick_Config(uint32_t cycles_a_tick) {
    if (cycles_a_tick != ledtwin_stm32_options.core_hz / 1000) ledtwin_unmodelled("a SysTick of another rate than 1 kHz");
    ledtwin_charge();
    ledtwin_systick_alarm.irq.handler = enter_tick;
    ledtwin_systick_alarm.background = 1;
    if (SysTick_Handler)
        ledtwin_alarm_start(&ledtwin_systick_alarm, ledtwin_at_tick(ledtwin_tick_clock() / LEDTWIN_MS + 1, 1000),
                            LEDTWIN_MS);
    return 0;
}

__weak void HAL_MspInit(void) {}

HAL_StatusTypeDef HAL_Init(void) {
    SysTick_Config(ledtwin_stm32_options.core_hz / 1000);
    HAL_MspInit();
    return HAL_OK;
}

__weak void HAL_SYSTICK_Callback(void) {}

void HAL_SYSTICK_IRQHandler(void) { HAL_SYSTICK_Callback(); }

void HAL_IncTick(void) { tick.counted = 1; }

/* Why the HAL's count of ticks stands still, or NULL. */
static const char *tick_stops_for(void) {
    if (ledtwin_is_masked()) return "with interrupts off";
    if (ledtwin_tick_is_held_back()) return "in a handler that SysTick does not outrank";
    if (tick.suspended) return "after HAL_SuspendTick";
    return tick.came && !tick.counted ? "though SysTick_Handler does not call HAL_IncTick" : NULL;
}

__weak uint32_t HAL_GetTick(void) {
    uint64_t ticks = ledtwin_ticks(1000);
    if (tick.came && !tick.counted) return 0;
    if (ledtwin_tick_is_held_back()) ticks = ledtwin_tick_held_since() / LEDTWIN_MS;
    return (uint32_t)((tick.suspended ? tick.suspended_at : ticks) - tick.lost);
}

__weak void HAL_SuspendTick(void) {
    if (!tick.suspended) tick.suspended_at = ledtwin_ticks(1000);
    tick.suspended = 1;
}

__weak void HAL_ResumeTick(void) {
    if (tick.suspended) tick.lost += ledtwin_ticks(1000) - tick.suspended_at;
    tick.suspended = 0;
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
    if (hertz != ledtwin_stm32_options.core_hz)
        ledtwin_fail("LL_Init1msTick was given another rate than the core's; build with -DLEDTWIN_CORE_HZ=%lu",
                     (unsigned long)hertz);
}

/* It polls the counter, so it needs no interrupt. */
void LL_mDelay(uint32_t ms) { ledtwin_spin_until(ledtwin_after_ticks("LL_mDelay", ms + UINT64_C(1), 1000)); }

const SysTick_Type *ledtwin_systick(void) {
    static SysTick_Type systick;
    systick.LOAD = ledtwin_stm32_options.core_hz / 1000 - 1;
    ledtwin_clock();
    systick.VAL = systick.LOAD - (uint32_t)ledtwin_scale(ledtwin_tick_clock() % LEDTWIN_MS, systick.LOAD + 1, LEDTWIN_MS);
    return &systick;
}

void __NOP(void) {
    static uint64_t count;
    uint64_t before = ledtwin_scale(count, LEDTWIN_S, ledtwin_stm32_options.core_hz);
    ledtwin_nop(ledtwin_scale(++count, LEDTWIN_S, ledtwin_stm32_options.core_hz) - before);
}

void __WFI(void) {
    ledtwin_await_interrupt(tick.suspended ? LEDTWIN_FOREVER : ledtwin_after_ticks("__WFI", 1, 1000));
}

void ledtwin_rtos_delay(const char *call, uint32_t ticks, uint32_t hertz) {
    if (ledtwin_in_handler() || ledtwin_is_masked())
        ledtwin_fail("%s was called in a handler or a critical section, where FreeRTOS cannot block", call);
    if (ticks == portMAX_DELAY) ledtwin_halt();
    ledtwin_sleep_until(ledtwin_after_ticks(call, ticks, hertz));
}

void ledtwin_rtos_critical(int change) {
    if (ledtwin_in_handler()) ledtwin_fail("taskENTER_CRITICAL or taskEXIT_CRITICAL was called in a handler");
    if ((critical_depth += change) < 0) ledtwin_fail("a critical section ended that had not begun");
    ledtwin_mask(critical_depth > 0);
}
