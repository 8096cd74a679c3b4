/* The program's own code takes no time, so two kinds of loop need watching.
 *
 * A delay loop would pass unseen. With -fsanitize-coverage=trace-pc the compiler reports each block of code, and a
 * loop's address goes to `ledtwin exec` with the widths that it lies in.
 *
 * A waiting loop, `while (!flag) {}`, would never end. It is known by coming round with its registers, its stack and
 * the program's data all unchanged, so that only an interrupt or another task can end it. Time then passes until one
 * has run. Code that reports no blocks, as `for (;;);` never does, is tested in the same way from a CPU-time signal.
 */

enum { TIGHT_BLOCKS = 4, LONG_BLOCKS = 1000, SAMPLES = 16, SAMPLE_US = 1000 };

#ifdef __linux__
LEDTWIN_C_BEGIN
extern char __data_start __attribute__((weak)), _end __attribute__((weak));
extern char **environ;
LEDTWIN_C_END
#endif

static struct {
    uintptr_t anchor, probe; /* a block that the loop may come back to soon, and one that it is tested at */
    unsigned since, turns, likes;
    uint64_t stack_hash, data_hash;
    uint64_t progress, sample_count;
    struct {
        uint64_t state, data;
    } samples[SAMPLES];
    const char *stack_top, *first_block, *heap;
} loops;

/* Of the memory from `from` to `to`, less the two structs that change while a loop is watched. */
LEDTWIN_UNWATCHED static uint64_t hash_around(const char *from, const char *to) {
    const char *gaps[2][2] = {{(char *)&host, (char *)(&host + 1)}, {(char *)&loops, (char *)(&loops + 1)}};
    uint64_t hash = 0;
    for (int turn = 0; turn < 2; turn++) {
        const char **gap = gaps[turn ^ ((uintptr_t)gaps[0][0] > (uintptr_t)gaps[1][0])];
        if (gap[0] < from || gap[1] > to) continue;
        hash = ledtwin_core_hash(hash, from, gap[0]);
        from = gap[1];
    }
    return ledtwin_core_hash(hash, from, to);
}

LEDTWIN_UNWATCHED static uint64_t hash_data(void) {
#ifdef __linux__
    const char *heap_end = (const char *)sbrk(0);
    uint64_t hash = hash_around(&__data_start, &_end);
    return loops.heap ? ledtwin_core_hash(hash, loops.heap, heap_end) : hash;
#else
    return loops.data_hash + 1; /* nothing can be proved */
#endif
}

LEDTWIN_UNWATCHED static uint64_t hash_stack(uint64_t hash, const void *from) {
    return ledtwin_core_hash(hash, from, on_core == &main_context ? loops.stack_top : (const char *)on_core);
}

/* Let time pass until something has run that could end the loop. */
static void wait_in_loop(void) {
    ledtwin_core_enter();
    if (core.masked || host.depth) ledtwin_fail("the program loops for ever with interrupts masked");
    if (core.handlers && !core.alarms) ledtwin_fail("an interrupt's handler loops for ever");
    if (!loops.heap) ledtwin_note("A loop was taken to be waiting. With this malloc, a counter on the heap is not seen.");
    uint64_t stirs = core.stirs;
    FORGET_OWN_CODE();
    for (let_in(); stirs == core.stirs; let_in())
        if (!idle()) ledtwin_fail("the program waits in a loop that nothing will end; give --for if it should");
}

/* It has no variables, since its frame is among those that it compares. */
LEDTWIN_UNWATCHED __attribute__((noinline)) static uint64_t hash_callers(void) {
    return hash_stack(0, __builtin_frame_address(0));
}

LEDTWIN_UNWATCHED __attribute__((noinline)) static void compare_turn(uint64_t stack_hash) {
    uint64_t data_hash = loops.likes && stack_hash == loops.stack_hash ? hash_data() : 0;
    int same = !loops.likes || (stack_hash == loops.stack_hash && (loops.likes == 1 || data_hash == loops.data_hash));
    loops.stack_hash = stack_hash;
    loops.data_hash = data_hash;
    if (same && ++loops.likes < 3) return;
    loops.probe = 0;
    if (same) wait_in_loop();
}

LEDTWIN_UNWATCHED __attribute__((noinline)) static void probe_turn(void) {
    __builtin_unwind_init(); /* puts the loop's registers on the stack */
    compare_turn(hash_callers());
    __asm__ volatile("" ::: "memory"); /* and keeps them there, by ruling out a tail call */
}

