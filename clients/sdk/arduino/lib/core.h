/* The Arduino API is one set of calls over either of two cores: an Uno's or an ESP32's. ../arduino.c starts one. */
#ifndef LEDTWIN_ARDUINO_CORE_H
#define LEDTWIN_ARDUINO_CORE_H

#include <stdbool.h>

#include <ledtwin_host.h>

#include "../../esp-idf/lib/build.h"

/* A weak call gives way to the sketch's own. */
#define API __attribute__((weak))

LEDTWIN_C_BEGIN

struct ledtwin_arduino_core {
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
    void (*yield)(void);
    void (*compute)(unsigned uno_us); /* the core's own arithmetic, which takes an Uno so long */
    void (*before_loop)(void);
    void (*before_serial_begins)(void);
    void (*before_serial_byte)(void);
    struct ledtwin_uart *serial;
    size_t serial_input_room;
};

extern const struct ledtwin_arduino_core *ledtwin_arduino_core;

void ledtwin_arduino_start_uno(bool has_empty_settings);
void ledtwin_arduino_start_esp32(const struct ledtwin_esp_build *build, struct ledtwin_release core_release);
/* Runs ahead of each call on an Uno, to see what the sketch has written to SREG. */
void ledtwin_uno_notice_sreg(void);

/* Call a sketch's own yield() over and over until then, as an Uno's delay does. Returns at once if it has none. */
void ledtwin_arduino_yield_until(uint64_t deadline);
/* analogRead of a line, whose top is `full_scale`. */
int ledtwin_arduino_convert(struct ledtwin_line *line, int full_scale);
void ledtwin_eeprom_reset(void);

void ledtwin_serial_reset(void);
/* The bytes that have come in. It takes no time. */
size_t ledtwin_serial_waiting(void);

LEDTWIN_C_END
#endif
