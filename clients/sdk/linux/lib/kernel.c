/* Contexts, locks and waiting. Where the kernel would hang or print a BUG, the run ends. */
#include "private.h"

enum { NO_INTERRUPT, IN_SOFT_IRQ, IN_HARD_IRQ }; /* and bits of a spinlock's history */

static int preemption_off, soft_irqs_off, context;
static int preemption_off_before[IN_HARD_IRQ + 1]; /* as each kind of interrupt began */

LEDTWIN_HAL("linux", 100, NULL)

/* The driver is no longer loaded, and may be probed again. The device keeps its properties. */
static void start_over(void) {
    preemption_off = soft_irqs_off = context = 0;
    ledtwin_forget_pins();
    ledtwin_forget_lights();
    ledtwin_forget_driver();
    ledtwin_forget_threads();
    ledtwin_forget_supplies();
}

__attribute__((constructor(102))) static void describe_platform(void) {
    ledtwin_platform.irq_cost = 2 * LEDTWIN_US;
    ledtwin_platform.switch_cost = 5 * LEDTWIN_US;
    ledtwin_platform.time_slice = 3 * LEDTWIN_MS;
    ledtwin_platform.least_gpio_ns = 20;
    ledtwin_platform.block_ns = 50;
    ledtwin_platform.long_bits = ledtwin_linux_options.is_64_bit ? 0 : 32;
    ledtwin_platform.outlives_main = 1;
    ledtwin_platform.reset = start_over;
}

int ledtwin_enter_interrupt(const char *what, int level) {
    int outer = context;
    ledtwin_need_driver(what);
    context = level == HARD_IRQ ? IN_HARD_IRQ : IN_SOFT_IRQ;
    preemption_off_before[context] = preemption_off;
    return outer;
}

void ledtwin_leave_interrupt(const char *what, int outer) {
    if (context == IN_HARD_IRQ && !irqs_disabled())
        ledtwin_warn("host.kernel_warning", "The kernel would print a backtrace: %s enabled interrupts.", what);
    if (preemption_off != preemption_off_before[context]) ledtwin_fail("%s returned with a spinlock held", what);
    context = outer;
}

bool ledtwin_in_hard_irq(void) { return context == IN_HARD_IRQ; }

void ledtwin_need_nothing_held(const char *what) {
    if (preemption_off || irqs_disabled()) ledtwin_fail("%s returned with a spinlock held or with interrupts off", what);
}

void preempt_disable(void) {
    preemption_off++;
    ledtwin_lock_tasks(1);
}

void preempt_enable(void) {
    if (!preemption_off--) ledtwin_fail("preempt_enable was called with preemption on");
    ledtwin_lock_tasks(-1);
}

void local_bh_disable(void) {
    preempt_disable();
    if (!soft_irqs_off++) ledtwin_irq_floor(HARD_IRQ);
}

void local_bh_enable(void) {
    if (!soft_irqs_off) ledtwin_fail("local_bh_enable was called with no local_bh_disable");
    if (!--soft_irqs_off) ledtwin_irq_floor(INT_MIN);
    preempt_enable();
}

bool in_atomic(void) { return preemption_off || context != NO_INTERRUPT; }

void ledtwin_may_sleep(const char *call) {
    if (context != NO_INTERRUPT) ledtwin_fail("%s may sleep, but was called in atomic context: a timer or an interrupt handler", call);
    if (irqs_disabled()) ledtwin_fail("%s may sleep, but was called with interrupts off", call);
    if (preemption_off) ledtwin_fail("%s may sleep, but was called in atomic context, such as under a spinlock", call);
}

/* As lockdep does, this finds the deadlock even if the interrupt never comes at the wrong moment. */
static void record_use(spinlock_t *lock) {
    lock->taken_in |= (unsigned)context;
    if (!irqs_disabled()) lock->open_to |= context == NO_INTERRUPT && !soft_irqs_off ? IN_SOFT_IRQ | IN_HARD_IRQ : IN_HARD_IRQ;
    if (lock->taken_in & lock->open_to)
        ledtwin_warn("host.kernel_warning", "A spinlock can deadlock: %s takes it, and elsewhere it is taken without %s.",
                     lock->taken_in & lock->open_to & IN_HARD_IRQ ? "an interrupt handler" : "a timer",
                     lock->taken_in & lock->open_to & IN_HARD_IRQ ? "spin_lock_irqsave" : "spin_lock_bh");
}

void spin_lock(spinlock_t *lock) {
    preempt_disable();
    if (lock->held) ledtwin_fail("deadlock: the driver waits for a spinlock that it holds");
    lock->held = true;
    record_use(lock);
}

void spin_unlock(spinlock_t *lock) {
    if (!lock->held) ledtwin_fail("the driver unlocked a spinlock that it does not hold");
    lock->held = false;
    preempt_enable();
}

void mutex_lock(struct mutex *lock) {
    might_sleep();
    ledtwin_warn_on(!lock->is_ready, "a mutex was used before mutex_init");
    if (lock->host.holder == ledtwin_task_self()) ledtwin_fail("deadlock: the driver waits for a mutex that it holds");
    ledtwin_mutex_lock(&lock->host, LEDTWIN_FOREVER);
}

int mutex_trylock(struct mutex *lock) {
    if (context != NO_INTERRUPT) ledtwin_fail("mutex_trylock was called from an interrupt, which the kernel does not allow");
    return !mutex_is_locked(lock) && ledtwin_mutex_lock(&lock->host, LEDTWIN_NO_WAIT);
}

void mutex_unlock(struct mutex *lock) {
    if (context != NO_INTERRUPT || !ledtwin_mutex_unlock(&lock->host))
        ledtwin_fail("the driver unlocked a mutex that it does not hold");
}

struct ledtwin_guard ledtwin_guard(struct mutex *sleeping, spinlock_t *spinning, bool masks) {
    struct ledtwin_guard held = {sleeping, spinning, masks ? ledtwin_mask(1) : -1};
    if (sleeping) mutex_lock(sleeping);
    if (spinning) spin_lock(spinning);
    return held;
}

void ledtwin_unguard(const struct ledtwin_guard *held) {
    if (held->sleeping) mutex_unlock(held->sleeping);
    if (held->spinning) spin_unlock(held->spinning);
    if (held->was_masked >= 0) ledtwin_mask(held->was_masked);
}

/* The kernel's holds a list of waiters, which zeros do not make. */
static void need_init(bool is_ready, const char *what) {
    if (!is_ready) ledtwin_fail("%s was used before it was initialised, which would crash the kernel", what);
}

void wake_up(wait_queue_head_t *queue) {
    need_init(queue->is_ready, "a wait queue");
    ledtwin_wake_all(queue);
}

void complete(struct completion *completion) {
    need_init(completion->is_ready, "a completion");
    if (completion->done != UINT_MAX) completion->done++;
    ledtwin_wake_one(completion);
}

void complete_all(struct completion *completion) {
    need_init(completion->is_ready, "a completion");
    completion->done = UINT_MAX;
    ledtwin_wake_all(completion);
}

unsigned long wait_for_completion_timeout(struct completion *completion, unsigned long timeout) {
    ledtwin_may_sleep("wait_for_completion");
    need_init(completion->is_ready, "a completion");
    uint64_t deadline = ledtwin_after_jiffies(__func__, timeout);
    while (!completion->done && ledtwin_await(completion, deadline)) continue;
    if (!completion->done) return 0;
    if (completion->done != UINT_MAX) completion->done--;
    return (unsigned long)ledtwin_jiffies_until(deadline);
}
