/* The board judges each width as a range, from the amounts that go into the batch before its closing edge.
 *
 * Waits. The leeway of the waits since the last edge adds up. That is true only while one task makes the edges and
 * merely waits between them. A driver that reads the clock may make up for a late wait, and two tasks may meet through
 * a flag. So the leeway is then dropped, and RANGES_LOST has `ledtwin exec` try those waits in real runs.
 *
 * Code. It takes no virtual time, but its blocks are counted, and each may take up to the platform's `block_ns`.
 * Code that polls is not summed, since more turns of it only fill the same time.
 */
#include "host/widths.h"

#include <fenv.h>

#include "client/timeline.h"
#include "host/loops.h"
#include "host/ranges.h"

#define widths core.widths

/* The cost of a GPIO call stands for the code around it too. */
enum { FREE_BLOCKS = 16, DEFAULT_BLOCK_NS = 250, LOOKS_OF_A_POLL = 3 };

static uint64_t block_ns(void) { return ledtwin_platform.block_ns ? ledtwin_platform.block_ns : DEFAULT_BLOCK_NS; }

void ledtwin_may_take(uint64_t most) {
    widths.own.most = sum_of(widths.own.most, most);
    widths.all_code += most;
}

/* Floats leave no call to count, but nearly always a rounding. */
void ledtwin_charge_floats(void) {
    if (!fetestexcept(FE_INEXACT)) return;
    feclearexcept(FE_INEXACT);
    ledtwin_may_take(ledtwin_platform.float_ns);
    if (core.handlers && ledtwin_platform.lacks_floats_in_handlers)
        ledtwin_warn("host.unmodelled", "An interrupt's handler computes with a float or a double. A float there crashes "
                                        "an ESP32 or an ESP32-S3.");
}

static void charge_blocks(void) {
    if (ledtwin_platform.float_ns) ledtwin_charge_floats();
    ledtwin_may_take(widths.blocks * block_ns());
    widths.blocks = 0;
}

void ledtwin_forget_code(void) {
    charge_blocks();
    widths.own = (struct own_code){0};
}

static int has_leeway(struct leeway leeway) { return leeway.shorter || leeway.longer; }

static void drop_leeway(void) {
    if (has_leeway(widths.waits)) client.journal->flags |= RANGES_LOST;
    widths.waits = (struct leeway){0, 0};
}

void ledtwin_add_leeway(struct leeway leeway) {
    if (!has_leeway(leeway)) return;
    widths.relative_deadline = 0;
    if (!widths.owner) widths.owner = core.actor;
    if (widths.owner != core.actor) {
        client.journal->flags |= RANGES_LOST;
        return;
    }
    /* It may be sleeping in a loop until the others set a flag, and would then only sleep fewer times. */
    if (widths.others_at_wait != core.others) drop_leeway();
    widths.others_at_wait = core.others;
    widths.waits.shorter = sum_of(widths.waits.shorter, leeway.shorter);
    widths.waits.longer = sum_of(widths.waits.longer, leeway.longer);
}

void ledtwin_waited_for_event(uint64_t span) {
    charge_blocks();
    widths.own.most = excess(widths.own.most, span);
    if (widths.owner == core.actor) drop_leeway();
}

void ledtwin_will_wait_until(uint64_t deadline) {
    if (deadline == widths.relative_deadline) return;
    if (deadline != LEDTWIN_FOREVER) ledtwin_depends_on_time();
    if (widths.owner == core.actor) drop_leeway();
}

void ledtwin_has_looked(int at_clock) {
    int polls = ++widths.own.looks >= LOOKS_OF_A_POLL;
    charge_blocks();
    if (polls) { /* it is late by what the time since has not made up, or by one turn */
        uint64_t late = excess(widths.own.most_at_look, client.now - widths.own.look_time);
        uint64_t turn = excess(widths.own.most, widths.own.most_at_look);
        widths.own.most = late > turn ? late : turn;
    }
    widths.own.most_at_look = widths.own.most;
    widths.own.look_time = client.now;
    if ((at_clock || polls) && widths.owner == core.actor) drop_leeway();
}

void ledtwin_begin_holding(void) {
    charge_blocks();
    widths.code_at_mask = widths.all_code;
}

void ledtwin_end_holding(void) {
    charge_blocks();
    uint64_t end = client.now + least_of(widths.own.most, widths.all_code - widths.code_at_mask);
    if (end > widths.held_until) widths.held_until = end;
}

struct code_aside ledtwin_set_code_aside(int is_busy) {
    charge_blocks();
    struct code_aside aside = {widths.own, widths.all_code, core.others, is_busy};
    aside.own.timed_calls += !is_busy;
    ledtwin_forget_code();
    return aside;
}

void ledtwin_take_code_up(struct code_aside aside) {
    ledtwin_forget_code();
    int may_have_polled = aside.own.timed_calls >= LOOKS_OF_A_POLL && aside.others != core.others; /* for a flag */
    if (may_have_polled) return;
    widths.own = aside.own;
    if (aside.is_busy) widths.own.most += excess(widths.all_code - aside.all_code, FREE_BLOCKS * block_ns());
}

static int is_being_judged(int index) {
    return client.nets[index].level != UNKNOWN && client.now - client.nets[index].since <= widths.judged;
}

static int is_by_hardware(int index) { return (client.hardware_nets | client.pulsing_nets) >> index & 1; }

/* The amounts go to every width that is open now, so they are right only if no other's is. */
static int others_have_widths(void) {
    if (client.pulsing_nets) return 1;
    for (int index = 0; index < client.net_count; index++)
        if ((is_by_hardware(index) || widths.drivers[index] != core.actor) && is_being_judged(index)) return 1;
    return 0;
}

/* Code may also lengthen another task's width, which is at worst a doubt. A timer's periods it must leave alone. */
static int code_may_matter(uint64_t nets) {
    int has_timer = client.pulsing_nets != 0;
    for (int index = 0; index < client.net_count; index++) {
        if (!is_being_judged(index)) continue;
        if (nets >> index & 1 && !is_by_hardware(index)) return 1;
        has_timer |= is_by_hardware(index);
    }
    return !has_timer;
}

static void send_amounts(uint64_t nets) {
    uint64_t held = excess(widths.held_until, client.now);
    uint64_t code = excess(held > widths.own.most ? held : widths.own.most, FREE_BLOCKS * block_ns());
    if (has_leeway(widths.waits) && (widths.owner != core.actor || others_have_widths())) drop_leeway();
    if (widths.waits.shorter) ledtwin_add_amount(SLOT_SHORTER, widths.waits.shorter);
    if (widths.waits.longer) ledtwin_add_amount(SLOT_LONGER, widths.waits.longer);
    if (code && code_may_matter(nets)) ledtwin_add_amount(SLOT_CODE, code);
}

void ledtwin_before_change(uint64_t nets) {
    charge_blocks();
    send_amounts(nets);
    widths.waits = (struct leeway){0, 0};
    widths.held_until = 0;
    widths.owner = core.actor;
    for (; nets; nets &= nets - 1) widths.drivers[__builtin_ctzll(nets)] = core.actor;
    core.changes++;
    core.stalls.mask_count = 0;
    ledtwin_forget_code();
    ledtwin_expect_new_loop();
}
