"""Linux's interrupt handlers, timers, work and kernel threads. Results are those of the kernel's own source.

A jiffy is 1 ms, an interrupt takes 2 µs to enter, and a change of task 5 µs.
"""

import pytest
from exec.kit import MS, US, edges, ending, error, reasons, widths
from exec.scenes import OPEN_STRING, Scenes, warnings

pytestmark = pytest.mark.slow

TOP = r"""
#include <linux/semaphore.h>
struct gpio_desc *en, *dim, *flag;
#define GET() (en = gpiod_get(NULL, "enable", GPIOD_OUT_LOW))
#define PAUSE(us) usleep_range(us, us)
DEFINE_SPINLOCK(spin);
DEFINE_MUTEX(lock);
DECLARE_COMPLETION(done);
DECLARE_WAIT_QUEUE_HEAD(waiters);
struct timer_list timer;
struct hrtimer precise;
struct work_struct work, second;
struct delayed_work late;
struct semaphore turn;
int runs;

#define HANDLER(name, body) irqreturn_t name(int irq, void *data) { (void)irq, (void)data; body; return IRQ_HANDLED; }
HANDLER(cut_power, gpiod_set_value(dim, 0); gpiod_set_value(en, 0))
HANDLER(cut_sleepily, gpiod_set_value_cansleep(dim, 0); gpiod_set_value_cansleep(en, 0))
HANDLER(only_count, runs++)
HANDLER(take_spinlock, spin_lock(&spin); spin_unlock(&spin))
HANDLER(disable_self, disable_irq(irq))
#define REQUEST(handler, thread, flags) request_threaded_irq(gpiod_to_irq(flag), handler, thread, flags, "fault", NULL)
void light_up(void) {
    flag = gpiod_get(NULL, "fault", GPIOD_IN), dim = gpiod_get(NULL, "dim", GPIOD_OUT_LOW);
    gpiod_set_value(GET(), 1), msleep(2), gpiod_set_value(dim, 1);
}

#define TIMER(name, body) void name(struct timer_list *self) { (void)self; body; }
#define IN(ms, function) (timer_setup(&timer, function, 0), mod_timer(&timer, jiffies + msecs_to_jiffies(ms)))
TIMER(tell, SAY("%d%s", MS_NOW, in_atomic() ? "a" : ""))
TIMER(repeat, tell(self); if (++runs < 2) mod_timer(self, jiffies + 2))
TIMER(sleep_in_timer, msleep(1))
TIMER(keep_lock, spin_lock(&spin))
TIMER(delete_self, del_timer_sync(self))
TIMER(finish, complete(&done); runs = 1; wake_up(&waiters); up(&turn))
enum hrtimer_restart toggle(struct hrtimer *self) {
    gpiod_set_value(en, ++runs % 2);
    hrtimer_forward_now(self, 40 * NSEC_PER_USEC);
    return runs < 4 ? HRTIMER_RESTART : HRTIMER_NORESTART;
}
enum hrtimer_restart hog(struct hrtimer *self) { return (void)self, udelay(300), HRTIMER_NORESTART; }
#define PRECISELY(us, function) \
    (hrtimer_setup(&precise, function, CLOCK_MONOTONIC, HRTIMER_MODE_REL), \
     hrtimer_start(&precise, us_to_ktime(us), HRTIMER_MODE_REL))

#define WORK(name, body) void name(struct work_struct *self) { (void)self; body; }
WORK(note, SAY("work@%d", MS_NOW))
WORK(nap, PAUSE(2000); SAY("woke"))
WORK(for_ever, runs++; PAUSE(1000); schedule_work(self))
WORK(cancel_self, cancel_work_sync(self))
int poll_thread(void *data) {
    while (!kthread_should_stop()) runs++, schedule_timeout_interruptible(10);
    return data ? 0 : 7;
}
"""
SAYS = {
    "a timer ends a whole jiffy after its time, in atomic context": ("IN(3, repeat);", "4a 7a"),
    "a timer is moved and deleted": (
        """IN(3, tell); SAY("%d", mod_timer(&timer, jiffies + 9)); PAUSE(5000); SAY("%d", del_timer_sync(&timer));
           SAY("%d", timer_pending(&timer));""",
        "1 1 0",
    ),
    "local_bh_disable holds a timer back": (
        "IN(1, tell); local_bh_disable(); mdelay(5); local_bh_enable();",
        "5a",
    ),
    "a timer that was shut down stays so": (
        'IN(1, tell); timer_shutdown_sync(&timer); mod_timer(&timer, jiffies); SAY("%d", timer_pending(&timer));',
        "0",
    ),
    "pending work is queued once": (
        """INIT_WORK(&work, note); preempt_disable(); SAY("%d", schedule_work(&work)); SAY("%d", schedule_work(&work));
           preempt_enable(); flush_work(&work); SAY("flushed");""",
        "1 0 work@0 flushed",
    ),
    "the system's queue runs work while other work sleeps": (
        "INIT_WORK(&work, nap); INIT_WORK(&second, note); schedule_work(&work); schedule_work(&second);",
        "work@0 woke",
    ),
    "an ordered queue does not": (
        """struct workqueue_struct *own = alloc_ordered_workqueue("own", 0); INIT_WORK(&work, nap);
           INIT_WORK(&second, note); queue_work(own, &work); queue_work(own, &second); destroy_workqueue(own);
           SAY("gone");""",
        "woke work@2 gone",
    ),
    "cancel_work_sync stops work that queues itself": (
        """INIT_WORK(&work, for_ever); schedule_work(&work); PAUSE(2500); cancel_work_sync(&work); PAUSE(5000);
           SAY("%d", runs);""",
        "3",
    ),
    "delayed work keeps its delay unless it is modified": (
        """INIT_DELAYED_WORK(&late, note); schedule_delayed_work(&late, 2); SAY("%d", schedule_delayed_work(&late, 9));
           PAUSE(4000); schedule_delayed_work(&late, 1); mod_delayed_work(system_wq, &late, 5);""",
        "0 work@3 work@10",
    ),
    "delayed work is cancelled or flushed": (
        """INIT_DELAYED_WORK(&late, note); schedule_delayed_work(&late, 2); SAY("%d", cancel_delayed_work_sync(&late));
           PAUSE(5000); schedule_delayed_work(&late, 50); flush_delayed_work(&late);""",
        "1 work@5",
    ),
    "a completion": (
        """IN(5, finish); SAY("%lu", wait_for_completion_timeout(&done, 2)); wait_for_completion(&done);
           SAY("%d", MS_NOW);""",
        "0 6",
    ),
    "a long ndelay builds on some kernels": ('ndelay(100000); SAY("%d", US_NOW);', "100"),
    "a wait queue": ('IN(5, finish); wait_event(waiters, runs); SAY("%d", MS_NOW);', "6"),
    "a semaphore": ('sema_init(&turn, 1); IN(5, finish); down(&turn); down(&turn); SAY("%d", MS_NOW);', "6"),
    "a kthread is woken to stop": (
        """struct task_struct *task = kthread_run(poll_thread, NULL, "poll"); PAUSE(15000);
           SAY("%d", kthread_stop(task)); SAY("%d %d", runs, MS_NOW);""",
        "7 2 15",
    ),
    "what request_irq refuses": (
        """flag = GET(); SAY("%d", REQUEST(only_count, NULL, IRQF_TRIGGER_RISING)); gpiod_direction_input(flag);
           SAY("%d", REQUEST(NULL, only_count, IRQF_TRIGGER_RISING));
           SAY("%d", REQUEST(only_count, NULL, IRQF_TRIGGER_RISING | IRQF_SHARED));
           SAY("%d", REQUEST(only_count, NULL, IRQF_TRIGGER_RISING));
           SAY("%d", REQUEST(only_count, NULL, IRQF_TRIGGER_RISING)); SAY("%d", gpiod_direction_output(flag, 1));""",
        "-5 -22 -22 0 -16 -5",
    ),
    "a pin and a PWM have one user": (
        """GET(); SAY("%ld", PTR_ERR(GET())); struct pwm_device *pwm = pwm_get(NULL, NULL);
           SAY("%ld", PTR_ERR(pwm_get(NULL, NULL))); pwm_put(pwm); SAY("%d", IS_ERR(pwm_get(NULL, NULL)));""",
        "-16 -16 0",
    ),
}
FALLING = "light_up(); REQUEST(%s, IRQF_TRIGGER_FALLING); %s"
REFUSED = {
    "IN(1, sleep_in_timer);": "msleep may sleep, but was called in atomic context",
    "IN(1, keep_lock);": "a timer returned with a spinlock held",
    "IN(1, delete_self);": "deadlock: del_timer_sync",
    "IN(1, tell); IN(1, tell);": "set up again while it was pending",
    "mod_timer(&timer, 1);": "before timer_setup",
    "hrtimer_start(&precise, 1, HRTIMER_MODE_REL);": "before hrtimer_setup",
    "schedule_work(&work);": "before INIT_WORK",
    "INIT_WORK(&work, cancel_self); schedule_work(&work);": "waits for the work that called it",
    "static struct completion zeros; complete(&zeros);": "a completion was used before",
    "static wait_queue_head_t zeros; wake_up(&zeros);": "a wait queue was used before",
    "udelay(20000);": "does not build in a kernel",
    "spin_lock(&spin); kfree(kzalloc(1, GFP_KERNEL));": "GFP_KERNEL may sleep",
    'kthread_run(poll_thread, NULL, "poll"); ledtwin_linux_remove();': "a kthread was left running",
    "IN(1, tell); ledtwin_linux_remove();": "a timer ran after the driver was removed",
    "light_up(); REQUEST(only_count, NULL, 0);": "needs one trigger",
    FALLING % ("cut_sleepily, NULL", ""): "gpiod_set_value_cansleep may sleep",
    FALLING % ("disable_self, NULL", ""): "disable_irq may sleep",
    "light_up(); REQUEST(only_count, NULL, IRQF_TRIGGER_LOW);": "an interrupt storm",
}
WARNED = {
    FALLING % ("take_spinlock, NULL", "spin_lock(&spin); spin_unlock(&spin);"): "without spin_lock_irqsave",
    FALLING % ("only_count, NULL", "enable_irq(gpiod_to_irq(flag));"): "unbalanced enable_irq",
    "static struct mutex zeros; mutex_lock(&zeros);": "before mutex_init",
    "timer_setup(&timer, tell, TIMER_DEFERRABLE);": "deferrable",
    "INIT_DELAYED_WORK(&late, note); schedule_delayed_work(&late, 1); ledtwin_linux_suspend(true);": (
        "While the system was suspended"
    ),
    "IN(1, tell); ledtwin_linux_shutdown();": "While the system was shut down",
}
# How long each takes from FAILFLAG's fall to PWMPOW's: the interrupt, any change of task, and two calls.
ANSWERS = {
    FALLING % ("cut_power, NULL", ""): 2200,
    "light_up(); REQUEST(NULL, cut_sleepily, IRQF_TRIGGER_LOW | IRQF_ONESHOT);": 7200,
    """light_up(); ledtwin_linux_property("interrupts", "5,2");
       request_irq(platform_get_irq_byname(NULL, "fault"), cut_power, 0, "", NULL);""": 2200,
}
HELD = FALLING % (
    "cut_power, NULL",
    "disable_irq(gpiod_to_irq(flag)); PAUSE(22000); enable_irq(gpiod_to_irq(flag));",
)
FREED = FALLING % ("cut_power, NULL", "free_irq(gpiod_to_irq(flag), NULL);")
TOGGLED = "GET(); PRECISELY(10, toggle);"
PULSE = """gpiod_set_value(GET(), 1); PRECISELY(10, hog);
    %s gpiod_set_value(en, 0); udelay(20); gpiod_set_value(en, 1); %s"""
