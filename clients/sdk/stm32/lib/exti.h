/* EXTI. `lines` has a bit for each of its 16 lines. */
#ifndef LEDTWIN_STM32_LIB_EXTI_H
#define LEDTWIN_STM32_LIB_EXTI_H

#include "bits.h"

/* The port whose pin this line takes. */
int ledtwin_exti_port(int number);
/* `edges` has 1 for rising and 2 for falling. */
void ledtwin_exti_arm(uint32_t lines, int unmasked, uint32_t edges);
/* From now on they raise `irq`. */
void ledtwin_exti_connect(uint32_t lines, struct ledtwin_irq *irq);
/* The settings of their pins have changed. */
void ledtwin_exti_refresh(uint32_t lines);
/* Those of them whose flags are set, and those that an edge would set. Neither takes time. */
uint32_t ledtwin_exti_flags(uint32_t lines);
uint32_t ledtwin_exti_armed(uint32_t lines);
void ledtwin_reset_exti(void);
#endif
