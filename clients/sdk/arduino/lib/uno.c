/* The AVR core on an Uno, as arduino-core-avr 1.8 has it. */
#include <Arduino.h>

#include "core.h"

#define COUNT_TIME (4 * LEDTWIN_US)      /* of each timer */
#define OVERFLOW_TIME (256 * COUNT_TIME) /* of timer 0, whose interrupt keeps millis() and micros() */

/* A call is charged 3 us. It may take so many nanoseconds more: the most that it took in a real binary, as measured on
 * the emulated Uno with arduino-core-avr 1.8 and -Os. */
enum {
    WRITE_EXTRA = 1400,
    PWM_PIN_EXTRA = 1200, /* to turn its timer's output off */
    CALL_EXTRA = 500,
    ANALOG_WRITE_EXTRA = 1600,
    FIRST_CONVERSION_EXTRA = 96000,
    DELAY_EXTRA = 10000,
    TIMER0_HANDLER = 6000,
    INLINED_CALL = 1250, /* delayMicroseconds allows for its own call, which the linker's optimiser then takes out */
};

enum { INTERRUPTS_ON = 0x80, UNO_PINS = 20, EXTERNAL_INTERRUPTS = 2, SERIAL_BUFFER = 64, MOST_IDLE_CALLS = 100 };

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
    unsigned idle_calls;
    uint64_t overflows; /* of timer 0, whose handler has been allowed for */
    uint64_t saved;     /* what the last delayMicroseconds took less at the long end, to come off the next call */
} uno;

/* With --gpio-cost, the user says what a call takes. */
static bool has_ranges;

static uint64_t with_extra(uint64_t span, uint64_t extra) {
    return has_ranges ? ledtwin_range("the Uno core's own code", span, span, span + extra) : span;
}

/* The time of timer 0's handler, for each overflow until then that has not been allowed for. */
static uint64_t timer0_time(uint64_t until) {
    uint64_t overflows = until / OVERFLOW_TIME, runs = overflows > uno.overflows ? overflows - uno.overflows : 0;
    if (ledtwin_is_masked()) return 0;
    uno.overflows += runs;
    return runs * TIMER0_HANDLER;
}

/* After a wait that watches the clock, or an idle time, which that handler does not lengthen. */
static void forget_overflows(void) { uno.overflows = ledtwin_timestamp() / OVERFLOW_TIME; }

static void may_take_more(uint64_t extra) {
    uint64_t handler = timer0_time(ledtwin_timestamp()), saved = extra < uno.saved ? extra : uno.saved;
    uno.saved = 0;
    if (has_ranges) ledtwin_delay(with_extra(0, extra - saved + (handler ? TIMER0_HANDLER : 0)));
}

/* A loop whose calls have ranges cannot be skipped when it is idle. So once many calls in a row have changed no pin,
 * their extra time counts as the sketch's own code does. */
static void call_may_take_more(uint64_t extra, bool changes_pin) {
    if (changes_pin) uno.idle_calls = 0;
    if (uno.idle_calls == MOST_IDLE_CALLS) {
        if (has_ranges) ledtwin_may_take(extra);
        return;
    }
    uno.idle_calls += !changes_pin;
    may_take_more(extra);
}

/* A counted loop, which each run of that handler lengthens. */
static void count_out(uint64_t span) {
    may_take_more(0);
    ledtwin_delay(with_extra(span, timer0_time(ledtwin_timestamp() + span)));
}

/* ---- The mask, and the clocks that suffer from it ---- */

/* One overflow can wait for the mask to go. Any more are lost. */
static uint64_t lost_under_mask(uint64_t now) {
    uint64_t overflows = now / OVERFLOW_TIME - uno.masked_at / OVERFLOW_TIME;
    return overflows > 1 ? (overflows - 1) * OVERFLOW_TIME : 0;
}

static int uno_mask(int masked) {
    if (!masked && ledtwin_is_masked()) uno.lost += lost_under_mask(ledtwin_timestamp());
    int was_masked = ledtwin_mask(masked);
    if (masked && !was_masked) uno.masked_at = ledtwin_timestamp();
    return was_masked;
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
    if (!ms) {
        ledtwin_charge();
    } else if (ledtwin_is_masked()) {
        uint64_t gone = ledtwin_uptime() - uno.masked_at, safe = gone < OVERFLOW_TIME ? OVERFLOW_TIME - gone : 0;
        if (ms > 1) ledtwin_fail("delay(%lu) was called with interrupts off, where the core cannot keep time", ms);
        ledtwin_delay(ledtwin_range("delay(1) with interrupts off", safe < span ? safe : span, span, span));
    } else {
        uint64_t end = ledtwin_after(span);
        ledtwin_arduino_yield_until(end);
        ledtwin_spin_until(end);
    }
    forget_overflows();
    if (ms) may_take_more(DELAY_EXTRA);
}

