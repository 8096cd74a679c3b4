#include "ledtwin_stm32.h"
#ifndef LEDTWIN_STM32_NAMED
#define LEDTWIN_STM32_NAMED
LEDTWIN_STM32_FAMILY("F2")
#endif
