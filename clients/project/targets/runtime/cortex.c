/* Takes a Cortex-M from reset to the driver's first call. */
#include <stddef.h>

#include "cortex.h"

extern uint32_t ledtwin_data_image[], ledtwin_data[], ledtwin_data_end[], ledtwin_bss_end[];
extern Handler ledtwin_constructors[], ledtwin_constructors_end[];

WEAK uint32_t SystemCoreClock;
WEAK void *__dso_handle;

void ledtwin_reset(void) {
#ifdef __ARM_FP
    AT(0xe000ed88) |= 0xf << 20; /* CPACR: the FPU */
    __asm__ volatile("dsb\nisb");
#endif
    const uint32_t *from = ledtwin_data_image;
    for (volatile uint32_t *to = ledtwin_data; to < ledtwin_bss_end; to++) *to = to < ledtwin_data_end ? *from++ : 0;
    SystemCoreClock = LEDTWIN_HERTZ;
    ledtwin_start_clocks();
    for (Handler *each = ledtwin_constructors; each < ledtwin_constructors_end; each++) (*each)();
    ledtwin_start_sdk();
    ledtwin_run();
}

/* C++ has no library here. A virtual destructor needs `delete`, even if it never runs. */
#define OPERATOR(result, name, symbol, parameter, call) \
    WEAK result name(parameter) __asm__(symbol);        \
    result name(parameter) { call; }
OPERATOR(void *, new_one, "_Znwj", size_t size, return __builtin_malloc(size))
OPERATOR(void *, new_array, "_Znaj", size_t size, return __builtin_malloc(size))
OPERATOR(void, delete_one, "_ZdlPv", void *block, __builtin_free(block))
OPERATOR(void, delete_sized, "_ZdlPvj", void *block, __builtin_free(block))
OPERATOR(void, delete_array, "_ZdaPv", void *block, __builtin_free(block))
OPERATOR(void, delete_sized_array, "_ZdaPvj", void *block, __builtin_free(block))

/* The emulator takes a breakpoint for a crash, and names the line that led to it. */
#define STOPS(name) WEAK void name(void) { __asm__ volatile("bkpt"); }
STOPS(__unhandled_user_irq)
STOPS(__assert_func)
STOPS(__cxa_pure_virtual)
STOPS(_exit)
STOPS(abort)
/* The Pico SDK's and Nordic's. */
STOPS(panic)
STOPS(panic_unsupported)
STOPS(hard_assertion_failure)
STOPS(app_error_handler)
STOPS(app_error_handler_bare)
STOPS(assert_nrf_callback)
