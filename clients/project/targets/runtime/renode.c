/* Starts a Cortex-M on Renode, whose core has its rate from reset on. */
#include "cortex.h"

#define LEDTWIN_ENTRY_TYPE uint32_t
#define LEDTWIN_SLEEP() __asm__ volatile("wfe")
#include "calls.h"

/* ST's HAL, where the driver's sources have it, counts milliseconds on SysTick. */
WEAK void HAL_IncTick(void);

WEAK void SysTick_Handler(void) {
    if (HAL_IncTick) HAL_IncTick();
}

void ledtwin_start_clocks(void) {
#ifdef LEDTWIN_RCC_CFGR
    AT(LEDTWIN_RCC_CFGR) = LEDTWIN_BUS_DIVIDERS;
#endif
}

void ledtwin_start_sdk(void) {
    if (!HAL_IncTick) return;
    AT(0xe000e014) = LEDTWIN_HERTZ / 1000 - 1;
    AT(0xe000e018) = 0;
    AT(0xe000e010) = 7;
}

void ledtwin_run(void) { ledtwin_make_calls(0xefff0000); }
