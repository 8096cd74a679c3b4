/* Reset, the description of the platform, and the log. */
#include <stdio.h>
#include <string.h>

#include "clocks.h"
#include "debug_port.h"
#include "exti.h"
#include "interrupts.h"
#include "ports.h"
#include "registers.h"
#include "routes.h"
#include "tick.h"
#include "timers.h"

enum { GPIO_NS = 40 };

static struct ledtwin_uart uart;

static void reset_all(void) {
    memset(&uart, 0, sizeof uart);
    ledtwin_reset_registers();
    ledtwin_reset_tick();
    ledtwin_reset_clocks();
    ledtwin_reset_exti();
    ledtwin_reset_nvic();
    ledtwin_reset_debug_port();
    ledtwin_forget_routes();
    ledtwin_forget_ports();
    ledtwin_forget_timers();
}

/* The clock decides every PWM frequency, so the report names it. */
static const char *name_with_clock(void) {
    static char name[32];
    snprintf(name, sizeof name, "stm32 at %g MHz", ledtwin_stm32_options.core_hz / 1e6);
    return name;
}

LEDTWIN_HAL(name_with_clock(), GPIO_NS, ledtwin_commit_writes)

/* A project sends printf to a UART, to the debugger or nowhere. */
static void printed(size_t bytes) {
    if (ledtwin_has_driven()) ledtwin_may_print("printf", bytes, 115200);
}

static uint64_t time_of(uint64_t cycles) { return ledtwin_scale_up(cycles, LEDTWIN_S, ledtwin_stm32_options.core_hz); }

/* A GPIO call is anything from one store to an unoptimised HAL call. A float is a call of the library with no FPU. */
__attribute__((constructor(102))) static void describe_platform(void) {
    ledtwin_platform.irq_cost = time_of(12); /* a Cortex-M3's */
    ledtwin_platform.least_gpio_ns = time_of(1) < GPIO_NS ? time_of(1) : GPIO_NS;
    ledtwin_platform.most_gpio_ns = time_of(60);
    ledtwin_platform.block_ns = time_of(12);
    ledtwin_platform.float_ns = ledtwin_stm32_is("F3 F4 F7 G4 H5 H7 L4 U5 WB") ? 0 : time_of(200);
    ledtwin_platform.long_bits = 32;
    ledtwin_platform.reset = reset_all;
    ledtwin_platform.printed = printed;
    reset_all();
}

__weak void Error_Handler(void) { ledtwin_fail("the program called Error_Handler"); }

__weak HAL_StatusTypeDef HAL_UART_Init(UART_HandleTypeDef *handle) { return handle ? HAL_OK : HAL_ERROR; }

/* It returns once the last bit has left. */
__weak HAL_StatusTypeDef HAL_UART_Transmit(UART_HandleTypeDef *handle, const uint8_t *bytes, uint16_t size, uint32_t timeout) {
    UNUSED(timeout);
    if (!bytes || !size) return HAL_ERROR;
    ledtwin_show(2, bytes, size);
    uart.baud = handle->Init.BaudRate ? handle->Init.BaudRate : 115200;
    ledtwin_uart_send(&uart, size);
    ledtwin_uart_flush(&uart);
    return HAL_OK;
}
