/* Unit tests: a fresh board for each. */
#include <stdio.h>
#include <string.h>

#include "client/timeline.h"
#include "client/wire.h"
#include "host/interrupts.h"
#include "host/life.h"
#include "host/lines.h"
#include "host/tasks.h"
#include "host/timers.h"

static char *test_request(const char *verb, const char *text) {
    ledtwin_enter();
    if (!under_exec()) ledtwin_fail("ledtwin_test_%s works only under `ledtwin exec`", verb);
    ledtwin_close_batch();
    return ledtwin_request("test-%s %.1000s", verb, text);
}

/* What a test left behind must not reach into the next. The uptime, earlier tasks and system ticks go on. */
static void reset_host(int test_begins) {
    uint64_t judged = core.widths.judged;
    ledtwin_take_fresh_board();
    ledtwin_reset_tasks(test_begins);
    ledtwin_reset_interrupts();
    ledtwin_reset_timers();
    ledtwin_reset_lines();
    core.depth = core.at_once = core.syncing = core.deaf = 0;
    core.ticks.used = core.ticks.sites = core.ticks.has_cut = 0;
    core.stalls.keeps_time_until = client.journal->shifts_from = 0;
    memset(&core.widths, 0, sizeof core.widths);
    core.widths.judged = judged;
    if (ledtwin_platform.reset) ledtwin_platform.reset();
    ledtwin_begin_run();
}

void ledtwin_test_begin(const char *name) {
    test_request("begin", name);
    reset_host(1);
}

/* An answer that starts with `!` is an error, so a result comes after a space. */
const char *ledtwin_test_result(void) { return test_request("result", "") + 1; }

void ledtwin_test_fail(const char *reason) { test_request("fail", reason); }

void ledtwin_test_skip(const char *reason) { test_request("skip", reason); }

const char *ledtwin_test_end(void) {
    static char result[2048];
    ledtwin_enter();
    ledtwin_wind_up();
    const char *answer = test_request("end", "");
    if (answer[0] == '.') { /* this was the test that a sweep wanted */
        client.in_exit = 1;
        ledtwin_end_program(0);
    }
    snprintf(result, sizeof result, "%s", answer + 1);
    reset_host(0);
    return result;
}
