/* Makes the calls of `ledtwin test` on a driver that runs on this computer.
 *
 * LEDTWIN_CALLS has four numbers for each call, as clients/checks/explore/calls.py describes them. The build defines
 * LEDTWIN_POLL_NS, which is 0 for a driver with no `poll`.
 */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>

#include "ledtwin_host.h"

void ledtwin_driver_call(int entry, long level);
void ledtwin_explore(void);

enum { POLL = 6, MOST_CALLS = 2000, MOST_WRITES = 4096 };
#define LONGEST_CALL (10 * LEDTWIN_S)
#define SPIN_CHECK_US 250000

static struct call {
    uint64_t entry, level, gap, cut_in;
} calls[MOST_CALLS + 1];

/* Counts the calls that have begun, so that two looks at it and at the clock show whether anything moves. */
static volatile unsigned long progress;

/* Each write of a pin in the driver sets its own byte here. All runs share them, in the file LEDTWIN_REACHED. */
static unsigned char unshared[MOST_WRITES];
unsigned char *ledtwin_reached = unshared;

__attribute__((constructor(101))) static void share_reached(void) {
    const char *path = getenv("LEDTWIN_REACHED");
    int file = path ? open(path, O_RDWR) : -1;
    if (file < 0) return;
    void *shared = mmap(NULL, MOST_WRITES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (shared != MAP_FAILED) ledtwin_reached = shared;
    close(file);
}

static int read_calls(void) {
    char *text = getenv("LEDTWIN_CALLS");
    int count = 0;
    for (; text && *text && count < MOST_CALLS; count++) {
        calls[count].entry = strtoull(text, &text, 10);
        calls[count].level = strtoull(text, &text, 10);
        calls[count].gap = strtoull(text, &text, 10);
        calls[count].cut_in = strtoull(text, &text, 10);
    }
    return count;
}

static void fail_overdue(void *unused) {
    (void)unused;
    ledtwin_fail("the call has not returned after 10 s");
}

/* A loop with no delay, clock or pin in it takes no virtual time, so only the processor's own time can show it. */
static void check_for_spin(int signal_number) {
    static uint64_t seen = LEDTWIN_FOREVER;
    uint64_t now = ledtwin_uptime() + progress;
    (void)signal_number;
    if (now == seen) ledtwin_fail("the driver is in a loop that never ends, with no delay, clock or pin in it");
    seen = now;
}

static void watch_for_spins(void) {
    struct sigaction action = {.sa_handler = check_for_spin, .sa_flags = SA_RESTART};
    struct itimerval every = {{0, SPIN_CHECK_US}, {0, SPIN_CHECK_US}};
    sigaction(SIGVTALRM, &action, NULL);
    setitimer(ITIMER_VIRTUAL, &every, NULL);
}

static void call_driver(int entry, long level) {
    struct ledtwin_alarm overdue = {.irq.handler = fail_overdue, .silent = 1, .background = 1};
    progress++;
    ledtwin_alarm_start(&overdue, ledtwin_after(LONGEST_CALL), 0);
    ledtwin_driver_call(entry, level);
    ledtwin_alarm_stop(&overdue);
}

static void make_call(void *argument) {
    const struct call *call = argument;
    ledtwin_tell_call((int)(call - calls), 0);
    call_driver((int)call->entry, (long)call->level);
    ledtwin_tell_call((int)(call - calls), 1);
}

static void make_two_calls(struct call *first) {
    static struct ledtwin_task second;
    second = (struct ledtwin_task){
        .entry = make_call, .argument = first + 1, .name = "second", .priority = ledtwin_task_self()->priority + 1};
    ledtwin_task_start(&second, ledtwin_after(first[1].cut_in));
    make_call(first);
    ledtwin_task_join(&second, LEDTWIN_FOREVER);
}

static void idle(uint64_t span) {
    static uint64_t next_poll;
    const uint64_t period = LEDTWIN_POLL_NS, end = ledtwin_after(span);
    if (!next_poll) next_poll = ledtwin_after(period);
    while (period && span && next_poll < end && ledtwin_uptime() < end) {
        ledtwin_sleep_until(next_poll);
        while (next_poll <= ledtwin_uptime()) next_poll += period;
        call_driver(POLL, 0);
    }
    ledtwin_sleep_until(end);
}

void ledtwin_explore(void) {
    int count = read_calls();
    watch_for_spins();
    for (struct call *call = calls; call < calls + count; call++) {
        if (call[1].cut_in)
            make_two_calls(call++);
        else
            make_call(call);
        idle(call->gap);
    }
    ledtwin_end_run();
}
