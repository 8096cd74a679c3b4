#include "pads.h"

#include "rtos.h"

struct ledtwin_pads ledtwin_pads;

static struct {
    struct ledtwin_irq irq;
    uint64_t busy_since, handled_at; /* its handler has run without a break from the one to the other */
} gpio;

void ledtwin_pads_reset(void) {
    memset(&ledtwin_pads, 0, sizeof ledtwin_pads);
    memset(&gpio, 0, sizeof gpio);
}

struct pad *ledtwin_pad(int pin) {
    char name[24];
    if (!IS_PIN(pin)) return NULL;
    struct pad *pad = &ledtwin_pads.all[pin];
    if (pad->line) return pad;
    snprintf(name, sizeof name, "GPIO%d", pin);
    if (ledtwin_esp.is_arduino && !ledtwin_is_mapped(name)) snprintf(name, sizeof name, "D%d", pin);
    if (LEDTWIN_ESP_HAS_PIN(ledtwin_esp.chip.flash_pins, pin))
        ledtwin_warn("host.unmodelled", "GPIO%d is wired to this chip's flash, so a program that takes it crashes.",
                     pin);
    pad->line = ledtwin_is_mapped(name) ? ledtwin_line("%s", name) : ledtwin_line("%d", pin);
    pad->is_on_board = ledtwin_is_mapped(pad->line->name);
    pad->is_gpio = !LEDTWIN_ESP_HAS_PIN(ledtwin_esp.chip.debug_pins, pin);
    pad->awake.mode = GPIO_MODE_INPUT;
    pad->signal = SIG_GPIO_OUT_IDX;
    pad->has_sleep_setting = ledtwin_esp.chip.floats_in_light_sleep;
    ledtwin_pads.is_used = true;
    return pad;
}

struct ledtwin_line *ledtwin_pad_line_named(const char *name) {
    const char *number = name + strspn(name, "DGPIOdgpio");
    bool is_number = *number && !number[strspn(number, "0123456789")] && strlen(number) < 3;
    struct pad *pad = is_number ? ledtwin_pad(atoi(number)) : NULL;
    if (!pad) ledtwin_fail("this ESP32 has no pin %s", name);
    return pad->line;
}

/* The first ESP32 has neither outputs nor pulls on these. */
static void doubt_pins_34_to_39(const struct pad *pad, const char *feature) {
    ptrdiff_t pin = pad - ledtwin_pads.all;
    if (pad->is_on_board && pin >= 34 && pin <= 39) ledtwin_esp_needs_chip(feature, "an ESP32-S2 or S3");
}

struct pad *ledtwin_output_pad(int pin) {
    struct pad *pad = IS_OUTPUT_PIN(pin) ? ledtwin_pad(pin) : NULL;
    if (pad) doubt_pins_34_to_39(pad, "outputs on GPIO34 to GPIO39");
    return pad;
}

/* An ESP32's inputs 34 to 39 have none, so a FAILFLAG there needs the board's own. */
static bool has_pulls(const struct pad *pad) {
    int pin = (int)(pad - ledtwin_pads.all);
    bool asks = (pad->awake.pull_up || pad->awake.pull_down) && pad->awake.mode == GPIO_MODE_INPUT;
    if (asks) doubt_pins_34_to_39(pad, "pulls on GPIO34 to GPIO39");
    return IS_OUTPUT_PIN(pin);
}

void ledtwin_pad_settle(struct pad *pad) {
    struct ledtwin_line *line = pad->line;
    const struct pad_setting *setting = ledtwin_pads.is_asleep && pad->has_sleep_setting ? &pad->asleep : &pad->awake;
    bool drives = pad->is_gpio && setting->mode & GPIO_MODE_DEF_OUTPUT;
    bool is_open_drain = setting->mode & GPIO_MODE_DEF_OD;
    int channel = 0;
    if (pad->is_held) return;
    if (setting->pull_up && setting->pull_down && (!drives || is_open_drain) && pad->is_on_board)
        ledtwin_warn("host.unmodelled", "Pin %s has both pulls on, which gives no logic level. It is taken as high.",
                     line->name);
    struct ledtwin_timer *timer = ledtwin_ledc_counter_of(pad->signal, &channel);
    bool pulls = has_pulls(pad);
    ledtwin_at_once(1);
    line->pull_up = pulls && setting->pull_up;
    line->pull_down = pulls && setting->pull_down && !setting->pull_up;
    line->latch = (pad->signal == SIG_GPIO_OUT_IDX ? pad->level : ledtwin_rmt_level_of(pad->signal)) != pad->inverted;
    if (!drives) ledtwin_line_mode(line, LEDTWIN_INPUT);
    if (timer || line->timer) ledtwin_line_route(line, timer, channel, pad->inverted);
    if (drives) ledtwin_line_mode(line, is_open_drain ? LEDTWIN_OPEN_DRAIN : LEDTWIN_PUSH_PULL);
    ledtwin_at_once(0);
}

