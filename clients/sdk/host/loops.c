/* The compiler reports each block of the program's own code here. They are counted for widths.c, and watched for loops.
 *
 * A loop only waits if it comes round with its registers, its stack and the program's data all unchanged. Every later
 * turn is then the same, until something that it reads changes or other code runs:
 *
 *   `while (!flag) {}` takes no time, and would never end. Time passes until a handler or another task has run.
 *   `while (millis() < end) {}` takes some. Its whole turns are skipped up to the next tick, so no edge moves.
 *
 * Code that reports no blocks, as `for (;;);` may not, is tested in the same way from a CPU-time signal.
 */
#include "host/loops.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "client/wire.h"
#include "host/clock.h"
#include "host/interrupts.h"
#include "host/life.h"
#include "host/tasks.h"

enum { LEAST_PATIENCE = 256, TRIES = 12, BYTES_OF_A_TURN = 512, SAMPLES = 16, SAMPLE_US = 1000 };

#ifdef __linux__
extern char __data_start __attribute__((weak)), _end __attribute__((weak));
extern char **environ;
#endif

/* It rests for `patience` blocks, searches as many for the loop's outermost one, and tests the loop there. Each failure
 * doubles the patience, so code that is only busy loses little. */
static struct {
    enum { RESTING, SEARCHING, TESTING } state;
    int64_t rest;
    uint64_t patience, left;
    uintptr_t block, frame;
    int tries, has_last;
    struct turn {
        uint64_t now, stirs, changes, stack, data;
    } last;
    size_t data_size;
    const char *stack_top, *heap;
    uint64_t progress, sample_count;
    struct {
        uint64_t state, data;
    } samples[SAMPLES];
} loops;

/* ---- The program's state. ---- */

/* Less our own, which changes in every turn. */
static uint64_t hash_around(uint64_t hash, const char *from, const char *to) {
    const void *ours[][2] = {{&client, &client + 1}, {&port, &port + 1}, {&core, &core + 1}, {&loops, &loops + 1}};
    for (size_t i = 0; i < sizeof ours / sizeof *ours; i++)
        if ((const char *)ours[i][0] >= from && (const char *)ours[i][1] <= to)
            return hash_around(hash_around(hash, from, ours[i][0]), ours[i][1], to);
    loops.data_size += (size_t)(to - from);
    return ledtwin_hash(hash, from, to);
}

static uint64_t hash_data(size_t unused_heap) {
    loops.data_size = 0;
#ifdef __linux__
    uint64_t hash = hash_around(0, &__data_start, &_end);
#ifdef __GLIBC__
    hash = ledtwin_hash(hash, stdin, stdin + 1);
#endif
    return (loops.heap ? hash_around(hash, loops.heap, (const char *)sbrk(0) - unused_heap) : hash) | 1;
#else
    return unused_heap; /* 0: nothing can be proved */
#endif
}

/* Or 0, if some of it lies where it cannot be seen. */
static uint64_t hash_all_data(void) {
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
    struct mallinfo2 heap = mallinfo2();
    return loops.heap && !heap.hblks ? hash_data(heap.keepcost) : 0;
#else
    return 0;
#endif
}

static const char *stack_top(void) { return ledtwin_top_of_task_stack() ? ledtwin_top_of_task_stack() : loops.stack_top; }

static int is_on_task_stack(const char *place) { return place <= stack_top() && stack_top() - place <= 64 * STACK_SIZE; }

/* It has no variables, since its frame is among those that it compares. */
__attribute__((noinline)) static uint64_t hash_callers(void) { return ledtwin_hash(0, __builtin_frame_address(0), stack_top()); }

__attribute__((noinline)) static uint64_t hash_stack(void) {
    __builtin_unwind_init(); /* puts the loop's registers on the stack */
    uint64_t hash = hash_callers();
    __asm__ volatile("" ::: "memory"); /* and keeps them there, by ruling out a tail call */
    return hash;
}

/* Gaps in our own frames would otherwise hold what the loop's calls left there, such as the time. */
__attribute__((noinline, no_sanitize_address)) static void clear_stack(void) {
    uint64_t space[40] = {0};
    __asm__ volatile("" : : "r"(space) : "memory");
}

/* ---- Letting time pass. ---- */

