#include "host/life.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/places.h"
#include "client/timeline.h"
#include "client/wire.h"
#include "host/clock.h"
#include "host/interrupts.h"
#include "host/lines.h"
#include "host/loops.h"
#include "host/ranges.h"
#include "host/tasks.h"
#include "host/timers.h"

#define QUIET_TIME (10 * LEDTWIN_S)
#define LONGEST_SETTLING (60 * LEDTWIN_S)
#define USUALLY_JUDGED (20 * LEDTWIN_MS)
enum { QUIET_EVENTS = 100, MOST_SETTLING_EVENTS = 2000000 };

struct ledtwin_platform ledtwin_platform;
struct ledtwin_core ledtwin_core;

/* ---- No task can run. ---- */

/* With no --for, a timer that goes on for ever and changes no pin should not keep a finished program running. What was
 * due at the last edge, such as a time-out of a minute, still comes first. */
static int has_gone_quiet(void) {
    static uint64_t changes, until, events;
    if (changes != core.changes || !core.main_done || !until) {
        changes = core.changes;
        until = uptime() + QUIET_TIME;
        for (const struct ledtwin_alarm *alarm = core.alarms; alarm; alarm = alarm->next)
            if (!alarm->background && alarm->due >= until) until = alarm->due + 1;
        events = 0;
    }
    if (++events < QUIET_EVENTS || uptime() < until) return 0;
    ledtwin_note("Tasks or timers were still running, but had changed no pin for 10 s. --for sets the end.");
    return 1;
}

static int has_future(void) {
    for (const struct ledtwin_alarm *alarm = core.alarms; alarm; alarm = alarm->next)
        if (!alarm->background || (!core.main_done && alarm->kind != ALARM_OF_COUNTER)) return 1;
    return 0;
}

/* The board's time until which a pin's interrupt is worth waiting for. */
static uint64_t last_news(void) {
    char *times = getenv("LEDTWIN_LINGER");
    if (!times) return 0;
    uint64_t last_line = ledtwin_next_number(&times);
    return (last_line > client.last_command ? last_line : client.last_command) + ledtwin_next_number(&times);
}

static void refuse_deadlock(void) {
    for (const struct ledtwin_task *task = core.tasks; task; task = task->next)
        if (task->wanted)
            ledtwin_fail("deadlock: the task %s waits for a mutex that nothing will give back", task->name ? task->name : "");
}

int ledtwin_idle(void) {
    int goes_on = has_future();
    if (!goes_on && !core.watched) refuse_deadlock();
    if (client.until || (goes_on && !has_gone_quiet()))
        ledtwin_step(LEDTWIN_FOREVER);
    else if (core.watched && client.now < last_news())
        ledtwin_step(uptime() + last_news() - client.now);
    else
        return 0;
    return 1;
}

void ledtwin_finish(void) {
    refuse_deadlock();
    if (!core.main_done && core.main_task.state == LEDTWIN_BLOCKED)
        ledtwin_fail("deadlock: the program waits for something that will never come; give --for if it should");
    core.finished = 1;
    if (!client.in_exit) exit(0);
    core.main_task.priority = INT_MAX; /* it is in `outlive_main` */
    core.running->locks = 0;
    ledtwin_make_ready(&core.main_task, 1);
}

/* ---- The end. ---- */

/* Whether the hardware has more edges to make, with the core stopped. */
static int is_unsettled(void) {
    for (const struct ledtwin_alarm *alarm = core.alarms; alarm; alarm = alarm->next)
        if (alarm->silent && alarm->kind == ALARM_OF_HAL && !alarm->background) return 1;
    return ledtwin_timers_unsettled();
}

