/* A pad: the settings of a pin, and the one place that turns them into what its line does.
 * The GPIO matrix gives a pad one signal: its own `level`, an LEDC channel's or an RMT channel's. */

struct pad_setting {
    unsigned mode; /* a gpio_mode_t */
    bool pull_up, pull_down;
};

struct pad {
    struct ledtwin_line *line;
    struct pad_setting awake, asleep;
    bool has_sleep_setting; /* light sleep switches it to `asleep` */
    bool is_sleep_chosen;   /* by the program, so the chip's default does not matter */
    bool level, inverted, is_held, wakes;
    unsigned signal;
    gpio_int_type_t trigger;
    bool interrupt_enabled;
    gpio_isr_t handler;
    void *argument;
    const struct task *writer;
    uint64_t written_at;
};

static struct {
    struct pad pads[GPIO_NUM_MAX];
    bool is_used, has_service, holds_in_deep_sleep, is_asleep;
    struct ledtwin_irq irq;
    uint64_t busy_since, handled_at; /* its handler has run without a break from the one to the other */
} gpio;

static struct ledtwin_timer *ledc_timer_of(unsigned signal, int *channel);
static bool rmt_level_of(unsigned signal);

static struct pad *pad_at(int pin) {
    char name[24];
    if (!GPIO_IS_VALID_GPIO(pin)) return NULL;
    struct pad *pad = &gpio.pads[pin];
    if (pad->line) return pad;
    snprintf(name, sizeof name, "GPIO%d", pin);
#ifdef ARDUINO
    if (!ledtwin_is_mapped(name)) snprintf(name, sizeof name, "D%d", pin);
#endif
    if (LEDTWIN_ESP_HAS_PIN(LEDTWIN_ESP_FLASH_PINS, pin))
        ledtwin_warn("host.unmodelled", "GPIO%d is wired to this chip's flash, so a program that takes it crashes.", pin);
    pad->line = ledtwin_is_mapped(name) ? ledtwin_line("%s", name) : ledtwin_line("%d", pin);
    /* Arduino's Uno core may have had the line until now. */
    pad->awake.mode = pad->line->mode == LEDTWIN_INPUT ? GPIO_MODE_INPUT : GPIO_MODE_INPUT_OUTPUT;
    pad->awake.pull_up = pad->line->mode == LEDTWIN_INPUT && pad->line->pull_up;
    pad->level = pad->line->latch;
    pad->signal = SIG_GPIO_OUT_IDX;
    pad->has_sleep_setting = LEDTWIN_ESP_ISOLATES;
    gpio.is_used = true;
    return pad;
}

static struct pad *output_pad_at(int pin) {
    if (pin >= 34 && pin <= 39) note_chip("outputs on GPIO34 to GPIO39", "an ESP32-S2 or S3");
    return GPIO_IS_VALID_OUTPUT_GPIO(pin) ? pad_at(pin) : NULL;
}

/* An ESP32's inputs 34 to 39 have none, so a FAILFLAG there needs the board's own. */
static bool has_pulls(const struct pad *pad) {
    int pin = (int)(pad - gpio.pads);
    bool asks = (pad->awake.pull_up || pad->awake.pull_down) && pad->awake.mode == GPIO_MODE_INPUT;
    if (asks && pin >= 34 && pin <= 39) note_chip("pulls on GPIO34 to GPIO39", "an ESP32-S2 or S3");
    return GPIO_IS_VALID_OUTPUT_GPIO(pin);
}