/* It counts quarters of a microsecond in 16 bits, less five for the call. */
static void uno_delay_us(unsigned int asked) {
    uint16_t us = (uint16_t)asked, turns = (uint16_t)(us * 4 - 5);
    if (asked > 16385)
        ledtwin_note("delayMicroseconds(%u) is far shorter on an Uno, and here: it is good up to 16383 only.", asked);
    count_out(us <= 1 ? us * LEDTWIN_US : (turns + 5) * LEDTWIN_US / 4);
    uno.saved = us <= 1 ? us * LEDTWIN_US : INLINED_CALL;
}

void _delay_us(double us) {
    if (!(us >= 0 && us < 1e12)) ledtwin_fail("a delay of %g us is out of range", us);
    count_out((uint64_t)(us * 1000 + 0.5));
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

static struct ledtwin_line *line_named(const char *name) {
    const char *number = name + (*name && strchr("ADad", *name));
    bool is_number = *number && !number[strspn(number, "0123456789")] && strlen(number) < 3;
    int pin = is_number ? atoi(number) + (toupper(*name) == 'A' ? A0 : 0) : UNO_PINS;
    if (pin >= UNO_PINS) ledtwin_fail("an Uno has no pin %s", name);
    return line_of((uint8_t)pin);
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
    call_may_take_more(CALL_EXTRA, is_input != (line->mode == LEDTWIN_INPUT));
    if (is_input) line->latch = line->pull_up = mode == INPUT_PULLUP;
    if (!is_input && uno.has_timer_connected[pin] && !line->has_pwm)
        start_pwm(pin);
    else
        ledtwin_line_mode(line, is_input ? LEDTWIN_INPUT : LEDTWIN_PUSH_PULL);
}

static void uno_write(uint8_t pin, uint8_t level) {
    struct ledtwin_line *line = line_of(pin);
    bool changes_pin = line->latch != (level != LOW) || line->has_pwm;
    call_may_take_more(WRITE_EXTRA + (digitalPinHasPWM(pin) ? PWM_PIN_EXTRA : 0), changes_pin);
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
    call_may_take_more(CALL_EXTRA + (digitalPinHasPWM(pin) ? PWM_PIN_EXTRA : 0), line->has_pwm);
    uno.has_timer_connected[pin] = false;
    if (line->has_pwm) ledtwin_line_set(line, line->latch); /* as the core does */
    line->was_raised = 0;                                   /* that was for the pull-up */
    return ledtwin_line_get(line);
}

static void uno_analog_write(uint8_t pin, int asked) {
    int16_t duty = (int16_t)asked;
    call_may_take_more(ANALOG_WRITE_EXTRA, uno.has_timer_connected[pin] && uno.compare[pin] != duty);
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
    may_take_more(uno.has_converted ? 5 * LEDTWIN_US : (uint64_t)FIRST_CONVERSION_EXTRA);
    uno.has_converted = true;
    return ledtwin_arduino_convert(line_of(pin < A0 ? pin + A0 : pin), 1023);
}

/* ---- INT0 and INT1, on pins 2 and 3 ---- */

static void handle_uno_interrupt(void *argument) {
    uno.masked_at = ledtwin_timestamp();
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
    if (uno.has_pins) may_take_more(us * LEDTWIN_US);
}

/* The real one is empty: a call and a return, so a counted loop of them is a delay loop. */
static void uno_yield(void) { ledtwin_nop(500); }

static void uno_before_loop(void) {}

static void uno_before_serial_begins(void) {
    static const char *const names[] = {"0", "D0", "1", "D1"};
    for (const char *const *name = names; name < names + 4; name++)
        if (ledtwin_is_mapped(*name))
            ledtwin_warn("host.pin_function", "Serial.begin gives pin %s to the UART, so the sketch cannot use it.", *name);
}

static void uno_before_serial_byte(void) { uno_compute(5); }

static void reset_uno(void) {
    uno = (struct uno){.serial = {.baud = uno.serial.baud, .room = SERIAL_BUFFER}};
    ledtwin_eeprom_reset();
    ledtwin_serial_reset();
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
        .before_serial_begins = uno_before_serial_begins,
        .before_serial_byte = uno_before_serial_byte,
        .serial = &uno.serial,
        .serial_input_room = SERIAL_BUFFER - 1,
    };
    const char *cost = getenv("LEDTWIN_GPIO_NS");
    has_ranges = !(cost && *cost);
    ledtwin_arduino_core = &core;
    ledtwin_esp.has_empty_settings = has_empty_settings;
    ledtwin_platform.irq_cost = 3 * LEDTWIN_US; /* the way to a handler saves 15 registers */
    ledtwin_platform.least_gpio_ns = 3 * LEDTWIN_US;
    ledtwin_platform.most_gpio_ns = 3 * LEDTWIN_US + WRITE_EXTRA + PWM_PIN_EXTRA;
    ledtwin_platform.block_ns = 1500;
    ledtwin_platform.float_ns = 150 * LEDTWIN_US; /* five divisions */
    ledtwin_platform.int_bits = 16;
    ledtwin_platform.long_bits = 32;
    ledtwin_platform.line_named = line_named;
    ledtwin_platform.reset = reset_uno;
    reset_uno();
}
