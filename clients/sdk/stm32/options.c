/* The build's -D flags, as data for the library. */
#include <ledtwin_stm32/options.h>

#ifndef LEDTWIN_PCLK_HZ
#define LEDTWIN_PCLK_HZ 0
#endif
#ifndef LEDTWIN_PCLK2_HZ
#define LEDTWIN_PCLK2_HZ LEDTWIN_PCLK_HZ
#endif

const struct ledtwin_stm32_options ledtwin_stm32_options = {LEDTWIN_CORE_HZ, LEDTWIN_TIMER_HZ, {LEDTWIN_PCLK_HZ, LEDTWIN_PCLK2_HZ}};
uint32_t SystemCoreClock = LEDTWIN_CORE_HZ;
