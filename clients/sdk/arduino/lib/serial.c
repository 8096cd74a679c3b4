/* Serial. A print between two edges stretches a pulse, by far the most once the buffer is full. */
#include <Arduino.h>

#include "core.h"

void ledtwin_serial_begin(unsigned long baud) {
    ledtwin_arduino_core->before_serial_begins();
    ledtwin_arduino_core->serial->baud = baud;
}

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

/* ---- Input, from `--at` lines. Bytes come at the wire's pace, and those that find the buffer full are lost. ---- */

enum { MOST_ROOM = 256, MOST_ON_WIRE = 4096 };

static struct {
    char wire[MOST_ON_WIRE], buffer[MOST_ROOM];
    struct ledtwin_queue coming, come;
    struct ledtwin_alarm next_byte;
} input;

static void take_byte(void *unused) {
    char byte;
    (void)unused;
    ledtwin_queue_get(&input.coming, &byte, 0, LEDTWIN_NO_WAIT);
    ledtwin_queue_put(&input.come, &byte, 0, LEDTWIN_NO_WAIT);
    if (!input.coming.count) ledtwin_alarm_stop(&input.next_byte);
}

static void receive(const char *text, size_t size) {
    uint64_t baud = ledtwin_arduino_core->serial->baud;
    if (!baud) ledtwin_fail("an --at line sent text to Serial before Serial.begin()");
    for (const char *byte = text; byte < text + size; byte++)
        if (!ledtwin_queue_put(&input.coming, byte, 0, LEDTWIN_NO_WAIT))
            ledtwin_fail("--at lines may have at most %d bytes on their way to Serial", MOST_ON_WIRE);
    uint64_t byte_time = 10 * LEDTWIN_S / baud;
    if (!input.next_byte.armed) ledtwin_alarm_start(&input.next_byte, ledtwin_timestamp() + byte_time, byte_time);
}

void ledtwin_serial_reset(void) {
    input.coming = (struct ledtwin_queue){input.wire, 1, .capacity = MOST_ON_WIRE};
    input.come = (struct ledtwin_queue){input.buffer, 1, .capacity = ledtwin_arduino_core->serial_input_room};
    input.next_byte = (struct ledtwin_alarm){.irq.handler = take_byte, .silent = 1};
    ledtwin_platform.received = receive;
}

size_t ledtwin_serial_waiting(void) { return input.come.count; }

int ledtwin_serial_available(void) {
    ledtwin_charge();
    return (int)input.come.count;
}

int ledtwin_serial_read(int only_peeks) {
    uint8_t byte;
    return ledtwin_serial_available() && ledtwin_queue_get(&input.come, &byte, only_peeks, LEDTWIN_NO_WAIT) ? byte : -1;
}
