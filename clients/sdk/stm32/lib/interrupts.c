/* The NVIC. A vector calls the program's handler of its name, for as long as one of its flags is set. */
#include <string.h>

#include "exti.h"
#include "interrupts.h"
#include "registers.h"
#include "timers.h"

#define DECLARE_HANDLER(name, lines, updates, compares) void name##_IRQHandler(void) __attribute__((weak));
LEDTWIN_STM32_VECTORS(DECLARE_HANDLER)

#define DESCRIBE_VECTOR(name, lines, updates, compares) {#name, name##_IRQHandler, lines, updates, compares},
static const struct vector {
    const char *name;
    void (*handler)(void);
    uint32_t lines, updates, compares;
} vectors[] = {LEDTWIN_STM32_VECTORS(DESCRIBE_VECTOR)};

enum { VECTORS = LEDTWIN_OTHER_IRQn, LOWEST = 15, THREAD_LEVEL = 16, MOST_REENTRIES = 1000 };
_Static_assert(VECTORS < 64, "a set of handlers has 64 bits");

static struct {
    struct ledtwin_irq irqs[VECTORS];
    uint32_t priorities[VECTORS], tick_priority, grouping;
    uint32_t level;         /* of the running handler; a lower one cuts in */
    uint64_t entered;       /* the tick clock when a handler began that holds the tick back */
    unsigned flags_cleared; /* it only counts up */
    unsigned reentries[VECTORS];
    uint64_t running;       /* the bit of the running handler */
} nvic;

struct ledtwin_alarm ledtwin_systick_alarm;

/* A handler's bit is that of its vector. SysTick's comes after those. */
#define HANDLER_BIT(index) (UINT64_C(1) << (index))

/* The part of a priority that decides which handler cuts into which. */
static uint32_t level_of(uint32_t priority) { return nvic.grouping > 3 ? priority >> (nvic.grouping - 3) : priority; }

int ledtwin_tick_is_held_back(void) { return nvic.level <= level_of(nvic.tick_priority); }

uint64_t ledtwin_tick_held_since(void) { return nvic.entered; }

void ledtwin_count_cleared_flag(void) { nvic.flags_cleared++; }

/* Whether any of a vector's sources has one of its events among those that these two functions give. */
static int any_source(const struct vector *vector, unsigned (*of_timer)(int), uint32_t (*of_lines)(uint32_t)) {
    for (int number = 1; (vector->updates | vector->compares) >> number; number++) {
        unsigned events = (vector->updates >> number & 1 ? 1 : 0) | (vector->compares >> number & 1 ? 0x1E : 0);
        if (events && of_timer(number) & events) return 1;
    }
    return of_lines(vector->lines) != 0;
}

static int is_requested(const struct vector *vector) {
    return any_source(vector, ledtwin_timer_requests, ledtwin_exti_flags);
}

uint64_t ledtwin_running_handler(void) { return nvic.running; }

uint64_t ledtwin_handlers_that_may_come(void) {
    if (ledtwin_is_masked()) return 0;
    uint64_t handlers = ledtwin_systick_alarm.armed && !ledtwin_tick_is_held_back() ? HANDLER_BIT(VECTORS) : 0;
    for (int index = 0; index < VECTORS; index++) {
        if (nvic.irqs[index].disabled || level_of(nvic.priorities[index]) >= nvic.level) continue;
        if (any_source(&vectors[index], ledtwin_timer_may_request, ledtwin_exti_armed)) handlers |= HANDLER_BIT(index);
    }
    return handlers;
}

static void run_handler(void (*handler)(void), int index, uint32_t priority) {
    uint32_t outer_level = nvic.level;
    uint64_t outer_handler = nvic.running;
    if (!ledtwin_tick_is_held_back()) nvic.entered = ledtwin_tick_clock();
    nvic.level = level_of(priority);
    nvic.running = HANDLER_BIT(index);
    handler();
    ledtwin_commit_writes();
    nvic.level = outer_level;
    nvic.running = outer_handler;
}

void ledtwin_run_systick_handler(void) { run_handler(SysTick_Handler, VECTORS, nvic.tick_priority); }

