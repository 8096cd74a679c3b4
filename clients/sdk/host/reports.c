/* Warnings, notes and the program's log. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/timeline.h"
#include "client/wire.h"
#include "host/core.h"
#include "host/widths.h"

static int tell(const char *verb, const char *text) {
    if (!client.connected) ledtwin_connect(NULL, NULL);
    return ledtwin_tell(verb, text);
}

void ledtwin_warn(const char *rule, const char *format, ...) {
    char text[600];
    size_t used = (size_t)snprintf(text, sizeof text, "%.63s ", rule);
    FORMAT_INTO(text, used, format);
    if (!tell("warn", text)) dprintf(STDERR_FILENO, "ledtwin: warning: %s\n", text);
}

int ledtwin_either(const char *rule, const char *format, ...) {
    char text[600];
    size_t used = (size_t)snprintf(text, sizeof text, "%.63s ", rule);
    FORMAT_INTO(text, used, format);
    tell("either", text);
    return ledtwin_setting("LEDTWIN_OTHER_RELEASE") != NULL;
}

void ledtwin_tell_call(int index, int returned) {
    uint64_t due = 0;
    ledtwin_enter();
    ledtwin_forget_code();
    for (const struct ledtwin_alarm *alarm = core.alarms; alarm && !due; alarm = alarm->next)
        if (!alarm->background && (!alarm->silent || alarm->kind == ALARM_OF_SOFTWARE)) due = client.origin + alarm->due;
    ledtwin_close_batch();
    if (under_exec()) ledtwin_add_pair(SLOT_CALL, 2 * (uint64_t)index + (returned != 0), due);
}

void ledtwin_note(const char *format, ...) {
    char text[600];
    FORMAT_INTO(text, 0, format);
    if (!tell("note", text)) dprintf(STDERR_FILENO, "ledtwin: note: %s\n", text);
}

void ledtwin_unmodelled(const char *format, ...) {
    char text[400];
    FORMAT_INTO(text, 0, format);
    if (!client.connected && getenv("LEDTWIN_PORT")) ledtwin_enter(); /* so that the report has the name */
    ledtwin_fail("not modelled: %s", text);
}

/* Returns the bytes of the line, less its end. */
static size_t print_line(const char *source, const char *format, va_list arguments) {
    size_t size = strlen(format);
    no_skipping();
    int has_end = size && format[size - 1] == '\n';
    int bytes = source ? dprintf(STDERR_FILENO, "%s: ", source) : 0;
    bytes += vdprintf(STDERR_FILENO, format, arguments);
    if (!has_end) dprintf(STDERR_FILENO, "\n");
    return bytes > has_end ? (size_t)(bytes - has_end) : 0;
}

void ledtwin_log(const char *source, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line(source, format, arguments);
    va_end(arguments);
}

void ledtwin_uart_send(struct ledtwin_uart *uart, size_t bytes) {
    uint64_t byte_time = uart->baud ? 10 * LEDTWIN_S / uart->baud : 0, queued = uart->room * byte_time;
    for (; bytes && byte_time; bytes--) {
        if (uart->free_at > ledtwin_uptime() + queued) ledtwin_spin_until(uart->free_at - queued);
        uart->free_at = (uart->free_at > uptime() ? uart->free_at : uptime()) + byte_time;
    }
}

void ledtwin_uart_flush(struct ledtwin_uart *uart) {
    if (uart->free_at > ledtwin_uptime()) ledtwin_spin_until(uart->free_at);
}

void ledtwin_uart_log(struct ledtwin_uart *uart, size_t extra, const char *source, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t bytes = print_line(source, format, arguments);
    va_end(arguments);
    ledtwin_uart_send(uart, bytes + extra);
}
