/* EXTI: line N takes the edges of pin N of one port. Its pending flag is the `triggered` of that pin's line. */
#include <string.h>

#include "clocks.h"
#include "exti.h"
#include "interrupts.h"
#include "ports.h"

static struct {
    uint32_t settings[3]; /* by enum ledtwin_exti_setting */
    int ports[16];
    struct ledtwin_irq *irqs[16];     /* NULL until the program has enabled a vector for it, or polled it */
    struct ledtwin_line *watched[16];
    struct ledtwin_irq unheard;       /* for a line that is only polled */
} exti;

void ledtwin_reset_exti(void) {
    memset(&exti, 0, sizeof exti);
    exti.unheard.disabled = 1;
}

int ledtwin_exti_port(int number) { return exti.ports[number]; }

/* A watched pin counts as one that the program reads, so a pin is watched only once an edge could reach the program. */
void ledtwin_exti_refresh(uint32_t lines) {
    static const enum ledtwin_trigger triggers[] = {LEDTWIN_NEVER, LEDTWIN_RISING, LEDTWIN_FALLING, LEDTWIN_BOTH};
    for (int number = 0; number < 16; number++) {
        if (!(lines >> number & 1)) continue;
        uint32_t edges = field(exti.settings[LEDTWIN_EXTI_RISING], number, 1) |
                         field(exti.settings[LEDTWIN_EXTI_FALLING], number, 1) << 1;
        int port = exti.ports[number], armed = ledtwin_exti_armed(1U << number) != 0;
        struct ledtwin_line *old = exti.watched[number];
        int pending = old && old->triggered;
        if (old) ledtwin_line_interrupt(old, LEDTWIN_NEVER, NULL);
        if (armed && exti.irqs[number] && ledtwin_pin_mode(port, number) != MODE_ANALOG) {
            exti.watched[number] = ledtwin_port_line(port, number);
            ledtwin_line_interrupt(exti.watched[number], triggers[edges], exti.irqs[number]);
        }
        if (exti.watched[number]) exti.watched[number]->triggered = pending;
    }
}

void ledtwin_exti_connect(uint32_t lines, struct ledtwin_irq *irq) {
    for (int number = 0; number < 16; number++) {
        if (!(lines >> number & 1) || exti.irqs[number] == irq || (exti.irqs[number] && irq == &exti.unheard)) continue;
        exti.irqs[number] = irq;
        ledtwin_exti_refresh(1U << number);
    }
}

uint32_t ledtwin_exti_flags(uint32_t lines) {
    uint32_t pending = 0;
    for (int number = 0; number < 16; number++)
        if (exti.watched[number] && exti.watched[number]->triggered) pending |= 1U << number;
    return pending & lines;
}

uint32_t ledtwin_exti_armed(uint32_t lines) {
    uint32_t with_edges = exti.settings[LEDTWIN_EXTI_RISING] | exti.settings[LEDTWIN_EXTI_FALLING];
    return lines & with_edges & exti.settings[LEDTWIN_EXTI_UNMASKED];
}

static void set_lines(enum ledtwin_exti_setting setting, uint32_t lines, int on) {
    exti.settings[setting] = on ? exti.settings[setting] | lines : exti.settings[setting] & ~lines;
    ledtwin_exti_refresh(lines);
}

void ledtwin_exti_arm(uint32_t lines, int unmasked, uint32_t edges) {
    set_lines(LEDTWIN_EXTI_RISING, lines, edges & 1);
    set_lines(LEDTWIN_EXTI_FALLING, lines, edges & 2);
    set_lines(LEDTWIN_EXTI_UNMASKED, lines, unmasked);
}

void ledtwin_exti_set(enum ledtwin_exti_setting setting, uint32_t lines, int on) {
    ledtwin_charge();
    set_lines(setting, lines, on);
}

void ledtwin_exti_choose(int port, uint32_t lines) {
    for (int number = 0; number < 16; number++)
        if (lines >> number & 1) exti.ports[number] = port;
    ledtwin_exti_refresh(lines);
}

uint32_t ledtwin_exti_pending(uint32_t lines) {
    ledtwin_exti_connect(lines, &exti.unheard);
    ledtwin_clock();
    uint32_t pending = ledtwin_exti_flags(lines);
    if (pending) ledtwin_line_level(exti.watched[__builtin_ctz(pending)]); /* to poll its flag is to see it fall */
    return pending;
}

void ledtwin_exti_clear(uint32_t lines) {
    ledtwin_charge();
    if (ledtwin_exti_flags(lines)) ledtwin_count_cleared_flag();
    for (int number = 0; number < 16; number++)
        if (lines >> number & 1 && exti.watched[number]) exti.watched[number]->triggered = 0;
}

uint32_t LL_EXTI_Init(const LL_EXTI_InitTypeDef *settings) {
    ledtwin_charge();
    if (settings->LineCommand != DISABLE && settings->Trigger != LL_EXTI_TRIGGER_NONE)
        ledtwin_exti_arm(settings->Line_0_31, settings->Mode != LL_EXTI_MODE_EVENT, settings->Trigger);
    else
        set_lines(LEDTWIN_EXTI_UNMASKED, settings->Line_0_31, settings->LineCommand != DISABLE);
    return SUCCESS;
}

__weak void HAL_GPIO_EXTI_Callback(uint16_t pins) { UNUSED(pins); }
__weak void HAL_GPIO_EXTI_Rising_Callback(uint16_t pins) { UNUSED(pins); }
__weak void HAL_GPIO_EXTI_Falling_Callback(uint16_t pins) { UNUSED(pins); }

/* Four families call a callback for each edge, and never the plain one. */
void HAL_GPIO_EXTI_IRQHandler(uint16_t pins) {
    uint32_t pending = ledtwin_exti_pending(pins);
    int by_edge = ledtwin_stm32_is("C0 G0 H5 U5");
    if (!pending) return;
    ledtwin_exti_clear(pins);
    if (!by_edge) HAL_GPIO_EXTI_Callback(pins);
    if (!by_edge && ledtwin_family_is_known()) return;
    int rose = (exti.settings[LEDTWIN_EXTI_RISING] & pending) != 0;
    if (rose && exti.settings[LEDTWIN_EXTI_FALLING] & pending)
        rose = ledtwin_line_level(exti.watched[__builtin_ctz(pending)]);
    (rose ? HAL_GPIO_EXTI_Rising_Callback : HAL_GPIO_EXTI_Falling_Callback)(pins);
}
