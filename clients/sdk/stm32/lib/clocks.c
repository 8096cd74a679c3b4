/* The family, and the clocks of the ports and timers. */
#include <string.h>

#include "clocks.h"
#include "ports.h"
#include "timers.h"

extern char ledtwin_stm32_family[3] __attribute__((weak));
RCC_TypeDef ledtwin_rcc;

/* Sets of units. One that was never clocked works all the same, so that the rest of the run says something. */
static struct {
    uint32_t on, stopped, in_reset;
} units;

void ledtwin_reset_clocks(void) {
    memset(&units, 0, sizeof units);
    memset((void *)RCC, 0, sizeof *RCC);
}

int ledtwin_family_is_known(void) { return ledtwin_stm32_family != NULL; }

int ledtwin_stm32_is(const char *families) { return ledtwin_family_is_known() && strstr(families, ledtwin_stm32_family); }

static int timer_exists(int number) { return number <= 17 || number >= 21; }

/* The units whose bits the program has set in the enable registers. */
static uint32_t enabled_by_hand(void) {
    static const int on_apb1[] = {2, 3, 4, 5, 6, 7, 12, 13, 14};
    const RCC_TypeDef *rcc = &ledtwin_rcc;
    uint32_t apb2 = rcc->apb2enr[0], ports = rcc->ahb1enr[0] | rcc->ahb2enr[0] | rcc->ahb4enr[0] | rcc->iopenr[0];
    ports |= rcc->ahbenr[0] >> 17;
    if (ledtwin_stm32_is("L1")) ports |= rcc->ahbenr[0];
    if (ledtwin_stm32_is("F1")) ports |= apb2 >> 2 & 0x7F;
    uint32_t found = ports & (LEDTWIN_PORT_UNIT(LEDTWIN_PORTS) - 1);
    int first_of_three = ledtwin_stm32_is("F2 F4 F7") ? 9 : 15;
    for (int bit = 0; bit < 9; bit++)
        if (rcc->apb1enr[0] >> bit & 1) found |= LEDTWIN_TIMER_UNIT(on_apb1[bit]);
    for (int bit = 0; bit < 3; bit++)
        if (apb2 >> (16 + bit) & 1) found |= LEDTWIN_TIMER_UNIT(first_of_three + bit);
    if (apb2 & RCC_APB2ENR_AFIOEN && ledtwin_stm32_is("F1")) found |= LEDTWIN_OTHER_UNIT;
    if (apb2 & RCC_APB2ENR_TIM1EN) found |= LEDTWIN_TIMER_UNIT(1);
    if (apb2 & RCC_APB2ENR_TIM8EN) found |= LEDTWIN_TIMER_UNIT(8);
    if (apb2 & RCC_APBENR2_TIM14EN && ledtwin_stm32_is("C0 G0")) found |= LEDTWIN_TIMER_UNIT(14);
    if (apb2 & RCC_APB2ENR_TIM21EN && ledtwin_stm32_is("L0")) found |= LEDTWIN_TIMER_UNIT(21);
    if (apb2 & RCC_APB2ENR_TIM22EN && ledtwin_stm32_is("L0")) found |= LEDTWIN_TIMER_UNIT(22);
    return found;
}

int ledtwin_rcc_is_on(uint32_t wanted) {
    return (units.on & wanted) == wanted || ((units.on | enabled_by_hand()) & wanted) == wanted;
}

int ledtwin_unit_works(uint32_t unit) { return ledtwin_rcc_is_on(unit) && !(units.in_reset & unit); }

int ledtwin_unit_is_stopped(uint32_t unit) { return (units.stopped & unit) != 0; }

void ledtwin_report_clock(uint32_t unit, const char *name) {
    if (units.in_reset & unit)
        ledtwin_warn("host.clock_off", "%s was used while it was held in reset. A real one does nothing then.", name);
    else
        ledtwin_warn("host.clock_off", "%s was used while its clock was off. A real one does nothing then.", name);
}

void ledtwin_rcc_clock(uint32_t chosen, int on) {
    ledtwin_charge();
    units.on = on ? units.on | chosen : units.on & ~chosen;
    for (int number = 1; number <= LEDTWIN_TIMERS; number++) {
        uint32_t unit = timer_exists(number) ? chosen & LEDTWIN_TIMER_UNIT(number) : 0;
        if (!unit || !(units.stopped & unit) != !on) continue;
        units.stopped ^= unit;
        ledtwin_timer_clock_changed(number);
    }
}

void ledtwin_rcc_reset(uint32_t chosen, int held) {
    ledtwin_begin_write();
    units.in_reset = held ? units.in_reset | chosen : units.in_reset & ~chosen;
    for (int port = 0; held && port < LEDTWIN_PORTS; port++)
        if (chosen & LEDTWIN_PORT_UNIT(port)) ledtwin_reset_port(port);
    for (int number = 1; held && number <= LEDTWIN_TIMERS; number++)
        if (timer_exists(number) && chosen & LEDTWIN_TIMER_UNIT(number)) ledtwin_reset_timer(number);
}

/* Many boards run a bus at half its timers' rate, and a driver that asks works its periods out from the answer. */
static uint32_t bus_rate(int bus) {
    if (ledtwin_stm32_options.bus_hz[bus - 1]) return ledtwin_stm32_options.bus_hz[bus - 1];
    ledtwin_warn("host.clock_rate", "The program asked for the rate of APB%d, and was given its timers' %g MHz. Build "
                 "with -DLEDTWIN_PCLK_HZ and -DLEDTWIN_TIMER_HZ.", bus, ledtwin_stm32_options.timer_hz / 1e6);
    return ledtwin_stm32_options.timer_hz;
}

uint32_t HAL_RCC_GetPCLK1Freq(void) { return bus_rate(1); }

uint32_t HAL_RCC_GetPCLK2Freq(void) { return bus_rate(2); }
