/* The ports' registers, and what they do to the pins. */
#include <stdio.h>
#include <string.h>

#include "clocks.h"
#include "debug_port.h"
#include "interrupts.h"
#include "ports.h"
#include "registers.h"
#include "routes.h"

GPIO_TypeDef ledtwin_ports[LEDTWIN_PORTS];
GPIO_TypeDef ledtwin_ports_seen[LEDTWIN_PORTS];
static struct port {
    struct ledtwin_line *lines[16];
    uint32_t mapped, locked;
    int mapped_is_known;
    /* Sets of handlers: those that wrote a mapped pin, and those that could have cut into a write of ODR. */
    uint64_t writers, intruders;
} ports[LEDTWIN_PORTS];

int ledtwin_port_number(const GPIO_TypeDef *port) {
    ledtwin_commit_writes();
    if (port < ledtwin_ports || port >= ledtwin_ports + LEDTWIN_PORTS)
        ledtwin_fail("a GPIO call was given a port that is none of GPIOA to GPIOK");
    return (int)(port - ledtwin_ports);
}

struct ledtwin_line *ledtwin_port_line(int port, int pin) {
    if (!ports[port].lines[pin]) ports[port].lines[pin] = ledtwin_line("P%c%d", 'A' + port, pin);
    return ports[port].lines[pin];
}

uint32_t ledtwin_mapped_pins(int port) {
    for (int pin = 0; !ports[port].mapped_is_known && pin < 16; pin++) {
        char name[32];
        snprintf(name, sizeof name, "P%c%d", 'A' + port, pin);
        if (ledtwin_is_mapped(name)) ports[port].mapped |= 1U << pin;
    }
    ports[port].mapped_is_known = 1;
    return ports[port].mapped;
}

static void check_port_clock(int port, uint32_t pins) {
    char name[] = {'G', 'P', 'I', 'O', (char)('A' + port), 0};
    if (!ledtwin_unit_works(LEDTWIN_PORT_UNIT(port)) && pins & ledtwin_mapped_pins(port))
        ledtwin_report_clock(LEDTWIN_PORT_UNIT(port), name);
}

/* Set a word of a port, and its copy. */
static void port_store(word_t word, uint32_t value) {
    *word = value;
    ((word_t)ledtwin_ports_seen)[word - (word_t)ledtwin_ports] = value;
}

uint32_t ledtwin_pin_mode(int port, int pin) { return field(ledtwin_ports[port].moder[0], pin, 2); }

/* An F1 pulls only its inputs, and in the direction of their bits of ODR. */
static uint32_t pull_of(int port, int pin) {
    uint32_t pull = field(ledtwin_ports[port].pupdr[0], pin, 2);
    if (ledtwin_stm32_is("F1") && ledtwin_debug_port_holds(port, pin)) return ledtwin_debug_pull(port, pin);
    if (ledtwin_pin_mode(port, pin) == MODE_ANALOG) return GPIO_NOPULL;
    if (!pull || !ledtwin_stm32_is("F1")) return pull;
    if (ledtwin_pin_mode(port, pin) != MODE_INPUT) return GPIO_NOPULL;
    return field(ledtwin_ports[port].odr[0], pin, 1) ? GPIO_PULLUP : GPIO_PULLDOWN;
}

void ledtwin_apply_pin_settings(struct ledtwin_line *line, int port, int pin, int drives) {
    enum ledtwin_mode stage = field(ledtwin_ports[port].otyper[0], pin, 1) ? LEDTWIN_OPEN_DRAIN : LEDTWIN_PUSH_PULL;
    line->pull_up = pull_of(port, pin) == GPIO_PULLUP;
    line->pull_down = pull_of(port, pin) == GPIO_PULLDOWN;
    ledtwin_at_once(1);
    ledtwin_line_mode(line, drives ? stage : LEDTWIN_INPUT);
    ledtwin_at_once(0);
}

/* A change of a pin's settings takes one call. Only on a mapped pin is it a point to stall at. */
void ledtwin_pay_for_pins(int port, uint32_t pins) {
    check_port_clock(port, pins);
    if (pins & ledtwin_mapped_pins(port))
        ledtwin_begin_write();
    else
        ledtwin_charge();
}

void ledtwin_choose_f1_pull(int port, int pin, int up) {
    word_t odr = ledtwin_ports[port].odr;
    ledtwin_port_line(port, pin)->latch = up;
    port_store(odr, with_field(*odr, pin, 1, (uint32_t)up));
}

/* The first lock freezes the lock register too. */
void ledtwin_lock_pins(int port, uint32_t pins) {
    if (!ports[port].locked) ports[port].locked = pins;
}

/* A run shows the lost edge only if a handler comes in the very cycles of the write, so the pair is reported as such. */
static void check_for_race(int port) {
    if (ports[port].writers & ports[port].intruders)
        ledtwin_warn("host.register_race", "The program writes GPIO%c->ODR while a handler that writes a pin of that port "
                     "can come. Its edge is undone if it comes between the read of ODR and the write.", 'A' + port);
}