static void settle_hardware(void) {
    uint64_t deadline = uptime() + LONGEST_SETTLING;
    if (core.settling) return;
    core.settling = 1;
    for (int events = 0; is_unsettled(); ledtwin_step(deadline)) {
        if (++events < MOST_SETTLING_EVENTS && uptime() < deadline) continue;
        ledtwin_warn("host.unmodelled", "The program has ended, and its hardware would go on changing a pin, which is held.");
        break;
    }
    core.settling = 0;
    ledtwin_settle_pwms();
    ledtwin_close_batch();
    if (!under_exec()) ledtwin_send_batch(); /* `ledtwin exec` reads the journal itself */
}

static void review(void) {
    if (!core.trail) client.journal->flags |= CODE_UNSEEN;
    ledtwin_review_constants();
    ledtwin_review_lines();
    ledtwin_review_inputs();
    ledtwin_review_ranges();
    ledtwin_review_stalls();
}

void ledtwin_wind_up(void) {
    client.until = 0; /* stopping now would hide the program's exit status */
    core.deaf = 1;
    review();
    settle_hardware();
}

static int final_status(void) { return under_exec() ? 0 : ledtwin_board_status(); }

/* Lines that run after --for see the hardware go on, so `ledtwin exec` is given its future. */
void ledtwin_stop(void) {
    ledtwin_move_to(client.now > client.until ? client.now : client.until);
    ledtwin_close_batch();
    review();
    if (!core.in_test && (!core.main_done || has_future())) ledtwin_review_expectations();
    client.journal->stopped = 1;
    if (under_exec() && (client.wake != NEVER || is_unsettled())) {
        client.until = 0;
        core.deaf = 1;
        if (*ledtwin_request("future") == '1') settle_hardware();
    }
    ledtwin_end_program(final_status());
}

void ledtwin_end_run(void) {
    ledtwin_enter();
    ledtwin_close_batch();
    review();
    client.in_exit = 1; /* so that no destructor runs */
    ledtwin_end_program(final_status());
}

int ledtwin_has_end(void) {
    ledtwin_enter();
    return client.until != 0;
}

void ledtwin_stop_core(void) {
    core.main_done = 1;
    if (ledtwin_has_end()) ledtwin_hold(LEDTWIN_FOREVER);
    core.finished = 1;
    if (!client.in_exit) exit(0);
    ledtwin_wind_up();
    ledtwin_end_program(final_status());
}

void ledtwin_halt(void) {
    ledtwin_enter();
    if (core.exiting) ledtwin_fail("the program went to sleep for ever while it was exiting");
    if (core.handlers || client.in_hardware) ledtwin_fail("an interrupt's handler went to sleep for ever");
    if (core.depth) ledtwin_stop_core(); /* nothing can cut in any more */
    for (;;) ledtwin_sleep_until(LEDTWIN_FOREVER);
}

static void outlive_main(void) {
    if (core.finished || core.running != &core.main_task || core.handlers) return;
    ledtwin_enter();
    core.main_done = 1;
    core.main_task.state = LEDTWIN_BLOCKED;
    int others_go_on = ledtwin_next_to_run() || has_future() || core.watched || core.pending;
    core.main_task.state = LEDTWIN_READY;
    while (others_go_on && !core.finished) ledtwin_sleep_until(LEDTWIN_FOREVER);
}

static void at_exit(int status, void *unused) {
    (void)unused;
    if (client.ended || client.process != getpid()) return;
    client.in_exit = 1;
    if (!status && ledtwin_platform.outlives_main) outlive_main();
    core.exiting = 1;
    client.until = 0;
    ledtwin_enter();
    ledtwin_wind_up();
    if (under_exec()) return;
    if (client.journal->unmapped[0])
        dprintf(STDERR_FILENO, "ledtwin: note: these pins are wired to nothing: %s\n", client.journal->unmapped);
    if (!status && (status = final_status())) ledtwin_end_program(status);
}

#ifndef __GLIBC__
static void at_plain_exit(void) { at_exit(0, NULL); }
#endif

/* ---- The start. ---- */

