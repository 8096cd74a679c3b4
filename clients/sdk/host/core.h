/* All that the virtual host remembers, and what each of its calls does on entering and leaving.
 *
 * ledtwin_host.h says what it does. It stands on the client, which keeps the clock and makes the edges.
 */
#ifndef LEDTWIN_HOST_CORE_H
#define LEDTWIN_HOST_CORE_H

#include "client/client.h"
#include "ledtwin_host.h"

/* Whose a `struct ledtwin_alarm` is. */
enum { ALARM_OF_HAL, ALARM_OF_COUNTER, ALARM_OF_SLEEP, ALARM_OF_SLICE, ALARM_OF_SOFTWARE };
enum { MASK_SITES = 8, BLOCKS_A_LETTER = 15 }; /* the second, to format text */

/* How much shorter and how much longer something could have been. */
struct leeway {
    uint64_t shorter, longer;
};

/* What a task or a handler has done since its last change of a net. */
struct own_code {
    uint64_t most;                           /* the time that its code may have taken */
    uint64_t most_at_look, look_time, looks; /* at its last reading of a clock or a pin; and their count */
    uint64_t timed_calls;
};

extern struct ledtwin_core {
    const char *hal;
    void (*sync)(void);
    uint64_t cost;
    int at_once, syncing, exiting, deaf; /* when deaf, it waits for no pin's interrupt */

    struct ledtwin_task main_task, *running, *tasks;
    const void *actor;            /* the task or the interrupt whose code is running */
    struct ledtwin_irq *pending;  /* in the order that they were raised */
    struct ledtwin_alarm *alarms; /* the soonest first */
    struct ledtwin_line *watched;
    struct ledtwin_timer *timers;
    int masked, depth, floor, handlers, handler_priority; /* `depth` counts the mask and critical sections */
    int reschedule, idling, main_done, finished, settling, in_test;

    /* Counts. */
    uint64_t calls, changes; /* the program's calls, and those that changed a net or set hardware going */
    uint64_t turns, handled; /* the times that a task became ready, and that a handler ran */
    uint64_t stirs;          /* and that any code ran but the running task's and the counters' */
    uint64_t others;         /* and that a handler or another task did */

    /* loops.c: what the present turn of a loop has read stays as it is until this time of the board's. */
    uint64_t steady_until;
    uint64_t trail; /* a hash of the last three blocks of the program's code */

    struct { /* stalls.c */
        uint64_t span, point, keeps_time_until, mask_sites[MASK_SITES];
        int looks, owes_point, forks, tells_points, mask_count;
    } stalls;

    struct { /* widths.c */
        struct leeway waits;
        struct own_code own;
        uint64_t blocks, all_code; /* blocks that are yet to be charged, and the time of all that have been */
        uint64_t code_at_mask, held_until; /* code that nothing can cut into may hold the core until then */
        uint64_t others_at_wait, judged;
        uint64_t relative_deadline; /* the last from ledtwin_after(), until a range or a point comes between */
        const void *owner, *drivers[MOST_NETS]; /* the actor that made the last change, and the last on each net */
    } widths;

    struct { /* ticks.c */
        uint64_t shift, frozen_at, paused_at; /* the last two are 0 unless masked or paused */
        uint64_t used_at, changes, gone;      /* at their last use; `gone` is the part of that tick, if it was read */
        int used, paused, sites, has_cut;
    } ticks;

    size_t line_count;
    struct ledtwin_line lines[MOST_PINS];
} ledtwin_core;

#define core ledtwin_core

/* Connect if need be, and run the HAL's `sync`. */
void ledtwin_enter(void);
/* After a call. Once the exit has begun there may be no later chance, so nothing is kept back. */
void ledtwin_leave(void);
void ledtwin_review_constants(void);
uint64_t ledtwin_scale_rounded(uint64_t value, uint64_t times, uint64_t over, uint64_t rounding);

static inline uint64_t uptime(void) { return client.now - client.origin; }

static inline uint64_t sum_of(uint64_t a, uint64_t b) { return a + b < a ? UINT64_MAX : a + b; }

static inline uint64_t excess(uint64_t a, uint64_t b) { return a > b ? a - b : 0; }

/* Whether calls take no time, and are no points to stall at. */
static inline int is_free(void) { return core.at_once || client.in_hardware; }

/* What the program has just read may change at this time of the board's, so a loop is skipped no further. */
static inline void may_change_at(uint64_t time) { core.steady_until = least_of(core.steady_until, time); }

static inline void no_skipping(void) { core.steady_until = 0; }

#define FORMAT_INTO(text, used, format) \
    do { \
        va_list arguments; \
        va_start(arguments, format); \
        vsnprintf((text) + (used), sizeof(text) - (used), format, arguments); \
        va_end(arguments); \
    } while (0)

/* Take an element out of a singly linked list, if it is there. */
#define UNLINK(type, head, element, link) \
    for (type **place = &(head); *place; place = &(*place)->link) \
        if (*place == (element)) { \
            *place = (element)->link; \
            break; \
        }

#endif
