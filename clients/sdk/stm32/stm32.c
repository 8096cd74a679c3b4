/* The stm32 HAL, in one unit so that it compiles quickly.
 *
 * The registers are the truth, as on the chip. A HAL call writes them through port_write and timer_write. A program's
 * own write is found afterwards, as a word that differs from its copy in `seen`, and then goes the same way. */
#include <stdio.h>
#include <string.h>

#include "include/ledtwin_stm32/rtos.h"

LEDTWIN_OWN_CODE
LEDTWIN_C_BEGIN

typedef volatile uint32_t *word_t;

static void commit(void);
static void reset_port(int number);
static void reset_timer(int number);
static void apply_timer(int number);
static void route_pin(int port, int pin);
static unsigned timer_requests(int number);

#include "parts/clocks.h"
#include "parts/interrupts.h"
#include "parts/ports.h"
#include "parts/exti.h"
#include "parts/hal_gpio.h"
#include "parts/timers.h"
#include "parts/hal_tim.h"
#include "parts/core.h"
#include "parts/absent.h"

LEDTWIN_C_END