CUT, GUARDED = PULSE % ("", ""), PULSE % ("local_irq_disable();", "local_irq_enable();")
SLEPT = """GET(); msleep(2); gpiod_set_value(en, 1);
    for (int i = 0; i < 16; i++) udelay(5), gpiod_set_value(en, 0), usleep_range(50, %d), gpiod_set_value(en, 1);"""
TWO_TESTS = """for (int i = 0; i < 2; i++) {
    ledtwin_test_begin(i ? "b" : "a"); gpiod_set_value(GET(), 1); IN(50, tell); ledtwin_test_end(); }"""
OTHERS = [TWO_TESTS, HELD, FREED, TOGGLED, CUT, GUARDED, SLEPT % 200, SLEPT % 90]
SCENES = Scenes("linux", TOP, [*(body for body, _ in SAYS.values()), *REFUSED, *WARNED, *ANSWERS, *OTHERS])
FAULT = OPEN_STRING | {"pins": "PWMPOW=enable,PWMDRV=dim,FAILFLAG=fault"}


@pytest.mark.parametrize("name", SAYS)
def test_the_kernel_does_as_linux_does(name, capfd):
    body, said = SAYS[name]
    assert warnings(SCENES.run(body)) == []
    assert capfd.readouterr().out.split() == said.split()


