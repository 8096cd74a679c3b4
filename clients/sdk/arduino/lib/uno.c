/* The AVR core on an Uno, as arduino-core-avr 1.8 has it. */
#include <Arduino.h>

#include "uno_pace.h"

enum { INTERRUPTS_ON = 0x80, UNO_PINS = 20, EXTERNAL_INTERRUPTS = 2, SERIAL_BUFFER = 64 };

struct uno_interrupt {
    struct ledtwin_irq irq;
    void (*handler)(void);
};

static struct uno {
    struct ledtwin_line *lines[256];
    uint8_t compare[256];
    bool has_timer_connected[256], has_pins, has_converted;
    uint64_t masked_at, lost; /* `lost` is the time of the overflows that masks have swallowed */
    struct uno_interrupt interrupts[EXTERNAL_INTERRUPTS];
    struct ledtwin_uart serial;
} uno;

/* ---- The mask, and the clocks that suffer from it ---- */

/* One overflow can wait for the mask to go. Any more are lost. */
static uint64_t lost_under_mask(uint64_t now) {
    uint64_t overflows = now / OVERFLOW_TIME - uno.masked_at / OVERFLOW_TIME;
    return overflows > 1 ? (overflows - 1) * OVERFLOW_TIME : 0;
}

static int uno_mask(int masked) {
    int was_masked = ledtwin_is_masked();
    if (masked && !was_masked) uno.masked_at = ledtwin_uptime();
    if (was_masked && !masked) uno.lost += lost_under_mask(ledtwin_uptime());
    return ledtwin_mask(masked);
}

static volatile uint8_t sreg;
static uint8_t sreg_shown;

void ledtwin_uno_notice_sreg(void) {
    if (sreg == sreg_shown) return;
    sreg_shown = sreg;
    ledtwin_arduino_mask(!(sreg & INTERRUPTS_ON));
}

volatile uint8_t *ledtwin_sreg(void) {
    sreg_shown = ledtwin_is_masked() ? 0 : INTERRUPTS_ON;
    sreg = sreg_shown;
    return &sreg;
}

/* Each overflow adds 1.024 ms and the fraction is carried, so about every 43 ms it goes up by 2. */
static unsigned long uno_millis(void) {
    uint64_t counted = ledtwin_ticks_every(OVERFLOW_TIME) * OVERFLOW_TIME;
    return (unsigned long)((counted - uno.lost) / LEDTWIN_MS);
}

static unsigned long uno_micros(void) {
    ledtwin_uno_work(CALL_EXTRA);
    uint64_t now = ledtwin_clock_in(COUNT_TIME), lost = uno.lost;
    if (ledtwin_is_masked() && now > uno.masked_at + OVERFLOW_TIME) {
        ledtwin_warn("host.clock_masked", "micros() was read over 1 ms after interrupts were masked, when it may have "
                                          "run back by 1024 us.");
        lost += lost_under_mask(now);
    }
    return (unsigned long)((now - lost) / COUNT_TIME * 4);
}

/* It watches micros(), and ends at once when that runs back: as soon as 1024 us after the mask. */
static void uno_delay(unsigned long ms) {
    uint64_t span = ledtwin_scale(ms, LEDTWIN_MS, 1);
    if (ms && ledtwin_is_masked()) {
        uint64_t gone = ledtwin_uptime() - uno.masked_at, safe = gone < OVERFLOW_TIME ? OVERFLOW_TIME - gone : 0;
        if (ms > 1) ledtwin_fail("delay(%lu) was called with interrupts off, where the core cannot keep time", ms);
        if (safe < span) span = ledtwin_range("delay(1) with interrupts off", safe, span, span);
    }
    uint64_t end = ledtwin_after(span);
    if (!ms) ledtwin_charge();
    ledtwin_arduino_yield_until(end);
    ledtwin_spin_until(end);
    ledtwin_uno_forget_overflows();
    ledtwin_uno_work(DELAY_EXTRA);
}

/* It counts quarters of a microsecond in 16 bits, less five for the call. */
static void uno_delay_us(unsigned int asked) {
    uint16_t us = (uint16_t)asked, turns = (uint16_t)(us * 4 - 5);
    if (asked > 16385)
        ledtwin_note("delayMicroseconds(%u) is far shorter on an Uno, and here: it is good up to 16383 only.", asked);
    /* It allows for its own call, which the linker's optimiser then takes out. */
    if (ledtwin_uno_is_slow())
        ledtwin_uno_count(us <= 1 ? 0 : turns * LEDTWIN_US / 4);
    else
        ledtwin_uno_count(us <= 1 ? us * LEDTWIN_US : (turns + 5) * LEDTWIN_US / 4);
}

