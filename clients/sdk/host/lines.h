/* Port pins: direction, latch, pulls and interrupts. */

static struct ledtwin_line lines[MOST_PINS];
static size_t line_count;

static int routed_level(struct ledtwin_line *line);
static void reroute(struct ledtwin_line *line);

/* pin.idle would send the user looking for a wrong pin number. */
__attribute__((destructor)) static void hint_at_inputs(void) {
    for (size_t i = 0; i < line_count; i++)
        if (lines[i].was_raised && !lines[i].was_output)
            dprintf(STDERR_FILENO, "ledtwin: note: pin %s was set high, but never made an output\n", lines[i].name);
}

static void review_lines(void) {
    for (struct ledtwin_line *line = lines; line < lines + line_count; line++)
        if (!line->was_output && line->pull_up && line->pin->level == 1 && line->pin->nets && line->mode == LEDTWIN_INPUT)
            ledtwin_warn("host.pull_only", "Pin %s was never made an output. Only its pull-up resistor holds the net "
                                           "high, and the board's own pull may be stronger.", line->name);
}

LEDTWIN_UNWATCHED struct ledtwin_line *ledtwin_line(const char *format, ...) {
    char name[sizeof lines[0].name + 1];
    FORMAT_INTO(name, 0, format);
    if (strlen(name) >= sizeof lines[0].name) ledtwin_fail("%.63s...: a pin's name has at most 63 bytes", name);
    for (size_t i = 0; i < line_count; i++)
        if (!strcmp(lines[i].name, name)) return &lines[i];
    ledtwin_pin *pin = ledtwin_pin_named(name);
    if (line_count == MOST_PINS) ledtwin_fail("a program may use at most %zu pins", line_count);
    struct ledtwin_line *line = &lines[line_count++];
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

/* What the pin does when its output stage is given `level`. A chip's output is stronger than a pull. */
LEDTWIN_UNWATCHED static int pin_level(const struct ledtwin_line *line, int level) {
    if (line->mode == LEDTWIN_PUSH_PULL || line->mode == (level ? LEDTWIN_OPEN_SOURCE : LEDTWIN_OPEN_DRAIN)) return level;
    if (!line->pull_up == !line->pull_down || ledtwin_core_on_output(line->pin)) return RELEASED;
    return line->pull_up != 0;
}

/* One GPIO call that changes the mode and the latch at its end. What cuts in meanwhile sees neither change. */
LEDTWIN_UNWATCHED static void change_line(struct ledtwin_line *line, enum ledtwin_mode mode, int latch) {
    enum ledtwin_mode before = line->mode;
    int level = line->timer ? routed_level(line) : latch;
    line->mode = mode;
    level = pin_level(line, level);
    line->mode = before;
    ledtwin_core_pay(line->pin, level);
    line->mode = mode;
    line->latch = latch;
    line->has_pwm = 0;
    if (line->timer)
        reroute(line);
    else
        ledtwin_core_set(line->pin, pin_level(line, latch));
    if (core.watched) {
        sense_lines();
        let_in();
    }
    ledtwin_core_leave();
}

void ledtwin_line_mode(struct ledtwin_line *line, enum ledtwin_mode mode) {
    ledtwin_core_enter();
    line->was_output |= mode != LEDTWIN_INPUT;
    if (line->has_pwm && mode == line->mode)
        ledtwin_charge();
    else
        change_line(line, mode, line->latch);
}

LEDTWIN_UNWATCHED void ledtwin_line_set(struct ledtwin_line *line, int level) {
    ledtwin_core_enter();
    if (line->mode != LEDTWIN_INPUT && !line->timer) {
        change_line(line, line->mode, level != 0);
        return;
    }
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
    int level = line->timer ? pin_level(line, routed_level(line)) : RELEASED;
    if (level != RELEASED) return level;
    if (!line->pin->nets && line->pin->level >= RELEASED) return line->pull_up && line->mode == LEDTWIN_INPUT;
    return ledtwin_core_level(line->pin, cached);
}

int ledtwin_line_level(struct ledtwin_line *line) {
    ledtwin_core_enter();
    return level_of(line, 0);
}

int ledtwin_line_get(struct ledtwin_line *line) {
    ledtwin_core_look(line->pin);
    return level_of(line, 0);
}

void ledtwin_line_pwm(struct ledtwin_line *line, uint64_t period, uint64_t active, int inverted) {
    if (line->timer) ledtwin_line_route(line, NULL, 0, 0);
    line->mode = LEDTWIN_PUSH_PULL;
    line->has_pwm = line->was_output = 1;
    (inverted ? ledtwin_pwm_inverted : ledtwin_pwm)(line->pin, period, active);
}

static void trigger_line(struct ledtwin_line *line) {
    line->triggered = 1;
    make_pending(line->irq);
}

static int is_at_level(const struct ledtwin_line *line) {
    return line->trigger == (line->seen ? LEDTWIN_HIGH : LEDTWIN_LOW);
}

static void sense_lines(void) {
    for (struct ledtwin_line *line = core.watched; line; line = line->next_watched) {
        int level = level_of(line, 1);
        if (level == line->seen) continue;
        line->seen = level;
        if (line->trigger >= LEDTWIN_LOW) { /* a level is not remembered, as an edge is */
            ledtwin_irq_clear(line->irq);
            repeat_levels();
        } else if (line->trigger != (level ? LEDTWIN_FALLING : LEDTWIN_RISING)) {
            trigger_line(line);
        }
    }
}

/* An interrupt on a level comes again for as long as that lasts. */
static void repeat_levels(void) {
    for (struct ledtwin_line *line = core.watched; line; line = line->next_watched)
        if (is_at_level(line)) trigger_line(line);
}

void ledtwin_line_interrupt(struct ledtwin_line *line, enum ledtwin_trigger trigger, struct ledtwin_irq *irq) {
    ledtwin_core_enter();
    if (line->irq && is_at_level(line)) ledtwin_irq_clear(line->irq);
    UNLINK(struct ledtwin_line, core.watched, line, next_watched)
    line->trigger = irq ? (int)trigger : (int)LEDTWIN_NEVER;
    line->irq = irq;
    if (line->trigger != LEDTWIN_NEVER) {
        line->seen = level_of(line, 0);
        line->next_watched = core.watched;
        core.watched = line;
    }
    host.watching = core.watched != NULL;
    if (line->timer) reroute(line);
    repeat_levels();
    let_in();
}
