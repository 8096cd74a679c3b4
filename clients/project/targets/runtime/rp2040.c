/* Starts an RP2040 as the Pico SDK does: every block out of reset, 125 MHz, the microsecond tick, vectors in RAM. */
#include "cortex.h"

#define LEDTWIN_ENTRY_TYPE uint32_t
#define LEDTWIN_SLEEP() (void)0 /* a read that gives LEDTWIN_IDLE puts the core to sleep by itself */
#include "calls.h"

enum { CLK_REF = 4, CLK_SYS, CLK_PERI, CLK_USB, CLK_ADC };

/* The emulator never runs the second boot stage, and only checks its last word. */
__attribute__((section(".ledtwin_boot_stage"), used)) static const uint32_t boot_stage[64] = {[63] = 0x7065399a};
__attribute__((aligned(256))) static Handler ram_vectors[48];

/* The SDK's own, where the driver's sources have them. */
WEAK void clock_set_reported_hz(int clock, unsigned hertz);
WEAK void alarm_pool_init_default(void);

static uint32_t rate_of(int clock) {
    return clock == CLK_REF ? 12000000 : clock == CLK_SYS || clock == CLK_PERI ? LEDTWIN_HERTZ : 48000000;
}

WEAK uint32_t clock_get_hz(int clock) { return rate_of(clock); }

void ledtwin_start_clocks(void) {
    AT(0x4000f000) = 0x1ffffff; /* RESETS */
    AT(0x40024000) = 0xfabaa0; /* the crystal */
    while (!(AT(0x40024004) >> 31)) {}
    AT(0x40008030) = 2; /* clk_ref from it */
    AT(0x4005802c) = 0x200 | 12; /* a tick for every 12 cycles of that */
    AT(0x40028008) = 125; /* 12 MHz x 125 / 6 / 2 */
    AT(0x4002800c) = 6 << 16 | 2 << 12;
    AT(0x40028004) = 4;
    while (!(AT(0x40028000) >> 31)) {}
    AT(0x4000803c) = 1; /* clk_sys from the PLL */
    AT(0x40008048) = 0x800; /* clk_peri from clk_sys */
    for (unsigned index = 0; index < ledtwin_vector_count; index++) ram_vectors[index] = ledtwin_vectors[index];
    AT(0xe000ed08) = (uint32_t)ram_vectors;
    for (unsigned irq = 0; irq < 32; irq += 4) AT(0xe000e400 + irq) = 0x80808080; /* the SDK's usual priority */
    for (int clock = CLK_REF; clock_set_reported_hz && clock <= CLK_ADC; clock++) {
        clock_set_reported_hz(clock, rate_of(clock));
    }
}

void ledtwin_start_sdk(void) {
    if (alarm_pool_init_default) alarm_pool_init_default();
}

void ledtwin_run(void) { ledtwin_make_calls(0x4007c000); }
