/* A timer's calls, and its pins.
 *
 * While a pin or the HAL follows it, an alarm wakes it at each event, and it makes its edges one by one. A steady PWM
 * is then handed over to the board, which keeps it at no cost, and also after the program has ended.
 */
#include <string.h>

#include "client/places.h"
#include "client/timeline.h"
#include "host/clock.h"
#include "host/counter.h"
#include "host/interrupts.h"
#include "host/lines.h"
#include "host/ranges.h"
#include "host/timers.h"
#include "host/widths.h"

enum { QUIET_UPDATES = 16 }; /* periods with no change before a handover, which costs as much as their edges */

struct wave {
    uint64_t period, high; /* in counts; a period of 0 for what the board cannot keep */
};

static void serve_timer(void *argument);

static int level_from(const struct ledtwin_timer *timer, const struct ledtwin_line *line) {
    return (int)(timer->active >> line->channel & 1) != line->inverted;
}

/* What a steady timer gives the line. */
static struct wave wave_of(const struct ledtwin_timer *timer, const struct ledtwin_line *line) {
    const struct ledtwin_channel *channel = &timer->live.channels[line->channel];
    enum ledtwin_direction direction = timer->live.direction;
    struct wave wave = {ledtwin_counts_in_period(&timer->live), 0};
    int matches = channel->compare <= timer->live.top, active = timer->active >> line->channel & 1;
    if (channel->output == LEDTWIN_PWM || channel->output == LEDTWIN_PWM_INVERSE) {
        uint64_t more = direction == LEDTWIN_CENTRED ? channel->compare : direction == LEDTWIN_DOWN;
        wave.high = least_of(sum_of(channel->compare, more), wave.period);
        if ((channel->output == LEDTWIN_PWM_INVERSE) != line->inverted) wave.high = wave.period - wave.high;
    } else if (channel->output == LEDTWIN_TOGGLE_ON_MATCH && matches) {
        wave.high = wave.period;
        wave.period = direction == LEDTWIN_CENTRED ? 0 : sum_of(wave.period, wave.period);
    } else if (matches && channel->output == (active ? LEDTWIN_CLEAR_ON_MATCH : LEDTWIN_SET_ON_MATCH)) {
        wave.period = 0;
    }
    return wave;
}

static int is_constant(struct wave wave) { return wave.period && (!wave.high || wave.high == wave.period); }

static int needs_edges(const struct ledtwin_timer *timer, const struct ledtwin_line *line) {
    if (line->handed_over || line->mode == LEDTWIN_INPUT || (!line->pin->nets && !line->trigger)) return 0;
    if (!line->pin->nets && core.settling) return 0;
    return !ledtwin_counter_is_steady(timer) || !is_constant(wave_of(timer, line));
}

static int has_edges_to_make(const struct ledtwin_timer *timer) {
    for (const struct ledtwin_line *line = timer->lines; line && ledtwin_is_counting(timer); line = line->next_routed)
        if (needs_edges(timer, line)) return 1;
    return 0;
}

/* At a rise. The board's PWM has whole nanoseconds, so one whose period would drift from the counter waits for the end. */
static int hand_over(const struct ledtwin_timer *timer, struct ledtwin_line *line) {
    int is_early = !core.settling && timer->quiet_updates < QUIET_UPDATES;
    if (!ledtwin_is_counting(timer) || is_early || !ledtwin_counter_is_steady(timer)) return 0;
    struct wave wave = wave_of(timer, line);
    uint64_t hertz = timer->live.hertz, cycles = ledtwin_scale(wave.period, timer->live.prescaler, 1);
    uint64_t fall = sum_of(timer->cycle, ledtwin_scale(wave.high, timer->live.prescaler, 1));
    struct shape shape = {ledtwin_scale_rounded(cycles, LEDTWIN_S, hertz, hertz / 2), 0, 0};
    shape.high = ledtwin_scale_up(fall, LEDTWIN_S, hertz) - ledtwin_scale_up(timer->cycle, LEDTWIN_S, hertz);
    int exact = line->mode == LEDTWIN_PUSH_PULL && !line->trigger &&
                ledtwin_scale(cycles, LEDTWIN_S, hertz) == ledtwin_scale_up(cycles, LEDTWIN_S, hertz);
    if (!wave.period || is_constant(wave) || shape.period > LAST_NS || !(exact || core.settling)) return 0;
    if (ledtwin_output_level(line, 0) != RELEASED && ledtwin_output_level(line, 1) != RELEASED) {
        ledtwin_restart_pwm(line->pin, shape);
        return line->handed_over = 1;
    }
    return 0;
}

