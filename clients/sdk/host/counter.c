#include "host/counter.h"

#include <limits.h>

uint64_t ledtwin_most_count(const struct ledtwin_timer_settings *settings) {
    return settings->bits && settings->bits < 64 ? (UINT64_C(1) << settings->bits) - 1 : UINT64_MAX;
}

int ledtwin_is_counting(const struct ledtwin_timer *timer) {
    return timer->live.running && timer->live.hertz && timer->live.top;
}

static int counts_down(const struct ledtwin_timer *timer) {
    return timer->live.direction == LEDTWIN_DOWN || (timer->live.direction == LEDTWIN_CENTRED && timer->falling);
}

/* The count at which a PWM with a `start` ends. */
static uint64_t end_of(const struct ledtwin_channel *channel, uint64_t top) {
    return channel->start && channel->compare <= top ? (channel->start + channel->compare) % sum_of(top, 1) : channel->compare;
}

static int pwm_is_active(const struct ledtwin_timer *timer, const struct ledtwin_channel *channel) {
    uint64_t count = timer->count, top = timer->live.top;
    if (counts_down(timer)) return count <= channel->compare;
    if (!channel->start || channel->compare > top) return count < channel->compare;
    return (count >= channel->start ? count - channel->start : count + top + 1 - channel->start) < channel->compare;
}

void ledtwin_compare_channels(struct ledtwin_timer *timer, unsigned events) {
    for (int index = 0; index < LEDTWIN_CHANNELS; index++) {
        const struct ledtwin_channel *channel = &timer->live.channels[index];
        int active = timer->active >> index & 1, matches = (events & LEDTWIN_MATCH(index)) != 0;
        switch (channel->output) {
        case LEDTWIN_FROZEN: continue;
        case LEDTWIN_SET_ON_MATCH: active |= matches; break;
        case LEDTWIN_CLEAR_ON_MATCH: active &= !matches; break;
        case LEDTWIN_TOGGLE_ON_MATCH: active ^= matches; break;
        case LEDTWIN_FORCED_INACTIVE: active = 0; break;
        case LEDTWIN_FORCED_ACTIVE: active = 1; break;
        case LEDTWIN_PWM: active = pwm_is_active(timer, channel); break;
        case LEDTWIN_PWM_INVERSE: active = !pwm_is_active(timer, channel); break;
        }
        timer->active = (timer->active & ~(1u << index)) | (unsigned)active << index;
    }
}

void ledtwin_load_settings(struct ledtwin_timer *timer, int is_update) {
    struct ledtwin_timer_settings next = timer->applied, *live = &timer->live;
    if (next.preload_prescaler && !is_update) next.prescaler = live->prescaler ? live->prescaler : 1;
    if (next.preload_top && !is_update) next.top = live->top;
    for (int index = 0; index < LEDTWIN_CHANNELS && !is_update; index++) {
        if (!next.channels[index].preload) continue;
        next.channels[index].compare = live->channels[index].compare;
        next.channels[index].start = live->channels[index].start;
    }
    if (is_update) timer->repeats_left = next.repeats;
    *live = next;
}

static uint64_t nearer(uint64_t counts, uint64_t from, uint64_t to) { return to > from ? least_of(counts, to - from) : counts; }

/* The counts until the next wrap, turn or match. */
static uint64_t counts_to_event(const struct ledtwin_timer *timer) {
    const struct ledtwin_timer_settings *live = &timer->live;
    uint64_t count = timer->count, end = count <= live->top ? live->top : ledtwin_most_count(live);
    uint64_t counts = counts_down(timer) ? count : end - count;
    if (live->direction != LEDTWIN_CENTRED || !counts) counts = sum_of(counts, 1);
    for (const struct ledtwin_channel *channel = live->channels; channel < live->channels + LEDTWIN_CHANNELS; channel++) {
        if (counts_down(timer))
            counts = nearer(counts, channel->compare, count);
        else if (channel->compare)
            counts = nearer(nearer(counts, count, end_of(channel, live->top)), count, channel->start);
    }
    return counts;
}