/* It takes no time. */
static void settle_pad(struct pad *pad) {
    struct ledtwin_line *line = pad->line;
    const struct pad_setting *setting = gpio.is_asleep && pad->has_sleep_setting ? &pad->asleep : &pad->awake;
    bool drives = setting->mode & GPIO_MODE_DEF_OUTPUT, is_open_drain = setting->mode & GPIO_MODE_DEF_OD;
    int channel = 0;
    if (pad->is_held) return;
    if (setting->pull_up && setting->pull_down && (!drives || is_open_drain) && ledtwin_is_mapped(line->name))
        ledtwin_warn("host.unmodelled", "Pin %s has both pulls on, which gives no logic level. It is taken as high.",
                     line->name);
    struct ledtwin_timer *timer = ledc_timer_of(pad->signal, &channel);
    bool pulls = has_pulls(pad);
    ledtwin_at_once(1);
    line->pull_up = pulls && setting->pull_up;
    line->pull_down = pulls && setting->pull_down && !setting->pull_up;
    line->latch = (pad->signal == SIG_GPIO_OUT_IDX ? pad->level : rmt_level_of(pad->signal)) != pad->inverted;
    if (!drives) ledtwin_line_mode(line, LEDTWIN_INPUT);
    if (timer || line->timer) ledtwin_line_route(line, timer, channel, pad->inverted);
    if (drives) ledtwin_line_mode(line, is_open_drain ? LEDTWIN_OPEN_DRAIN : LEDTWIN_PUSH_PULL);
    ledtwin_at_once(0);
}

static void settle_pads_of(unsigned signal) {
    for (struct pad *pad = gpio.pads; pad < gpio.pads + GPIO_NUM_MAX; pad++)
        if (pad->line && pad->signal == signal) settle_pad(pad);
}

/* It also turns the output on. It takes no time. */
static void route_pad(struct pad *pad, unsigned signal, bool inverted) {
    pad->signal = signal;
    pad->inverted = inverted;
    pad->awake.mode |= GPIO_MODE_DEF_OUTPUT;
    settle_pad(pad);
}

/* The same, as one GPIO call. */
static void connect_pad(struct pad *pad, unsigned signal, bool inverted) {
    ledtwin_begin_write();
    route_pad(pad, signal, inverted);
}

/* Here a ready task waits for the core. On the chip it may have had the other one, and written in between. */
static void check_race(struct pad *pad) {
    if (portNUM_PROCESSORS == 1 || !all_tasks || ledtwin_in_handler()) return;
    const struct task *task = this_task(), *other = pad->writer;
    bool share_a_core = other && other->core == task->core && task->core != tskNO_AFFINITY;
    if (other && other != task && !share_a_core && pad->written_at > task->free_since)
        ledtwin_warn("host.two_cores", "The tasks \"%s\" and \"%s\" could write pin %s at once, from two cores.",
                     other->name, task->name, pad->line->name);
    pad->writer = task;
    pad->written_at = ledtwin_uptime();
}

/* ---- Interrupts. All pins share one, whose handler calls theirs from the lowest pin up. ---- */

/* A level that no handler disables raises the interrupt again at once, and then no task runs. */
static void check_storm(void) {
    uint64_t now = ledtwin_uptime();
    if (now > gpio.handled_at + ledtwin_platform.irq_cost) gpio.busy_since = now;
    if (now - gpio.busy_since > 10 * LEDTWIN_MS)
        ledtwin_warn("host.unmodelled", "The GPIO interrupt came again and again for 10 ms, as a level that stays does. "
                                        "No task runs meanwhile, and at %d ms the watchdog resets the chip.",
                     CONFIG_ESP_INT_WDT_TIMEOUT_MS);
}

static void handle_pads(void *unused) {
    (void)unused;
    check_storm();
    for (struct pad *pad = gpio.pads; pad < gpio.pads + GPIO_NUM_MAX; pad++) {
        if (!pad->line || !pad->line->triggered) continue;
        pad->line->triggered = 0;
        if (pad->handler && pad->interrupt_enabled) pad->handler(pad->argument);
    }
    gpio.handled_at = ledtwin_uptime();
}

static void watch_pad(struct pad *pad) {
    static const enum ledtwin_trigger triggers[] = {LEDTWIN_NEVER, LEDTWIN_RISING, LEDTWIN_FALLING,
                                                    LEDTWIN_BOTH,  LEDTWIN_LOW,    LEDTWIN_HIGH};
    bool listens = gpio.has_service && pad->interrupt_enabled && pad->awake.mode & GPIO_MODE_DEF_INPUT;
    enum ledtwin_trigger trigger = listens ? triggers[pad->trigger] : LEDTWIN_NEVER;
    gpio.irq.handler = handle_pads;
    if ((int)trigger == pad->line->trigger) return;
    pad->line->triggered = 0;
    ledtwin_line_interrupt(pad->line, trigger, &gpio.irq);
}