static void enter_vector(void *argument) {
    struct ledtwin_irq *irq = (struct ledtwin_irq *)argument;
    int number = (int)(irq - nvic.irqs);
    const struct vector *vector = &vectors[number];
    unsigned cleared = nvic.flags_cleared;
    if (!vector->handler)
        ledtwin_fail("%s_IRQn came, and there is no %s_IRQHandler, so a real STM32 would hang. CubeMX writes it in "
                     "stm32xxxx_it.c; in C++ it must be extern \"C\"", vector->name, vector->name);
    run_handler(vector->handler, number, nvic.priorities[number]);
    int again = is_requested(vector);
    nvic.reentries[number] = again && cleared == nvic.flags_cleared ? nvic.reentries[number] + 1 : 0;
    if (nvic.reentries[number] == MOST_REENTRIES)
        ledtwin_fail("%s_IRQHandler does not clear its flag, so it would run for ever", vector->name);
    if (again) ledtwin_irq_raise(irq);
}

void ledtwin_raise_for_timer(int number, unsigned events) {
    for (int index = 0; index < VECTORS; index++) {
        uint32_t timers = (events & 1 ? vectors[index].updates : 0) | (events & 0x1E ? vectors[index].compares : 0);
        if (timers >> number & 1) ledtwin_irq_raise(&nvic.irqs[index]);
    }
}

/* The host's priorities go the other way. */
static void rank_vectors(void) {
    for (int index = 0; index < VECTORS; index++) nvic.irqs[index].priority = LOWEST - (int)level_of(nvic.priorities[index]);
    ledtwin_systick_alarm.irq.priority = LOWEST - (int)level_of(nvic.tick_priority);
}

void ledtwin_reset_nvic(void) {
    memset(&nvic, 0, sizeof nvic);
    memset(&ledtwin_systick_alarm, 0, sizeof ledtwin_systick_alarm);
    nvic.level = THREAD_LEVEL;
    nvic.tick_priority = LOWEST;
    nvic.grouping = NVIC_PRIORITYGROUP_4;
    for (int index = 0; index < VECTORS; index++) {
        nvic.irqs[index].handler = enter_vector;
        nvic.irqs[index].argument = &nvic.irqs[index];
        nvic.irqs[index].disabled = 1;
    }
    rank_vectors();
}

/* NULL for an interrupt that nothing here raises. */
static struct ledtwin_irq *irq_of(IRQn_Type number) {
    ledtwin_charge();
    return number >= 0 && (int)number < VECTORS ? &nvic.irqs[number] : NULL;
}

void NVIC_SetPriorityGrouping(uint32_t grouping) {
    nvic.grouping = grouping & 7;
    rank_vectors();
}

uint32_t NVIC_GetPriorityGrouping(void) { return nvic.grouping; }

uint32_t NVIC_EncodePriority(uint32_t grouping, uint32_t preempt, uint32_t sub) {
    uint32_t sub_bits = (grouping & 7) > 3 ? (grouping & 7) - 3 : 0;
    return (preempt << sub_bits | (sub & ((1U << sub_bits) - 1))) & LOWEST;
}

void NVIC_SetPriority(IRQn_Type number, uint32_t priority) {
    priority &= ledtwin_stm32_is("C0 F0 G0 L0") ? 3 : LOWEST; /* a Cortex-M0 has two bits */
    if (irq_of(number)) nvic.priorities[number] = priority;
    if (number == SysTick_IRQn) nvic.tick_priority = priority;
    rank_vectors();
}

void HAL_NVIC_SetPriority(IRQn_Type number, uint32_t preempt, uint32_t sub) {
    NVIC_SetPriority(number, NVIC_EncodePriority(nvic.grouping, preempt, sub));
}

void NVIC_EnableIRQ(IRQn_Type number) {
    struct ledtwin_irq *irq = irq_of(number);
    if (!irq) return;
    ledtwin_exti_connect(vectors[number].lines, irq);
    if (is_requested(&vectors[number])) ledtwin_irq_raise(irq);
    ledtwin_irq_enable(irq, 1);
}

void NVIC_DisableIRQ(IRQn_Type number) {
    struct ledtwin_irq *irq = irq_of(number);
    if (irq) ledtwin_irq_enable(irq, 0);
}

void NVIC_SetPendingIRQ(IRQn_Type number) {
    struct ledtwin_irq *irq = irq_of(number);
    if (!irq) ledtwin_unmodelled("NVIC_SetPendingIRQ, for an interrupt that is no EXTI line's or timer's");
    ledtwin_irq_raise(irq);
}

void NVIC_ClearPendingIRQ(IRQn_Type number) {
    struct ledtwin_irq *irq = irq_of(number);
    if (irq && !is_requested(&vectors[number])) ledtwin_irq_clear(irq);
}
