/* The program's own writes to registers. */
#ifndef LEDTWIN_STM32_LIB_REGISTERS_H
#define LEDTWIN_STM32_LIB_REGISTERS_H

#include "bits.h"

/* Carry out those that it has made since the last call. */
void ledtwin_commit_writes(void);
void ledtwin_reset_registers(void);
#endif
