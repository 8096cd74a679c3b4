/* Port pins: direction, latch, pulls and interrupts. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/senses.h"
#include "client/wire.h"
#include "host/interrupts.h"
#include "host/lines.h"
#include "host/pins.h"
#include "host/timers.h"

/* pin.idle would send the user looking for a wrong pin number. */
__attribute__((destructor)) static void hint_at_inputs(void) {
    for (size_t i = 0; i < core.line_count; i++)
        if (core.lines[i].was_raised && !core.lines[i].was_output)
            dprintf(STDERR_FILENO, "ledtwin: note: pin %s was set high, but never made an output\n", core.lines[i].name);
}

void ledtwin_review_lines(void) {
    for (struct ledtwin_line *line = core.lines; line < core.lines + core.line_count; line++)
        if (line->leans_on_pull && line->pin->nets && !ledtwin_is_on_output(line->pin) && under_exec())
            ledtwin_request("pulled %llu %d", (unsigned long long)client.now, __builtin_ctzll(line->pin->nets));
}

struct ledtwin_line *ledtwin_line(const char *format, ...) {
    char name[sizeof core.lines[0].name + 1];
    FORMAT_INTO(name, 0, format);
    if (strlen(name) >= sizeof core.lines[0].name) ledtwin_fail("%.63s...: a pin's name has at most 63 bytes", name);
    for (size_t i = 0; i < core.line_count; i++)
        if (!strcmp(core.lines[i].name, name)) return &core.lines[i];
    ledtwin_pin *pin = ledtwin_pin_named(name);
    if (core.line_count == MOST_PINS) ledtwin_fail("a program may use at most %zu pins", core.line_count);
    struct ledtwin_line *line = &core.lines[core.line_count++];
    strcpy(line->name, name);
    line->pin = pin;
    return line;
}

struct ledtwin_line *ledtwin_line_in_tree(const char *name) {
    char inverted[256];
    if (ledtwin_is_mapped(name)) return ledtwin_line("%s", name);
    snprintf(inverted, sizeof inverted, "%.200s:active-low", name);
    if (!ledtwin_is_mapped(inverted)) return NULL;
    struct ledtwin_line *line = ledtwin_line("%s", inverted);
    line->active_low = 1;
    return line;
}

/* A chip's output is stronger than a pull. */
int ledtwin_output_level(const struct ledtwin_line *line, int level) {
    if (line->mode == LEDTWIN_PUSH_PULL || line->mode == (level ? LEDTWIN_OPEN_SOURCE : LEDTWIN_OPEN_DRAIN)) return level;
    if (!line->pull_up == !line->pull_down || ledtwin_is_on_output(line->pin)) return RELEASED;
    return line->pull_up != 0;
}

void ledtwin_change_line(struct ledtwin_line *line, enum ledtwin_mode mode, int latch) {
    enum ledtwin_mode before = line->mode;
    int level = line->timer ? ledtwin_routed_level(line) : latch;
    line->mode = mode;
    level = ledtwin_output_level(line, level);
    line->mode = before;
    ledtwin_pay_for_write(line->pin, level);
    if (mode != line->mode || latch != line->latch) no_skipping();
    line->mode = mode;
    line->latch = latch;
    line->has_pwm = 0;
    if (line->timer)
        ledtwin_reroute(line);
    else
        ledtwin_set_pin(line->pin, ledtwin_output_level(line, latch));
    /* A pull-up before the pin becomes an output is only its state at reset. */
    if (mode == LEDTWIN_PUSH_PULL)
        line->leans_on_pull = 0;
    else if (line->pull_up && (mode == LEDTWIN_OPEN_DRAIN || !line->was_output))
        line->leans_on_pull = 1;
    if (core.watched) {
        ledtwin_sense_lines();
        ledtwin_let_in();
    }
    ledtwin_leave();
}

void ledtwin_line_mode(struct ledtwin_line *line, enum ledtwin_mode mode) {
    ledtwin_enter();
    int is_unset = !line->was_output && !line->was_written && !line->latch && mode != LEDTWIN_INPUT;
    line->was_output |= mode != LEDTWIN_INPUT;
    if (line->has_pwm && mode == line->mode)
        ledtwin_charge();
    else
        ledtwin_change_line(line, mode, line->latch);
    /* After a boot loader that left the pin high, its latch would be high too, and this fall would not happen. */
    if (is_unset && line->pin->nets && !line->pin->level && under_exec())
        ledtwin_request("unset %llu", (unsigned long long)client.nets[__builtin_ctzll(line->pin->nets)].since);
}

