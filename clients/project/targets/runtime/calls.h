/* The main loop under `ledtwin test`. The emulator has two registers, which a real chip lacks, that say which of the
 * driver's entry points to call: see hosts/mcu/node/caller.mjs. */
#pragma once
#include <stdint.h>

enum { LEDTWIN_IDLE = 255 };

void ledtwin_driver_call(int entry, long level);

__attribute__((noreturn)) static inline void ledtwin_make_calls(uintptr_t registers) {
    for (;;) {
        unsigned entry = *(volatile LEDTWIN_ENTRY_TYPE *)registers;
        if (entry == LEDTWIN_IDLE) LEDTWIN_SLEEP();
        else ledtwin_driver_call((int)entry, *(volatile int32_t *)(registers + 4));
    }
}
