/* The C library, as the program sees it: its sleeps and clocks are virtual, and its long calls count as the program's own code.
 *
 * The linker sends the program's calls of NAME to __wrap_NAME. build.py finds the names in this file, and keeps our own
 * calls of them, those below too, from being sent here.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "host/ranges.h"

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
    int result = pass((uint64_t)span->tv_sec, (uint64_t)span->tv_nsec);
    if (left) *left = (struct timespec){0}; /* only now, since it may be `span` itself */
    return result;
}

OVERRIDE int thrd_sleep(const struct timespec *span, struct timespec *left) { return nanosleep(span, left); }

#ifdef __linux__
WEAK int __wrap_poll(struct pollfd *files, nfds_t count, int ms) {
    return count || ms < 0 ? poll(files, count, ms) : pass((uint64_t)ms / 1000, (uint64_t)ms % 1000 * LEDTWIN_MS);
}

WEAK int __wrap_select(int count, fd_set *in, fd_set *out, fd_set *other, struct timeval *span) {
    if (count || !span) return select(count, in, out, other, span);
    return pass((uint64_t)span->tv_sec, (uint64_t)span->tv_usec * LEDTWIN_US);
}

WEAK int __wrap_ppoll(struct pollfd *files, nfds_t count, const struct timespec *span, const sigset_t *mask) {
    return count || !span ? ppoll(files, count, span, mask) : nanosleep(span, NULL);
}

WEAK int __wrap_pselect(int count, fd_set *in, fd_set *out, fd_set *other, const struct timespec *span,
                        const sigset_t *mask) {
    return count || !span ? pselect(count, in, out, other, span, mask) : nanosleep(span, NULL);
}

/* ---- Clocks. std::chrono reads them from its own library. ---- */

static uint64_t nanoseconds_of(const struct timespec *time) {
    return sum_of(ledtwin_scale((uint64_t)time->tv_sec, LEDTWIN_S, 1), (uint64_t)time->tv_nsec);
}

static struct timespec timespec_of(uint64_t nanoseconds) {
    return (struct timespec){(time_t)(nanoseconds / LEDTWIN_S), (long)(nanoseconds % LEDTWIN_S)};
}

static uint64_t real_time(clockid_t clock) {
    struct timespec time = {0};
    syscall(SYS_clock_gettime, clock, &time);
    return nanoseconds_of(&time);
}

/* A clock goes on from the real one, since the kernel is given deadlines by it. The date keeps its phase, so a program
 * that takes a seed from it still differs from run to run. The others start on a whole second, so that runs repeat. */
static uint64_t start_of(clockid_t clock) {
    static uint64_t date, steady;
    if (!date) {
        date = real_time(CLOCK_REALTIME) / LEDTWIN_US * LEDTWIN_US;
        steady = (real_time(CLOCK_MONOTONIC) / LEDTWIN_S + 1) * LEDTWIN_S;
    }
    return clock == CLOCK_REALTIME ? date : steady;
}

/* A test framework reads these clocks too. So until a pin is driven, a reading costs the board no time. */
static uint64_t read_clock(clockid_t clock) {
    static uint64_t unseen; /* the time of those readings */
    int is_driving = client.connected && !core.exiting && ledtwin_has_driven();
    if (!is_driving) unseen += 100;
    uint64_t now = unseen + ledtwin_clock_lead() + (is_driving ? ledtwin_clock() : uptime());
    if (is_driving) ledtwin_offer_lead(now, LEDTWIN_S);
    uint64_t step = ledtwin_platform.library_clock_step;
    return step ? now / step * step : start_of(clock) + now;
}

OVERRIDE int clock_gettime(clockid_t clock, struct timespec *time) {
    if (!has_virtual_time()) return (int)syscall(SYS_clock_gettime, clock, time);
    *time = timespec_of(read_clock(clock));
    return 0;
}

WEAK int __wrap_gettimeofday(struct timeval *time, void *zone) {
    struct timespec now;
    if (!time) return gettimeofday(&(struct timeval){0}, zone);
    clock_gettime(CLOCK_REALTIME, &now);
    *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

WEAK int __wrap_clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left) {
    if (!has_virtual_time()) return clock_nanosleep(clock, flags, time, left);
    return flags & TIMER_ABSTIME ? pass(0, excess(nanoseconds_of(time), read_clock(clock))) : nanosleep(time, left);
}