void _delay_us(double us) {
    if (!(us >= 0 && us < 1e12)) ledtwin_fail("a delay of %g us is out of range", us);
    ledtwin_uno_count((uint64_t)(us * 1000 + 0.5));
}

void _delay_ms(double ms) { _delay_us(ms * 1000); }

/* ---- Pins ---- */

/* Pin 5 may be mapped as 5 or D5, and pin 14 as A0 too. */
static struct ledtwin_line *line_of(uint8_t pin) {
    char digital[8], analog[8];
    if (uno.lines[pin]) return uno.lines[pin];
    uno.has_pins = true;
    snprintf(digital, sizeof digital, "D%d", pin);
    snprintf(analog, sizeof analog, "A%d", pin - A0);
    if (pin >= A0 && ledtwin_is_mapped(analog)) return uno.lines[pin] = ledtwin_line("%s", analog);
    if (ledtwin_is_mapped(digital)) return uno.lines[pin] = ledtwin_line("%s", digital);
    if (pin >= UNO_PINS && ledtwin_is_mapped(digital + 1))
        ledtwin_warn("host.which_chip", "An Uno has no pin %d, so this is another board, with a timing of its own. "
                                        "For an ESP32, build with -DESP32.", pin);
    return uno.lines[pin] = ledtwin_line("%d", pin);
}

/* Timer 0 counts up, and the others up and down. */
static void start_pwm(uint8_t pin) {
    uint64_t compare = uno.compare[pin];
    if (pin == 5 || pin == 6)
        ledtwin_line_pwm(line_of(pin), 256 * COUNT_TIME, (compare + 1) * COUNT_TIME, 0);
    else
        ledtwin_line_pwm(line_of(pin), 510 * COUNT_TIME, 2 * compare * COUNT_TIME, 0);
}

/* One bit is both the output's level and the input's pull-up. The timer stays connected to a pin that is an input. */
static void uno_pin_mode(uint8_t pin, uint8_t mode) {
    struct ledtwin_line *line = line_of(pin);
    bool is_input = mode == INPUT || mode == INPUT_PULLUP;
    ledtwin_uno_work(CALL_EXTRA);
    if (is_input) line->latch = line->pull_up = mode == INPUT_PULLUP;
    if (!is_input && uno.has_timer_connected[pin] && !line->has_pwm)
        start_pwm(pin);
    else
        ledtwin_line_mode(line, is_input ? LEDTWIN_INPUT : LEDTWIN_PUSH_PULL);
}

static void uno_write(uint8_t pin, uint8_t level) {
    struct ledtwin_line *line = line_of(pin);
    ledtwin_uno_work(WRITE_EXTRA + (digitalPinHasPWM(pin) ? PWM_PIN_EXTRA : 0));
    uno.has_timer_connected[pin] = false;
    line->pull_up = level != LOW;
    if (line->mode != LEDTWIN_INPUT) {
        ledtwin_line_set(line, level);
        return;
    }
    line->latch = line->pull_up;
    line->was_raised |= line->latch;
    ledtwin_line_mode(line, LEDTWIN_INPUT);
}

static int uno_read(uint8_t pin) {
    struct ledtwin_line *line = line_of(pin);
    ledtwin_uno_work(CALL_EXTRA + (digitalPinHasPWM(pin) ? PWM_PIN_EXTRA : 0));
    uno.has_timer_connected[pin] = false;
    if (line->has_pwm) ledtwin_line_set(line, line->latch); /* as the core does */
    line->was_raised = 0;                                   /* that was for the pull-up */
    return ledtwin_line_get(line);
}

static void uno_analog_write(uint8_t pin, int asked) {
    int16_t duty = (int16_t)asked;
    ledtwin_uno_work(ANALOG_WRITE_EXTRA);
    if (duty == 0 || duty == 255 || !(digitalPinHasPWM(pin) || pin >= UNO_PINS)) {
        uno.has_timer_connected[pin] = false;
        if (line_of(pin)->mode == LEDTWIN_INPUT) uno_pin_mode(pin, OUTPUT);
        uno_write(pin, duty >= 128);
        return;
    }
    uno.compare[pin] = (uint8_t)duty;
    uno.has_timer_connected[pin] = true;
    start_pwm(pin);
}