@pytest.mark.parametrize("body", REFUSED, ids=REFUSED.values())
def test_what_would_crash_or_hang_a_kernel_ends_the_run(body):
    assert REFUSED[body] in error(SCENES.run(body, **FAULT | {"span": 60 * MS}))


@pytest.mark.parametrize("body", WARNED, ids=WARNED.values())
def test_a_backtrace_or_a_doubt_is_a_warning(body):
    assert WARNED[body] in warnings(SCENES.run(body, **FAULT if "light_up" in body else {}))[0]


@pytest.mark.parametrize("body", ANSWERS, ids=["a handler", "a thread", "the tree's"])
def test_an_interrupt_of_failflag_switches_the_chip_off(body):
    trial = SCENES.run(body, after=["expect state off"], **FAULT)
    assert reasons(trial) == []
    assert edges(trial, "PWMPOW")[-1] - edges(trial, "FAILFLAG")[-2] == ANSWERS[body]


def test_an_edge_waits_for_a_disabled_interrupt_and_is_lost_on_a_freed_one():
    assert edges(SCENES.run(HELD, **FAULT), "PWMPOW")[-1] // MS == 25
    assert ending(SCENES.run(FREED, **FAULT)).state != "off"


def test_a_unit_test_leaves_the_next_no_pin_and_no_timer():
    assert reasons(SCENES.run(TWO_TESTS)) == []


