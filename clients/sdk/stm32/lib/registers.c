/* The program's own writes to registers, and the cycle counter.
 *
 * The registers are the truth, as on the chip. A HAL call writes them through ports.c or timers.c. A write by the
 * program itself is found at its next call, as a word that differs from its copy, and then goes the same way. */
#include <string.h>

#include "debug_port.h"
#include "interrupts.h"
#include "ports.h"
#include "registers.h"
#include "timers.h"

DWT_Type ledtwin_dwt;
CoreDebug_Type ledtwin_core_debug;

static int has_started, registers_in_use;
static struct {
    uint32_t shown, offset;
    int running;
} cycle_counter;

void ledtwin_reset_registers(void) {
    has_started = registers_in_use = 0;
    memset(&cycle_counter, 0, sizeof cycle_counter);
    memset((void *)DWT, 0, sizeof *DWT);
    CoreDebug->DEMCR = 0;
}

static void commit_cycle_counter(void) {
    int enabled = DWT->CTRL & DWT_CTRL_CYCCNTENA_Msk && CoreDebug->DEMCR & CoreDebug_DEMCR_TRCENA_Msk;
    int written = DWT->cnt[0] != cycle_counter.shown, was_running = cycle_counter.running;
    if (!written && enabled == was_running) return;
    cycle_counter.shown = DWT->cnt[0];
    cycle_counter.running = enabled; /* first, since reading the time comes back here */
    uint32_t now = (uint32_t)ledtwin_scale(ledtwin_uptime(), ledtwin_stm32_options.core_hz, LEDTWIN_S);
    uint32_t value = written ? cycle_counter.shown : cycle_counter.offset + (was_running ? now : 0);
    cycle_counter.offset = value - (enabled ? now : 0);
}

/* A word that the program has written, or NULL. It gets its old value back, since a handler may come first. */
static word_t take_write(void *words, void *seen, size_t size, uint32_t *value) {
    if (!memcmp(words, seen, size)) return NULL;
    word_t word = (word_t)words, copy = (word_t)seen;
    while (*word == *copy) word++, copy++;
    *value = *word;
    *word = *copy;
    return word;
}

void ledtwin_commit_writes(void) {
    uint32_t value;
    word_t word;
    if (!has_started) {
        has_started = 1;
        ledtwin_pull_debug_pins();
    }
    if (!registers_in_use) return;
    ledtwin_commit_afio();
    commit_cycle_counter();
    while ((word = take_write(ledtwin_ports, ledtwin_ports_seen, sizeof ledtwin_ports, &value))) {
        int port = (int)((size_t)(word - (word_t)ledtwin_ports) * sizeof *word / sizeof *ledtwin_ports);
        ledtwin_write_port_register(port, word, value);
    }
    while ((word = take_write(ledtwin_timers, ledtwin_timers_seen, sizeof ledtwin_timers, &value))) {
        int number = (int)((size_t)(word - (word_t)ledtwin_timers) * sizeof *word / sizeof *ledtwin_timers) + 1;
        ledtwin_pay_for_timer(number);
        ledtwin_write_timer_register(number, word, value);
    }
}

int ledtwin_access(void) {
    registers_in_use = 1;
    ledtwin_commit_writes();
    return 0;
}

int ledtwin_sample_counters(void) {
    ledtwin_access();
    ledtwin_clock();
    for (int number = 1; number <= LEDTWIN_TIMERS; number++)
        if (ledtwin_timer_is_in_use(number)) ledtwin_sample_timer(number);
    return 0;
}

/* Delays poll this in a tight loop, so it leaves the timers alone. Reading the clock commits the writes, except in a
 * handler that came during a commit. */
int ledtwin_sample_cycles(void) {
    registers_in_use = 1;
    if (ledtwin_running_handler()) ledtwin_commit_writes();
    uint64_t since_reset = ledtwin_scale(ledtwin_clock(), ledtwin_stm32_options.core_hz, LEDTWIN_S);
    DWT->cnt[0] = cycle_counter.shown = cycle_counter.offset + (cycle_counter.running ? (uint32_t)since_reset : 0);
    return 0;
}
