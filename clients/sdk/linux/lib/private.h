/* What the sources of the Linux HAL share. */
#define CONFIG_HZ (ledtwin_linux_options.hz)

#include <ledtwin_linux.h>

/* The priorities of the host's interrupts, and of its tasks. */
enum { SOFT_IRQ = -1, HARD_IRQ };
enum { ORDINARY_TASK, PROMPT_TASK, IRQ_THREAD };

/* Around each call of a driver's handler, timer or work. `level` is SOFT_IRQ or HARD_IRQ. */
int ledtwin_enter_interrupt(const char *what, int level);
void ledtwin_leave_interrupt(const char *what, int outer);
bool ledtwin_in_hard_irq(void);
/* Ends the run if the driver has been removed, as its code and memory would be gone. Reports it if the system is down. */
void ledtwin_need_driver(const char *what);
/* For work that the kernel holds back while the system is suspended. */
void ledtwin_await_resume(void);
/* Ends the run if `what` returned with a spinlock or with interrupts off. */
void ledtwin_need_nothing_held(const char *what);

/* The deadline of a timer that is set for `delay` jiffies, or on some kernels for `delay + spare`. */
uint64_t ledtwin_wheel_deadline(const char *call, unsigned long delay, unsigned long spare);
void ledtwin_start_timer(const char *call, struct timer_list *timer, unsigned long delay);
/* The function of a delayed work's timer. */
void ledtwin_queue_when_due(struct timer_list *timer);

extern struct device_node ledtwin_root;
/* The line of a node's GPIO, PWM or interrupt, or NULL if nothing maps it and it is optional. `function` may be
 * NULL, and `kind` is then its name. */
struct ledtwin_line *ledtwin_line_of(const void *node, const char *function, const char *kind, unsigned index,
                                     bool optional);

struct interrupt {
    irq_handler_t handler, thread; /* with neither, nobody has requested it */
    void *data;
    unsigned long flags;
    unsigned type, depth; /* it is enabled at a depth of 0 */
    unsigned repeats;     /* how often in a row it was served and its level stayed */
    bool started, thread_is_due, thread_runs;
    struct ledtwin_irq host;
    struct ledtwin_task task;
};
struct gpio_desc {
    struct ledtwin_line *line;
    struct pwm_device *pwm; /* while a driver holds it as one */
    bool requested, active_low, open_drain;
    struct interrupt irq;
};
struct gpio_desc *ledtwin_desc_of(struct ledtwin_line *line);
/* The pin of a number from desc_to_gpio or gpiod_to_irq, or NULL. */
struct gpio_desc *ledtwin_desc_at(unsigned number);

/* Ends the run if a kernel thread is still running. */
void ledtwin_need_no_threads(void);
/* Those of one device in sysfs, or with NULL all. */
void ledtwin_remove_files(const struct device *device);

void ledtwin_set_parameters(void);
/* As a boot loader or a pin state would, for the pins that `output-low` and `output-high` list. */
void ledtwin_set_up_outputs(void);

/* For a unit test's fresh board. */
void ledtwin_forget_pins(void);
void ledtwin_forget_lights(void);
void ledtwin_forget_driver(void);
void ledtwin_forget_threads(void);
void ledtwin_forget_supplies(void);

/* Ends the run if a call of the driver's failed, or kept a lock. */
void ledtwin_check_call(const char *what, int error);
int ledtwin_probe_if_unloaded(void);
bool ledtwin_driver_can_suspend(void);

struct ledtwin_lights {
    unsigned count, top_level; /* the highest level that all of them take */
    bool has_backlight, follow_suspend;
};
struct ledtwin_lights ledtwin_survey_lights(void);
/* What the lights' classes do as the system goes to sleep or wakes. */
int ledtwin_suspend_lights(bool suspend);
