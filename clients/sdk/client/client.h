/* The client: the program's link to a board, its clock and its pins. It knows nothing of the virtual host above it.
 *
 * Times here are the board's, which is `origin` ahead of the program's uptime.
 */
#ifndef LEDTWIN_CLIENT_CLIENT_H
#define LEDTWIN_CLIENT_CLIENT_H

#include <sys/types.h>

#include "client/journal.h"
#include "ledtwin.h"

#define NEVER UINT64_MAX
#define LAST_NS ((UINT64_C(1) << 62) - 1)

enum { MOST_NETS = 64, MOST_PINS = 512, NAME_SIZE = 64, MOST_FRAMES = 24, KNOWN_HASHES = 4096 };
enum { RELEASED = 2, NO_CHANGE = 3, UNKNOWN = 4 }; /* levels, beside 0 and 1 */

struct shape {
    uint64_t period, high;
    int low_first;
};

/* An address within each call, the innermost first. */
struct stack {
    int depth;
    uintptr_t frames[MOST_FRAMES];
};

struct ledtwin_pin {
    char name[NAME_SIZE];
    uint64_t nets; /* a bit for each net that it is wired to */
    int level, noted;
    int outside, was_read;      /* the level that an `--at` line gives it, or RELEASED */
    struct shape running, next; /* its PWM; a period of 0 for none */
    uint64_t began;
    uint64_t rise, halt, change; /* when the PWM is due to rise first, to be held, and to take `next`; or 0 */
};

struct net {
    char name[NAME_SIZE];
    int slot; /* its place in an Edges command, or -1 */
    int is_output, probed;
    int level;      /* as last driven, or UNKNOWN */
    uint64_t since; /* the time of that edge */
};

extern struct ledtwin_client {
    int connected, in_exit, ended, status, has_map;
    pid_t process;
    struct journal *journal;
    uint64_t origin, now, until;
    uint64_t sent; /* the time that the batch of edges reaches */
    uint64_t wake; /* when a PWM is next due */

    int in_hardware;        /* what changes a pin now is no call of the program's */
    uint64_t hardware_nets; /* those whose last edge no call made */
    uint64_t pulsing_nets;  /* those whose PWM the board keeps */

    /* The nets that the program listens to have `levels` until just before `quiet_until`, if it changes nothing. */
    uint64_t sensed, levels, quiet_until, last_command;
    uint64_t listened; /* how long it only listened before the last command, if it came to look ahead */
    int trips;

    const char *places;  /* the times of the edges whose stacks are wanted, or NULL */
    uintptr_t last_block; /* of the program's own code */
    struct stack setter; /* the last call that set hardware going */

    int pin_count, net_count, slot_count, slots[MOST_NETS];
    struct net nets[MOST_NETS];
    struct ledtwin_pin pins[MOST_PINS];
    uint64_t known_hashes[KNOWN_HASHES];
    struct journal own_journal; /* for a program that runs on its own */
} ledtwin_client;

#define client ledtwin_client

static inline int under_exec(void) { return client.journal && client.journal != &client.own_journal; }

static inline uint64_t least_of(uint64_t a, uint64_t b) { return a < b ? a : b; }

/* A `due` of 0 stands for never. */
static inline uint64_t sooner(uint64_t time, uint64_t due) { return due && due < time ? due : time; }

/* ---- connect.c ---- */

/* A variable of the environment, or NULL if it is empty. */
const char *ledtwin_setting(const char *name);
/* NULL stands for the setting. */
void ledtwin_open_board(const char *address, const char *pins);
/* Whether the caller is the thread that opened it, in the same process. */
int ledtwin_owns_board(void);
int ledtwin_is_own_thread(void);
/* Without `add`, NULL for a pin that has not been named before. */
ledtwin_pin *ledtwin_find_pin(const char *name, int add);
/* The report lists the pins that are used and not mapped, which shows a wrong pin number for what it is. */
void ledtwin_note_unmapped(ledtwin_pin *pin);
/* The pins as after a reset, and the board's time from the journal. The uptime goes on. */
void ledtwin_take_fresh_board(void);

/* ---- ending.c, which also has ledtwin_fail ---- */

void ledtwin_end_program(int status) __attribute__((noreturn));
/* The status that a daemon's verdict calls for: 0, 1 or 2. */
int ledtwin_board_status(void);

#endif
