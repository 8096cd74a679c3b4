/* The interrupts of GPIO pins, and their threads. */
#include "private.h"

static bool is_requested(const struct interrupt *irq) { return irq->handler || irq->thread; }

static struct gpio_desc *pin_of(const char *call, unsigned number) {
    struct gpio_desc *pin = ledtwin_desc_at(number);
    if (!pin) ledtwin_fail("%s was given %d, which is no pin's interrupt", call, (int)number);
    return pin;
}

int gpiod_to_irq(const struct gpio_desc *pin) { return IS_ERR_OR_NULL(pin) ? -EINVAL : desc_to_gpio(pin); }

/* As in a device tree, the last number of `interrupts` is the trigger. */
int ledtwin_irq_named(const char *name, unsigned index, bool optional) {
    struct ledtwin_line *line = ledtwin_line_of(NULL, name, name, index, optional);
    int cells = of_property_count_u32_elems(&ledtwin_root, "interrupts");
    if (!line) return -ENXIO;
    struct gpio_desc *pin = ledtwin_desc_of(line);
    if (cells > 0) of_property_read_u32_index(&ledtwin_root, "interrupts", (size_t)cells - 1, &pin->irq.type);
    return gpiod_to_irq(pin);
}

static enum ledtwin_trigger trigger_of(const struct gpio_desc *pin) {
    switch (pin->irq.type) {
    case IRQ_TYPE_EDGE_RISING: return LEDTWIN_RISING;
    case IRQ_TYPE_EDGE_FALLING: return LEDTWIN_FALLING;
    case IRQ_TYPE_EDGE_BOTH: return LEDTWIN_BOTH;
    case IRQ_TYPE_LEVEL_HIGH: return LEDTWIN_HIGH;
    case IRQ_TYPE_LEVEL_LOW: return LEDTWIN_LOW;
    }
    ledtwin_fail("the interrupt of %s needs one trigger: an IRQF_TRIGGER flag, or for platform_get_irq the device "
                 "tree's, as in interrupts=2 for a falling edge", pin->line->name);
}

/* An edge that came while it was held off is served afterwards. A level counts only if it is still there. */
static void apply(struct gpio_desc *pin) {
    struct interrupt *irq = &pin->irq;
    bool is_held_by_thread = irq->flags & IRQF_ONESHOT && (irq->thread_is_due || irq->thread_runs);
    bool is_open = is_requested(irq) && !irq->depth && !is_held_by_thread;
    ledtwin_irq_enable(&irq->host, 0);
    if (!is_open) return;
    if (!irq->started || irq->type & (IRQ_TYPE_LEVEL_HIGH | IRQ_TYPE_LEVEL_LOW)) {
        ledtwin_irq_clear(&irq->host);
        ledtwin_line_interrupt(pin->line, trigger_of(pin), &irq->host);
    }
    irq->started = true;
    ledtwin_irq_enable(&irq->host, 1);
}

static void run_thread(void *argument) {
    struct gpio_desc *pin = (struct gpio_desc *)argument;
    struct interrupt *irq = &pin->irq;
    for (;;) {
        while (!irq->thread_is_due) ledtwin_wait(&irq->thread_is_due, LEDTWIN_FOREVER);
        irq->thread_is_due = false;
        irq->thread_runs = true;
        irq->thread(gpiod_to_irq(pin), irq->data);
        ledtwin_need_nothing_held("an interrupt's thread");
        irq->thread_runs = false;
        apply(pin);
        ledtwin_wake_all(&irq->thread_runs);
    }
}

static void wake_thread(struct gpio_desc *pin) {
    struct interrupt *irq = &pin->irq;
    if (ledtwin_warn_on(!irq->thread, "IRQ_WAKE_THREAD with no thread function")) return;
    irq->thread_is_due = true;
    if (irq->flags & IRQF_ONESHOT) apply(pin);
    if (irq->task.state == LEDTWIN_READY || irq->task.state == LEDTWIN_BLOCKED) {
        ledtwin_wake_all(&irq->thread_is_due);
        return;
    }
    irq->task.entry = run_thread;
    irq->task.argument = pin;
    irq->task.name = "irq thread";
    irq->task.priority = IRQ_THREAD;
    ledtwin_task_start(&irq->task, LEDTWIN_NO_WAIT);
}

/* A level interrupt comes again for as long as its level stays, and leaves no time for ordinary tasks. */
static void refuse_storm(struct gpio_desc *pin) {
    enum { MOST_REPEATS = 10000 };
    struct interrupt *irq = &pin->irq;
    bool is_level = irq->type & (IRQ_TYPE_LEVEL_HIGH | IRQ_TYPE_LEVEL_LOW);
    bool stays = is_level && !irq->depth && ledtwin_line_level(pin->line) == (irq->type == IRQ_TYPE_LEVEL_HIGH);
    irq->repeats = stays ? irq->repeats + 1 : 0;
    if (irq->repeats == MOST_REPEATS)
        ledtwin_fail("an interrupt storm: the handler of %s ran %d times, and neither ended its level nor disabled it",
                     pin->line->name, MOST_REPEATS);
}

