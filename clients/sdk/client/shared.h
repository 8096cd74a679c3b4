/* What the client (ledtwin.c) and the virtual host above it (ledtwin_hal.c) both see. It is no public interface.
 *
 * The client keeps the clock, the batch of edges and the link. Alone, it lets time pass at once. With the virtual
 * host linked in, it hands the core's time to `cpu`, which comes back through ledtwin_core_advance for each stretch.
 * Times here are the board's, which is `origin` ahead of the uptime.
 */
#ifndef LEDTWIN_SHARED_H
#define LEDTWIN_SHARED_H

#define NEVER UINT64_MAX
#define LAST_NS ((UINT64_C(1) << 62) - 1)

enum { BATCH = 8192, MOST_NETS = 64, MOST_PINS = 512, NAME_SIZE = 64, MOST_FRAMES = 24 };
enum { TIGHT_TURNS = 8 }; /* so many turns of a short loop make it a delay loop */
enum { RELEASED = 2, NO_CHANGE = 3, UNKNOWN = 4 };
/* The bits of the journal's `flags`. */
enum { HAS_SHORT_END = 1, HAS_LONG_END = 2, LOOPS_UNSEEN = 4 };

/* Shared with `ledtwin exec`, which finishes the batch of a program that dies. See clients/hosts/journal.py. */
struct journal {
    uint64_t format, gpio_ns, points, now, until, stopped, count, flags;
    char hal[32], fatal[416], unmapped[512];
    uint64_t edges[BATCH];
};

struct shape {
    uint64_t period, high;
    int low_first;
};

/* Return addresses, the innermost first. */
struct stack {
    int depth;
    uintptr_t frames[MOST_FRAMES];
};

struct ledtwin_pin {
    char name[NAME_SIZE];
    uint64_t nets; /* a bit for each net that it is wired to */
    int level, noted;
    struct shape running, next; /* a period of 0 for none */
    uint64_t began, rise, quiet, change; /* the last three are 0 unless due */
};

struct net {
    char name[NAME_SIZE];
    int slot; /* its place in an Edges command, or -1 */
    int is_output, probed;
    int level;            /* as last driven, or UNKNOWN */
    uint64_t since, loops; /* the time of that edge, and the count of delay loops then */
};

struct cpu {
    void (*work)(uint64_t span);  /* the core is busy, and others may cut in */
    void (*stall)(uint64_t span); /* only the hardware goes on */
    void (*halt)(void);           /* the running task sleeps for good */
    void (*outlive)(int status);  /* the program is exiting */
    void (*review)(void);         /* the run is ending: warn of what it never did */
    int (*unsettled)(void);       /* the core has stopped: whether the hardware has more edges to make */
    void (*settle)(void);         /* make them, and leave the steady PWMs to the board */
    void (*reset)(int begins);    /* for a fresh board, as a unit test begins or ends */
    void (*forked)(void);         /* in a new copy of the process */
};

struct ledtwin_core {
    int connected, exiting, in_exit, ended, status, has_map;
    pid_t process;
    const char *thread, *hal;
    void (*sync)(void);
    const struct cpu *cpu;
    struct journal *journal;
    uint64_t cost, origin, now, sent, until, wake;
    uint64_t stall_span, stall_point;
    int depth, looks, owes_point, at_once, syncing, in_hardware, branches;
    uint64_t hardware_nets; /* those whose last edge no call made */
    uint64_t edges;         /* those that calls have made */

    /* The nets that the program listens to have `levels` until just before `quiet_until`, if it changes nothing. */
    uint64_t sensed, levels, quiet_until, calm_since;
    int watching, trips;

    /* Its own code since its last call: the blocks run, and an address in it if it has made a delay loop. */
    uint64_t calls, blocks, loops;
    uintptr_t looping, last_loop;
    int is_traced; /* the compiler reports its blocks */

    const char *places;  /* the times of the edges whose stacks are wanted, or NULL */
    struct stack setter; /* the last call that set hardware going */

    int pin_count, net_count, slot_count, slots[MOST_NETS];
    struct net nets[MOST_NETS];
    struct ledtwin_pin pins[MOST_PINS];
};

LEDTWIN_C_BEGIN
extern struct ledtwin_core ledtwin_core;

/* Connect if need be, and run the HAL's `sync`. */
void ledtwin_core_enter(void);
/* After a call. Once the exit has begun there may be no later chance, so nothing is kept back. */
void ledtwin_core_leave(void);
/* A call that takes time ends a stretch of the program's own code. */
void ledtwin_core_end_own_code(void);
/* Exit with status 0 from inside an exit, once the hardware has settled. */
void ledtwin_core_end(void) __attribute__((noreturn));
/* To `time`, or to an earlier change of a sensed net while `watching`. It does not return from past --for. */
void ledtwin_core_advance(uint64_t time);
/* The time of a GPIO call that leaves the pin at `level`, and the point to stall at if that is a change. */
void ledtwin_core_pay(ledtwin_pin *pin, int level);
/* The time of one that reads it. */
void ledtwin_core_look(ledtwin_pin *pin);
/* These three take no time. With `cached`, a sensed net has the level that was last heard of. */
void ledtwin_core_set(ledtwin_pin *pin, int level);
void ledtwin_core_pwm(ledtwin_pin *pin, uint64_t period, uint64_t high);
int ledtwin_core_level(ledtwin_pin *pin, int cached);
int ledtwin_core_on_output(ledtwin_pin *pin);
/* Tell `ledtwin exec` a line, once. Returns 0 if the program runs on its own. */
int ledtwin_core_tell(const char *verb, const char *text);
void ledtwin_core_stack(struct stack *stack);
uint64_t ledtwin_core_hash(uint64_t hash, const void *from, const void *to);
/* Whether this is the first time for the hash. */
int ledtwin_core_is_new(uint64_t hash);
LEDTWIN_C_END

#define host ledtwin_core

/* What the program's own code has done since its last call was no delay loop. */
#define FORGET_OWN_CODE() (host.looping = host.blocks = 0)

static inline uint64_t least_of(uint64_t a, uint64_t b) { return a < b ? a : b; }

#endif
