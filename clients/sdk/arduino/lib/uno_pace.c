#include "uno_pace.h"

#include <stdlib.h>

static struct {
    int is_known, is_long;
    uint64_t overflows; /* those of timer 0 whose handler is paid for */
} uno_pace;

bool ledtwin_uno_is_slow(void) {
    if (!uno_pace.is_known) {
        const char *cost = getenv("LEDTWIN_GPIO_NS"); /* with --gpio-cost, the user says what a call takes */
        uno_pace.is_long = !(cost && *cost) && ledtwin_range("the Uno core's own code", 0, 0, 1);
        uno_pace.is_known = 1;
    }
    return uno_pace.is_long;
}

void ledtwin_uno_work(uint64_t extra) {
    if (!ledtwin_uno_is_slow()) return;
    ledtwin_delay(extra);
    uint64_t overflows = ledtwin_uptime() / OVERFLOW_TIME;
    if (ledtwin_is_masked() || overflows == uno_pace.overflows) return;
    uno_pace.overflows = overflows;
    ledtwin_delay(TIMER0_HANDLER);
}

void ledtwin_uno_forget_overflows(void) { uno_pace.overflows = ledtwin_uptime() / OVERFLOW_TIME; }

void ledtwin_uno_count(uint64_t span) {
    for (; span > OVERFLOW_TIME && ledtwin_uno_is_slow(); span -= OVERFLOW_TIME) {
        ledtwin_delay(OVERFLOW_TIME);
        ledtwin_uno_work(0);
    }
    ledtwin_delay(span);
    ledtwin_uno_work(0);
}
