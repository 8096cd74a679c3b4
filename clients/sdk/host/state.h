/* All that the virtual host remembers, and its arithmetic. */

struct ledtwin_platform ledtwin_platform;

static struct ledtwin_task main_task, no_task;

static struct {
    struct ledtwin_task *running, *tasks;
    struct ledtwin_irq *pending;  /* in the order that they were raised */
    struct ledtwin_alarm *alarms; /* the soonest first */
    struct ledtwin_line *watched;
    struct ledtwin_timer *timers;
    int masked, floor, handlers, handler_priority;
    int reschedule, idling, main_done, finished, settling, in_test;
    uint64_t turns, handled; /* counts of the times that a task became ready, and that a handler ran */
    uint64_t stirs;          /* and that any code ran but the task's own and the counters' */
    uint64_t frozen_at;      /* the first look at the ticks since the mask, or 0 */
    uint64_t tick_shift;
} core;

static void sense_lines(void);
static void repeat_levels(void);
static void preempt(void);
static void hold(uint64_t span);
static int idle(void);
static void finish(void);
static void serve_timer(void *timer);

LEDTWIN_UNWATCHED static uint64_t uptime(void) { return host.now - host.origin; }

LEDTWIN_UNWATCHED static uint64_t sum_of(uint64_t a, uint64_t b) { return a + b < a ? UINT64_MAX : a + b; }

/* Take an element out of a singly linked list, if it is there. */
#define UNLINK(type, head, element, link) \
    for (type **place = &(head); *place; place = &(*place)->link) \
        if (*place == (element)) { \
            *place = (element)->link; \
            break; \
        }

LEDTWIN_UNWATCHED static uint64_t scale(uint64_t value, uint64_t times, uint64_t over, uint64_t rounding) {
#ifdef __SIZEOF_INT128__
    __extension__ unsigned __int128 whole = ((unsigned __int128)value * times + rounding) / over;
    return whole >> 64 ? UINT64_MAX : (uint64_t)whole;
#else
    uint64_t whole, part;
    if (__builtin_mul_overflow(value % over, times, &part)) ledtwin_fail("this clock needs a 64-bit compiler");
    if (__builtin_mul_overflow(value / over, times, &whole)) return UINT64_MAX;
    return sum_of(whole, (part + rounding) / over);
#endif
}

uint64_t ledtwin_scale(uint64_t value, uint64_t times, uint64_t over) { return scale(value, times, over, 0); }

uint64_t ledtwin_scale_up(uint64_t value, uint64_t times, uint64_t over) {
    return scale(value, times, over, over - 1);
}
