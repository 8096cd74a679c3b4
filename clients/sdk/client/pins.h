/* The host's calls: pins, delays, clocks and critical sections. */

enum { LONGEST_NOP = 20 }; /* ns. A loop round so short a delay is mostly its own code */

ledtwin_pin *ledtwin_pin_named(const char *name) {
    ledtwin_core_enter();
    ledtwin_pin *pin = find_pin(name, strlen(name));
    if (!pin) {
        pin = add_pin(name, strlen(name));
        if (!host.has_map) wire(pin, name, strlen(name));
    }
    return pin;
}

int ledtwin_is_mapped(const char *name) {
    ledtwin_core_enter();
    const ledtwin_pin *pin = find_pin(name, strlen(name));
    return pin && pin->nets;
}

/* The report lists unmapped pins, which shows a wrong pin number for what it is. */
LEDTWIN_UNWATCHED static void use(ledtwin_pin *pin) {
    ledtwin_core_enter();
    if (!pin) ledtwin_fail("a pin is NULL; get one from ledtwin_pin_named");
    if (pin->nets || pin->noted) return;
    char *list = host.journal->unmapped;
    size_t used = strlen(list), size = strlen(pin->name);
    pin->noted = 1;
    if (used + size + 2 > sizeof host.journal->unmapped || is_listed(list, pin->name, size, " ")) return;
    if (used) list[used++] = ' ';
    memcpy(list + used, pin->name, size);
}

void ledtwin_begin_write(void) {
    ledtwin_core_enter();
    begin_call(1);
}

void ledtwin_at_once(int on) {
    ledtwin_core_enter();
    host.at_once = on;
}

LEDTWIN_UNWATCHED static void refuse_output(const ledtwin_pin *pin) {
    int index = output_on(pin);
    if (index >= 0)
        ledtwin_fail("two drivers on one net: pin %s drives %s, which is an output", pin->name, host.nets[index].name);
}

LEDTWIN_UNWATCHED void ledtwin_core_pay(ledtwin_pin *pin, int level) {
    use(pin);
    if (level != RELEASED) refuse_output(pin);
    if (!is_free()) begin_call(level != pin->level && pin->nets);
}

LEDTWIN_UNWATCHED static void end_pwm(ledtwin_pin *pin) {
    if (!pin->running.period) return;
    spare_last_edge(pin);
    pin->running.period = pin->rise = pin->quiet = pin->change = 0;
    serve_pwms();
}

LEDTWIN_UNWATCHED void ledtwin_core_set(ledtwin_pin *pin, int level) {
    end_pwm(pin);
    pin->level = level;
    drive(pin, level);
}

void ledtwin_core_pwm(ledtwin_pin *pin, uint64_t period, uint64_t high) {
    struct shape shape = {period, high, 0};
    end_pwm(pin);
    start_pwm(pin, pin->next = shape);
}

LEDTWIN_UNWATCHED static void set_level(ledtwin_pin *pin, int level) {
    ledtwin_core_pay(pin, level);
    ledtwin_core_set(pin, level);
    ledtwin_core_leave();
}

LEDTWIN_UNWATCHED void ledtwin_write(ledtwin_pin *pin, int level) { set_level(pin, level != 0); }

void ledtwin_release(ledtwin_pin *pin) { set_level(pin, RELEASED); }

void ledtwin_core_look(ledtwin_pin *pin) {
    use(pin);
    look();
    ledtwin_core_leave();
}

int ledtwin_read(ledtwin_pin *pin) {
    ledtwin_core_look(pin);
    return ledtwin_core_level(pin, 0);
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
    if (!is_free()) begin_call(!same && pin->nets);
    if (host.places && !host.in_hardware) ledtwin_core_stack(&host.setter);
    host.edges += !same && pin->nets;
    pin->next = shape;
    if (!pin->running.period) {
        start_pwm(pin, shape);
    } else if (!same && !pin->change) {
        pin->change = host.now + pin->running.period - (host.now - pin->began) % pin->running.period;
        pin->quiet = is_pulsing(pin->running) ? pin->change - 1 : 0;
    }
    plan_wake(pin);
    ledtwin_core_leave();
}

void ledtwin_pwm(ledtwin_pin *pin, uint64_t period, uint64_t high) { set_pwm(pin, period, high, 0); }

void ledtwin_pwm_inverted(ledtwin_pin *pin, uint64_t period, uint64_t low) { set_pwm(pin, period, low, 1); }

LEDTWIN_UNWATCHED void ledtwin_delay(uint64_t span) {
    ledtwin_core_enter();
    if (span > LONGEST_NOP) ledtwin_core_end_own_code();
    work(span);
    ledtwin_core_leave();
}

void ledtwin_charge(void) {
    ledtwin_core_enter();
    if (is_free()) return;
    begin_call(0);
    ledtwin_core_leave();
}

uint64_t ledtwin_uptime(void) {
    ledtwin_core_enter();
    return host.now - host.origin;
}

uint64_t ledtwin_clock(void) {
    ledtwin_core_enter();
    look();
    ledtwin_core_leave();
    return host.now - host.origin;
}

void ledtwin_halt(void) {
    ledtwin_core_enter();
    if (host.cpu && !host.exiting) host.cpu->halt();
    if (host.until) pass(NEVER);
    if (host.exiting) ledtwin_fail("the program went to sleep for ever while it was exiting");
    exit(0);
}

void ledtwin_critical_begin(void) {
    ledtwin_core_enter();
    if (!host.depth++) host.owes_point = 1;
}

void ledtwin_critical_end(void) {
    ledtwin_core_enter();
    if (!host.depth--) ledtwin_fail("a critical section ended that had not begun");
    if (host.cpu && !is_free()) work(0); /* what was held back */
}