static void wait_in_loop(void) {
    ledtwin_enter();
    if (core.masked || core.depth) ledtwin_fail("the program loops for ever with interrupts masked");
    if (core.handlers && !core.alarms) ledtwin_fail("an interrupt's handler loops for ever");
    if (!loops.heap) ledtwin_note("A loop was taken to be waiting. With this malloc, a counter on the heap is not seen.");
    uint64_t stirs = core.stirs;
    ledtwin_forget_code();
    for (ledtwin_let_in(); stirs == core.stirs; ledtwin_let_in())
        if (!ledtwin_idle()) ledtwin_fail("the program waits in a loop that nothing will end; give --for if it should");
}

/* The board's time before which nothing happens that the loop could notice. A timer's own edges it cannot. */
static uint64_t horizon(void) {
    uint64_t time = sooner(core.steady_until, client.until);
    int listens = client.sensed || core.watched;
    if (core.pending || core.reschedule) return 0;
    if (listens) time = least_of(time, client.wake);
    if (core.watched && client.sensed) time = least_of(time, client.quiet_until);
    for (const struct ledtwin_alarm *alarm = core.alarms; alarm; alarm = alarm->next)
        if (listens || alarm->kind != ALARM_OF_COUNTER || !alarm->background) return least_of(time, client.origin + alarm->due);
    return time;
}

static void rest(void) {
    loops.state = RESTING;
    loops.rest = (int64_t)loops.patience;
}

static void give_up(void) {
    loops.patience = least_of(2 * loops.patience, UINT64_C(1) << 24);
    rest();
}

void ledtwin_expect_new_loop(void) {
    loops.patience = LEAST_PATIENCE;
    rest();
}

static void test_turn(uint64_t stack) {
    struct turn last = loops.last, turn = {client.now, core.stirs, core.changes, stack, 0};
    uint64_t span = turn.now - last.now, end = span ? horizon() : 0;
    uint64_t turns = span ? excess(end, turn.now + 1) / span : 0;
    int is_alike = loops.has_last && turn.stirs == last.stirs && turn.changes == last.changes && stack == last.stack;
    int is_worth_it = !span || turns > 2 + loops.data_size / BYTES_OF_A_TURN;
    if (is_alike && is_worth_it) turn.data = span ? hash_all_data() : hash_data(0);
    loops.last = turn;
    loops.has_last = 1;
    loops.left = loops.patience;
    core.steady_until = NEVER;
    if (!turn.data || turn.data != last.data) {
        if (!--loops.tries) give_up();
    } else if (!span) {
        ledtwin_expect_new_loop();
        wait_in_loop();
    } else {
        if (end == NEVER) ledtwin_fail("the program idles in a loop that nothing will end; give --for if it should");
        ledtwin_hold(turns * span);
        core.ticks.used_at += core.ticks.used_at > last.now - client.origin ? turns * span : 0;
        loops.last.now = client.now;
        loops.tries = TRIES;
    }
}

/* Returns whether the loop is to be tested here. */
__attribute__((noinline)) static int is_turn(uintptr_t block, uintptr_t frame) {
    if (client.in_hardware || core.exiting || client.ended || !is_on_task_stack((const char *)frame)) return 0;
    if (loops.state == RESTING) {
        loops.state = SEARCHING;
        loops.left = loops.patience;
        loops.frame = 0;
    }
    if (loops.state == TESTING && block == loops.block && frame == loops.frame) return 1;
    if (loops.state == SEARCHING && frame >= loops.frame) {
        loops.block = block;
        loops.frame = frame;
    }
    if (--loops.left) return 0;
    if (loops.state == TESTING) {
        give_up();
        return 0;
    }
    loops.state = TESTING;
    loops.left = loops.patience;
    loops.tries = TRIES;
    loops.has_last = 0;
    return 0;
}

/* Weak, since a fuzzer has its own. */
__attribute__((weak)) void __sanitizer_cov_trace_pc(void) {
    core.widths.blocks++;
    client.last_block = (uintptr_t)__builtin_return_address(0);
    core.trail = core.trail << 21 ^ client.last_block;
    if (ledtwin_platform.float_ns) ledtwin_charge_floats();
    if (--loops.rest > 0) return;
    if (!is_turn(client.last_block, (uintptr_t)__builtin_frame_address(0))) return;
    clear_stack();
    test_turn(hash_stack());
}

