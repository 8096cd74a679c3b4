/* STM32Cube's HAL and LL for ports and timers, over their registers. docs/hals/stm32.md is the manual.
 *
 * Each of ST's headers is a line that leads here, by way of its family's, such as stm32f4xx.h. */
#ifndef LEDTWIN_STM32_H
#define LEDTWIN_STM32_H

#include <ledtwin_host.h>

#include "ledtwin_stm32/options.h"

/* Our sources are compiled with no family's header, so they learn of it when they are linked. */
#define LEDTWIN_STM32_FAMILY(name) \
    LEDTWIN_C_BEGIN __attribute__((weak)) char ledtwin_stm32_family[3] = name; LEDTWIN_C_END

LEDTWIN_C_BEGIN

/* Whether the program's family is in a list such as "F2 F4 F7". */
int ledtwin_stm32_is(const char *families);

#include "ledtwin_stm32/core.h"
#include "ledtwin_stm32/registers.h"
#include "ledtwin_stm32/rcc.h"
#include "ledtwin_stm32/gpio.h"
#include "ledtwin_stm32/tim.h"
#include "ledtwin_stm32/ll_gpio.h"
#include "ledtwin_stm32/ll_tim.h"
#include "ledtwin_stm32/neighbours.h"

LEDTWIN_C_END
#endif
