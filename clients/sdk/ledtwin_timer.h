/* The virtual host's counting timer. Include ledtwin_host.h, which says how to read these structs.
 *
 * It is a counter with registers, after an STM32's. Counting up, it goes from 0 to `top` and then back to 0, which
 * is an update event. It only tests for equality: if `top` is put below the count, it runs on to the end of its
 * `bits` and wraps there, with no update event. A preloaded setting takes effect at the next update event.
 *
 * To change it, write the settings and call ledtwin_timer_apply() before any time passes. None of these calls takes
 * time: pay with ledtwin_begin_write() first, which is also a point to stall at, or with ledtwin_clock() for a read.
 * Its outputs go on after the program has ended, as ledtwin_pwm's do.
 */
#ifndef LEDTWIN_TIMER_H
#define LEDTWIN_TIMER_H

LEDTWIN_C_BEGIN

#define LEDTWIN_CHANNELS 8
/* The bits of `flags`, `listen` and `events`. */
#define LEDTWIN_UPDATE 1u
#define LEDTWIN_MATCH(channel) (2u << (channel))

/* Centred, it counts from 0 up to `top` and down again, with an update event at each end. */
enum ledtwin_direction { LEDTWIN_UP, LEDTWIN_DOWN, LEDTWIN_CENTRED };

/* In the order of an STM32's OCxM. PWM is active while the count is below `compare`; counting down, at it too. */
enum ledtwin_output {
    LEDTWIN_FROZEN, LEDTWIN_SET_ON_MATCH, LEDTWIN_CLEAR_ON_MATCH, LEDTWIN_TOGGLE_ON_MATCH,
    LEDTWIN_FORCED_INACTIVE, LEDTWIN_FORCED_ACTIVE, LEDTWIN_PWM, LEDTWIN_PWM_INVERSE
};

struct ledtwin_channel {
    enum ledtwin_output output;
    uint64_t compare;
    uint64_t start; /* counting up, PWM is active for `compare` counts from this one, round the top: LEDC's hpoint */
    int preload;    /* of `compare` and `start` */
};

struct ledtwin_timer_settings {
    uint64_t hertz;     /* of its clock; 0 stops it. For a divider in 256ths, give 256 times the clock */
    uint64_t prescaler; /* clock cycles to a count, so PSC + 1; 0 is taken as 1 */
    uint64_t top;       /* at 0, the counter stands */
    unsigned bits;      /* `top`, `compare` and the count are cut to so many; 0 is taken as 64 */
    unsigned repeats;   /* so many more overflows go by before each update event: RCR, always preloaded */
    enum ledtwin_direction direction;
    int preload_prescaler, preload_top;
    int running;
    int one_pulse; /* the next update event clears `running` */
    int no_update; /* overflows make no update event: UDIS */
    int match_at_overflow; /* a `compare` above `top` sets its flag at each overflow, and leaves its output alone */
    struct ledtwin_channel channels[LEDTWIN_CHANNELS];
};

struct ledtwin_timer {
    struct ledtwin_timer_settings set;
    /* Called as hardware when an event of `listen` comes. It may raise an interrupt, or change `set` and apply it. */
    void (*on_event)(struct ledtwin_timer *timer, unsigned events);
    unsigned listen; /* apply a change of this, too */
    unsigned flags;  /* every event sets its bit. Call ledtwin_timer_count() before reading or clearing them */
    int fading;      /* `on_event` has more changes to make, which an ending program waits for */
    void *owner;     /* for the HAL */
    /* the host's */
    struct ledtwin_timer_settings applied, live; /* as last applied, and as in force */
    uint64_t count, counted_from, cycle;         /* it came to `count` so many clock cycles after that uptime */
    unsigned repeats_left, active;               /* `active` has a bit for each channel */
    unsigned quiet_updates;                      /* since the last change */
    int falling, known;
    struct ledtwin_alarm alarm;
    struct ledtwin_line *lines;
    struct ledtwin_timer *next;
};

void ledtwin_timer_apply(struct ledtwin_timer *timer);
/* Bring `count`, `flags`, `falling` and `set.running` up to now, and return the count. */
uint64_t ledtwin_timer_count(struct ledtwin_timer *timer);
void ledtwin_timer_set_count(struct ledtwin_timer *timer, uint64_t count);
/* Apply, and force an update event, as UG does: the count and the prescaler start over, and the preloads take effect.
 * With `quietly` it sets no flag and calls nothing: URS. */
void ledtwin_timer_restart(struct ledtwin_timer *timer, int quietly);

/* Give the line to a channel, in place of its latch: an alternate function. While it has one, ledtwin_line_set()
 * changes only the latch. The line's mode still holds, so make it an output. A NULL timer gives it back. */
void ledtwin_line_route(struct ledtwin_line *line, struct ledtwin_timer *timer, int channel, int inverted);

/* The timer's output is about to be frozen, at a level that is chance on the board. In the other run of
 * ledtwin_either(), this first waits for the other level. Unlike the calls above, it can so take time. */
void ledtwin_timer_may_freeze_late(struct ledtwin_timer *timer);

LEDTWIN_C_END
#endif