/* Between two turns the program has nothing on the stack. */
void ledtwin_run_turn(void (*turn)(void)) {
    ledtwin_enter();
    uint64_t began = client.now;
    turn();
    if (client.now == began) ledtwin_charge();
    if (--loops.rest <= 0 && is_turn((uintptr_t)turn, (uintptr_t)__builtin_frame_address(0))) test_turn(0);
}

/* ---- Code that reports no blocks. ---- */

#if defined(__linux__) && defined(__GLIBC__) && (defined(__x86_64__) || defined(__aarch64__))

/* One at a time, so that the program has run between two samples, however long they take. */
static void plan_sample(void) {
    struct itimerval once = {{0, 0}, {0, SAMPLE_US}};
    setitimer(ITIMER_VIRTUAL, &once, NULL);
}

/* Whether the program has been in this very state before, with no call or block since. Its data may be large, so that
 * is compared only once its registers and its stack have repeated. */
static int has_come_round(uint64_t state) {
    uint64_t progress = core.calls + client.now + core.widths.blocks;
    if (loops.progress != progress) loops.sample_count = 0;
    loops.progress = progress;
    for (uint64_t i = 0; i < least_of(loops.sample_count, SAMPLES); i++) {
        if (loops.samples[i].state != state) continue;
        uint64_t before = loops.samples[i].data;
        return (loops.samples[i].data = hash_data(0)) == before;
    }
    loops.samples[loops.sample_count % SAMPLES].state = state;
    loops.samples[loops.sample_count++ % SAMPLES].data = 0;
    return 0;
}

static void sample_loop(int signal_number, siginfo_t *unused, void *context) {
    const mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;
#ifdef __x86_64__
    enum { STACK_POINTER = 15, NEXT_INSTRUCTION = 16, RED_ZONE = 128 };
    const char *stack = (const char *)machine->gregs[STACK_POINTER] - RED_ZONE;
    const unsigned char *code = (const unsigned char *)machine->gregs[NEXT_INSTRUCTION];
    int jumps_to_itself = code[0] == 0xEB && code[1] == 0xFE;
    uint64_t state = ledtwin_hash(0, machine->gregs, machine->gregs + NEXT_INSTRUCTION + 1);
    state = ledtwin_hash(state, machine->fpregs->_xmm, machine->fpregs->_xmm + 16);
#else
    const char *stack = (const char *)machine->sp;
    int jumps_to_itself = *(const uint32_t *)machine->pc == 0x14000000;
    uint64_t state = ledtwin_hash(0, machine, machine + 1);
#endif
    (void)signal_number, (void)unused;
    int on_task = is_on_task_stack(stack) && !core.exiting; /* not so in another thread, or amid a switch */
    if (on_task && (jumps_to_itself || has_come_round(ledtwin_hash(state, stack, stack_top())))) {
        plan_sample(); /* other code runs meanwhile, and may wait in a loop of its own */
        do wait_in_loop();
        while (jumps_to_itself);
    }
    plan_sample();
}

void ledtwin_start_sampling(void) {
    const char *preloaded = getenv("LD_PRELOAD");
    /* Other code runs for long inside it. */
    struct sigaction action = {.sa_sigaction = sample_loop, .sa_flags = SA_SIGINFO | SA_RESTART | SA_NODEFER};
    if (preloaded && strstr(preloaded, "vgpreload")) return; /* Valgrind would report each look at the stack */
    if (!sigaction(SIGVTALRM, &action, NULL)) plan_sample();
}

#else
void ledtwin_start_sampling(void) {}
#endif

void ledtwin_watch_loops(void) {
    core.trail = 0; /* a sanitizer's constructors are no code of the program's */
    ledtwin_expect_new_loop();
    loops.stack_top = __builtin_frame_address(0);
#ifdef __linux__
    /* Unless it has been changed, the environment lies just above main's frame. */
    if ((uintptr_t)environ - (uintptr_t)loops.stack_top < STACK_SIZE) loops.stack_top = (const char *)environ;
    static char *volatile first_block;
    first_block = malloc(1);
    if ((uintptr_t)sbrk(0) - (uintptr_t)first_block < 1 << 24) loops.heap = first_block;
#endif
    if (getenv("LEDTWIN_PORT")) ledtwin_start_sampling();
}