/* Returns whether the loop is to be tested on this turn. */
LEDTWIN_UNWATCHED __attribute__((noinline)) static int count_block(uintptr_t block) {
    if (!host.blocks++) {
        loops.anchor = loops.probe = 0;
        loops.since = TIGHT_BLOCKS;
        if (host.journal && !host.exiting && !host.ended) host.journal->flags &= ~(uint64_t)LOOPS_UNSEEN;
        host.is_traced = 1;
    }
    if (block == loops.anchor) {
        loops.since = 0;
        if (++loops.turns == TIGHT_TURNS) host.looping = block;
    } else if (++loops.since >= TIGHT_BLOCKS) {
        loops.anchor = block;
        loops.since = loops.turns = 0;
    }
    if (host.blocks < LONG_BLOCKS) return 0;
    if (!host.looping) host.looping = block;
    if (!(host.blocks & (host.blocks - 1))) {
        loops.probe = block;
        loops.likes = 0;
    }
    return block == loops.probe && !host.in_hardware && !host.exiting;
}

/* Weak, since a fuzzer has its own. */
__attribute__((weak)) void __sanitizer_cov_trace_pc(void) {
    if (count_block((uintptr_t)__builtin_return_address(0))) probe_turn();
}

#if defined(__linux__) && defined(__GLIBC__) && (defined(__x86_64__) || defined(__aarch64__))

/* One at a time, so that the program has run between two samples, however long they take. */
static void plan_sample(void) {
    struct itimerval once = {{0, 0}, {0, SAMPLE_US}};
    setitimer(ITIMER_VIRTUAL, &once, NULL);
}

/* Whether the program has been in this very state before, with no call since. Its data may be large, so that is
 * compared only once its registers and its stack have repeated. */
static int has_come_round(uint64_t state) {
    if (loops.progress != host.calls + host.now) {
        loops.progress = host.calls + host.now;
        loops.sample_count = 0;
    }
    for (uint64_t i = 0; i < least_of(loops.sample_count, SAMPLES); i++) {
        if (loops.samples[i].state != state) continue;
        uint64_t before = loops.samples[i].data;
        return (loops.samples[i].data = hash_data()) == before;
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
    uint64_t state = ledtwin_core_hash(0, machine->gregs, machine->gregs + NEXT_INSTRUCTION + 1);
    state = ledtwin_core_hash(state, machine->fpregs->_xmm, machine->fpregs->_xmm + 16);
#else
    const char *stack = (const char *)machine->sp;
    int jumps_to_itself = *(const uint32_t *)machine->pc == 0x14000000;
    uint64_t state = ledtwin_core_hash(0, machine, machine + 1);
#endif
    const char *top = on_core == &main_context ? loops.stack_top : (const char *)on_core;
    (void)signal_number, (void)unused;
    /* Not so in another thread, or amid a switch. */
    int on_task = stack <= top && top - stack <= 64 * STACK_SIZE && !host.exiting;
    if (on_task && (jumps_to_itself || has_come_round(hash_stack(state, stack)))) {
        plan_sample(); /* other code runs meanwhile, and may wait in a loop of its own */
        do wait_in_loop();
        while (jumps_to_itself);
    }
    plan_sample();
}

static void start_sampling(void) {
    const char *preloaded = getenv("LD_PRELOAD");
    struct sigaction action;
    if (preloaded && strstr(preloaded, "vgpreload")) return; /* Valgrind would report each look at the stack */
    memset(&action, 0, sizeof action);
    action.sa_sigaction = sample_loop;
    action.sa_flags = SA_SIGINFO | SA_RESTART | SA_NODEFER; /* other code runs for long inside it */
    if (!sigaction(SIGVTALRM, &action, NULL)) plan_sample();
}

#else
static void start_sampling(void) {}
#endif

static void watch_loops(void) {
    FORGET_OWN_CODE(); /* a sanitizer's constructors and destructors are no code of the program's */
    host.is_traced = 0;
    loops.stack_top = (const char *)__builtin_frame_address(0);
#ifdef __linux__
    /* Unless it has been changed, the environment lies just above main's frame. */
    if ((uintptr_t)environ - (uintptr_t)loops.stack_top < STACK_SIZE) loops.stack_top = (const char *)environ;
    loops.first_block = (const char *)malloc(1);
    if ((uintptr_t)sbrk(0) - (uintptr_t)loops.first_block < 1 << 24) loops.heap = loops.first_block;
#endif
    if (getenv("LEDTWIN_PORT")) start_sampling();
}
