/* Where in the program an edge or a delay loop was made. `ledtwin exec` turns the addresses into source lines. */

#ifdef __linux__
LEDTWIN_C_BEGIN
extern char __executable_start __attribute__((weak));
LEDTWIN_C_END
#define IMAGE_START ((uintptr_t) & __executable_start)
#else
#define IMAGE_START ((uintptr_t)0)
#endif

#define LONGEST_JUDGED UINT64_C(1000000000) /* no rule has a limit so long */

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument) {
    struct stack *stack = (struct stack *)argument;
    stack->frames[stack->depth++] = (uintptr_t)_Unwind_GetIP(context);
    return stack->depth < MOST_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

void ledtwin_core_stack(struct stack *stack) {
    stack->depth = 0;
    _Unwind_Backtrace(add_frame, stack);
}

/* The greeting of a program under `ledtwin exec`. Returns the board's time. */
static uint64_t introduce(void) {
    char path[PATH_SIZE];
    ssize_t size = readlink("/proc/self/exe", path, sizeof path - 1);
    char *answer = request("hello %llu %.*s", (unsigned long long)IMAGE_START, size > 0 ? (int)size : 0, path);
    port.must_greet = 1;
    return next_number(&answer);
}

static const char *words_of(const struct stack *stack) {
    static char words[MOST_FRAMES * 21 + 1];
    words[0] = 0;
    for (int i = 0; i < stack->depth; i++)
        snprintf(words + strlen(words), 22, " %llu", (unsigned long long)stack->frames[i]);
    return words;
}

/* The times are in order, and the last is later than any edge. Most edges fall in the same gap as the one before. */
static int is_wanted(uint64_t time) {
    static uint64_t asked = NEVER, next;
    if (time < asked || time > next) {
        char *times = (char *)host.places;
        for (asked = time; (next = next_number(&times)) < time && *times == ' ';) {}
    }
    return time == next;
}

/* A level of NO_CHANGE stands for a PWM, which may make an edge at any later time, until the next edge ends it. */
static void report_place(int index, int level) {
    struct stack stack = host.setter;
    if (level != NO_CHANGE && host.nets[index].level != UNKNOWN && !is_wanted(host.now)) return;
    if (!host.in_hardware) ledtwin_core_stack(&stack);
    request("edge %llu %d %d%s", (unsigned long long)host.now, index, level, words_of(&stack));
}

static void report_stall(void) {
    struct stack stack;
    ledtwin_core_stack(&stack);
    request("stalled%s", words_of(&stack));
}

/* A width is ending that had a delay loop in it. Each loop is reported once for each net, level and size of width. */
static void report_loop(int index) {
    struct net *net = &host.nets[index];
    uint64_t width = host.now - net->since;
    uint64_t key[4] = {host.last_loop, (uint64_t)index, (uint64_t)net->level, (uint64_t)__builtin_clzll(width | 1)};
    net->loops = host.loops;
    if (!under_exec() || host.in_hardware || net->level > RELEASED || width > LONGEST_JUDGED) return;
    if (!ledtwin_core_is_new(ledtwin_core_hash(0, key, key + 4))) return;
    request("loop %llu %d %d %llu %llu", (unsigned long long)host.now, index, net->level, (unsigned long long)width,
            (unsigned long long)host.last_loop);
}

LEDTWIN_UNWATCHED void ledtwin_core_end_own_code(void) {
    host.blocks = 0;
    if (!host.looping) return;
    host.last_loop = host.looping;
    host.looping = 0;
    host.loops++;
}
