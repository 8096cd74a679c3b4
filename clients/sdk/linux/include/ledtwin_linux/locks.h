/* The interrupt mask, locks and waiting. Only the mask keeps a stall out: a plain spin_lock lets interrupts in. */

#define local_irq_disable() ((void)ledtwin_mask(1))
#define local_irq_enable() ((void)ledtwin_mask(0))
#define local_irq_save(flags) ((void)((flags) = (unsigned long)ledtwin_mask(1)))
#define local_irq_restore(flags) ((void)ledtwin_mask((flags) != 0))
#define irqs_disabled ledtwin_is_masked
#define in_interrupt ledtwin_in_handler

void preempt_disable(void);
void preempt_enable(void);
void local_bh_disable(void);
void local_bh_enable(void);
bool in_atomic(void);
void ledtwin_may_sleep(const char *call);
#define might_sleep() ledtwin_may_sleep(__func__)
#define cond_resched() (ledtwin_may_sleep("cond_resched"), ledtwin_yield())

typedef struct spinlock {
    bool held;
    unsigned taken_in, open_to; /* the interrupts that have taken it, and those that were let in while it was held */
} spinlock_t, raw_spinlock_t;
#define DEFINE_SPINLOCK(name) spinlock_t name = {}
#define DEFINE_RAW_SPINLOCK DEFINE_SPINLOCK
#define spin_lock_init(lock) ((void)memset(lock, 0, sizeof *(lock)))
void spin_lock(spinlock_t *lock);
void spin_unlock(spinlock_t *lock);
#define spin_lock_bh(lock) (local_bh_disable(), spin_lock(lock))
#define spin_unlock_bh(lock) (spin_unlock(lock), local_bh_enable())
#define spin_lock_irq(lock) (local_irq_disable(), spin_lock(lock))
#define spin_unlock_irq(lock) (spin_unlock(lock), local_irq_enable())
#define spin_lock_irqsave(lock, flags) (local_irq_save(flags), spin_lock(lock))
#define spin_unlock_irqrestore(lock, flags) (spin_unlock(lock), local_irq_restore(flags))
#define raw_spin_lock_init spin_lock_init
#define raw_spin_lock spin_lock
#define raw_spin_unlock spin_unlock
#define raw_spin_lock_irqsave spin_lock_irqsave
#define raw_spin_unlock_irqrestore spin_unlock_irqrestore
/* With one core, a writer's lock is a spinlock. */
typedef spinlock_t rwlock_t;
#define DEFINE_RWLOCK DEFINE_SPINLOCK
#define rwlock_init spin_lock_init
#define write_lock spin_lock
#define write_unlock spin_unlock
#define write_lock_irqsave spin_lock_irqsave
#define write_unlock_irqrestore spin_unlock_irqrestore
#define read_lock(lock) (spin_lock(lock), (void)((lock)->held = false)) /* readers may nest */
#define read_unlock(lock) ((lock)->held = true, spin_unlock(lock))
#define read_lock_irqsave(lock, flags) (local_irq_save(flags), read_lock(lock))
#define read_unlock_irqrestore(lock, flags) (read_unlock(lock), local_irq_restore(flags))

struct mutex {
    struct ledtwin_mutex host;
    bool is_ready;
};
#define __MUTEX_INITIALIZER(name) {{}, true}
#define DEFINE_MUTEX(name) struct mutex name = __MUTEX_INITIALIZER(name)
static inline void mutex_init(struct mutex *lock) { spin_lock_init(lock), lock->is_ready = true; }
#define mutex_destroy(lock) ((void)(lock))
#define devm_mutex_init(device, lock) ((void)(device), mutex_init(lock), 0)
void mutex_lock(struct mutex *lock);
int mutex_trylock(struct mutex *lock);
void mutex_unlock(struct mutex *lock);
static inline int mutex_lock_interruptible(struct mutex *lock) { return mutex_lock(lock), 0; }
static inline bool mutex_is_locked(struct mutex *lock) { return lock->host.holder != NULL; }
#define lockdep_assert_held(lock) ((void)(lock))

