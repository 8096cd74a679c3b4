/* The time of the AVR core's own code. The usual run charges each call 3 us. The run with waits at their long end
 * charges the most that it took in a real binary, as measured on the emulated Uno with arduino-core-avr 1.8 and -Os. */

#define COUNT_TIME (4 * LEDTWIN_US)      /* of each timer */
#define OVERFLOW_TIME (256 * COUNT_TIME) /* of timer 0, whose interrupt keeps millis() and micros() */

/* Nanoseconds on top of the usual charge. */
enum {
    WRITE_EXTRA = 1400,
    PWM_PIN_EXTRA = 1200, /* to turn its timer's output off */
    CALL_EXTRA = 500,
    ANALOG_WRITE_EXTRA = 1600,
    FIRST_CONVERSION_EXTRA = 96000,
    DELAY_EXTRA = 10000,
    TIMER0_HANDLER = 6000,
};

static struct {
    int is_known, is_long;
    uint64_t overflows; /* those of timer 0 whose handler is paid for */
} uno_pace;

static bool is_at_real_pace(void) {
    if (!uno_pace.is_known) {
        const char *cost = getenv("LEDTWIN_GPIO_NS"); /* with --gpio-cost, the user says what a call takes */
        uno_pace.is_long = !(cost && *cost) && ledtwin_range("the Uno core's own code", 0, 0, 1);
        uno_pace.is_known = 1;
    }
    return uno_pace.is_long;
}

static void uno_work(uint64_t extra) {
    if (!is_at_real_pace()) return;
    ledtwin_delay(extra);
    uint64_t overflows = ledtwin_uptime() / OVERFLOW_TIME;
    if (ledtwin_is_masked() || overflows == uno_pace.overflows) return;
    uno_pace.overflows = overflows;
    ledtwin_delay(TIMER0_HANDLER);
}

/* After a wait that watches the clock, which timer 0's handler does not lengthen. */
static void forget_overflows(void) { uno_pace.overflows = ledtwin_uptime() / OVERFLOW_TIME; }

/* A counted loop, which each run of that handler lengthens. */
static void uno_count(uint64_t span) {
    for (; span > OVERFLOW_TIME && is_at_real_pace(); span -= OVERFLOW_TIME) {
        ledtwin_delay(OVERFLOW_TIME);
        uno_work(0);
    }
    ledtwin_delay(span);
    uno_work(0);
}
