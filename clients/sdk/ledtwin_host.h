/* The virtual host: one core with pins, interrupts, alarms, tasks and counting timers. A HAL is a thin layer over it.
 *
 * Nothing here runs by the wall clock, so every run is the same. Three kinds of code take turns:
 *
 *   a task       `main`, or one of ledtwin_tasks.h. It may block. The ready one of the highest priority runs.
 *   a handler    of an interrupt. It takes time, so it stretches whatever it cuts into. It must not block.
 *   hardware     a silent alarm or a timer's `on_event`. It comes on its nanosecond even under a mask, its calls
 *                take no time, and it can only change pins and settings, start alarms and raise interrupts.
 *
 * A handler or another task can cut in wherever time passes (a GPIO call, a delay), and where one is let in (an
 * unmasking, a wake). Times are nanoseconds of ledtwin_uptime().
 *
 * Every struct is ready when it is all zeros. Set the fields above its line "the host's", and only read the rest.
 */
#ifndef LEDTWIN_HOST_H
#define LEDTWIN_HOST_H

#include <stdarg.h>

#include "ledtwin_hal.h"

LEDTWIN_C_BEGIN

/* ---- The platform. A HAL sets these from a constructor of priority 102, if at all. ---- */

extern struct ledtwin_platform {
    uint64_t irq_cost;    /* from an interrupt to its handler's first line */
    uint64_t switch_cost; /* from one task to another */
    uint64_t time_slice;  /* tasks of one priority take turns at each multiple of this; 0 for never */
    int outlives_main;    /* tasks and handlers go on after main returns 0, as after ledtwin_halt() */
    void (*reset)(void);  /* a unit test has begun on a fresh board: forget what the HAL knows of pins and timers */
    void (*printed)(size_t bytes); /* the program wrote to stdout or stderr: spend the time of that */
    void (*started)(void);         /* the run or a unit test has begun, and no time has passed. Its calls take none */

    /* What the target is like. Each may be left at 0. */
    uint64_t least_gpio_ns, most_gpio_ns; /* the costs of a GPIO call that it can have; 5 ns and 5 us */
    uint64_t block_ns;                    /* the most that one block of the driver's own code takes; 250 ns */
    uint64_t float_ns;                    /* and how much more, if it computes with floats */
    uint64_t library_clock_step;          /* where the C library's clocks move in steps, and all count from boot */
    int lacks_floats_in_handlers;         /* its FPU traps there */
    int int_bits, long_bits;              /* where they are fewer than on this computer */

    /* For `--at` lines, and called as hardware. With no `line_named`, a pin has the name that ledtwin_line() takes. */
    void (*received)(const char *text, size_t size);
    struct ledtwin_line *(*line_named)(const char *name);
} ledtwin_platform;

/* ---- What cannot be judged. ledtwin_fail() is for what the real system would refuse. ---- */

