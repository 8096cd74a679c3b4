/* The pins that belong to the debug port from reset on, with its pulls.
 *
 * Most families start them on alternate function 0, so setting a pin up takes it away. An F1's debug port keeps them,
 * whatever the port's registers say, until AFIO->MAPR lets them go. */
#include "clocks.h"
#include "debug_port.h"
#include "ports.h"
#include "routes.h"

AFIO_TypeDef ledtwin_afio;
static uint32_t mapr_seen;

static const struct debug_pin {
    int port, pin;
    uint32_t pull;
    int is_jtag;       /* a Cortex-M0 has only the two others */
    uint32_t freed_by; /* the least SWJ_CFG that lets it go */
} debug_pins[] = {
    {0, 13, GPIO_PULLUP, 0, AFIO_MAPR_SWJ_CFG_DISABLE},     {0, 14, GPIO_PULLDOWN, 0, AFIO_MAPR_SWJ_CFG_DISABLE},
    {0, 15, GPIO_PULLUP, 1, AFIO_MAPR_SWJ_CFG_JTAGDISABLE}, {1, 3, GPIO_NOPULL, 1, AFIO_MAPR_SWJ_CFG_JTAGDISABLE},
    {1, 4, GPIO_PULLUP, 1, AFIO_MAPR_SWJ_CFG_NOJNTRST},
};
#define for_each_debug_pin(each) \
    for (const struct debug_pin *each = debug_pins; each < debug_pins + sizeof debug_pins / sizeof *each; each++)

static const struct debug_pin *find(int port, int pin) {
    for_each_debug_pin(each) {
        if (each->port == port && each->pin == pin) return each->is_jtag && ledtwin_stm32_is("C0 F0 G0 L0") ? NULL : each;
    }
    return NULL;
}

int ledtwin_is_debug_pin(int port, int pin) { return find(port, pin) != NULL; }

uint32_t ledtwin_debug_pull(int port, int pin) { return find(port, pin)->pull; }

int ledtwin_debug_port_holds(int port, int pin) {
    const struct debug_pin *found = find(port, pin);
    if (!found) return 0;
    if (ledtwin_stm32_is("F1")) return (mapr_seen & AFIO_MAPR_SWJ_CFG) < found->freed_by;
    return ledtwin_pin_mode(port, pin) == MODE_FUNCTION && ledtwin_pin_settings(port, pin).function == 0;
}

static int is_wired(const struct debug_pin *each) {
    return find(each->port, each->pin) && ledtwin_mapped_pins(each->port) >> each->pin & 1;
}

/* The pulls act all through reset and start-up, so the board has had them for a while when `main` begins. */
void ledtwin_pull_debug_pins(void) {
    int any_is_high = 0;
    for_each_debug_pin(each) {
        if (!is_wired(each)) continue;
        ledtwin_route_pin(each->port, each->pin);
        any_is_high |= each->pull == GPIO_PULLUP;
    }
    if (any_is_high) ledtwin_delay(2 * LEDTWIN_MS);
}

/* The register also moves the timers' outputs, so every pin with a function is looked at again. */
void ledtwin_commit_afio(void) {
    if (AFIO->mapr[0] == mapr_seen) return;
    mapr_seen = AFIO->mapr[0];
    ledtwin_charge();
    if (!ledtwin_unit_works(LEDTWIN_OTHER_UNIT)) ledtwin_report_clock(LEDTWIN_OTHER_UNIT, "AFIO");
    for_each_debug_pin(each) if (is_wired(each)) ledtwin_route_pin(each->port, each->pin);
    for (int port = 0; port < LEDTWIN_PORTS; port++)
        for (int pin = 0; pin < 16; pin++)
            if (ledtwin_pin_mode(port, pin) == MODE_FUNCTION) ledtwin_route_pin(port, pin);
}

void ledtwin_reset_debug_port(void) { AFIO->mapr[0] = mapr_seen = 0; }