static void handle(void *argument) {
    struct gpio_desc *pin = (struct gpio_desc *)argument;
    int outer = ledtwin_enter_interrupt("an interrupt handler", HARD_IRQ);
    if (!pin->irq.handler || pin->irq.handler(gpiod_to_irq(pin), pin->irq.data) == IRQ_WAKE_THREAD) wake_thread(pin);
    ledtwin_leave_interrupt("an interrupt handler", outer);
    if (!(pin->irq.thread_is_due && pin->irq.flags & IRQF_ONESHOT)) refuse_storm(pin);
}

static int refuse(int error, const char *why) {
    printk("genirq: %s", why);
    return error;
}

int request_threaded_irq(unsigned number, irq_handler_t handler, irq_handler_t thread, unsigned long flags,
                         const char *name, void *data) {
    struct gpio_desc *pin = ledtwin_desc_at(number);
    (void)name;
    might_sleep();
    if (!pin || (!handler && !thread) || (flags & IRQF_SHARED && (!data || flags & IRQF_NO_AUTOEN))) return -EINVAL;
    struct interrupt *irq = &pin->irq;
    if (is_requested(irq) && irq->flags & flags & IRQF_SHARED) ledtwin_unmodelled("two handlers of one interrupt");
    if (is_requested(irq)) return refuse(-EBUSY, "the interrupt has a handler already");
    if (!handler && !(flags & IRQF_ONESHOT)) return refuse(-EINVAL, "a thread with no handler needs IRQF_ONESHOT");
    if (pin->line->mode == LEDTWIN_PUSH_PULL) return refuse(-EIO, "an output cannot be an interrupt");
    if (flags & IRQF_TRIGGER_MASK) irq->type = flags & IRQF_TRIGGER_MASK;
    irq->handler = handler;
    irq->thread = thread;
    irq->data = data;
    irq->flags = flags;
    irq->depth = flags & IRQF_NO_AUTOEN ? 1 : 0;
    irq->host.handler = handle;
    irq->host.argument = pin;
    irq->host.priority = HARD_IRQ;
    irq->host.masks = 1;
    apply(pin);
    return 0;
}

void synchronize_irq(unsigned number) {
    struct interrupt *irq = &pin_of(__func__, number)->irq;
    might_sleep();
    if (ledtwin_task_self() == &irq->task) ledtwin_fail("deadlock: an interrupt's thread waits for itself; use disable_irq_nosync");
    while (irq->thread_is_due || irq->thread_runs) ledtwin_wait(&irq->thread_runs, LEDTWIN_FOREVER);
}

void free_irq(unsigned number, void *data) {
    struct gpio_desc *pin = pin_of(__func__, number);
    if (ledtwin_warn_on(!is_requested(&pin->irq) || pin->irq.data != data, "free_irq of an interrupt that is free")) return;
    disable_irq(number);
    ledtwin_line_interrupt(pin->line, LEDTWIN_NEVER, &pin->irq.host);
    pin->irq.handler = pin->irq.thread = NULL;
    pin->irq.started = false;
}

static void free_action(void *pin) {
    free_irq((unsigned)gpiod_to_irq((struct gpio_desc *)pin), ((struct gpio_desc *)pin)->irq.data);
}

int devm_request_threaded_irq(struct device *device, unsigned number, irq_handler_t handler, irq_handler_t thread,
                              unsigned long flags, const char *name, void *data) {
    int error = request_threaded_irq(number, handler, thread, flags, name, data);
    return error ? error : devm_add_action(device, free_action, ledtwin_desc_at(number));
}

void disable_irq_nosync(unsigned number) {
    struct gpio_desc *pin = pin_of(__func__, number);
    pin->irq.depth++;
    apply(pin);
}

void disable_irq(unsigned number) {
    might_sleep();
    disable_irq_nosync(number);
    synchronize_irq(number);
}

void enable_irq(unsigned number) {
    struct gpio_desc *pin = pin_of(__func__, number);
    if (ledtwin_warn_on(!pin->irq.depth, "an unbalanced enable_irq")) return;
    pin->irq.depth--;
    apply(pin);
}

int irq_set_irq_type(unsigned number, unsigned type) {
    struct gpio_desc *pin = pin_of(__func__, number);
    pin->irq.type = type;
    pin->irq.started = false;
    apply(pin);
    return 0;
}

unsigned irq_get_trigger_type(unsigned number) { return pin_of(__func__, number)->irq.type; }