/* Give each line its level, and plan the next event. Only a rise that the counter made begins a whole period. */
static void put_out(struct ledtwin_timer *timer, int by_counting) {
    client.in_hardware++;
    for (struct ledtwin_line *line = timer->lines; line; line = line->next_routed) {
        int level = ledtwin_output_level(line, level_from(timer, line));
        if (line->handed_over || level == line->pin->level) continue;
        if (level != 1 || line->pin->level != 0 || !by_counting || !hand_over(timer, line)) ledtwin_drive(line->pin, level);
    }
    client.in_hardware--;
    if (core.watched) ledtwin_sense_lines();
    int followed = timer->listen || timer->live.one_pulse || has_edges_to_make(timer);
    timer->alarm.background = !timer->listen && !timer->live.one_pulse;
    timer->alarm.kind = ALARM_OF_COUNTER;
    ledtwin_arm_silently(&timer->alarm, serve_timer, timer, followed && ledtwin_is_counting(timer) ? ledtwin_next_count_event(timer) : LEDTWIN_FOREVER);
}

static void take_back(struct ledtwin_timer *timer) {
    timer->quiet_updates = 0;
    for (struct ledtwin_line *line = timer->lines; line; line = line->next_routed) line->handed_over = 0;
}

static void announce(struct ledtwin_timer *timer, unsigned events) {
    if (!(events & timer->listen) || !timer->on_event) return;
    client.in_hardware++;
    core.stirs++;
    timer->on_event(timer, events & timer->listen);
    client.in_hardware--;
}

static void serve_timer(void *argument) {
    struct ledtwin_timer *timer = (struct ledtwin_timer *)argument;
    unsigned events = ledtwin_count_to_now(timer);
    put_out(timer, 1);
    announce(timer, events);
}

/* Before any call: a timer that is not followed is behind, and one that is may have its event on this nanosecond. */
static void begin_timer_call(struct ledtwin_timer *timer) {
    ledtwin_enter();
    if (!client.in_hardware) ledtwin_notice_time();
    if (!timer->known) {
        timer->known = 1;
        timer->next = core.timers;
        core.timers = timer;
    }
    if (timer->alarm.armed && timer->alarm.due <= uptime())
        serve_timer(timer);
    else
        ledtwin_count_to_now(timer);
}

static void end_timer_call(struct ledtwin_timer *timer) {
    if (!client.in_hardware) {
        uint64_t nets = 0;
        for (const struct ledtwin_line *line = timer->lines; line; line = line->next_routed) nets |= line->pin->nets;
        if (timer->lines) ledtwin_before_change(nets);
        ledtwin_note_setter();
    }
    ledtwin_compare_channels(timer, 0);
    put_out(timer, 0);
    ledtwin_let_in();
    ledtwin_leave();
}

static void restart_prescaler(struct ledtwin_timer *timer) {
    timer->counted_from = uptime();
    timer->cycle = 0;
}

static void apply_settings(struct ledtwin_timer *timer) {
    struct ledtwin_timer_settings next, before = timer->live;
    int was_counting = ledtwin_is_counting(timer);
    memcpy(&next, &timer->set, sizeof next);
    next.prescaler += !next.prescaler;
    next.top &= ledtwin_most_count(&next);
    for (int index = 0; index < LEDTWIN_CHANNELS; index++) next.channels[index].compare &= ledtwin_most_count(&next);
    if (memcmp(&next, &timer->applied, sizeof next)) take_back(timer);
    memcpy(&timer->applied, &next, sizeof next);
    ledtwin_load_settings(timer, 0);
    if (!was_counting || before.hertz != next.hertz || before.prescaler != timer->live.prescaler) restart_prescaler(timer);
}