def test_an_hrtimer_keeps_its_rhythm():
    assert widths(SCENES.run(TOGGLED)) == [40 * US] * 3


def test_a_handler_stretches_a_pulse_unless_interrupts_are_off():
    assert widths(SCENES.run(CUT))[1] == pytest.approx(312 * US, abs=US)
    assert widths(SCENES.run(GUARDED))[1] == 20_100


def test_usleep_range_is_judged_at_its_long_end():
    (reason,) = reasons(SCENES.run(SLEPT % 200))
    assert "t_lo.max" in reason and "200.1 µs" in reason
    assert reasons(SCENES.run(SLEPT % 90)) == []


@pytest.mark.parametrize(("ms", "passes"), [(2, False), (3, True)])
def test_ktime_has_a_phase_which_leaves_an_hrtimer_its_length(ms, passes):
    """Two of its milliseconds can be just over one, and PWMDRV must wait for 1.5. The timer waits for 1.6."""
    top = """struct gpio_desc *dim; struct hrtimer timer;
        enum hrtimer_restart light(struct hrtimer *self) {
            return (void)self, gpiod_set_value(dim, 1), HRTIMER_NORESTART;
        }"""
    body = f"""dim = gpiod_get(NULL, "dim", GPIOD_OUT_LOW); gpiod_get(NULL, "enable", GPIOD_OUT_HIGH);
        hrtimer_setup(&timer, light, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
        ktime_t began = ktime_get();
        hrtimer_start(&timer, began + 1600 * NSEC_PER_USEC, HRTIMER_MODE_ABS);
        while (ktime_to_ms(ktime_get()) - ktime_to_ms(began) < {ms}) {{}}
        if ({ms} == 3) ledtwin_expect("PWMDRV", "1");
        gpiod_set_value(dim, 1);"""
    scenes = Scenes("linux", "#include <linux/hrtimer.h>\n" + top, [body], "PWMPOW=enable,PWMDRV=dim")
    found = reasons(scenes.run(body, board="BD6150MUV"))
    assert ["after_pwmpow" in each for each in found] == [True] * (not passes)
