/* Where a timer's outputs go: to a line of the output's own name, such as TIM3_CH2, and to the pins that choose it. */
#include <stdio.h>
#include <string.h>

#include "debug_port.h"
#include "exti.h"
#include "functions.h"
#include "ports.h"
#include "routes.h"
#include "timers.h"

/* Where an output goes: to the line of its own name, and to the pin that has chosen it. */
struct outlet {
    struct ledtwin_line *line;
    int timer, is_mapped_by_name;
    int has_pin, port, pin;
    struct ledtwin_alarm check; /* see ledtwin_check_for_pins */
};
static struct {
    int is_mapped;
    struct outlet outputs[OUTPUTS];
} timers[LEDTWIN_TIMERS + 1];

void ledtwin_forget_routes(void) { memset(timers, 0, sizeof timers); }

int ledtwin_timer_is_mapped(int number) { return timers[number].is_mapped; }

/* Its place in CCER. The bit above is its polarity. */
static int enable_bit(int output) { return output % 4 * 4 + (output >= 4 ? 2 : 0); }

static int is_enabled(int number, int output) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    int is_open = !ledtwin_has_main_output(number) || words->bdtr[0] & TIM_BDTR_MOE;
    return is_open && words->ccer[0] >> enable_bit(output) & 1;
}

/* Beside its channel, a complement is that one's inverse. Alone, it is the same. */
static void connect_line(struct ledtwin_line *line, int number, int output) {
    int inverted = ledtwin_timers[number - 1].ccer[0] >> (enable_bit(output) + 1) & 1;
    if (output >= 4 && is_enabled(number, output - 4)) inverted = !inverted;
    ledtwin_line_route(line, ledtwin_counter_of(number), output % 4, inverted);
}

/* With an off state chosen, a real output that is off drives its inactive or its idle level. */
static void check_off_state(int number, int output) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    uint32_t gate = ledtwin_has_main_output(number) ? words->bdtr[0] : 0;
    int pair_is_in_use = words->ccer[0] >> enable_bit(output % 4) & (TIM_CCER_CC1E | TIM_CCER_CC1NE);
    if (pair_is_in_use && !is_enabled(number, output) && gate & (gate & TIM_BDTR_MOE ? TIM_BDTR_OSSR : TIM_BDTR_OSSI))
        ledtwin_warn("host.unmodelled", "TIM%d's off states are not modelled: an output that is off drove nothing.", number);
}

/* An output that is off drives nothing, which leaves its pin to the pulls. */
static void show_on_line(struct ledtwin_line *line, int number, int output, int port, int pin) {
    int drives = is_enabled(number, output);
    if (drives) connect_line(line, number, output);
    if (port >= 0) {
        ledtwin_apply_pin_settings(line, port, pin, drives);
    } else {
        ledtwin_at_once(1);
        ledtwin_line_mode(line, drives ? LEDTWIN_PUSH_PULL : LEDTWIN_INPUT);
        ledtwin_at_once(0);
    }
    if (!drives) ledtwin_line_route(line, NULL, 0, 0);
}

static void show_output(int number, int output) {
    struct outlet *shown = &timers[number].outputs[output];
    int port = shown->has_pin ? shown->port : -1;
    int on_pin = shown->has_pin && ledtwin_pins_are_known(number) && ledtwin_mapped_pins(port) >> shown->pin & 1;
    if (on_pin) show_on_line(ledtwin_port_line(port, shown->pin), number, output, port, shown->pin);
    if (!shown->line && is_enabled(number, output)) {
        char name[32];
        snprintf(name, sizeof name, "TIM%d_CH%d%s", number, output % 4 + 1, output >= 4 ? "N" : "");
        if (on_pin || ledtwin_is_mapped(name)) timers[number].is_mapped = 1;
        shown->timer = number;
        shown->is_mapped_by_name = ledtwin_is_mapped(name);
        if (!on_pin || shown->is_mapped_by_name) shown->line = ledtwin_line("%s", name);
    }
    if (shown->line) show_on_line(shown->line, number, output, port, shown->pin);
    if (on_pin || shown->is_mapped_by_name) check_off_state(number, output);
}

void ledtwin_route_timer(int number) {
    for (int output = 0; output < OUTPUTS; output++) show_output(number, output);
}

