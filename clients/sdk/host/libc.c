/* The C library, as the program sees it: its sleeps are virtual, and its long calls count as the program's own code.
 *
 * The linker sends the program's calls of NAME to __wrap_NAME. build.py finds the names in this file, and keeps our own
 * calls of them, those below too, from being sent here.
 */
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <time.h>
#include <unistd.h>

#include "host/core.h"

#define WEAK __attribute__((weak))
#define OVERRIDE __attribute__((weak, visibility("default")))

/* ---- Sleeps. The first four also serve the program's shared libraries. ---- */

/* Another thread or process has no virtual time, and nor has a program that is yet to be given a board. */
static int has_virtual_time(void) {
    return client.connected ? ledtwin_owns_board() : ledtwin_setting("LEDTWIN_PORT") != NULL;
}

static int pass(uint64_t seconds, uint64_t nanoseconds) {
    struct timeval span = {(time_t)seconds, (suseconds_t)(nanoseconds / 1000)};
    if (!has_virtual_time()) return select(0, NULL, NULL, NULL, &span);
    ledtwin_delay(sum_of(ledtwin_scale(seconds, LEDTWIN_S, 1), nanoseconds));
    return 0;
}

OVERRIDE unsigned sleep(unsigned seconds) { return pass(seconds, 0) != 0; }

OVERRIDE int usleep(useconds_t span) { return pass(span / 1000000, span % 1000000 * LEDTWIN_US); }

OVERRIDE int nanosleep(const struct timespec *span, struct timespec *left) {
    if (left) *left = (struct timespec){0};
    return pass((uint64_t)span->tv_sec, (uint64_t)span->tv_nsec);
}

OVERRIDE int thrd_sleep(const struct timespec *span, struct timespec *left) { return nanosleep(span, left); }

#ifdef __linux__
WEAK int __wrap_clock_nanosleep(clockid_t clock, int flags, const struct timespec *span, struct timespec *left) {
    if (!has_virtual_time()) return clock_nanosleep(clock, flags, span, left);
    if (flags & TIMER_ABSTIME) ledtwin_unmodelled("clock_nanosleep until a time of this computer's clock");
    return nanosleep(span, left);
}

WEAK int __wrap_poll(struct pollfd *files, nfds_t count, int ms) {
    return count || ms < 0 ? poll(files, count, ms) : pass((uint64_t)ms / 1000, (uint64_t)ms % 1000 * LEDTWIN_MS);
}

WEAK int __wrap_select(int count, fd_set *in, fd_set *out, fd_set *other, struct timeval *span) {
    if (count || !span) return select(count, in, out, other, span);
    return pass((uint64_t)span->tv_sec, (uint64_t)span->tv_usec * LEDTWIN_US);
}

/* ---- Long calls, each as so many blocks of code. An Uno takes about 300 us for pow, and 130 us for sin. ---- */

#define COSTS(type, name, parameters, arguments, cost) \
    WEAK type __wrap_##name parameters { \
        core.widths.blocks += (cost); \
        return name arguments; \
    }
#define MATH(name, cost) COSTS(double, name, (double x), (x), cost) COSTS(float, name##f, (float x), (x), cost)
#define MATH_OF_TWO(name, cost) \
    COSTS(double, name, (double x, double y), (x, y), cost) COSTS(float, name##f, (float x, float y), (x, y), cost)

MATH_OF_TWO(pow, 250)
MATH_OF_TWO(atan2, 150)
MATH_OF_TWO(fmod, 40)
MATH(exp, 150)
MATH(exp2, 150)
MATH(log, 150)
MATH(log2, 150)
MATH(log10, 150)
MATH(cbrt, 150)
MATH(sin, 100)
MATH(cos, 100)
MATH(tan, 150)
MATH(atan, 150)
MATH(sqrt, 25)

COSTS(void *, memcpy, (void *to, const void *from, size_t size), (to, from, size), size / 3)
COSTS(void *, memmove, (void *to, const void *from, size_t size), (to, from, size), size / 3)
COSTS(void *, memset, (void *to, int byte, size_t size), (to, byte, size), size / 3)
COSTS(double, strtod, (const char *text, char **end), (text, end), 150)
COSTS(double, atof, (const char *text), (text), 150)

COSTS(int, system, (const char *command), (command), 1000000)
COSTS(FILE *, fopen, (const char *path, const char *mode), (path, mode), 4000)

/* These keep their state in the library, where a loop that seems to stand still would hide it. */
COSTS(int, rand, (void), (), (no_skipping(), 70))
COSTS(long, random, (void), (), (no_skipping(), 70))

static int printed(int size) {
    core.widths.blocks += 20 + 15 * (uint64_t)(size > 0 ? size : 0);
    return size;
}

#define PRINTS(call) \
    va_list list; \
    va_start(list, format); \
    int size = printed(call); \
    va_end(list); \
    return size

WEAK int __wrap_vsnprintf(char *to, size_t room, const char *format, va_list list) {
    return printed(vsnprintf(to, room, format, list));
}

WEAK int __wrap_snprintf(char *to, size_t room, const char *format, ...) { PRINTS(vsnprintf(to, room, format, list)); }

WEAK int __wrap_sprintf(char *to, const char *format, ...) { PRINTS(vsprintf(to, format, list)); }

#ifdef __GLIBC__ /* what _FORTIFY_SOURCE turns them into */
WEAK int __wrap___snprintf_chk(char *to, size_t room, int level, size_t most, const char *format, ...) {
    PRINTS(__builtin___vsnprintf_chk(to, room, level, most, format, list));
}

WEAK int __wrap___sprintf_chk(char *to, int level, size_t most, const char *format, ...) {
    PRINTS(__builtin___vsprintf_chk(to, level, most, format, list));
}
#endif
#endif
