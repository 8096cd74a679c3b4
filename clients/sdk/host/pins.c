/* The plain client's calls: pins, PWM and critical sections. */
#include "host/pins.h"

#include "client/places.h"
#include "client/senses.h"
#include "client/timeline.h"
#include "client/wire.h"
#include "host/clock.h"
#include "host/ranges.h"
#include "host/widths.h"

ledtwin_pin *ledtwin_pin_named(const char *name) {
    ledtwin_enter();
    return ledtwin_find_pin(name, 1);
}

int ledtwin_is_mapped(const char *name) {
    ledtwin_enter();
    const ledtwin_pin *pin = ledtwin_find_pin(name, 0);
    return pin && pin->nets;
}

static void use(ledtwin_pin *pin) {
    ledtwin_enter();
    if (!pin) ledtwin_fail("a pin is NULL; get one from ledtwin_pin_named");
    if (!pin->nets && !pin->noted) ledtwin_note_unmapped(pin);
}

static void refuse_output(const ledtwin_pin *pin) {
    int index = output_on(pin);
    if (index >= 0)
        ledtwin_fail("two drivers on one net: pin %s drives %s, which is an output", pin->name, client.nets[index].name);
}

static void pay(int changes_net) {
    if (changes_net) ledtwin_before_write();
    ledtwin_be_busy(core.cost);
}

void ledtwin_begin_write(void) {
    ledtwin_enter();
    pay(1);
}

void ledtwin_at_once(int on) {
    ledtwin_enter();
    core.at_once = on;
}

void ledtwin_charge(void) {
    ledtwin_enter();
    if (is_free()) return;
    pay(0);
    ledtwin_leave();
}

void ledtwin_pay_for_write(ledtwin_pin *pin, int level) {
    use(pin);
    if (level != RELEASED) refuse_output(pin);
    if (!is_free()) pay(level != pin->level && pin->nets);
}

void ledtwin_set_pin(ledtwin_pin *pin, int level) {
    if (level != pin->level) no_skipping();
    if (level != pin->level && pin->nets && !client.in_hardware) ledtwin_before_change(pin->nets);
    if (pin->running.period) ledtwin_depends_on_time();
    ledtwin_drive(pin, level);
}

static void set_level(ledtwin_pin *pin, int level) {
    ledtwin_pay_for_write(pin, level);
    ledtwin_set_pin(pin, level);
    ledtwin_leave();
}

void ledtwin_write(ledtwin_pin *pin, int level) { set_level(pin, level != 0); }

void ledtwin_release(ledtwin_pin *pin) { set_level(pin, RELEASED); }

void ledtwin_look_at(ledtwin_pin *pin) {
    if (pin)
        use(pin);
    else
        ledtwin_enter();
    if (!is_free()) {
        ledtwin_before_look();
        pay(0);
        ledtwin_has_looked(!pin);
    }
    ledtwin_leave();
}

void ledtwin_hear_low(const ledtwin_pin *pin) {
    int index = output_on(pin);
    if (index >= 0 && under_exec() && ledtwin_is_new((uint64_t)(index + 1) << 32)) ledtwin_request("heard %d", index);
}

int ledtwin_level_of(ledtwin_pin *pin) {
    int level = ledtwin_sense(pin, 0);
    pin->was_read = 1;
    if (!ledtwin_must_sense(pin)) return level;
    ledtwin_depends_on_time();
    may_change_at(client.quiet_until);
    if (!level) ledtwin_hear_low(pin);
    return level;
}

int ledtwin_read(ledtwin_pin *pin) {
    use(pin);
    ledtwin_look_at(pin);
    return ledtwin_level_of(pin);
}

static void set_pwm(ledtwin_pin *pin, uint64_t period, uint64_t active, int low_first) {
    use(pin);
    if (!period || period > LAST_NS || active > period)
        ledtwin_fail("pin %s: a PWM cannot have a pulse of %llu ns in a period of %llu ns", pin->name,
                     (unsigned long long)active, (unsigned long long)period);
    struct shape shape = {period, low_first ? period - active : active, low_first};
    int same = pin->running.period && shape.period == pin->next.period && shape.high == pin->next.high &&
               shape.low_first == pin->next.low_first;
    refuse_output(pin);
    if (!is_free()) pay(!same && pin->nets);
    if (!same || !pin->running.period) { /* what cut in may have ended it */
        if (pin->running.period) ledtwin_depends_on_time();
        no_skipping();
        ledtwin_note_setter();
        if (pin->nets && !client.in_hardware) ledtwin_before_change(pin->nets);
        ledtwin_change_pwm(pin, shape);
    }
    ledtwin_leave();
}

void ledtwin_pwm(ledtwin_pin *pin, uint64_t period, uint64_t high) { set_pwm(pin, period, high, 0); }

void ledtwin_pwm_inverted(ledtwin_pin *pin, uint64_t period, uint64_t low) { set_pwm(pin, period, low, 1); }

void ledtwin_critical_begin(void) {
    ledtwin_enter();
    ledtwin_before_mask();
    if (!core.depth++) ledtwin_begin_holding();
}

void ledtwin_critical_end(void) {
    ledtwin_enter();
    if (!core.depth--) ledtwin_fail("a critical section ended that had not begun");
    if (!core.depth) ledtwin_end_holding();
    if (!is_free()) ledtwin_be_busy(0); /* what was held back */
}
