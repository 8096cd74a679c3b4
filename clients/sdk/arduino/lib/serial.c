/* Serial. A print between two edges stretches a pulse, by far the most once the buffer is full. */
#include <Arduino.h>

#include "core.h"

void ledtwin_serial_begin(unsigned long baud) { ledtwin_arduino_core->serial->baud = baud; }

void ledtwin_serial_write(uint8_t value) {
    ledtwin_arduino_core->before_serial_byte();
    ledtwin_charge();
    ledtwin_uart_send(ledtwin_arduino_core->serial, 1);
    if (value != '\r') ledtwin_show(1, &value, 1);
    if (value == '\n') fflush(stdout);
}

void ledtwin_serial_flush(void) { ledtwin_uart_flush(ledtwin_arduino_core->serial); }

int ledtwin_serial_room(void) {
    const struct ledtwin_uart *port = ledtwin_arduino_core->serial;
    uint64_t now = ledtwin_clock(), left = port->free_at > now ? port->free_at - now : 0;
    uint64_t waiting = ledtwin_scale(left, port->baud, 10 * LEDTWIN_S);
    return waiting < port->room ? (int)(port->room - 1 - waiting) : 0;
}
