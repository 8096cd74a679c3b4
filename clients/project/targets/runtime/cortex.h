/* What the start-up of every Cortex-M shares. The vectors are generated, from the handlers that the driver has. */
#pragma once
#include <stdint.h>

#define AT(address) (*(volatile uint32_t *)(address))
#define WEAK __attribute__((weak))

typedef void (*Handler)(void);
extern Handler ledtwin_vectors[];
extern const unsigned ledtwin_vector_count;

/* Each platform has these three. The first comes before any constructor, and the second after them all. */
void ledtwin_start_clocks(void);
void ledtwin_start_sdk(void);
__attribute__((noreturn)) void ledtwin_run(void);
