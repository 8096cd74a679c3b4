/* The calls that both cores have, and the sketch's main loop. */
#include <Arduino.h>

#include "core.h"

const struct ledtwin_arduino_core *ledtwin_arduino_core;

void pinMode(uint8_t pin, uint8_t mode) { ledtwin_arduino_core->pin_mode(pin, mode); }

void digitalWrite(uint8_t pin, uint8_t level) { ledtwin_arduino_core->write(pin, level); }

int digitalRead(uint8_t pin) { return ledtwin_arduino_core->read(pin); }

void analogWrite(uint8_t pin, int duty) { ledtwin_arduino_core->analog_write(pin, duty); }

int analogRead(uint8_t pin) { return ledtwin_arduino_core->analog_read(pin); }

int ledtwin_arduino_convert(struct ledtwin_line *line, int full_scale) {
    if (!ledtwin_is_mapped(line->name) &&
        ledtwin_either("host.unmodelled", "The result depends on analogRead of pin %s, which can give any value.",
                       line->name))
        return ledtwin_charge(), full_scale;
    return full_scale * ledtwin_line_get(line);
}

API void shiftOut(uint8_t data_pin, uint8_t clock_pin, uint8_t order, uint8_t value) {
    for (int place = 0; place < 8; place++) {
        digitalWrite(data_pin, value >> (order == LSBFIRST ? place : 7 - place) & 1);
        digitalWrite(clock_pin, HIGH);
        digitalWrite(clock_pin, LOW);
    }
}

API void attachInterrupt(uint8_t number, void (*handler)(void), int mode) {
    ledtwin_arduino_core->attach(number, handler, mode);
}

API void detachInterrupt(uint8_t number) { ledtwin_arduino_core->detach(number); }

int ledtwin_arduino_mask(int masked) { return ledtwin_arduino_core->mask(masked); }

unsigned long millis(void) { return ledtwin_arduino_core->millis(); }

unsigned long micros(void) { return ledtwin_arduino_core->micros(); }

void delay(unsigned long ms) { ledtwin_arduino_core->delay(ms); }

void delayMicroseconds(unsigned int us) { ledtwin_arduino_core->delay_us(us); }

void ledtwin_arduino_compute(unsigned uno_us) { ledtwin_arduino_core->compute(uno_us); }

/* A long has 32 bits on both cores. */
API long map(long value, long from_low, long from_high, long to_low, long to_high) {
    int32_t run = (int32_t)(from_high - from_low);
    int32_t product = (int32_t)((uint32_t)(value - from_low) * (uint32_t)(to_high - to_low));
    if (!run) ledtwin_fail("map() was given a range from %ld to %ld, so it divides by zero", from_low, from_high);
    ledtwin_arduino_compute(42);
    return (int32_t)((int64_t)product / run + to_low);
}

static bool yield_is_ours;

API void yield(void) {
    yield_is_ours = true;
    ledtwin_arduino_core->yield();
}

void ledtwin_arduino_yield_until(uint64_t deadline) {
    while (!yield_is_ours && !ledtwin_is_past(deadline)) ledtwin_run_turn(yield);
}

API void setup(void) { ledtwin_fail("the sketch has no setup()"); }

API void loop(void) { ledtwin_fail("the sketch has no loop()"); }

API void serialEvent(void) {}

static void turn(void) {
    ledtwin_arduino_core->before_loop();
    loop();
    if (ledtwin_serial_waiting()) serialEvent();
}

API int main(void) {
    setup();
    for (;;) ledtwin_run_turn(turn);
}
