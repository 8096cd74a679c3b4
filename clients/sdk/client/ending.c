/* How a program ends: with a cause, or with a daemon's verdict. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/timeline.h"
#include "client/wire.h"

void ledtwin_end_program(int status) {
    int nested = client.ended || client.in_exit;
    client.status = client.ended && client.status > status ? client.status : status;
    client.ended = 1;
    if (!nested) exit(client.status);
    fflush(NULL);
    _exit(client.status);
}

void ledtwin_fail(const char *format, ...) {
    char cause[sizeof client.journal->fatal];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (!under_exec())
        dprintf(STDERR_FILENO, "ledtwin: error: %s\n", cause);
    else if (!client.journal->fatal[0])
        strcpy(client.journal->fatal, cause);
    if (!under_exec() && port.in_step && ledtwin_owns_board()) ledtwin_send_batch();
    ledtwin_end_program(2);
}

/* The next line from the daemon, cut to the size. */
static void take_line(char *line, size_t size) {
    size_t used = 0;
    int retries = 0;
    for (int byte; (byte = ledtwin_next_byte(ledtwin_wall_ms() + RETRY_MS)) != '\n';) {
        if (byte < 0) ledtwin_count_silence(&retries);
        if (byte >= 0 && byte != '\r' && used < size - 1) line[used++] = (char)byte;
    }
    line[used] = 0;
}

/* A command of the daemon's console, which shares the port with the frames. Its `!` lines are passed on. */
static const char *say(const char *command) {
    static char line[600];
    port.in_step = 0;
    port.out_size = (size_t)sprintf((char *)port.out, "%s\n", command);
    ledtwin_transmit();
    do {
        take_line(line, sizeof line);
        if (line[0] == '!') dprintf(STDERR_FILENO, "ledtwin:%s\n", line + 1);
    } while (strncmp(line, "ok", 2) && strncmp(line, "err", 3));
    return line;
}

int ledtwin_board_status(void) {
    ledtwin_send_batch();
    const char *answer = say("verdict");
    if (!strcmp(answer, "ok pass")) return 0;
    if (strncmp(answer, "ok", 2)) ledtwin_fail("%s gave no verdict: %s", port.address, answer);
    int fails = !strcmp(answer, "ok fail");
    say("violations");
    dprintf(STDERR_FILENO, "ledtwin: %s\n", fails ? "the board fails" : "the board's verdict is unsure");
    return fails ? 1 : 2;
}