static void check_debug_pin(int port, int pin) {
    if (ledtwin_pin_mode(port, pin) == MODE_OUTPUT && ledtwin_debug_port_holds(port, pin) && ledtwin_mapped_pins(port) >> pin & 1)
        ledtwin_warn("host.debug_pin", "P%c%d was written while the debug port held it.", 'A' + port, pin);
}

/* It takes the time of a call for each pin, unless that has been paid for all of them at once. */
static void set_latches(int port, uint32_t pins, uint32_t levels, int is_paid) {
    word_t odr = ledtwin_ports[port].odr;
    if (ledtwin_running_handler() && pins & ledtwin_mapped_pins(port)) {
        ports[port].writers |= ledtwin_running_handler();
        check_for_race(port);
    }
    if (is_paid) ledtwin_at_once(1);
    for (uint32_t rest = pins; rest; rest &= rest - 1) {
        int pin = __builtin_ctz(rest);
        check_debug_pin(port, pin);
        ledtwin_line_set(ledtwin_port_line(port, pin), levels >> pin & 1);
        uint32_t latch = (uint32_t)ledtwin_port_line(port, pin)->latch; /* a handler may have written it meanwhile */
        port_store(odr, with_field(*odr, pin, 1, latch));
    }
    if (is_paid) ledtwin_at_once(0);
    for (int pin = 0; ledtwin_ports[port].pupdr[0] && pins >> pin; pin++)
        if (pins >> pin & 1 && ledtwin_pin_mode(port, pin) == MODE_INPUT && ledtwin_stm32_is("F1"))
            ledtwin_route_pin(port, pin);
}

void ledtwin_write_pins(int port, uint32_t pins, uint32_t levels) {
    int several = !pins || pins & (pins - 1);
    check_port_clock(port, pins);
    if (several) ledtwin_begin_write();
    set_latches(port, pins, levels, several);
}

/* ODR takes all sixteen levels. A handler that comes while the word is on its way has its own writes undone. */
static void write_whole_port(int port, uint32_t levels) {
    word_t odr = ledtwin_ports[port].odr;
    uint64_t handlers = ledtwin_handlers_that_may_come();
    if (!handlers) {
        ledtwin_write_pins(port, (*odr ^ levels) & 0xFFFF, levels);
        return;
    }
    ports[port].intruders |= handlers;
    check_for_race(port);
    ledtwin_pay_for_pins(port, (*odr ^ levels) & 0xFFFF);
    set_latches(port, (*odr ^ levels) & 0xFFFF, levels, 1);
}

uint32_t ledtwin_read_pins(int port, uint32_t pins) {
    uint32_t levels = 0;
    check_port_clock(port, pins);
    for (int pin = 0; pin < 16; pin++) {
        if (!(pins >> pin & 1)) continue;
        if (ledtwin_pin_mode(port, pin) == MODE_ANALOG)
            ledtwin_charge(); /* its input buffer is off */
        else
            levels |= (uint32_t)ledtwin_line_get(ledtwin_port_line(port, pin)) << pin;
    }
    return levels;
}

/* As a read of a pin, where there is one, since the host can skip a loop that polls a pin but not one that reads a clock. */
static void pay_for_read(void) {
    for (int port = 0; port < LEDTWIN_PORTS; port++) {
        for (uint32_t rest = ledtwin_mapped_pins(port); rest; rest &= rest - 1) {
            if (ledtwin_pin_mode(port, __builtin_ctz(rest)) == MODE_ANALOG) continue;
            ledtwin_line_get(ledtwin_port_line(port, __builtin_ctz(rest)));
            return;
        }
    }
    ledtwin_charge();
}

/* The macro cannot tell which port is meant, so all are read, in the time of one call. */
int ledtwin_sample_ports(void) {
    ledtwin_access();
    pay_for_read();
    ledtwin_at_once(1);
    for (int port = 0; port < LEDTWIN_PORTS; port++) {
        uint32_t pins = ledtwin_mapped_pins(port);
        for (int pin = 0; pin < 16; pin++) pins |= ports[port].lines[pin] ? 1U << pin : 0;
        port_store(ledtwin_ports[port].idr, ledtwin_read_pins(port, pins));
    }
    ledtwin_at_once(0);
    return 0;
}

struct pin_settings ledtwin_pin_settings(int port, int pin) {
    const GPIO_TypeDef *words = &ledtwin_ports[port];
    struct pin_settings settings = {ledtwin_pin_mode(port, pin), field(words->otyper[0], pin, 1),
                                    field(words->pupdr[0], pin, 2), field(words->afr[0][pin / 8], pin % 8, 4)};
    return settings;
}

