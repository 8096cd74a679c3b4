/* The Arduino API, over one of two cores. Both are in this one unit, which builds quickly. */
#include <Arduino.h>
#include <ledtwin_arduino/absent.h>

#include "../esp-idf/parts/all.h"

LEDTWIN_OWN_CODE

struct core {
    void (*pin_mode)(uint8_t pin, uint8_t mode);
    void (*write)(uint8_t pin, uint8_t level);
    int (*read)(uint8_t pin);
    void (*analog_write)(uint8_t pin, int duty);
    int (*analog_read)(uint8_t pin);
    void (*attach)(uint8_t number, void (*handler)(void), int mode);
    void (*detach)(uint8_t number);
    int (*mask)(int masked);
    unsigned long (*millis)(void), (*micros)(void);
    void (*delay)(unsigned long ms);
    void (*delay_us)(unsigned int us);
    void (*compute)(unsigned uno_us);
};

static void use_esp32_core(void);
static bool uno_has_used(uint8_t pin);

/* A turn that took no time is charged some, or --for would never come. */
static void run_turn(void (*turn)(void)) {
    uint64_t began = ledtwin_uptime();
    turn();
    if (ledtwin_uptime() == began) ledtwin_charge();
}

static bool yield_is_ours;

API void yield(void) {
    yield_is_ours = true;
#ifdef ESP32
    ledtwin_yield();
#else
    ledtwin_nop(500); /* an Uno's is empty: a call and a return, so a counted loop of them is a delay loop */
#endif
}

#include "parts/esp32.h"
#include "parts/esp32_ledc.h"
#include "parts/esp32_analog.h"
#include "parts/text.h"
#include "parts/absent.h"

static struct ledtwin_uart serial;

#ifdef ESP32
#include "../esp-idf/parts/libc.h"
#include "parts/esp32_timers.h"

LEDTWIN_HAL("arduino", 100, NULL)

static void use_esp32_core(void) {}

static bool uno_has_used(uint8_t pin) { return (void)pin, false; }

static const struct core *core(void) { return &esp32_core; }

static void reset_uno(void) {}
#else
#include "parts/uno_work.h"
#include "parts/uno.h"

LEDTWIN_HAL("arduino", 3 * LEDTWIN_US, notice_sreg)

static bool is_esp32;

static void use_esp32_core(void) {
    if (is_esp32) return;
    is_esp32 = true;
    describe_esp();
    ledtwin_note("The sketch uses the ESP32 core, but its GPIO calls are timed as an Uno's. Build with -DESP32.");
}

static bool uno_has_used(uint8_t pin) { return uno.lines[pin] && !esp32.pins[pin].is_attached; }

static const struct core *core(void) {
    if (gpio.is_used) use_esp32_core();
    return is_esp32 ? &esp32_core : &uno_core;
}

static void reset_uno(void) {
    memset(&uno, 0, sizeof uno);
    uno_pace.overflows = 0;
}
#endif

#ifdef LEDTWIN_EMPTY_SETTINGS
#include "parts/settings.h"
#endif

static void reset_arduino(void) {
#ifdef LEDTWIN_EMPTY_SETTINGS
    memset(&eeprom, 0, sizeof eeprom);
#endif
    reset_esp();
    reset_uno();
    memset(&esp32, 0, sizeof esp32);
    serial.free_at = 0;
}

__attribute__((constructor(102))) static void describe_platform(void) {
    ledtwin_platform.irq_cost = 3 * LEDTWIN_US; /* the AVR core's way to a handler saves 15 registers */
    ledtwin_platform.reset = reset_arduino;
#ifdef ESP32
    ledtwin_platform.printed = printed;
#endif
    if (core() == &esp32_core) describe_esp();
}

void pinMode(uint8_t pin, uint8_t mode) { core()->pin_mode(pin, mode); }

void digitalWrite(uint8_t pin, uint8_t level) { core()->write(pin, level); }

int digitalRead(uint8_t pin) { return core()->read(pin); }

void analogWrite(uint8_t pin, int duty) { core()->analog_write(pin, duty); }

int analogRead(uint8_t pin) {
    ledtwin_note("analogRead gives only 0 or full scale here, and 0 on a pin that nothing drives.");
    return core()->analog_read(pin);
}

API void shiftOut(uint8_t data_pin, uint8_t clock_pin, uint8_t order, uint8_t value) {
    for (int place = 0; place < 8; place++) {
        digitalWrite(data_pin, value >> (order == LSBFIRST ? place : 7 - place) & 1);
        digitalWrite(clock_pin, HIGH);
        digitalWrite(clock_pin, LOW);
    }
}

API void attachInterrupt(uint8_t number, void (*handler)(void), int mode) { core()->attach(number, handler, mode); }

API void detachInterrupt(uint8_t number) { core()->detach(number); }

int ledtwin_arduino_mask(int masked) { return core()->mask(masked); }

unsigned long millis(void) { return core()->millis(); }

unsigned long micros(void) { return core()->micros(); }

void delay(unsigned long ms) { core()->delay(ms); }

void delayMicroseconds(unsigned int us) { core()->delay_us(us); }

void ledtwin_arduino_compute(unsigned uno_us) { core()->compute(uno_us); }

/* A long has 32 bits on both cores. */
API long map(long value, long from_low, long from_high, long to_low, long to_high) {
    int32_t run = (int32_t)(from_high - from_low);
    int32_t product = (int32_t)((uint32_t)(value - from_low) * (uint32_t)(to_high - to_low));
    if (!run) ledtwin_fail("map() was given a range from %ld to %ld, so it divides by zero", from_low, from_high);
    ledtwin_arduino_compute(42);
    return (int32_t)((int64_t)product / run + to_low);
}

/* ---- Serial. A print between two edges stretches a pulse, by far the most once the buffer is full. ---- */

static struct ledtwin_uart *serial_port(void) {
    serial.room = 64;
    return core() == &esp32_core ? &console : &serial;
}

void ledtwin_serial_begin(unsigned long baud) { serial_port()->baud = baud; }

void ledtwin_serial_write(uint8_t value) {
    if (core() == &esp32_core) {
        if (ledtwin_in_handler() || ledtwin_is_masked())
            ledtwin_warn("host.unmodelled", "Serial was used in a handler or with interrupts masked. It takes a mutex, "
                                            "so on an ESP32 that can crash.");
        ledtwin_delay(LEDTWIN_US);
    }
    ledtwin_arduino_compute(5);
    ledtwin_charge();
    ledtwin_uart_send(serial_port(), 1);
    if (value != '\r') ledtwin_show(1, &value, 1);
    if (value == '\n') fflush(stdout);
}

void ledtwin_serial_flush(void) { ledtwin_uart_flush(serial_port()); }

int ledtwin_serial_room(void) {
    const struct ledtwin_uart *port = serial_port();
    uint64_t now = ledtwin_clock(), left = port->free_at > now ? port->free_at - now : 0;
    uint64_t waiting = ledtwin_scale(left, port->baud, 10 * LEDTWIN_S);
    return waiting < port->room ? (int)(port->room - 1 - waiting) : 0;
}

API void setup(void) { ledtwin_fail("the sketch has no setup()"); }

API void loop(void) { ledtwin_fail("the sketch has no loop()"); }

API int main(void) {
    setup();
    for (;;) {
        run_turn(loop);
        if (core() == &esp32_core) check_watchdog();
    }
}
