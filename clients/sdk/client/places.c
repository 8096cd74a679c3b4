#include "client/places.h"

#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>
#include <unwind.h>

#include "client/timeline.h"
#include "client/wire.h"

#ifdef __linux__
extern char __executable_start __attribute__((weak));
#define IMAGE_START ((uintptr_t) & __executable_start)
#else
#define IMAGE_START ((uintptr_t)0)
#endif

enum { SIGNAL_STACK = 1 << 17 };

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument) {
    struct stack *stack = argument;
    int was_interrupted = 0; /* otherwise the address is that of the instruction after a call */
    uintptr_t address = _Unwind_GetIPInfo(context, &was_interrupted);
    if (address) stack->frames[stack->depth++] = address - !was_interrupted;
    return stack->depth < MOST_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static void take_stack(struct stack *stack) {
    stack->depth = 0;
    _Unwind_Backtrace(add_frame, stack);
}

uint64_t ledtwin_call_chain(void) {
    struct stack stack;
    take_stack(&stack);
    return ledtwin_hash(1, stack.frames, stack.frames + stack.depth);
}

/* A register's write is noticed later, when no call of the program's may be under way. Its last block stands in. */
static void take_place(struct stack *stack) {
    take_stack(stack);
    if (client.last_block && stack->depth < MOST_FRAMES) stack->frames[stack->depth++] = client.last_block;
}

static void report(const char *words, const struct stack *stack) {
    char addresses[MOST_FRAMES * 21 + 1] = "", *end = addresses;
    for (int i = 0; i < stack->depth; i++) end += sprintf(end, " %llu", (unsigned long long)stack->frames[i]);
    ledtwin_request("%s%s", words, addresses);
}

void ledtwin_report_stack(const char *words) {
    struct stack stack;
    take_place(&stack);
    report(words, &stack);
}

void ledtwin_note_setter(void) {
    if (client.places && !client.in_hardware) take_place(&client.setter);
}

/* The times are in order, and the last is later than any edge. Most edges fall in the same gap as the one before. */
static int is_wanted(uint64_t time) {
    static uint64_t asked = NEVER, next;
    if (*client.places == 'a') return 1; /* all */
    if (time < asked || time > next) {
        char *times = (char *)client.places;
        for (asked = time; (next = ledtwin_next_number(&times)) < time && *times == ' ';) {}
    }
    return time == next;
}

void ledtwin_report_edge(int net, int level) {
    char words[64];
    if (level != NO_CHANGE && client.nets[net].level != UNKNOWN && !is_wanted(client.now)) return;
    snprintf(words, sizeof words, "edge %llu %d %d", (unsigned long long)client.now, net, level);
    if (client.in_hardware)
        report(words, &client.setter);
    else
        ledtwin_report_stack(words);
}

uint64_t ledtwin_introduce(void) {
    char path[PATH_SIZE];
    ssize_t size = readlink("/proc/self/exe", path, sizeof path - 1);
    char *answer = ledtwin_request("hello %llu %.*s", (unsigned long long)IMAGE_START, size > 0 ? (int)size : 0, path);
    port.must_greet = 1;
    return ledtwin_next_number(&answer);
}

static void report_crash(int signal_number) {
    if (!client.connected) ledtwin_open_board(NULL, NULL);
    if (ledtwin_owns_board()) ledtwin_report_stack("crashed");
    raise(signal_number);
}

/* On a stack of its own, since the program's may have overflowed. A sanitizer's handlers stay. */
void ledtwin_report_crashes(void) {
    static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
    struct sigaction ours = {.sa_handler = report_crash, .sa_flags = SA_ONSTACK | SA_RESETHAND | SA_NODEFER}, given;
    stack_t spare;
    if (!sigaltstack(NULL, &spare) && spare.ss_flags & SS_DISABLE) {
        spare = (stack_t){.ss_size = SIGNAL_STACK};
        spare.ss_sp = mmap(NULL, SIGNAL_STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
        if (spare.ss_sp != MAP_FAILED) sigaltstack(&spare, NULL);
    }
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        if (!sigaction(signals[i], NULL, &given) && given.sa_handler == SIG_DFL) sigaction(signals[i], &ours, NULL);
}
