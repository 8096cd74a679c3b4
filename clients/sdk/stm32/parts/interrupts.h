/* The NVIC. A vector calls the program's handler of its name, for as long as one of its flags is set. */

#define DECLARE_HANDLER(name, lines, updates, compares) void name##_IRQHandler(void) __attribute__((weak));
LEDTWIN_STM32_VECTORS(DECLARE_HANDLER)
void SysTick_Handler(void) __attribute__((weak));

#define DESCRIBE_VECTOR(name, lines, updates, compares) {#name, name##_IRQHandler, lines, updates, compares},
static const struct vector {
    const char *name;
    void (*handler)(void);
    uint32_t lines, updates, compares;
} vectors[] = {LEDTWIN_STM32_VECTORS(DESCRIBE_VECTOR)};

enum { VECTORS = LEDTWIN_OTHER_IRQn, LOWEST = 15, THREAD_LEVEL = 16, MOST_REENTRIES = 1000 };

static struct {
    struct ledtwin_irq irqs[VECTORS];
    uint32_t priorities[VECTORS], tick_priority, grouping;
    uint32_t level;         /* of the running handler; a lower one cuts in */
    uint64_t entered;       /* the tick clock when a handler began that holds the tick back */
    unsigned flags_cleared; /* it only counts up */
    unsigned reentries[VECTORS];
} nvic;

static uint32_t pending_lines(uint32_t lines);
static void watch_lines(uint32_t lines, struct ledtwin_irq *irq);

/* The part of a priority that decides which handler cuts into which. */
static uint32_t level_of(uint32_t priority) { return nvic.grouping > 3 ? priority >> (nvic.grouping - 3) : priority; }

static int tick_is_held_back(void) { return nvic.level <= level_of(nvic.tick_priority); }

static int is_requested(const struct vector *vector) {
    for (int number = 1; (vector->updates | vector->compares) >> number; number++) {
        unsigned events = (vector->updates >> number & 1 ? 1 : 0) | (vector->compares >> number & 1 ? 0x1E : 0);
        if (events && timer_requests(number) & events) return 1;
    }
    return pending_lines(vector->lines) != 0;
}

static void run_handler(void (*handler)(void), uint32_t priority) {
    uint32_t outer = nvic.level;
    if (!tick_is_held_back()) nvic.entered = ledtwin_tick_clock();
    nvic.level = level_of(priority);
    handler();
    commit();
    nvic.level = outer;
}

static void enter_vector(void *argument) {
    struct ledtwin_irq *irq = (struct ledtwin_irq *)argument;
    int number = (int)(irq - nvic.irqs);
    const struct vector *vector = &vectors[number];
    unsigned cleared = nvic.flags_cleared;
    if (!vector->handler)
        ledtwin_fail("%s_IRQn came, and there is no %s_IRQHandler, so a real STM32 would hang. CubeMX writes it in "
                     "stm32xxxx_it.c; in C++ it must be extern \"C\"", vector->name, vector->name);
    run_handler(vector->handler, nvic.priorities[number]);
    int again = is_requested(vector);
    nvic.reentries[number] = again && cleared == nvic.flags_cleared ? nvic.reentries[number] + 1 : 0;
    if (nvic.reentries[number] == MOST_REENTRIES)
        ledtwin_fail("%s_IRQHandler does not clear its flag, so it would run for ever", vector->name);
    if (again) ledtwin_irq_raise(irq);
}

static void raise_for_timer(int number, unsigned events) {
    for (int index = 0; index < VECTORS; index++) {
        uint32_t timers = (events & 1 ? vectors[index].updates : 0) | (events & 0x1E ? vectors[index].compares : 0);
        if (timers >> number & 1) ledtwin_irq_raise(&nvic.irqs[index]);
    }
}

static void rank_vectors(void);

static void reset_nvic(void) {
    memset(&nvic, 0, sizeof nvic);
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
    watch_lines(vectors[number].lines, irq);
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