/* Another thread signals in real time. So this waits in real time, and the board's passes only if nothing came. */
WEAK int __wrap_pthread_cond_clockwait(pthread_cond_t *event, pthread_mutex_t *lock, clockid_t clock,
                                       const struct timespec *end) {
    struct timespec now;
    clock_gettime(clock, &now);
    uint64_t span = excess(nanoseconds_of(end), nanoseconds_of(&now));
    struct timespec real_end = timespec_of(sum_of(real_time(CLOCK_REALTIME), span));
    int result = pthread_cond_timedwait(event, lock, &real_end);
    if (result == ETIMEDOUT && has_virtual_time()) ledtwin_delay(span);
    return result;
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
MATH_OF_TWO(hypot, 50)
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
MATH(asin, 150)
MATH(acos, 150)
MATH(atan, 150)
MATH(sinh, 200)
MATH(cosh, 200)
MATH(tanh, 200)
MATH(sqrt, 25)

COSTS(void *, memcpy, (void *to, const void *from, size_t size), (to, from, size), size / 3)
COSTS(void *, memmove, (void *to, const void *from, size_t size), (to, from, size), size / 3)
COSTS(void *, memset, (void *to, int byte, size_t size), (to, byte, size), size / 3)
COSTS(void *, calloc, (size_t count, size_t size), (count, size), count * size / 3)
COSTS(int, memcmp, (const void *a, const void *b, size_t size), (a, b, size), size / 3)
COSTS(size_t, strlen, (const char *text), (text), strlen(text) / 3)
COSTS(int, strcmp, (const char *a, const char *b), (a, b), strnlen(a, strlen(b)) / 3)
COSTS(char *, strcpy, (char *to, const char *from), (to, from), strlen(from) / 3)
COSTS(char *, strcat, (char *to, const char *from), (to, from), (strlen(to) + strlen(from)) / 3)
COSTS(char *, strstr, (const char *text, const char *part), (text, part), strlen(text))
COSTS(double, strtod, (const char *text, char **end), (text, end), 150)
COSTS(double, atof, (const char *text), (text), 150)

COSTS(int, system, (const char *command), (command), 1000000)
COSTS(FILE *, popen, (const char *command, const char *mode), (command, mode), 1000000)
COSTS(int, fsync, (int file), (file), 1000000)
COSTS(int, fdatasync, (int file), (file), 1000000)
COSTS(int, sem_timedwait, (sem_t *count, const struct timespec *end), (count, end), 1000000)
COSTS(int, pthread_cond_timedwait, (pthread_cond_t *event, pthread_mutex_t *lock, const struct timespec *end),
      (event, lock, end), 1000000)
COSTS(FILE *, fopen, (const char *path, const char *mode), (path, mode), 4000)

/* These keep their state in the library, where a loop that seems to stand still would hide it. */
COSTS(int, rand, (void), (), (no_skipping(), 70))
COSTS(long, random, (void), (), (no_skipping(), 70))

static int printed(int size) {
    core.widths.blocks += 20 + BLOCKS_A_LETTER * (uint64_t)(size > 0 ? size : 0);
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

#ifdef __GLIBC__
WEAK int __wrap___isoc99_sscanf(const char *text, const char *format, ...) {
    va_list list;
    va_start(list, format);
    int count = vsscanf(text, format, list);
    va_end(list);
    printed((int)strlen(text));
    return count;
}

/* What _FORTIFY_SOURCE turns the others into. */
void *__memcpy_chk(void *, const void *, size_t, size_t), *__memmove_chk(void *, const void *, size_t, size_t);
void *__memset_chk(void *, int, size_t, size_t);
COSTS(void *, __memcpy_chk, (void *to, const void *from, size_t size, size_t most), (to, from, size, most), size / 3)
COSTS(void *, __memmove_chk, (void *to, const void *from, size_t size, size_t most), (to, from, size, most), size / 3)
COSTS(void *, __memset_chk, (void *to, int byte, size_t size, size_t most), (to, byte, size, most), size / 3)

WEAK int __wrap___snprintf_chk(char *to, size_t room, int level, size_t most, const char *format, ...) {
    PRINTS(__builtin___vsnprintf_chk(to, room, level, most, format, list));
}

WEAK int __wrap___sprintf_chk(char *to, int level, size_t most, const char *format, ...) {
    PRINTS(__builtin___vsprintf_chk(to, level, most, format, list));
}
#endif
#endif
