"""Zephyr's threads, timers, work and locks. Results and error numbers are those of Zephyr's own kernel/.

A tick is 100 µs, an interrupt takes 1 µs to enter, and a change of thread 2 µs.
"""

import pytest
from exec.kit import US, error, reasons, widths
from exec.scenes import Scenes

pytestmark = pytest.mark.slow

TOP = r"""
static const struct gpio_dt_spec en = GPIO_DT_SPEC_GET(DT_NODELABEL(light), enable_gpios);
#define ON() gpio_pin_configure_dt(&en, GPIO_OUTPUT_ACTIVE)
K_THREAD_STACK_DEFINE(stack, 512);
K_SEM_DEFINE(sem, 0, 2);
K_MUTEX_DEFINE(mutex);
K_MSGQ_DEFINE(queue, sizeof(int), 2, 4);
K_EVENT_DEFINE(event);
struct k_thread threads[2];
struct k_mutex zeroed;
struct k_work_sync sync_;
struct k_work work;
struct k_work_delayable late;
struct k_timer timer;
struct item { sys_snode_t node; int value; };
STRUCT_SECTION_ITERABLE(item, first) = {{NULL}, 4};
STRUCT_SECTION_ITERABLE(item, second) = {{NULL}, 4};
#define THREAD(name, body) void name(void *a, void *b, void *c) { (void)a, (void)b, (void)c; body; }
#define START(n, entry, priority) k_thread_create(&threads[n], stack, 512, entry, #n, 0, 0, priority, 0, K_NO_WAIT)
THREAD(speak, SAY("%s", (char *)a))
THREAD(labour, SAY("begin"); k_busy_wait(3000); SAY("end"))
THREAD(take, SAY("%s:%d", (char *)a, k_sem_take(&sem, K_MSEC(5))))
THREAD(hold, k_mutex_lock(&mutex, K_FOREVER); k_busy_wait(3000); SAY("holder"); k_mutex_unlock(&mutex))
THREAD(hold_zeroed, k_mutex_lock(&zeroed, K_FOREVER))
THREAD(doze, SAY("%d", k_msleep(10)))
THREAD(cut_in, k_usleep(100); k_busy_wait(400))
THREAD(await_both, SAY("%u", k_event_wait_all(&event, 6, false, K_FOREVER)))
K_THREAD_DEFINE(defined, 512, speak, "defined", 0, 0, -1, 0, SYS_FOREVER_MS);
#define TIMER(name, body) void name(struct k_timer *self) { (void)self; body; }
#define EVERY(ms, expiry) (k_timer_init(&timer, expiry, stopped), k_timer_start(&timer, K_MSEC(ms), K_MSEC(ms)))
TIMER(tell, SAY("%d%s", MS_NOW, k_is_in_isr() ? "i" : ""))
TIMER(stopped, SAY("stopped"))
TIMER(sleep_in_timer, k_msleep(1))
TIMER(lock_in_timer, k_mutex_lock(&mutex, K_NO_WAIT))
TIMER(take_in_timer, k_sem_take(&sem, K_MSEC(1)))
#define WORK(name, body) void name(struct k_work *self) { (void)self; body; }
WORK(note, SAY("work@%d", MS_NOW))
WORK(nap, k_msleep(2); SAY("woke"))
WORK(again, static int runs; if (!runs++) SAY("%d", k_work_submit(self)); SAY("run"))
WORK(flush_self, k_work_flush(self, &sync_))
"""
SAYS = {
    "a higher priority runs at once": ('START(0, speak, 1); START(1, speak, -1); SAY("main");', "1 main 0"),
    "an equal one waits for a yield": ('START(0, speak, 0); SAY("a"); k_yield(); SAY("b");', "a 0 b"),
    "a waking thread cuts in": ('START(0, labour, 1); k_msleep(1); SAY("main");', "begin main end"),
    "but not into a cooperative one": (
        'k_thread_priority_set(k_current_get(), -5); START(0, labour, -1); k_msleep(1); SAY("main");',
        "begin end main",
    ),
    "the scheduler's lock": ('k_sched_lock(); START(0, speak, -1); SAY("a"); k_sched_unlock();', "a 0"),
    "a defined thread": ('SAY("a"); k_thread_start(defined); SAY("b");', "a defined b"),
    "suspend, join and abort": (
        """k_thread_suspend(START(0, speak, 1)); SAY("%d", k_thread_join(threads, K_MSEC(1)) == -EAGAIN);
           k_thread_resume(threads); SAY("%d", k_thread_join(threads, K_FOREVER));
           k_thread_abort(START(1, speak, 1));""",
        "1 0 0",
    ),
    "a wakeup returns the rest, rounded up": (
        "START(0, doze, -1); k_busy_wait(4500); k_wakeup(threads);",
        "6",
    ),
    "a semaphore's limit": (
        """for (int i = 0; i < 3; i++) k_sem_give(&sem);
           for (int i = 0; i < 3; i++) SAY("%d", k_sem_take(&sem, K_NO_WAIT));
           SAY("%d %d", k_sem_take(&sem, K_MSEC(2)), k_sem_init(&sem, 2, 1)); SAY("%d", MS_NOW);""",
        "0 0 -16 -11 -22 2",
    ),
    "the highest waiter gets a give": (
        "START(0, take, -1); START(1, take, -2); k_sem_give(&sem);",
        "1:0 0:-11",
    ),
    "a reset fails the waiters": ('START(0, take, -1); k_sem_reset(&sem); SAY("main");', "0:-11 main"),
    "a mutex lends its waiter's priority": (
        """START(0, hold, 5); k_msleep(1); START(1, speak, 3); SAY("%d", k_mutex_unlock(&mutex));
           SAY("%d", k_mutex_lock(&mutex, K_NO_WAIT)); SAY("%d", k_mutex_lock(&mutex, K_FOREVER));""",
        "-1 -16 holder 0 1",
    ),
    "a message queue": (
        """for (int i = 7; i < 10; i++) SAY("%d", k_msgq_put(&queue, &i, K_NO_WAIT) == -ENOMSG);
           for (int item; !k_msgq_get(&queue, &item, K_MSEC(1));) SAY("%d", item);""",
        "0 0 1 7 8",
    ),
    "events": (
        'START(0, await_both, -1); k_event_post(&event, 3); SAY("a"); k_event_post(&event, 4);',
        "a 6",
    ),
    "atomics return the old value": (
        """atomic_t n = ATOMIC_INIT(5); ATOMIC_DEFINE(bits, 100) = {0};
           SAY("%ld", atomic_inc(&n)); SAY("%ld", atomic_sub(&n, 2)); SAY("%d", atomic_cas(&n, 3, 9));
           SAY("%d", atomic_cas(&n, 4, 12)); SAY("%ld", atomic_and(&n, 6)); SAY("%ld", atomic_clear(&n));
           SAY("%d", atomic_test_and_set_bit(bits, 70));
           SAY("%d%d", atomic_test_bit(bits, 70), atomic_test_bit(bits, 6));""",
        "5 6 0 1 12 4 0 10",
    ),
    "absolute timeouts": (
        """k_busy_wait(700); k_sleep(K_TIMEOUT_ABS_MS(3)); SAY("%d", US_NOW);
           k_sleep(K_TIMEOUT_ABS_MS(1)); SAY("%d", US_NOW);""",
        "3000 3100",
    ),
    "lists and sections": (
        """sys_slist_t list = SYS_SLIST_STATIC_INIT(&list); struct item *each;
           STRUCT_SECTION_FOREACH(item, one) sys_slist_append(&list, &one->node);
           SYS_SLIST_FOR_EACH_CONTAINER(&list, each, node) SAY("%d", each->value);
           while (sys_slist_get(&list)) SAY("got");""",
        "4 4 got got",
    ),
    "a timer runs in an interrupt": (
        'EVERY(2, tell); k_msleep(5); SAY("%u", k_timer_status_get(&timer)); k_timer_stop(&timer);',
        "2i 4i 2 stopped",
    ),
    "held-up expiries all come": (
        "EVERY(1, tell); unsigned key = irq_lock(); k_busy_wait(3500); irq_unlock(key); k_timer_stop(&timer);",
        "3i 3i 3i stopped",
    ),
    "a spent timer calls no stop function": (
        """k_timer_init(&timer, NULL, stopped); k_timer_start(&timer, K_MSEC(3), K_NO_WAIT);
           SAY("%u", k_timer_remaining_get(&timer)); SAY("%u", k_timer_status_sync(&timer));
           k_timer_stop(&timer); SAY("%d", MS_NOW);""",
        "3 1 3",
    ),
    "the system queue outranks main": (
        'k_work_init(&work, note); SAY("%d", k_work_submit(&work));',
        "work@0 1",
    ),
    "queued work is queued once": (
        """k_work_init(&work, note); k_sched_lock(); k_work_submit(&work); SAY("%d", k_work_submit(&work));
           k_sched_unlock();""",
        "0 work@0",
    ),
    "running work is queued again": ("k_work_init(&work, again); k_work_submit(&work);", "2 run run"),
    "work that is being cancelled": (
        """k_work_init(&work, nap); k_work_submit(&work); SAY("%d", k_work_cancel(&work));
           SAY("%d", k_work_submit(&work)); SAY("%d", k_work_cancel_sync(&work, &sync_));""",
        "3 -16 woke 1",
    ),
    "schedule keeps a delay, reschedule moves it": (
        """k_work_init_delayable(&late, note); k_work_schedule(&late, K_MSEC(2)); k_work_schedule(&late, K_MSEC(9));
           k_msleep(3); k_work_schedule(&late, K_MSEC(1)); k_work_reschedule(&late, K_MSEC(4));""",
        "work@2 work@7",
    ),
    "a delay is cancelled or flushed": (
        """k_work_init_delayable(&late, note); k_work_schedule(&late, K_MSEC(2)); k_work_cancel_delayable(&late);
           k_msleep(5); k_work_schedule(&late, K_MSEC(50)); SAY("%d", k_work_flush_delayable(&late, &sync_));""",
        "work@5 1",
    ),
    "a queue of one's own": (
        """static struct k_work_q own; k_work_init(&work, note); SAY("%d", k_work_submit_to_queue(&own, &work));
           k_work_queue_start(&own, stack, 512, 5, NULL); SAY("%d", k_work_submit_to_queue(&own, &work));""",
        "-19 1 work@0",
    ),
}
REFUSED = {
    "EVERY(1, sleep_in_timer);": "k_sleep was called from an interrupt",
    "EVERY(1, lock_in_timer);": "k_mutex_lock was called from an interrupt",
    "k_sem_give(&sem); EVERY(1, take_in_timer);": "takes only K_NO_WAIT",
    "EVERY(1, tell); EVERY(1, tell);": "k_timer_init was called on a running timer",
    "static struct k_spinlock lock; K_SPINLOCK(&lock) k_msleep(1);": "while it held a spinlock",
    "static struct k_sem bare; k_sem_give(&bare);": "before k_sem_init",
    "k_mutex_lock(&zeroed, K_FOREVER); START(0, hold_zeroed, -1);": "before k_mutex_init",
    "k_sem_take(&sem, K_FOREVER);": "deadlock",
    "k_sched_unlock();": "with no k_sched_lock",
    "START(0, speak, 15);": "15 is no thread priority",
    "START(0, speak, 1); START(0, speak, 1);": "still running",
    'k_thread_create(threads, stack, 512, speak, "", 0, 0, 1, K_ESSENTIAL, K_NO_WAIT);': "K_ESSENTIAL",
    "k_work_submit(&work);": "before k_work_init",
    "k_work_init(&work, NULL);": "needs a handler",
    "k_work_init(&work, flush_self); k_work_submit(&work);": "deadlock: k_work_flush",
    "k_work_init_delayable(&late, note); k_work_cancel(&late.work);": "use its _delayable form",
    "k_work_init_delayable(&late, note); k_work_schedule(&late, K_MSEC(1)); k_work_init_delayable(&late, note);": (
        "pending work"
    ),
}
PULSE = (
    "ON(); START(0, cut_in, -1); %s gpio_pin_set_dt(&en, 0); k_busy_wait(250); gpio_pin_set_dt(&en, 1); %s"
)
CUT, GUARDED = PULSE % ("", ""), PULSE % ("k_sched_lock();", "k_sched_unlock();")
SLEPT = """ON(); gpio_pin_set_dt(&en, 0); k_timer_init(&timer, NULL, NULL); k_timer_start(&timer, K_MSEC(1), K_NO_WAIT);
    k_timer_status_sync(&timer); gpio_pin_set_dt(&en, 1);"""
SCENES = Scenes("zephyr", TOP, [*(body for body, _ in SAYS.values()), *REFUSED, CUT, GUARDED, SLEPT])


@pytest.mark.parametrize("name", SAYS)
def test_the_kernel_does_as_zephyr_does(name, capfd):
    body, said = SAYS[name]
    assert SCENES.run(body).errors == ()
    assert capfd.readouterr().out.split() == said.split()


@pytest.mark.parametrize("body", REFUSED, ids=REFUSED.values())
def test_what_zephyr_asserts_or_hangs_on_ends_the_run(body):
    assert REFUSED[body] in error(SCENES.run(body))


def test_a_higher_thread_stretches_a_pulse_unless_the_scheduler_is_locked():
    # It wakes at 200 µs and works for 400.
    assert widths(SCENES.run(CUT))[1] == pytest.approx(600 * US, abs=5 * US)
    assert widths(SCENES.run(GUARDED))[1] == 250 * US + 100


def test_a_timer_is_judged_at_its_short_end():
    # The tick that has begun counts, so 1 ms may be little over 900 µs: too short to switch BD1754HFN off.
    assert any("t_lo.max" in reason and "k_timer_start" in reason for reason in reasons(SCENES.run(SLEPT)))
