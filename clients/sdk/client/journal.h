/* The page of memory that a program shares with `ledtwin exec`. clients/hosts/journal.py describes it. */
#ifndef LEDTWIN_CLIENT_JOURNAL_H
#define LEDTWIN_CLIENT_JOURNAL_H

#include <stdint.h>

enum { JOURNAL_FORMAT = 2, BATCH = 8192 };

/* The bits of `flags`. */
enum { HAS_SHORT_END = 1, HAS_LONG_END = 2, CODE_UNSEEN = 4, RANGES_LOST = 8, TAKES_INPUTS = 16 };

/* A word is `number << 8 | slot << 2 | level`. With the level NO_CHANGE, these slots take no time. */
enum { SLOT_CALL = 56, SLOT_POINT, SLOT_PWM, SLOT_CODE = 61, SLOT_LONGER, SLOT_SHORTER };
#define MOST_IN_WORD ((UINT64_C(1) << 56) - 1)

struct journal {
    uint64_t format, gpio_ns, points, now, until, stopped, count, flags;
    uint64_t least_gpio_ns, most_gpio_ns, wait_sites, tick_sites, shifts_from, unused[3];
    char hal[32], fatal[416], unmapped[512];
    uint64_t edges[BATCH];
};

#endif
