/* The options of a build. ledtwin compiles its library once for all builds, so that reads them from options.c. */
#ifndef LEDTWIN_STM32_OPTIONS_H
#define LEDTWIN_STM32_OPTIONS_H

#include <ledtwin_hal.h>

#ifndef LEDTWIN_CORE_HZ
#define LEDTWIN_CORE_HZ 72000000
#endif
#ifndef LEDTWIN_TIMER_HZ
#define LEDTWIN_TIMER_HZ LEDTWIN_CORE_HZ
#endif

LEDTWIN_C_BEGIN

extern const struct ledtwin_stm32_options {
    uint32_t core_hz, timer_hz;
    uint32_t bus_hz[2]; /* of APB1 and APB2; 0 if the build does not say */
} ledtwin_stm32_options;
extern uint32_t SystemCoreClock;

LEDTWIN_C_END
#endif
