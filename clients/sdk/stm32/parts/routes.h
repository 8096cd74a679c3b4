/* Where a timer's outputs go: to a line of the output's own name, such as TIM3_CH2, and to the pins that choose it. */

/* The pins of an F2, F4 or F7, for channels 1 to 4 and then their complements. Other families mostly have the same
 * pins, under other numbers. */
static const struct {
    int timer;
    uint32_t function;
    const char *pins[OUTPUTS];
} routes[] = {
    {1, 1, {"A8 E9 ", "A9 E11 ", "A10 E13 ", "A11 E14 ", "A7 B13 E8 ", "B0 B14 E10 ", "B1 B15 E12 "}},
    {2, 1, {"A0 A5 A15 ", "A1 B3 ", "A2 B10 ", "A3 B11 "}},
    {3, 2, {"A6 B4 C6 ", "A7 B5 C7 ", "B0 C8 ", "B1 C9 "}},
    {4, 2, {"B6 D12 ", "B7 D13 ", "B8 D14 ", "B9 D15 "}},
    {5, 2, {"A0 H10 ", "A1 H11 ", "A2 H12 ", "A3 I0 "}},
    {8, 3, {"C6 I5 ", "C7 I6 ", "C8 I7 ", "C9 I2 ", "A5 A7 H13 ", "B0 B14 H14 ", "B1 B15 H15 "}},
    {9, 3, {"A2 E5 ", "A3 E6 "}},
    {10, 3, {"B8 F6 "}},
    {11, 3, {"B9 F7 "}},
    {12, 9, {"B14 H6 ", "B15 H9 "}},
    {13, 9, {"A6 F8 "}},
    {14, 9, {"A7 F9 "}},
};

/* Call `found` for each output that this pin may be showing. Where the numbers are known, that is at most one. */
static int find_outputs(int port, int pin, void (*found)(int number, int output, int port, int pin)) {
    int count = 0, numbered = ledtwin_stm32_is("F2 F4 F7");
    char name[32];
    snprintf(name, sizeof name, "%c%d ", 'A' + port, pin);
    for (size_t index = 0; index < sizeof routes / sizeof *routes; index++) {
        if (numbered && routes[index].function != settings_of(port, pin).function) continue;
        for (int output = 0; output < OUTPUTS; output++) {
            if (!routes[index].pins[output] || !strstr(routes[index].pins[output], name)) continue;
            found(routes[index].timer, output, port, pin);
            count++;
        }
    }
    return count;
}

static int is_enabled(int number, int output) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    int is_open = !has_main_output(number) || words->bdtr[0] & TIM_BDTR_MOE;
    return is_open && words->ccer[0] >> enable_bit(output) & 1;
}

/* Beside its channel, a complement is that one's inverse. Alone, it is the same. */
static void connect_line(struct ledtwin_line *line, int number, int output) {
    int inverted = ledtwin_timers[number - 1].ccer[0] >> (enable_bit(output) + 1) & 1;
    if (output >= 4 && is_enabled(number, output - 4)) inverted = !inverted;
    ledtwin_line_route(line, &timers[number].counter, output % 4, inverted);
}

/* An output that is off drives nothing, which leaves its pin to the pulls. */
static void show_on_line(struct ledtwin_line *line, int number, int output, int port, int pin) {
    int drives = is_enabled(number, output);
    if (drives) connect_line(line, number, output);
    if (port >= 0) {
        dress_line(line, port, pin, drives);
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
    int on_pin = shown->has_pin && ledtwin_stm32_is("F2 F4 F7") && mapped_pins(port) >> shown->pin & 1;
    if (on_pin) show_on_line(line_of(port, shown->pin), number, output, port, shown->pin);
    if (!shown->line && is_enabled(number, output)) {
        char name[32];
        snprintf(name, sizeof name, "TIM%d_CH%d%s", number, output % 4 + 1, output >= 4 ? "N" : "");
        if (on_pin || ledtwin_is_mapped(name)) timers[number].is_mapped = 1;
        if (ledtwin_is_mapped(name) && !shown->has_pin)
            ledtwin_note("%s is mapped by its channel, so nothing checked that a pin was given to it.", name);
        if (!on_pin || ledtwin_is_mapped(name)) shown->line = ledtwin_line("%s", name);
    }
    if (shown->line) show_on_line(shown->line, number, output, port, shown->pin);
}

static void take_pin(int number, int output, int port, int pin) {
    struct outlet *shown = &timers[number].outputs[output];
    if (shown->has_pin && mapped_pins(shown->port) >> shown->pin & 1 && (shown->port != port || shown->pin != pin)) {
        if (mapped_pins(port) >> pin & 1) ledtwin_unmodelled("one timer channel on two mapped pins");
        return;
    }
    shown->has_pin = 1;
    shown->port = port;
    shown->pin = pin;
    show_output(number, output);
}

/* The pin's settings have changed. */
static void route_pin(int port, int pin) {
    struct ledtwin_line *line = line_of(port, pin);
    int is_function = mode_of(port, pin) == MODE_FUNCTION, is_mapped = mapped_pins(port) >> pin & 1;
    for (int number = 1; number <= LEDTWIN_TIMERS; number++) {
        for (struct outlet *shown = timers[number].outputs; shown < timers[number].outputs + OUTPUTS; shown++)
            if (shown->port == port && shown->pin == pin) shown->has_pin = 0;
    }
    int has_timer = is_function && find_outputs(port, pin, take_pin) && ledtwin_stm32_is("F2 F4 F7");
    if (is_function && is_mapped && !has_timer && (settings_of(port, pin).function || !ledtwin_stm32_is("F2 F4 F7")))
        ledtwin_warn("host.unmodelled", "%s was given to an alternate function that is not modelled on it. "
                     "For a timer, map the channel in its place, as in TIM3_CH2.", line->name);
    if (!has_timer || !is_mapped) {
        if (mode_of(port, pin) != MODE_OUTPUT) dress_line(line, port, pin, 0);
        if (line->timer) ledtwin_line_route(line, NULL, 0, 0);
        if (mode_of(port, pin) == MODE_OUTPUT) dress_line(line, port, pin, 1);
    }
    if (exti.ports[pin] == port) rewatch(1U << pin);
}