void ledtwin_line_set(struct ledtwin_line *line, int level) {
    ledtwin_enter();
    line->was_written = 1;
    if (line->mode != LEDTWIN_INPUT && !line->timer) {
        ledtwin_change_line(line, line->mode, level != 0);
        return;
    }
    if (line->latch != (level != 0)) no_skipping();
    line->latch = level != 0;
    line->was_raised |= line->latch;
    ledtwin_charge();
}

void ledtwin_line_pull(struct ledtwin_line *line, enum ledtwin_pull pull) {
    line->pull_up = pull == LEDTWIN_PULL_UP;
    line->pull_down = pull == LEDTWIN_PULL_DOWN;
    ledtwin_line_mode(line, line->mode);
}

static int level_of(struct ledtwin_line *line, int cached) {
    int level = line->timer ? ledtwin_output_level(line, ledtwin_routed_level(line)) : RELEASED;
    if (level != RELEASED) return level;
    line->pin->was_read = 1;
    if (!line->pin->nets && line->mode == LEDTWIN_INPUT && line->pin->outside != RELEASED) return line->pin->outside;
    if (!line->pin->nets && line->pin->level >= RELEASED) return line->pull_up && line->mode == LEDTWIN_INPUT;
    return cached ? ledtwin_sense(line->pin, 1) : ledtwin_level_of(line->pin);
}

int ledtwin_line_level(struct ledtwin_line *line) {
    ledtwin_enter();
    return level_of(line, 0);
}

int ledtwin_line_get(struct ledtwin_line *line) {
    ledtwin_look_at(line->pin);
    return level_of(line, 0);
}

void ledtwin_line_pwm(struct ledtwin_line *line, uint64_t period, uint64_t active, int inverted) {
    if (line->timer) ledtwin_line_route(line, NULL, 0, 0);
    line->mode = LEDTWIN_PUSH_PULL;
    line->has_pwm = line->was_output = 1;
    line->leans_on_pull = 0;
    (inverted ? ledtwin_pwm_inverted : ledtwin_pwm)(line->pin, period, active);
}

static void trigger_line(struct ledtwin_line *line) {
    line->triggered = 1;
    line->has_fallen |= !line->seen;
    ledtwin_make_pending(line->irq);
}

void ledtwin_line_dispatched(const struct ledtwin_line *line) {
    if (line->has_fallen) ledtwin_hear_low(line->pin);
}

void ledtwin_hear_falls(const struct ledtwin_irq *irq) {
    for (struct ledtwin_line *line = core.watched; line; line = line->next_watched)
        if (line->irq == irq && !irq->dispatches) ledtwin_line_dispatched(line);
}

static int is_at_level(const struct ledtwin_line *line) {
    return line->trigger == (line->seen ? LEDTWIN_HIGH : LEDTWIN_LOW);
}

void ledtwin_sense_lines(void) {
    for (struct ledtwin_line *line = core.watched; line; line = line->next_watched) {
        int level = level_of(line, 1);
        if (level == line->seen) continue;
        line->seen = level;
        if (line->trigger >= LEDTWIN_LOW) { /* a level is not remembered, as an edge is */
            ledtwin_irq_clear(line->irq);
            ledtwin_repeat_levels();
        } else if (line->trigger != (level ? LEDTWIN_FALLING : LEDTWIN_RISING)) {
            trigger_line(line);
        }
    }
}

void ledtwin_repeat_levels(void) {
    for (struct ledtwin_line *line = core.watched; line; line = line->next_watched)
        if (is_at_level(line)) trigger_line(line);
}

void ledtwin_line_interrupt(struct ledtwin_line *line, enum ledtwin_trigger trigger, struct ledtwin_irq *irq) {
    ledtwin_enter();
    no_skipping();
    if (line->irq && is_at_level(line)) ledtwin_irq_clear(line->irq);
    UNLINK(struct ledtwin_line, core.watched, line, next_watched)
    line->trigger = irq ? (int)trigger : (int)LEDTWIN_NEVER;
    line->irq = irq;
    if (line->trigger != LEDTWIN_NEVER) {
        line->seen = level_of(line, 0);
        line->next_watched = core.watched;
        core.watched = line;
    }
    if (line->timer) ledtwin_reroute(line);
    ledtwin_repeat_levels();
    ledtwin_let_in();
}

void ledtwin_reset_lines(void) {
    core.watched = NULL;
    for (struct ledtwin_line *line = core.lines; line < core.lines + core.line_count; line++) {
        int active_low = line->active_low;
        memset(&line->mode, 0, sizeof *line - offsetof(struct ledtwin_line, mode));
        line->active_low = active_low;
    }
}
