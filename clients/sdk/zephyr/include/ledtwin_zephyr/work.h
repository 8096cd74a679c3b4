/* Work queues. */

struct k_work;
typedef void (*k_work_handler_t)(struct k_work *work);
struct k_work {
    k_work_handler_t handler;
    bool is_delayable;
    bool was_cancelled; /* since it last began to run */
    struct ledtwin_work host;
};
struct k_work_delayable {
    struct k_work work;
};
struct k_work_sync {
    char unused;
};
struct k_work_q {
    struct k_thread thread;
    struct ledtwin_work_queue host;
};
struct k_work_queue_config {
    const char *name;
    bool no_yield, essential;
};
enum { K_WORK_RUNNING = 1, K_WORK_CANCELING = 2, K_WORK_QUEUED = 4, K_WORK_DELAYED = 8 };

extern struct k_work_q k_sys_work_q;
#define Z_WORK_INITIALIZER(handler) {handler, false, false, {}}
#define Z_WORK_DELAYABLE_INITIALIZER(handler) {{handler, true, false, {}}}
#define K_WORK_DEFINE(name, handler) struct k_work name = Z_WORK_INITIALIZER(handler)
#define K_WORK_DELAYABLE_DEFINE(name, handler) struct k_work_delayable name = Z_WORK_DELAYABLE_INITIALIZER(handler)

void k_work_queue_init(struct k_work_q *queue);
void k_work_queue_start(struct k_work_q *queue, k_thread_stack_t *stack, size_t stack_size, int priority,
                        const struct k_work_queue_config *config);
static inline k_tid_t k_work_queue_thread_get(struct k_work_q *queue) { return &queue->thread; }

void k_work_init(struct k_work *work, k_work_handler_t handler);
int k_work_submit_to_queue(struct k_work_q *queue, struct k_work *work);
int k_work_busy_get(const struct k_work *work);
int k_work_cancel(struct k_work *work);
bool k_work_cancel_sync(struct k_work *work, struct k_work_sync *sync);
bool k_work_flush(struct k_work *work, struct k_work_sync *sync);
static inline int k_work_submit(struct k_work *work) { return k_work_submit_to_queue(&k_sys_work_q, work); }
static inline bool k_work_is_pending(const struct k_work *work) { return k_work_busy_get(work) != 0; }

void k_work_init_delayable(struct k_work_delayable *delayable, k_work_handler_t handler);
int k_work_cancel_delayable(struct k_work_delayable *delayable);
bool k_work_cancel_delayable_sync(struct k_work_delayable *delayable, struct k_work_sync *sync);
int k_work_schedule_for_queue(struct k_work_q *queue, struct k_work_delayable *delayable, k_timeout_t delay);
int k_work_reschedule_for_queue(struct k_work_q *queue, struct k_work_delayable *delayable, k_timeout_t delay);
bool k_work_flush_delayable(struct k_work_delayable *delayable, struct k_work_sync *sync);
k_ticks_t k_work_delayable_remaining_get(const struct k_work_delayable *delayable);
#define k_work_schedule(...) k_work_schedule_for_queue(&k_sys_work_q, __VA_ARGS__)
#define k_work_reschedule(...) k_work_reschedule_for_queue(&k_sys_work_q, __VA_ARGS__)
#define k_work_delayable_busy_get(delayable) k_work_busy_get(&(delayable)->work)
#define k_work_delayable_is_pending(delayable) k_work_is_pending(&(delayable)->work)
static inline struct k_work_delayable *k_work_delayable_from_work(struct k_work *work) {
    return CONTAINER_OF(work, struct k_work_delayable, work);
}
