/* The interrupts of GPIO pins. */

typedef enum irqreturn { IRQ_NONE, IRQ_HANDLED, IRQ_WAKE_THREAD } irqreturn_t;
typedef irqreturn_t (*irq_handler_t)(int irq, void *data);
enum {
    IRQF_TRIGGER_NONE, IRQF_TRIGGER_RISING, IRQF_TRIGGER_FALLING, IRQF_TRIGGER_HIGH = 4, IRQF_TRIGGER_LOW = 8,
    IRQF_TRIGGER_MASK = 15, IRQF_SHARED = 0x80, IRQF_ONESHOT = 0x2000, IRQF_NO_SUSPEND = 0x4000, IRQF_NO_AUTOEN = 0x80000
};
enum {
    IRQ_TYPE_NONE, IRQ_TYPE_EDGE_RISING, IRQ_TYPE_EDGE_FALLING, IRQ_TYPE_EDGE_BOTH, IRQ_TYPE_LEVEL_HIGH,
    IRQ_TYPE_LEVEL_LOW = 8
};

int request_threaded_irq(unsigned irq, irq_handler_t handler, irq_handler_t thread, unsigned long flags,
                         const char *name, void *data);
int devm_request_threaded_irq(struct device *device, unsigned irq, irq_handler_t handler, irq_handler_t thread,
                              unsigned long flags, const char *name, void *data);
#define request_irq(irq, handler, ...) request_threaded_irq(irq, handler, NULL, __VA_ARGS__)
#define devm_request_irq(device, irq, handler, ...) devm_request_threaded_irq(device, irq, handler, NULL, __VA_ARGS__)
#define devm_request_any_context_irq devm_request_irq
void free_irq(unsigned irq, void *data);
void enable_irq(unsigned irq);
void disable_irq(unsigned irq);
void disable_irq_nosync(unsigned irq);
void synchronize_irq(unsigned irq);
int irq_set_irq_type(unsigned irq, unsigned type);
unsigned irq_get_trigger_type(unsigned irq);

/* The device's own are the pins `irq` and `irq.1`, or the pin of the interrupt's name. */
int ledtwin_irq_named(const char *name, unsigned index, bool optional);
#define platform_get_irq(device, index) ((void)(device), ledtwin_irq_named("irq", index, false))
#define platform_get_irq_optional(device, index) ((void)(device), ledtwin_irq_named("irq", index, true))
#define platform_get_irq_byname(device, name) ((void)(device), ledtwin_irq_named(name, 0, false))
#define platform_get_irq_byname_optional(device, name) ((void)(device), ledtwin_irq_named(name, 0, true))
#define irq_of_parse_and_map platform_get_irq
#define of_irq_get platform_get_irq