/* A warning such as "host.clock_off", declared in seeds/hosts/. The same words count once. */
void ledtwin_warn(const char *rule, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Something for the report that fails nothing, such as an assumption. The same words show once. */
void ledtwin_note(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Where releases of a platform differ and the build names none. It returns 0, and `ledtwin exec` makes one more run in
 * which it returns 1. If that run's verdict or light is another, it raises the doubt `rule` with these words. */
int ledtwin_either(const char *rule, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Ends the run with "not modelled: NAME". */
void ledtwin_unmodelled(const char *format, ...) LEDTWIN_FATAL;

/* In a HAL's source, for a function that its headers declare and nothing models. A call of it ends the run with its
 * name, unless the program defines it. It needs no prototype, and clashes with none. */
#define LEDTWIN_ABSENT(name) \
    void ledtwin_absent_##name(void) __asm__(LEDTWIN_TEXT(__USER_LABEL_PREFIX__) #name) __attribute__((weak)); \
    void ledtwin_absent_##name(void) { ledtwin_unmodelled("%s", #name); }

/* Once in each source of a HAL that the user's command compiles, so that its code is not counted as the driver's. The
 * compiler's reports of its blocks then reach this empty function. For the same reason a HAL's headers hold no loops. */
#if defined(__linux__) && (defined(__x86_64__) || defined(__aarch64__))
#define LEDTWIN_OWN_CODE \
    __asm__(".ifndef __sanitizer_cov_trace_pc\n.pushsection .text\n.balign 4\n" \
            "__sanitizer_cov_trace_pc: ret\n.popsection\n" ".endif");
#else
#define LEDTWIN_OWN_CODE
#endif

/* ---- Time. ----
 *
 * ledtwin_delay(span) is work: time spent in handlers and other tasks comes on top, as with a counted loop. To
 * block, see ledtwin_sleep_until(). Each wait takes a deadline, which the functions below work out. */

#define LEDTWIN_FOREVER UINT64_MAX
#define LEDTWIN_NO_WAIT UINT64_C(0)

/* A busy-wait that watches a clock, as udelay does: what cuts in makes it longer only by running past its end. */
void ledtwin_spin_until(uint64_t deadline);
/* Idle until a handler has run, or under a mask until one is pending, or until the deadline: WFI. */
void ledtwin_await_interrupt(uint64_t deadline);

/* Work of unknown length, up to `most`. Like the driver's own code it takes no time, and is a doubt near a limit. */
void ledtwin_may_take(uint64_t most);
/* One turn of a main loop, such as Arduino's. It costs a GPIO call if it took no time. Idle turns are skipped, so the
 * caller must not count them. */
void ledtwin_run_turn(void (*turn)(void));
/* ledtwin_clock(), rounded down to a multiple of `step`. A loop that polls it is skipped up to its next change, as with
 * ticks. One that calls ledtwin_clock(), ledtwin_uptime() or ledtwin_after() cannot be. */
uint64_t ledtwin_clock_in(uint64_t step);
/* A reading of a free-running clock that counts so fast. A driver cannot know its phase, and may divide it down to
 * milliseconds. So in some runs it is up to 1 ms, or one count, ahead of the uptime, by ledtwin_clock_lead(). */
uint64_t ledtwin_counter(uint64_t hertz);
uint64_t ledtwin_clock_lead(void);
/* The uptime, for a HAL's own checks, such as how long a mask has lasted. It must decide no edge. In return a stall sweep
 * can replay the run, and idle turns are skipped, both of which ledtwin_uptime() forbids. */
uint64_t ledtwin_timestamp(void);
/* Whether the uptime has reached the deadline. It takes no time, and a loop that asks is skipped up to then. */
int ledtwin_is_past(uint64_t deadline);
/* ledtwin_ticks(), for a counter whose rate is no whole number of hertz. */
uint64_t ledtwin_ticks_every(uint64_t period);
/* Between 1 and 0 the tick counter stands still, and each task's time-out is put off by as much: light sleep. */
void ledtwin_pause_ticks(int paused);

/* For `ledtwin test`: the driver's call of this index begins, or has returned. It takes no time. */
void ledtwin_tell_call(int index, int returned);
/* End the run now with status 0, as --for does. */
void ledtwin_end_run(void) __attribute__((noreturn));
/* Deep sleep or power-off: no task or handler runs again, and the hardware goes on. To --for, or it exits now. */
void ledtwin_stop_core(void) __attribute__((noreturn));
/* Whether the run has a --for. */
int ledtwin_has_end(void);

/* The deadline `span` from now. It saturates at LEDTWIN_FOREVER. */
uint64_t ledtwin_after(uint64_t span);
/* A span from `least` to `most`: the usual one, or another in the runs that `ledtwin exec` adds. If the caller waits
 * for it at once, the widths around that wait get the whole range. `call` names the wait in the report. */
uint64_t ledtwin_range(const char *call, uint64_t least, uint64_t usual, uint64_t most);
/* The deadline at which a tick counter will have gone up by `ticks`. That is a range too, since the present tick may
 * be nearly over or only just begun. */
uint64_t ledtwin_after_ticks(const char *call, uint64_t ticks, uint64_t hertz);
/* The deadline at which the counter reads `tick`, for a wait that keeps a rhythm. It shifts nothing. */
uint64_t ledtwin_at_tick(uint64_t tick, uint64_t hertz);
/* The time that the ticks are counted from: the uptime, plus those shifts. It takes no time. */
uint64_t ledtwin_tick_clock(void);

/* ---- Interrupts. ledtwin_mask() holds them all back. ---- */

struct ledtwin_irq {
    void (*handler)(void *argument);
    void *argument;
    int priority; /* a higher one cuts into a lower one's handler; of equals, the first raised goes first */
    int masks;    /* its handler runs under the mask, as on an AVR or Linux, so a stall sweep spares it */
    int disabled; /* see ledtwin_irq_enable */
    int dispatches; /* its handler is the HAL's, and may find none of the program's: see ledtwin_line_dispatched */
    /* the host's */
    int pending;
    struct ledtwin_irq *next;
};

/* Make it pending. Its handler runs once, as soon as it may, however often it was raised meanwhile. */
void ledtwin_irq_raise(struct ledtwin_irq *irq);
void ledtwin_irq_clear(struct ledtwin_irq *irq);
/* A disabled one stays pending. */
void ledtwin_irq_enable(struct ledtwin_irq *irq, int enabled);
/* Hold back those below this priority, as BASEPRI does, and return the old floor. It starts at INT_MIN. A stall can
 * still come. */
int ledtwin_irq_floor(int priority);
int ledtwin_in_handler(void);

/* ---- Alarms. A kernel's software timer that runs in interrupt context is one; for a task's, see ledtwin_work. ---- */

struct ledtwin_alarm {
    struct ledtwin_irq irq; /* what it raises */
    int silent;             /* `irq.handler` is called as hardware instead: a step of a fade, an RMT symbol */
    int background;         /* it does not keep a finished program running: a system tick */
    /* the host's */
    int armed, kind;
    uint64_t due, period;
    struct ledtwin_alarm *next;
};

/* At `due`, and then every `period` unless that is 0. Starting an armed alarm moves it. */
void ledtwin_alarm_start(struct ledtwin_alarm *alarm, uint64_t due, uint64_t period);
/* Returns whether it was armed or pending. It is neither afterwards. */
int ledtwin_alarm_stop(struct ledtwin_alarm *alarm);

/* ---- Pins: more for the lines of ledtwin_hal.h. ----
 *
 * A line starts as an input with no pull. While it does not drive, `pull_up` or `pull_down` gives its net that level,
 * and with neither the board's pull does. Set those fields and then call ledtwin_line_mode(), or call this. */

enum ledtwin_pull { LEDTWIN_NO_PULL, LEDTWIN_PULL_UP, LEDTWIN_PULL_DOWN };
/* One GPIO call. */
void ledtwin_line_pull(struct ledtwin_line *line, enum ledtwin_pull pull);
/* Its level, at no cost: for a handler's dispatch, or a register of several pins. */
int ledtwin_line_level(struct ledtwin_line *line);

enum ledtwin_trigger { LEDTWIN_NEVER, LEDTWIN_RISING, LEDTWIN_FALLING, LEDTWIN_BOTH, LEDTWIN_LOW, LEDTWIN_HIGH };
/* Raise `irq` on the nanosecond of such an edge, or for as long as the pin has such a level. These are the wire's
 * levels, whatever `active_low` says. It sets the line's `triggered` too, which the HAL may clear, so several lines can
 * share an interrupt. LEDTWIN_NEVER ends it. It takes no time, and counts as reading the pin. */
void ledtwin_line_interrupt(struct ledtwin_line *line, enum ledtwin_trigger trigger, struct ledtwin_irq *irq);

/* Its interrupt has reached a handler of the program's, which has so seen any fall. */
void ledtwin_line_dispatched(const struct ledtwin_line *line);

/* ---- The log. ---- */

struct ledtwin_uart {
    uint64_t baud; /* of 10 bits a byte; 0 takes no time */
    uint64_t room; /* the bytes that it takes without waiting: its FIFO and buffer, less the one on the wire */
    /* the host's */
    uint64_t free_at;
};

/* Spend the time of handing over so many bytes, busy. The HAL prints them. */
void ledtwin_uart_send(struct ledtwin_uart *uart, size_t bytes);
/* Wait until the last has left. */
void ledtwin_uart_flush(struct ledtwin_uart *uart);
/* ledtwin_log(), and the time of its bytes and of `extra` more: the platform's time stamp, colours and line end. */
void ledtwin_uart_log(struct ledtwin_uart *uart, size_t extra, const char *source, const char *format, ...);
/* For a console that may be polled or may be buffered: no time, and at the long end that of the bytes on the wire. */
void ledtwin_may_print(const char *call, size_t bytes, uint64_t baud);
/* Whether a mapped pin has been driven yet. Until then, a banner's time can change nothing. */
int ledtwin_has_driven(void);
/* A HAL's own output, which takes no time: bytes to stdout (1) or stderr (2), and vprintf. */
void ledtwin_show(int descriptor, const void *bytes, size_t size);
int ledtwin_show_format(const char *format, va_list arguments);

LEDTWIN_C_END

#include "ledtwin_tasks.h"
#include "ledtwin_timer.h"
#endif
