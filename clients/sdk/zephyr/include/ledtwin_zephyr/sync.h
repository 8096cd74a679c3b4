/* Locks, semaphores, message queues and events. */

static inline unsigned irq_lock(void) { return (unsigned)ledtwin_mask(1); }
static inline void irq_unlock(unsigned key) { ledtwin_mask(key != 0); }
#define arch_irq_lock irq_lock
#define arch_irq_unlock irq_unlock
static inline bool k_is_in_isr(void) { return ledtwin_in_handler(); }

typedef struct {
    int key;
} k_spinlock_key_t;
struct k_spinlock {
    bool held;
};
k_spinlock_key_t k_spin_lock(struct k_spinlock *lock);
void k_spin_unlock(struct k_spinlock *lock, k_spinlock_key_t key);
#define K_SPINLOCK(lock)                                                                               \
    for (k_spinlock_key_t ledtwin_key = k_spin_lock(lock), *ledtwin_once = &ledtwin_key; ledtwin_once; \
         k_spin_unlock(lock, ledtwin_key), ledtwin_once = NULL)
#define K_SPINLOCK_BREAK continue

struct k_mutex {
    struct ledtwin_mutex host;
    bool is_ready;
};
#define Z_MUTEX_INITIALIZER(name) {{}, true}
#define K_MUTEX_DEFINE(name) struct k_mutex name = Z_MUTEX_INITIALIZER(name)
int k_mutex_init(struct k_mutex *mutex);
int k_mutex_lock(struct k_mutex *mutex, k_timeout_t timeout);
int k_mutex_unlock(struct k_mutex *mutex);

struct k_sem {
    struct ledtwin_semaphore host;
};
#define K_SEM_MAX_LIMIT UINT_MAX
#define Z_SEM_INITIALIZER(name, count, limit) {{count, limit}}
#define K_SEM_DEFINE(name, count, limit)   \
    struct k_sem name = {{count, limit}}; \
    BUILD_ASSERT((limit) != 0 && (count) <= (limit), "a semaphore's count must be within a limit above 0")
int k_sem_init(struct k_sem *semaphore, unsigned count, unsigned limit);
int k_sem_take(struct k_sem *semaphore, k_timeout_t timeout);
void k_sem_give(struct k_sem *semaphore);
void k_sem_reset(struct k_sem *semaphore);
static inline unsigned k_sem_count_get(struct k_sem *semaphore) { return semaphore->host.count; }

struct k_msgq {
    struct ledtwin_queue host;
};
#define K_MSGQ_DEFINE(name, size, capacity, alignment)      \
    static char ledtwin_items_##name[(size) * (capacity)]; \
    struct k_msgq name = {{ledtwin_items_##name, size, capacity, 0, 0}}
void k_msgq_init(struct k_msgq *queue, char *buffer, size_t size, uint32_t capacity);
int k_msgq_put(struct k_msgq *queue, const void *item, k_timeout_t timeout);
int k_msgq_get(struct k_msgq *queue, void *item, k_timeout_t timeout);
int k_msgq_peek(struct k_msgq *queue, void *item);
static inline void k_msgq_purge(struct k_msgq *queue) { ledtwin_queue_clear(&queue->host); }
static inline uint32_t k_msgq_num_used_get(struct k_msgq *queue) { return (uint32_t)queue->host.count; }
static inline uint32_t k_msgq_num_free_get(struct k_msgq *queue) {
    return (uint32_t)(queue->host.capacity - queue->host.count);
}

struct k_event {
    uint32_t events;
};
#define K_EVENT_DEFINE(name) struct k_event name = {0}
static inline void k_event_init(struct k_event *event) { event->events = 0; }
uint32_t k_event_set_masked(struct k_event *event, uint32_t events, uint32_t mask);
#define k_event_set(event, events) k_event_set_masked(event, events, UINT32_MAX)
#define k_event_clear(event, events) k_event_set_masked(event, 0, events)
static inline uint32_t k_event_post(struct k_event *event, uint32_t events) {
    return k_event_set_masked(event, events, events);
}
static inline uint32_t k_event_test(struct k_event *event, uint32_t mask) { return event->events & mask; }
uint32_t k_event_wait(struct k_event *event, uint32_t events, bool reset, k_timeout_t timeout);
uint32_t k_event_wait_all(struct k_event *event, uint32_t events, bool reset, k_timeout_t timeout);
