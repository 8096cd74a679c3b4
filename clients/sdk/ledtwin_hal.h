/* What the five HALs share: a port pin with its direction and latch, the interrupt mask, and ticks.
 * ledtwin_host.h has the rest of the virtual host. */
#ifndef LEDTWIN_HAL_H
#define LEDTWIN_HAL_H

#include "ledtwin.h"

#define LEDTWIN_US UINT64_C(1000)
#define LEDTWIN_MS UINT64_C(1000000)
#define LEDTWIN_S UINT64_C(1000000000)
#define LEDTWIN_JOIN_(a, b) a##b
#define LEDTWIN_JOIN(a, b) LEDTWIN_JOIN_(a, b)
#define LEDTWIN_TEXT_(words) #words
#define LEDTWIN_TEXT(words) LEDTWIN_TEXT_(words)
/* 1 if `option` is a macro for 1, else 0. */
#define LEDTWIN_IS_ONE(option) LEDTWIN_SECOND(LEDTWIN_JOIN(LEDTWIN_COMMA_IF_, option) 1, 0, ~)
#define LEDTWIN_COMMA_IF_1 ~,
#define LEDTWIN_SECOND(...) LEDTWIN_SECOND_(__VA_ARGS__)
#define LEDTWIN_SECOND_(first, second, ...) second

/* Names the HAL ahead of the program's own constructors, which may use pins. */
#define LEDTWIN_HAL(name, gpio_cost, sync) \
    __attribute__((constructor(101))) static void ledtwin_name_hal(void) { ledtwin_use_hal(name, gpio_cost, sync); }

#ifdef __cplusplus
#define LEDTWIN_C_BEGIN extern "C" {
#define LEDTWIN_C_END }
#else
#define LEDTWIN_C_BEGIN
#define LEDTWIN_C_END
#endif

LEDTWIN_C_BEGIN

/* Has `ledtwin exec` look through this source for constants that do not fit an `int` of 16 bits. */
void ledtwin_check_constants(const char *path);

enum ledtwin_mode { LEDTWIN_INPUT, LEDTWIN_PUSH_PULL, LEDTWIN_OPEN_DRAIN, LEDTWIN_OPEN_SOURCE };

struct ledtwin_line {
    char name[64];
    ledtwin_pin *pin;
    enum ledtwin_mode mode;
    int latch, pull_up, has_pwm, active_low, was_output, was_raised;
    int pull_down, triggered; /* see ledtwin_host.h */
    /* the host's */
    int trigger, seen, channel, inverted, handed_over, was_written, leans_on_pull, has_fallen;
    struct ledtwin_irq *irq;
    struct ledtwin_timer *timer;
    struct ledtwin_line *next_routed, *next_watched;
};

struct ledtwin_line *ledtwin_line(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* For HALs with a device tree: the line mapped as `name` or `name:active-low`, or NULL. */
struct ledtwin_line *ledtwin_line_in_tree(const char *name);
/* Each of these four is one GPIO call. */
void ledtwin_line_mode(struct ledtwin_line *line, enum ledtwin_mode mode);
void ledtwin_line_set(struct ledtwin_line *line, int level);
int ledtwin_line_get(struct ledtwin_line *line);
void ledtwin_line_pwm(struct ledtwin_line *line, uint64_t period, uint64_t active, int inverted);

/* Mask interrupts or unmask them, and return whether they were masked. This does not nest. */
int ledtwin_mask(int masked);
int ledtwin_is_masked(void);
/* A reading of a tick counter. Its interrupt keeps it, so it stands still while they are masked. */
uint64_t ledtwin_ticks(uint64_t hertz);
/* An instruction that does nothing for so long. */
void ledtwin_nop(uint64_t span);
/* Sleep until the counter has gone up by `ticks`: up to one tick less than that many. */
void ledtwin_sleep_ticks(uint64_t ticks, uint64_t hertz);
/* value * times / over, rounded down or up, with no overflow on the way. It saturates. */
uint64_t ledtwin_scale(uint64_t value, uint64_t times, uint64_t over);
uint64_t ledtwin_scale_up(uint64_t value, uint64_t times, uint64_t over);
/* A line of the program's log, on stderr. It takes no time. */
void ledtwin_log(const char *source, const char *format, ...);

LEDTWIN_C_END
#endif
