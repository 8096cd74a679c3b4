/* The C client of ledtwin: pins, PWM, delays and readings, in virtual time. docs/c-api.md is its manual.
 *
 * Times are nanoseconds. No call returns an error: one that cannot be carried out ends the program with
 * status 2 and the cause, since a driver that went on would be judged on half its waveform.
 */
#ifndef LEDTWIN_H
#define LEDTWIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __GNUC__
#define LEDTWIN_FATAL __attribute__((noreturn, format(printf, 1, 2)))
#else
#define LEDTWIN_FATAL
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ledtwin_pin ledtwin_pin;

/* Optional: the first call of any other function connects. NULL stands for LEDTWIN_PORT or LEDTWIN_PINS. */
void ledtwin_connect(const char *port, const char *pins);
/* Send the edges and the time that the board has yet to get. Readings and the program's exit do so too. */
void ledtwin_flush(void);
void ledtwin_fail(const char *format, ...) LEDTWIN_FATAL;

/* The host's pin of this name: the 5 of `--pin EN=5`. With no pin map, a net's own name. */
ledtwin_pin *ledtwin_pin_named(const char *name);
int ledtwin_is_mapped(const char *name);

/* Each of these takes the time of one GPIO call, and acts at the end of it. */
void ledtwin_write(ledtwin_pin *pin, int level);
void ledtwin_release(ledtwin_pin *pin);
int ledtwin_read(ledtwin_pin *pin);
/* A PWM starts at once. If one is running, its period ends first, as with a timer's shadow registers. */
void ledtwin_pwm(ledtwin_pin *pin, uint64_t period, uint64_t high);
void ledtwin_pwm_inverted(ledtwin_pin *pin, uint64_t period, uint64_t low);
/* The time since the program connected. */
uint64_t ledtwin_clock(void);

void ledtwin_delay(uint64_t span);
/* Never returns: the program is stopped at --for, or with no --for exits now. */
void ledtwin_halt(void);
/* A stall sweep spares what lies between these. They nest. */
void ledtwin_critical_begin(void);
void ledtwin_critical_end(void);

/* The bench around the host. These take no time, and mean what the script commands of their names mean. */
double ledtwin_reading(const char *name);
const char *ledtwin_reading_text(const char *name, char *text, size_t size);
void ledtwin_expect(const char *name, const char *value);
void ledtwin_expect_clean(void);
void ledtwin_set(const char *net, double value);
void ledtwin_fault(const char *kind, const char *target, unsigned leds);
void ledtwin_repair(const char *target);
void ledtwin_mark(void);
/* `expect violation RULE`: it fails unless the rule has been broken, and those violations then fail nothing. */
void ledtwin_claim(const char *rule);
void ledtwin_allow(const char *rule);

/* The places of those three checks are listed, so that one which --for keeps from running is no pass. */
const char *ledtwin_checks_at(const char *place, const char *argument);
void ledtwin_expect_clean_at(const char *place);
#if defined(__GNUC__) && defined(__ELF__)
#define LEDTWIN_QUOTE(words) #words
#define LEDTWIN_PLACE_(file, line) \
    __extension__({ \
        __asm__(".pushsection ledtwin_checks, \"a\"\n.ascii " LEDTWIN_QUOTE(file) "\n" \
                ".asciz \":" LEDTWIN_QUOTE(line) "\"\n.popsection"); \
        file ":" LEDTWIN_QUOTE(line); \
    })
#define LEDTWIN_PLACE LEDTWIN_PLACE_(__FILE__, __LINE__)
#define ledtwin_expect(name, value) ledtwin_expect(ledtwin_checks_at(LEDTWIN_PLACE, name), value)
#define ledtwin_claim(rule) ledtwin_claim(ledtwin_checks_at(LEDTWIN_PLACE, rule))
#define ledtwin_expect_clean() ledtwin_expect_clean_at(LEDTWIN_PLACE)
#endif

/* Unit tests, under `ledtwin exec`. Each begins on a fresh board, and is a run of its own in the reports. */
void ledtwin_test_begin(const char *name);
/* Why the test's board fails so far, or "" if it passes: for the framework's own assertion. It lasts until the next
 * call. */
const char *ledtwin_test_result(void);
/* The framework has failed the test, or given it up, for this reason. A failure's may start with `FILE:LINE: `. */
void ledtwin_test_fail(const char *reason);
void ledtwin_test_skip(const char *reason);
/* Settle the board, run the --after lines, and return the board's final result. */
const char *ledtwin_test_end(void);

/* For a HAL. It names itself before any other call; `sync`, if not NULL, then runs ahead of each. */
void ledtwin_use_hal(const char *name, uint64_t gpio_cost, void (*sync)(void));
/* The time of one GPIO call, for a call that changes no pin. */
void ledtwin_charge(void);
/* For a register of several pins: between 1 and 0, calls take no time and are no points to stall at. Before
 * them, ledtwin_begin_write pays for a write, and ledtwin_clock for a read. */
void ledtwin_at_once(int on);
void ledtwin_begin_write(void);
/* As ledtwin_clock, but it takes no time and is no point to stall at. */
uint64_t ledtwin_uptime(void);

#ifdef __cplusplus
}
#endif
#endif
