#include "host/stalls.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/places.h"
#include "client/timeline.h"
#include "client/wire.h"
#include "host/clock.h"
#include "host/interrupts.h"
#include "host/loops.h"

enum { FILES_LOOKED_AT = 64 };

/* A copy of the process would share the place in any open file with the original. */
static int has_open_files(void) {
    for (int fd = 3; fd < FILES_LOOKED_AT; fd++)
        if (fd != port.fd && fcntl(fd, F_GETFD) >= 0) return 1;
    return 0;
}

/* A sweep shares the past: a copy of the process takes each stall that is wanted here and runs to its end, while
 * the original waits. Returns the stall's length in a copy, and 0 in the original once it is to go on. */
static uint64_t branch(void) {
    uint64_t point = core.stalls.point;
    ledtwin_close_batch();
    char *answer = ledtwin_request("branch %ld %d", (long)client.process, has_open_files());
    for (;;) {
        uint64_t span = ledtwin_next_number(&answer);
        int status = 0;
        core.stalls.point = ledtwin_next_number(&answer);
        if (!span) return 0;
        off_t input_at = lseek(STDIN_FILENO, 0, SEEK_CUR);
        pid_t copy = fork();
        if (copy < 0) ledtwin_fail("cannot fork at point %llu: %s", (unsigned long long)point, strerror(errno));
        if (!copy) {
            client.process = getpid();
            client.until = client.journal->until;
            core.stalls.point = NEVER;
            ledtwin_start_sampling();
            return span;
        }
        while (waitpid(copy, &status, 0) < 0 && errno == EINTR) {}
        if (input_at >= 0) lseek(STDIN_FILENO, input_at, SEEK_SET);
        port.must_greet = 1; /* the copy may have used up request numbers */
        answer = ledtwin_request("join %d", WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status));
    }
}

static void offer_point(void) {
    no_skipping();
    core.widths.relative_deadline = 0;
    if (core.stalls.tells_points) {
        ledtwin_close_batch();
        ledtwin_add_amount(SLOT_POINT, ledtwin_call_chain() >> 8);
    }
    if (client.journal->points++ != core.stalls.point) return;
    uint64_t span = core.stalls.forks ? branch() : core.stalls.span;
    if (client.places) ledtwin_report_stack("stalled");
    ledtwin_hold(span);
}

/* Under a mask there is none, unless the one before the mask is still owed. Returns whether there was one. */
static int offer_unless_masked(void) {
    if (core.depth && !core.stalls.owes_point) return 0;
    core.stalls.owes_point = 0;
    offer_point();
    return 1;
}

void ledtwin_before_write(void) {
    offer_unless_masked();
    core.stalls.looks = 0;
}

/* A busy-wait looks thousands of times. The first two looks tell whether a driver notices a stall. */
void ledtwin_before_look(void) {
    if (core.stalls.looks < 2) core.stalls.looks += offer_unless_masked();
}

/* A loop may mask thousands of times, so between two edges each place does so once. */
static int is_new_mask_site(void) {
    uint64_t site = core.trail ^ (uintptr_t)__builtin_frame_address(0);
    for (int i = 0; i < core.stalls.mask_count; i++)
        if (core.stalls.mask_sites[i] == site) return 0;
    if (core.stalls.mask_count == MASK_SITES) return 0;
    core.stalls.mask_sites[core.stalls.mask_count++] = site;
    return 1;
}

/* What falls due in a stall here runs before the mask, as it would on the board. */
void ledtwin_before_mask(void) {
    if (core.depth) return;
    int is_point = !is_free() && is_new_mask_site();
    if (is_point) {
        offer_point();
        ledtwin_let_in();
    }
    core.stalls.owes_point = !is_point;
}

void ledtwin_review_stalls(void) {
    int goes_on = core.watched || client.pulsing_nets || client.wake != NEVER;
    for (const struct ledtwin_alarm *alarm = core.alarms; alarm; alarm = alarm->next)
        goes_on |= alarm != &core.running->timeout;
    client.journal->shifts_from = goes_on ? 0 : core.stalls.keeps_time_until + 1;
}