/* An F1 has all of a pin's settings in four bits of CRL or CRH: two of MODE, and above them two of CNF. */
static uint32_t as_f1_bits(struct pin_settings settings) {
    if (settings.mode == MODE_ANALOG) return 0;
    if (settings.mode == MODE_INPUT) return settings.pull ? 8 : 4;
    return (settings.mode == MODE_FUNCTION ? 0xB : 3) | settings.open_drain << 2;
}

static struct pin_settings from_f1_bits(uint32_t bits) {
    struct pin_settings settings = {bits ? MODE_INPUT : MODE_ANALOG, 0, bits == 8 ? 1U : 0U, 0};
    if (bits & 3) {
        settings.mode = bits & 8 ? MODE_FUNCTION : MODE_OUTPUT;
        settings.open_drain = bits >> 2 & 1;
    }
    return settings;
}

void ledtwin_configure_pin(int port, int pin, struct pin_settings settings) {
    GPIO_TypeDef *words = &ledtwin_ports[port];
    word_t afr = &words->afr[0][pin / 8], f1_word = pin < 8 ? words->crl : words->crh;
    if (ports[port].locked >> pin & 1) return;
    port_store(words->moder, with_field(words->moder[0], pin, 2, settings.mode));
    port_store(words->otyper, with_field(words->otyper[0], pin, 1, settings.open_drain));
    port_store(words->pupdr, with_field(words->pupdr[0], pin, 2, settings.pull));
    port_store(afr, with_field(*afr, pin % 8, 4, settings.function));
    port_store(f1_word, with_field(*f1_word, pin % 8, 4, as_f1_bits(settings)));
    ledtwin_route_pin(port, pin);
}

/* Newer families start with their pins in analog mode, in which they read 0. */
uint32_t ledtwin_mode_at_reset(void) { return ledtwin_stm32_is("C0 G0 G4 H5 H7 L0 L4 U5 WB") ? MODE_ANALOG : MODE_INPUT; }

void ledtwin_reset_port(int port) {
    GPIO_TypeDef *words = &ledtwin_ports[port];
    memset((void *)words, 0, sizeof *words);
    words->moder[0] = ledtwin_mode_at_reset() * 0x55555555U;
    for (int pin = 0; pin < 16; pin++) {
        if (!ledtwin_is_debug_pin(port, pin) || ledtwin_stm32_is("F1")) continue;
        words->moder[0] = with_field(words->moder[0], pin, 2, MODE_FUNCTION);
        words->pupdr[0] = with_field(words->pupdr[0], pin, 2, ledtwin_debug_pull(port, pin));
    }
    words->crl[0] = 0x44444444;
    words->crh[0] = 0x44444444;
    memcpy((void *)&ledtwin_ports_seen[port], (void *)words, sizeof *words);
    ports[port].locked = 0;
    for (int pin = 0; pin < 16; pin++) {
        if (!ports[port].lines[pin]) continue;
        ports[port].lines[pin]->latch = 0;
        ledtwin_route_pin(port, pin);
    }
}

void ledtwin_forget_ports(void) {
    memset(ports, 0, sizeof ports);
    for (int port = 0; port < LEDTWIN_PORTS; port++) ledtwin_reset_port(port);
}

/* A write to a register that has `bits` for each pin from `first` on. */
static void configure_by_word(int port, word_t word, uint32_t value, int first, int bits) {
    GPIO_TypeDef *words = &ledtwin_ports[port];
    uint32_t changed = 0;
    for (int index = 0; index < 16 && index * bits < 32; index++)
        if (field(*word ^ value, index, bits)) changed |= 1U << (first + index);
    ledtwin_pay_for_pins(port, changed);
    for (int pin = first; changed >> pin; pin++) {
        if (!(changed >> pin & 1)) continue;
        struct pin_settings settings = ledtwin_pin_settings(port, pin);
        uint32_t chosen = field(value, pin - first, bits);
        if (word == words->moder)
            settings.mode = chosen;
        else if (word == words->otyper)
            settings.open_drain = chosen;
        else if (word == words->pupdr)
            settings.pull = chosen;
        else if (word == &words->afr[0][pin / 8])
            settings.function = chosen;
        else
            settings = from_f1_bits(chosen);
        ledtwin_configure_pin(port, pin, settings);
    }
}

void ledtwin_write_port_register(int port, word_t word, uint32_t value) {
    GPIO_TypeDef *words = &ledtwin_ports[port];
    if (word == words->bsrr)
        ledtwin_write_pins(port, (value | value >> 16) & 0xFFFF, value);
    else if (word == words->brr)
        ledtwin_write_pins(port, value & 0xFFFF, 0);
    else if (word == words->odr)
        write_whole_port(port, value);
    else if (word == words->ospeedr)
        port_store(word, value);
    else if (word == words->otyper)
        configure_by_word(port, word, value, 0, 1);
    else if (word == words->moder || word == words->pupdr)
        configure_by_word(port, word, value, 0, 2);
    else if (word != words->idr)
        configure_by_word(port, word, value, word == words->crh || word == &words->afr[0][1] ? 8 : 0, 4);
}