void ledtwin_pads_settle(unsigned signal) {
    EACH_PAD(pad) {
        if (pad->signal == signal) ledtwin_pad_settle(pad);
    }
}

bool ledtwin_signal_reaches_board(unsigned signal) {
    EACH_PAD(pad) {
        if (pad->signal == signal && pad->is_on_board) return true;
    }
    return false;
}

void ledtwin_pad_route(struct pad *pad, unsigned signal, bool inverted) {
    pad->signal = signal;
    pad->inverted = inverted;
    pad->awake.mode |= GPIO_MODE_DEF_OUTPUT;
    ledtwin_pad_settle(pad);
}

void ledtwin_pad_connect(struct pad *pad, unsigned signal, bool inverted) {
    ledtwin_begin_write();
    ledtwin_pad_route(pad, signal, inverted);
}

void ledtwin_pad_configure(struct pad *pad, unsigned mode, bool pull_up, bool pull_down) {
    ledtwin_begin_write();
    pad->awake = (struct pad_setting){mode, pull_up, pull_down};
    pad->signal = SIG_GPIO_OUT_IDX;
    pad->inverted = false;
    ledtwin_pad_settle(pad);
    ledtwin_pad_watch(pad);
}

/* Here a ready task waits for the core. On the chip it may have had the other one, and written in between. */
void ledtwin_pad_check_race(struct pad *pad) {
    if (ledtwin_esp.chip.cores == 1 || !pad->is_on_board || ledtwin_in_handler()) return;
    struct task *task = ledtwin_rtos_self();
    const struct task *other = pad->writer;
    task->drives_board = true;
    bool share_a_core = other && other->core == task->core && task->core != tskNO_AFFINITY;
    if (other && other != task && !share_a_core && pad->written_at > task->free_since)
        ledtwin_warn("host.two_cores", "The tasks \"%s\" and \"%s\" could write pin %s at once, from two cores.",
                     other->name, task->name, pad->line->name);
    pad->writer = task;
    pad->written_at = ledtwin_timestamp();
}

/* ---- Interrupts. All pins share one, whose handler calls theirs from the lowest pin up. ---- */

/* A level that no handler disables raises the interrupt again at once, and then no task runs. */
static void check_storm(void) {
    uint64_t now = ledtwin_timestamp();
    if (now > gpio.handled_at + ledtwin_platform.irq_cost) gpio.busy_since = now;
    if (now - gpio.busy_since > 10 * LEDTWIN_MS)
        ledtwin_warn("host.unmodelled",
                     "The GPIO interrupt came again and again for 10 ms, as a level that stays does. "
                     "No task runs meanwhile, and at %" PRIu32 " ms the watchdog resets the chip.",
                     ledtwin_esp.watchdog_ms);
}

static void handle_pads(void *unused) {
    (void)unused;
    check_storm();
    EACH_PAD(pad) {
        if (!pad->line->triggered) continue;
        pad->line->triggered = 0;
        if (!pad->handler || !pad->interrupt_enabled) continue;
        ledtwin_line_dispatched(pad->line);
        pad->handler(pad->argument);
    }
    gpio.handled_at = ledtwin_timestamp();
}

void ledtwin_pad_watch(struct pad *pad) {
    static const enum ledtwin_trigger triggers[] = {LEDTWIN_NEVER, LEDTWIN_RISING, LEDTWIN_FALLING,
                                                    LEDTWIN_BOTH,  LEDTWIN_LOW,    LEDTWIN_HIGH};
    bool listens = ledtwin_pads.has_isr_service && pad->interrupt_enabled && pad->awake.mode & GPIO_MODE_DEF_INPUT;
    enum ledtwin_trigger trigger = listens ? triggers[pad->trigger] : LEDTWIN_NEVER;
    gpio.irq.handler = handle_pads;
    gpio.irq.dispatches = 1;
    if ((int)trigger == pad->line->trigger) return;
    pad->line->triggered = 0;
    ledtwin_line_interrupt(pad->line, trigger, &gpio.irq);
}