static int has_function(int port, int pin) {
    return ledtwin_pin_mode(port, pin) == MODE_FUNCTION && !ledtwin_debug_port_holds(port, pin);
}

/* Where we do not know all the pins of a timer, any pin with a function may be one. */
static int may_have_pin(const struct outlet *shown) {
    if (shown->has_pin || ledtwin_pins_are_known(shown->timer)) return shown->has_pin;
    for (int port = 0; port < LEDTWIN_PORTS; port++)
        for (int pin = 0; pin < 16; pin++)
            if (has_function(port, pin)) return 1;
    return 0;
}

static void report_if_no_pin(void *outlet) {
    const struct outlet *shown = (const struct outlet *)outlet;
    if (!may_have_pin(shown))
        ledtwin_warn("host.no_pin", "%s drove its net, but the program had given no pin to it.", shown->line->name);
}

/* A channel that is mapped by its name drives its net whatever the pins are set to. A program may start it just before
 * it sets the pin up, so the pin is looked for a little later. */
void ledtwin_check_for_pins(int number) {
    for (int output = 0; output < OUTPUTS; output++) {
        struct outlet *shown = &timers[number].outputs[output];
        if (!shown->is_mapped_by_name || shown->check.armed || !is_enabled(number, output)) continue;
        int is_inverted = ledtwin_timers[number - 1].ccer[0] >> (enable_bit(output) + 1) & 1;
        int is_pwm = ledtwin_counter_of(number)->set.channels[output % 4].output == LEDTWIN_PWM;
        if (is_pwm && output < 4 && !is_inverted && !ledtwin_timers[number - 1].ccr[output]) continue; /* it stays low */
        if (may_have_pin(shown)) continue;
        shown->check.silent = 1;
        shown->check.irq.handler = report_if_no_pin;
        shown->check.irq.argument = shown;
        ledtwin_alarm_start(&shown->check, ledtwin_after(10 * LEDTWIN_US), 0);
    }
}

static void take_pin(int number, int output, int port, int pin) {
    struct outlet *shown = &timers[number].outputs[output];
    if (shown->has_pin && ledtwin_mapped_pins(shown->port) >> shown->pin & 1 && (shown->port != port || shown->pin != pin)) {
        if (ledtwin_mapped_pins(port) >> pin & 1) ledtwin_unmodelled("one timer channel on two mapped pins");
        return;
    }
    shown->has_pin = 1;
    shown->port = port;
    shown->pin = pin;
    show_output(number, output);
}

void ledtwin_route_pin(int port, int pin) {
    struct ledtwin_line *line = ledtwin_port_line(port, pin);
    int is_function = has_function(port, pin), is_mapped = ledtwin_mapped_pins(port) >> pin & 1;
    int is_output = ledtwin_pin_mode(port, pin) == MODE_OUTPUT && !ledtwin_debug_port_holds(port, pin);
    for (int number = 1; number <= LEDTWIN_TIMERS; number++) {
        for (struct outlet *shown = timers[number].outputs; shown < timers[number].outputs + OUTPUTS; shown++)
            if (shown->port == port && shown->pin == pin) shown->has_pin = 0;
    }
    int has_timer = is_function && ledtwin_find_outputs(port, pin, take_pin) && ledtwin_stm32_is("F1 F2 F4 F7");
    if (is_function && is_mapped && !has_timer && (ledtwin_pin_settings(port, pin).function || !ledtwin_stm32_is("F2 F4 F7")))
        ledtwin_warn("host.unmodelled", "%s was given to an alternate function that is not modelled on it. "
                     "For a timer, map the channel in its place, as in TIM3_CH2.", line->name);
    if (!has_timer || !is_mapped) {
        if (!is_output) ledtwin_apply_pin_settings(line, port, pin, 0);
        if (line->timer) ledtwin_line_route(line, NULL, 0, 0);
        if (is_output) ledtwin_apply_pin_settings(line, port, pin, 1);
    }
    if (ledtwin_exti_port(pin) == port) ledtwin_exti_refresh(1U << pin);
    for (int number = 1; number <= LEDTWIN_TIMERS; number++) ledtwin_check_for_pins(number);
}
