/* What runs later: timers, work and kernel threads. */

struct timer_list {
    void (*function)(struct timer_list *);
    unsigned long expires;
    struct ledtwin_alarm alarm;
};
#define TIMER_DEFERRABLE 1U
#define TIMER_IRQSAFE 2U
#define DEFINE_TIMER(name, function) struct timer_list name = {function, 0, {}}
#define from_timer(owner, timer, member) container_of(timer, __typeof__(*owner), member)
#define timer_container_of from_timer
void timer_setup(struct timer_list *timer, void (*function)(struct timer_list *), unsigned flags);
int mod_timer(struct timer_list *timer, unsigned long expires);
void add_timer(struct timer_list *timer);
int timer_delete_sync(struct timer_list *timer);
int timer_shutdown_sync(struct timer_list *timer);
static inline int timer_delete(struct timer_list *timer) { return ledtwin_alarm_stop(&timer->alarm); }
static inline int timer_pending(const struct timer_list *timer) { return timer->alarm.armed || timer->alarm.irq.pending; }
#define del_timer timer_delete
#define del_timer_sync timer_delete_sync

#ifndef CLOCK_MONOTONIC
#define CLOCK_MONOTONIC 1
#endif
enum hrtimer_restart { HRTIMER_NORESTART, HRTIMER_RESTART };
enum hrtimer_mode {
    HRTIMER_MODE_ABS, HRTIMER_MODE_REL, HRTIMER_MODE_ABS_PINNED, HRTIMER_MODE_REL_PINNED, HRTIMER_MODE_ABS_SOFT,
    HRTIMER_MODE_REL_SOFT, HRTIMER_MODE_ABS_HARD = 8, HRTIMER_MODE_REL_HARD
};
struct hrtimer {
    enum hrtimer_restart (*function)(struct hrtimer *);
    ktime_t expires;
    u64 slack;
    struct ledtwin_alarm alarm;
};
void hrtimer_setup(struct hrtimer *timer, enum hrtimer_restart (*function)(struct hrtimer *), int clock,
                   enum hrtimer_mode mode);
#define hrtimer_init(timer, clock, mode) hrtimer_setup(timer, NULL, clock, mode)
void hrtimer_start_range_ns(struct hrtimer *timer, ktime_t time, u64 slack, enum hrtimer_mode mode);
#define hrtimer_start(timer, time, mode) hrtimer_start_range_ns(timer, time, 0, mode)
int hrtimer_try_to_cancel(struct hrtimer *timer);
int hrtimer_cancel(struct hrtimer *timer);
bool hrtimer_active(const struct hrtimer *timer);
u64 hrtimer_forward(struct hrtimer *timer, ktime_t now, ktime_t interval);
#define hrtimer_forward_now(timer, interval) hrtimer_forward(timer, ktime_get(), interval)
#define hrtimer_get_expires(timer) ((timer)->expires)
#define hrtimer_set_expires(timer, time) ((void)((timer)->expires = (time)))
#define hrtimer_get_remaining(timer) ((timer)->expires - ktime_get())

struct workqueue_struct;
struct work_struct;
typedef void (*work_func_t)(struct work_struct *);
struct work_struct {
    work_func_t func;
    int cancellers; /* it cannot be queued while any waits for it */
    struct ledtwin_work host;
    bool is_freezable; /* as its queue is */
};
struct delayed_work {
    struct work_struct work;
    struct workqueue_struct *wq;
    struct timer_list timer;
};
enum { WQ_UNBOUND = 2, WQ_FREEZABLE = 4, WQ_MEM_RECLAIM = 8, WQ_HIGHPRI = 16, WQ_POWER_EFFICIENT = 128 };
extern struct workqueue_struct *const system_wq, *const system_freezable_wq;
#define system_highpri_wq system_wq
#define system_long_wq system_wq
#define system_unbound_wq system_wq
#define system_freezable_power_efficient_wq system_freezable_wq
#define system_power_efficient_wq system_wq
struct workqueue_struct *alloc_workqueue(const char *name, unsigned flags, int most_at_once, ...);
#define alloc_ordered_workqueue(name, ...) alloc_workqueue(name, LEDTWIN_SECOND(~, __VA_ARGS__, ~), 1)
#define create_freezable_workqueue(name) alloc_workqueue(name, WQ_FREEZABLE, 1)
#define create_singlethread_workqueue(name) alloc_workqueue(name, 0, 1)
#define create_workqueue create_singlethread_workqueue
void flush_workqueue(struct workqueue_struct *queue);
void destroy_workqueue(struct workqueue_struct *queue);

#define DECLARE_WORK(name, function) struct work_struct name = {function, 0, {}, false}
#define DECLARE_DELAYED_WORK(name, function) struct delayed_work name = {{function, 0, {}, false}, NULL, {}}
#define to_delayed_work(item) container_of(item, struct delayed_work, work)
void INIT_WORK(struct work_struct *work, work_func_t function);
void INIT_DELAYED_WORK(struct delayed_work *delayed, work_func_t function);
bool queue_work(struct workqueue_struct *queue, struct work_struct *work);
bool queue_delayed_work(struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay);
bool mod_delayed_work(struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay);
bool flush_work(struct work_struct *work);
bool flush_delayed_work(struct delayed_work *delayed);
bool cancel_work_sync(struct work_struct *work);
bool cancel_delayed_work(struct delayed_work *delayed);
bool cancel_delayed_work_sync(struct delayed_work *delayed);
#define schedule_work(work) queue_work(system_wq, work)
#define schedule_delayed_work(delayed, delay) queue_delayed_work(system_wq, delayed, delay)
#define flush_scheduled_work() flush_workqueue(system_wq)
static inline bool work_pending(struct work_struct *work) { return work->host.queued; }
static inline bool delayed_work_pending(struct delayed_work *delayed) {
    return timer_pending(&delayed->timer) || work_pending(&delayed->work);
}

struct task_struct;
struct task_struct *kthread_create(int (*function)(void *), void *data, const char *name, ...);
int wake_up_process(struct task_struct *task);
static inline struct task_struct *ledtwin_woken(struct task_struct *task) { return wake_up_process(task), task; }
#define kthread_run(...) ledtwin_woken(kthread_create(__VA_ARGS__))
bool kthread_should_stop(void);
int kthread_stop(struct task_struct *task);
long schedule_timeout_interruptible(long timeout);
#define schedule_timeout_uninterruptible schedule_timeout_interruptible