static int uno_analog_read(uint8_t pin) {
    ledtwin_delay(104 * LEDTWIN_US); /* 13 cycles at 125 kHz, and 25 the first time */
    ledtwin_uno_work(uno.has_converted ? 5 * LEDTWIN_US : (uint64_t)FIRST_CONVERSION_EXTRA);
    uno.has_converted = true;
    return ledtwin_arduino_convert(line_of(pin < A0 ? pin + A0 : pin), 1023);
}

/* ---- INT0 and INT1, on pins 2 and 3 ---- */

static void handle_uno_interrupt(void *argument) {
    uno.masked_at = ledtwin_uptime();
    ((struct uno_interrupt *)argument)->handler();
    uno_mask(0);
}

/* The flag of an edge is set even while the interrupt is detached, so the next handler may run at once. */
static void uno_attach(uint8_t number, void (*handler)(void), int mode) {
    static const enum ledtwin_trigger triggers[] = {LEDTWIN_LOW, LEDTWIN_BOTH, LEDTWIN_FALLING, LEDTWIN_RISING};
    ledtwin_charge();
    if (number >= EXTERNAL_INTERRUPTS) {
        ledtwin_note("attachInterrupt(%d) does nothing on an Uno, which has 0 on pin 2 and 1 on pin 3. For an ESP32, "
                     "build with -DESP32.", (int8_t)number);
        return;
    }
    struct uno_interrupt *interrupt = &uno.interrupts[number];
    interrupt->handler = handler;
    interrupt->irq.handler = handle_uno_interrupt;
    interrupt->irq.argument = interrupt;
    interrupt->irq.masks = 1;
    line_of(2 + number)->was_raised = 0;
    ledtwin_line_interrupt(line_of(2 + number), triggers[mode & 3], &interrupt->irq);
    ledtwin_irq_enable(&interrupt->irq, 1);
}

static void uno_detach(uint8_t number) {
    ledtwin_charge();
    if (number < EXTERNAL_INTERRUPTS) ledtwin_irq_enable(&uno.interrupts[number].irq, 0);
}

/* Arithmetic before the first use of a pin lies in no pulse. */
static void uno_compute(unsigned us) {
    if (uno.has_pins) ledtwin_uno_work(us * LEDTWIN_US);
}

/* The real one is empty: a call and a return, so a counted loop of them is a delay loop. */
static void uno_yield(void) { ledtwin_nop(500); }

static void uno_before_loop(void) {}

static void uno_before_serial_byte(void) { uno_compute(5); }

static void reset_uno(void) {
    uno = (struct uno){.serial = {.baud = uno.serial.baud, .room = SERIAL_BUFFER}};
    ledtwin_eeprom_reset();
}

void ledtwin_arduino_start_uno(bool has_empty_settings) {
    static const struct ledtwin_arduino_core core = {
        .pin_mode = uno_pin_mode,
        .write = uno_write,
        .read = uno_read,
        .analog_write = uno_analog_write,
        .analog_read = uno_analog_read,
        .attach = uno_attach,
        .detach = uno_detach,
        .mask = uno_mask,
        .millis = uno_millis,
        .micros = uno_micros,
        .delay = uno_delay,
        .delay_us = uno_delay_us,
        .yield = uno_yield,
        .compute = uno_compute,
        .before_loop = uno_before_loop,
        .before_serial_byte = uno_before_serial_byte,
        .serial = &uno.serial,
    };
    ledtwin_arduino_core = &core;
    ledtwin_esp.has_empty_settings = has_empty_settings;
    ledtwin_platform.irq_cost = 3 * LEDTWIN_US; /* the way to a handler saves 15 registers */
    ledtwin_platform.least_gpio_ns = 3 * LEDTWIN_US;
    ledtwin_platform.most_gpio_ns = 3 * LEDTWIN_US + WRITE_EXTRA + PWM_PIN_EXTRA;
    ledtwin_platform.block_ns = 1500;
    ledtwin_platform.float_ns = 60 * LEDTWIN_US;
    ledtwin_platform.int_bits = 16;
    ledtwin_platform.long_bits = 32;
    ledtwin_platform.reset = reset_uno;
    reset_uno();
}
