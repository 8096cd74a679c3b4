/* The `--at` lines that go to the host: text on its UART, and levels on its other pins. */
#include <stdio.h>
#include <string.h>

#include "client/wire.h"
#include "host/interrupts.h"
#include "host/life.h"
#include "host/lines.h"

static struct ledtwin_alarm due;
static char *rest; /* of LEDTWIN_INPUTS */
static uint64_t began;

static void receive(const char *text, size_t size) {
    if (!ledtwin_platform.received) ledtwin_unmodelled("input on a UART of %s, which `--at … uart` needs", core.hal);
    ledtwin_platform.received(text, size);
}

static void drive_from_outside(const char *words) {
    char name[NAME_SIZE];
    int level = 0;
    if (sscanf(words, "%63s %d", name, &level) != 2) ledtwin_fail("a pin's name has at most 63 bytes");
    ledtwin_pin *pin = ledtwin_platform.line_named ? ledtwin_platform.line_named(name)->pin : ledtwin_pin_named(name);
    if (pin->nets) ledtwin_fail("two drivers on one net: pin %s is wired to the board, so no --at line can drive it", name);
    pin->outside = level;
    ledtwin_sense_lines();
}

static void take_input(void *unused);

static void plan_next(void) {
    due.kind = ALARM_OF_SOFTWARE;
    if (rest && *rest) ledtwin_arm_silently(&due, take_input, NULL, began + ledtwin_next_number(&rest));
}

/* Each line is `TIME uart TEXT` or `TIME host PIN LEVEL`, and has a line end. */
static void take_input(void *unused) {
    const char *words = rest + strlen(" uart ");
    int is_text = rest[1] == 'u';
    (void)unused;
    rest = strchr(words, '\n') + 1;
    if (is_text)
        receive(words, (size_t)(rest - words));
    else
        drive_from_outside(words);
    plan_next();
}

void ledtwin_plan_inputs(void) {
    rest = under_exec() ? (char *)ledtwin_setting("LEDTWIN_INPUTS") : NULL;
    began = uptime();
    plan_next();
}

void ledtwin_review_inputs(void) {
    for (const ledtwin_pin *pin = client.pins; pin < client.pins + client.pin_count; pin++)
        if (pin->outside != RELEASED && !pin->was_read && !core.in_test)
            ledtwin_warn("host.unread_input", "An --at line drove pin %s, which the program never read.", pin->name);
}