/* guard(mutex)(&lock) and the like hold until the end of the block. */
struct ledtwin_guard {
    struct mutex *sleeping;
    spinlock_t *spinning;
    int was_masked; /* -1 if it leaves the mask alone */
};
struct ledtwin_guard ledtwin_guard(struct mutex *sleeping, spinlock_t *spinning, bool masks);
void ledtwin_unguard(const struct ledtwin_guard *held);
#define LEDTWIN_GUARD(name, kind) \
    struct ledtwin_guard name __attribute__((cleanup(ledtwin_unguard), unused)) = LEDTWIN_GUARD_##kind
#define guard(kind) LEDTWIN_GUARD(LEDTWIN_UNIQUE, kind)
#define scoped_guard(kind, ...) \
    for (LEDTWIN_GUARD(ledtwin_held, kind)(__VA_ARGS__), *ledtwin_once = &ledtwin_held; ledtwin_once; ledtwin_once = NULL)
#define LEDTWIN_GUARD_mutex(lock) ledtwin_guard(lock, NULL, false)
#define LEDTWIN_GUARD_spinlock(lock) ledtwin_guard(NULL, lock, false)
#define LEDTWIN_GUARD_spinlock_irq LEDTWIN_GUARD_spinlock_irqsave
#define LEDTWIN_GUARD_spinlock_irqsave(lock) ledtwin_guard(NULL, lock, true)
#define LEDTWIN_GUARD_irqsave() ledtwin_guard(NULL, NULL, true)

/* No signal ever comes, so the interruptible calls are the plain ones. */
#define MAX_SCHEDULE_TIMEOUT LONG_MAX
struct completion {
    unsigned done;
    bool is_ready;
};
#define DECLARE_COMPLETION(name) struct completion name = {0, true}
#define DECLARE_COMPLETION_ONSTACK DECLARE_COMPLETION
static inline void init_completion(struct completion *completion) { completion->done = 0, completion->is_ready = true; }
static inline void reinit_completion(struct completion *completion) { completion->done = 0; }
void complete(struct completion *completion);
void complete_all(struct completion *completion);
unsigned long wait_for_completion_timeout(struct completion *completion, unsigned long timeout);
static inline int wait_for_completion(struct completion *completion) {
    return wait_for_completion_timeout(completion, MAX_SCHEDULE_TIMEOUT), 0;
}
#define wait_for_completion_interruptible wait_for_completion
#define wait_for_completion_interruptible_timeout(...) ((long)wait_for_completion_timeout(__VA_ARGS__))

typedef struct wait_queue_head {
    bool is_ready;
} wait_queue_head_t;
#define DECLARE_WAIT_QUEUE_HEAD(name) wait_queue_head_t name = {true}
#define init_waitqueue_head(queue) ((void)((queue)->is_ready = true))
void wake_up(wait_queue_head_t *queue);
#define wake_up_all wake_up
#define wake_up_interruptible wake_up
uint64_t ledtwin_after_jiffies(const char *call, unsigned long timeout);
/* Returns 0 once the deadline has passed. */
int ledtwin_await(const void *object, uint64_t deadline);
/* At least 1. */
long ledtwin_jiffies_until(uint64_t deadline);
#define wait_event_timeout(queue, condition, timeout)                                      \
    __extension__({                                                                        \
        bool ledtwin_met;                                                                  \
        ledtwin_may_sleep("wait_event");                                                   \
        uint64_t ledtwin_end = ledtwin_after_jiffies("wait_event_timeout", timeout);       \
        while (!(ledtwin_met = (condition)) && ledtwin_await(&(queue), ledtwin_end)) continue; \
        ledtwin_met || (condition) ? ledtwin_jiffies_until(ledtwin_end) : 0;               \
    })
#define wait_event(queue, condition) __extension__({ wait_event_timeout(queue, condition, MAX_SCHEDULE_TIMEOUT); 0; })
#define wait_event_interruptible wait_event
#define wait_event_interruptible_timeout wait_event_timeout