void ledtwin_timer_apply(struct ledtwin_timer *timer) {
    begin_timer_call(timer);
    apply_settings(timer);
    end_timer_call(timer);
}

uint64_t ledtwin_timer_count(struct ledtwin_timer *timer) {
    begin_timer_call(timer);
    return timer->count;
}

void ledtwin_timer_set_count(struct ledtwin_timer *timer, uint64_t count) {
    begin_timer_call(timer);
    take_back(timer);
    timer->count = count & ledtwin_most_count(&timer->live);
    end_timer_call(timer);
}

void ledtwin_timer_restart(struct ledtwin_timer *timer, int quietly) {
    begin_timer_call(timer);
    apply_settings(timer);
    take_back(timer);
    int updates = !timer->live.no_update;
    if (updates) ledtwin_load_settings(timer, 1);
    restart_prescaler(timer);
    timer->falling = 0;
    timer->count = timer->live.direction == LEDTWIN_DOWN ? timer->live.top : 0;
    if (updates && !quietly) {
        timer->flags |= LEDTWIN_UPDATE;
        announce(timer, LEDTWIN_UPDATE);
    }
    end_timer_call(timer);
}

int ledtwin_routed_level(struct ledtwin_line *line) {
    no_skipping();
    if (!line->timer->alarm.armed || line->timer->alarm.due > uptime()) ledtwin_count_to_now(line->timer);
    return level_from(line->timer, line);
}

void ledtwin_reroute(struct ledtwin_line *line) {
    struct ledtwin_timer *timer = line->timer;
    begin_timer_call(timer);
    line->handed_over = 0;
    end_timer_call(timer);
}

void ledtwin_line_route(struct ledtwin_line *line, struct ledtwin_timer *timer, int channel, int inverted) {
    int at_once = core.at_once;
    ledtwin_enter();
    if (channel < 0 || channel >= LEDTWIN_CHANNELS) ledtwin_fail("a timer has no channel %d", channel);
    if (timer == line->timer && (!timer || (channel == line->channel && !inverted == !line->inverted))) return;
    if (line->timer) UNLINK(struct ledtwin_line, line->timer->lines, line, next_routed)
    line->timer = timer;
    line->channel = channel;
    line->inverted = inverted != 0;
    line->handed_over = 0;
    if (timer) {
        line->next_routed = timer->lines;
        timer->lines = line;
    }
    if (line->mode == LEDTWIN_INPUT) return;
    core.at_once = 1;
    ledtwin_change_line(line, line->mode, line->latch);
    core.at_once = at_once;
}

int ledtwin_timers_unsettled(void) {
    for (const struct ledtwin_timer *timer = core.timers; timer; timer = timer->next)
        if (has_edges_to_make(timer) || (timer->fading && ledtwin_is_counting(timer))) return 1;
    return 0;
}

void ledtwin_reset_timers(void) {
    for (struct ledtwin_timer *timer; (timer = core.timers);) {
        core.timers = timer->next;
        timer->set.running = timer->fading = 0;
        timer->flags = timer->listen = 0;
        memset(&timer->applied, 0, sizeof *timer - offsetof(struct ledtwin_timer, applied));
    }
}

void ledtwin_timer_may_freeze_late(struct ledtwin_timer *timer) {
    struct ledtwin_line *line = timer->lines;
    while (line && !line->pin->nets) line = line->next_routed;
    if (!line || !timer->live.running || !timer->live.hertz) return;
    if (!ledtwin_either("host.unmodelled", "The PWM of pin %s was frozen, and it is chance at which level.", line->name))
        return;
    uint64_t count_time = ledtwin_scale_up(timer->live.prescaler, LEDTWIN_S, timer->live.hertz);
    int level = ledtwin_line_level(line);
    for (uint64_t counts = 0; counts <= timer->live.top && ledtwin_line_level(line) == level; counts++)
        ledtwin_hold(count_time);
}