/* Go on by the counts to the next event. Returns whether that is an overflow. */
static int count_to_event(struct ledtwin_timer *timer, uint64_t counts) {
    const struct ledtwin_timer_settings *live = &timer->live;
    uint64_t before = timer->count;
    timer->count = (counts_down(timer) ? before - counts : before + counts) & ledtwin_most_count(live);
    if (live->direction == LEDTWIN_CENTRED) {
        int turns = timer->count == (timer->falling ? 0 : live->top);
        timer->falling ^= turns;
        return turns;
    }
    int overflows = live->direction == LEDTWIN_DOWN ? counts > before : before <= live->top && counts > live->top - before;
    if (overflows) timer->count = live->direction == LEDTWIN_DOWN ? live->top : 0;
    return overflows;
}

/* Returns the events of the count that it came to. */
static unsigned take_event(struct ledtwin_timer *timer, uint64_t counts) {
    unsigned events = 0;
    timer->cycle += counts * timer->live.prescaler;
    int overflows = count_to_event(timer, counts);
    if (overflows && !timer->live.no_update && !timer->repeats_left--) {
        events = LEDTWIN_UPDATE;
        if (timer->live.one_pulse) timer->set.running = timer->applied.running = 0;
        ledtwin_load_settings(timer, 1);
        if (timer->live.direction == LEDTWIN_DOWN) timer->count = timer->live.top;
        timer->quiet_updates += timer->quiet_updates < UINT_MAX;
    }
    for (int index = 0; index < LEDTWIN_CHANNELS; index++)
        if (timer->count == end_of(&timer->live.channels[index], timer->live.top)) events |= LEDTWIN_MATCH(index);
    ledtwin_compare_channels(timer, events);
    int is_at_top = timer->live.direction != LEDTWIN_CENTRED || timer->falling;
    for (int index = 0; index < LEDTWIN_CHANNELS && overflows && is_at_top && timer->live.match_at_overflow; index++)
        if (timer->live.channels[index].compare > timer->live.top) events |= LEDTWIN_MATCH(index);
    timer->flags |= events;
    return events;
}

int ledtwin_counter_is_steady(const struct ledtwin_timer *timer) {
    const struct ledtwin_timer_settings *live = &timer->live, *applied = &timer->applied;
    if (timer->fading || live->one_pulse || timer->count > live->top) return 0;
    if (live->no_update) return 1;
    for (int index = 0; index < LEDTWIN_CHANNELS; index++) {
        const struct ledtwin_channel *in_force = &live->channels[index], *next = &applied->channels[index];
        if (in_force->compare != next->compare || in_force->start != next->start) return 0;
    }
    return live->top == applied->top && live->prescaler == applied->prescaler;
}

uint64_t ledtwin_counts_in_period(const struct ledtwin_timer_settings *live) {
    return live->direction == LEDTWIN_CENTRED ? sum_of(live->top, live->top) : sum_of(live->top, 1);
}

static uint64_t cycles_until_now(const struct ledtwin_timer *timer) {
    return ledtwin_scale(uptime() - timer->counted_from, timer->live.hertz, LEDTWIN_S);
}

uint64_t ledtwin_next_count_event(const struct ledtwin_timer *timer) {
    uint64_t cycle = sum_of(timer->cycle, ledtwin_scale(counts_to_event(timer), timer->live.prescaler, 1));
    return cycle == UINT64_MAX ? LEDTWIN_FOREVER : sum_of(timer->counted_from, ledtwin_scale_up(cycle, LEDTWIN_S, timer->live.hertz));
}

/* Whole periods of a steady timer are skipped. */
unsigned ledtwin_count_to_now(struct ledtwin_timer *timer) {
    unsigned events = 0;
    for (uint64_t cycles = ledtwin_is_counting(timer) ? cycles_until_now(timer) : 0; ledtwin_is_counting(timer);) {
        uint64_t prescaler = timer->live.prescaler, counts = (cycles - timer->cycle) / prescaler;
        uint64_t next = counts_to_event(timer);
        if (counts < next) {
            timer->count = counts_down(timer) ? timer->count - counts : timer->count + counts;
            timer->cycle += counts * prescaler;
            break;
        }
        /* After two updates a toggling output is as it was. The last such round is counted, to set the flags. */
        uint64_t round = ledtwin_scale(ledtwin_counts_in_period(&timer->live), 2 * (timer->live.repeats + UINT64_C(1)), 1);
        if (counts / round > 1 && ledtwin_counter_is_steady(timer))
            timer->cycle += (counts / round - 1) * round * prescaler;
        else
            events |= take_event(timer, next);
    }
    return events;
}