static uint64_t number_in(const char *name, const char *text, char end, uint64_t least) {
    char *rest;
    uint64_t number = strtoull(text, &rest, 10);
    if (*text < '0' || *text > '9' || *rest != end || number < least || number > LAST_NS)
        ledtwin_fail("%s=%s: expected %s", name, getenv(name),
                     end || !least ? "NANOSECONDS@POINT" : "a whole number of nanoseconds above 0");
    return number;
}

static uint64_t nanoseconds(const char *name, uint64_t otherwise) {
    return ledtwin_setting(name) ? number_in(name, ledtwin_setting(name), 0, 1) : otherwise;
}

static void read_settings(void) {
    const char *stall = ledtwin_setting("LEDTWIN_STALL");
    if (!core.hal) ledtwin_use_hal("the C client", 20, NULL);
    core.cost = nanoseconds("LEDTWIN_GPIO_NS", core.cost);
    core.widths.judged = nanoseconds("LEDTWIN_JUDGED_NS", USUALLY_JUDGED);
    core.stalls.span = stall ? number_in("LEDTWIN_STALL", stall, '@', 0) : 0;
    core.stalls.point = stall ? number_in("LEDTWIN_STALL", strchr(stall, '@') + 1, 0, 0) : NEVER;
    core.stalls.forks = under_exec() && ledtwin_setting("LEDTWIN_BRANCH");
    core.stalls.tells_points = under_exec() && ledtwin_setting("LEDTWIN_TAPE");
    if (!under_exec() && ledtwin_setting("LEDTWIN_FOR_NS"))
        client.until = sooner(LAST_NS, client.now + nanoseconds("LEDTWIN_FOR_NS", 0));
}

static void describe_host(void) {
    struct journal *journal = client.journal;
    journal->flags |= TAKES_INPUTS;
    journal->gpio_ns = core.cost;
    journal->least_gpio_ns = ledtwin_platform.least_gpio_ns;
    journal->most_gpio_ns = ledtwin_platform.most_gpio_ns;
    snprintf(journal->hal, sizeof journal->hal, "%s", core.hal);
}

void ledtwin_begin_run(void) {
    ledtwin_forget_code();
    ledtwin_plan_inputs();
    core.at_once = 1;
    if (ledtwin_platform.started) ledtwin_platform.started();
    core.at_once = 0;
}

void ledtwin_connect(const char *address, const char *pins) {
    if (client.connected) ledtwin_fail("ledtwin_connect must be the program's first call, and comes once");
    ledtwin_open_board(address, pins);
    read_settings();
    describe_host();
#ifdef __GLIBC__
    on_exit(at_exit, NULL);
#else
    atexit(at_plain_exit);
#endif
    ledtwin_begin_run();
}

void ledtwin_use_hal(const char *name, uint64_t gpio_cost, void (*sync)(void)) {
    core.hal = name;
    core.cost = gpio_cost;
    core.sync = sync;
}

/* Ahead of the HAL's own, which have 102, and of the program's. */
__attribute__((constructor(101))) static void start_host(void) {
    core.floor = INT_MIN;
    ledtwin_start_main_task();
    ledtwin_watch_loops();
    if (ledtwin_setting("LEDTWIN_JOURNAL")) ledtwin_report_crashes();
}

/* ---- Each call. ---- */

void ledtwin_enter(void) {
    if (client.ended) ledtwin_end_program(client.status); /* a destructor, after --for: its edges come too late */
    if (!client.connected) ledtwin_connect(NULL, NULL);
    if (!ledtwin_is_own_thread()) ledtwin_fail("a second thread used the board; virtual time holds for one only");
    if (client.journal->now != client.now) ledtwin_fail("a forked process used the board; virtual time holds for one only");
    core.calls++;
    if (core.sync && !core.syncing && !client.in_hardware) {
        core.syncing = 1;
        core.sync();
        core.syncing = 0;
    }
}

void ledtwin_leave(void) {
    if (core.exiting && !client.in_hardware) settle_hardware();
}

void ledtwin_flush(void) {
    ledtwin_enter();
    ledtwin_send_batch();
}
