/* Threads. A lower number outranks a higher one, and below 0 no other thread cuts in. */

#ifndef CONFIG_NUM_COOP_PRIORITIES
#define CONFIG_NUM_COOP_PRIORITIES 16
#endif
#ifndef CONFIG_NUM_PREEMPT_PRIORITIES
#define CONFIG_NUM_PREEMPT_PRIORITIES 15
#endif
#define K_PRIO_COOP(rank) ((rank) - CONFIG_NUM_COOP_PRIORITIES)
#define K_PRIO_PREEMPT(rank) (rank)
#define K_HIGHEST_THREAD_PRIO K_PRIO_COOP(0)
#define K_HIGHEST_APPLICATION_THREAD_PRIO K_HIGHEST_THREAD_PRIO
#define K_LOWEST_THREAD_PRIO CONFIG_NUM_PREEMPT_PRIORITIES
#define K_LOWEST_APPLICATION_THREAD_PRIO (K_LOWEST_THREAD_PRIO - 1)
#define K_ESSENTIAL 1U
#define K_FP_REGS 2U
#define K_USER 4U
#define K_INHERIT_PERMS 8U

/* The host gives each thread a stack of its own, as frames here are larger than on the board. */
typedef char k_thread_stack_t;
#define K_THREAD_STACK_DEFINE(name, size) k_thread_stack_t name[1]
#define K_THREAD_STACK_SIZEOF(stack) sizeof(stack)
#define K_KERNEL_STACK_DEFINE K_THREAD_STACK_DEFINE
#define K_KERNEL_STACK_MEMBER K_THREAD_STACK_DEFINE
#define K_THREAD_STACK_MEMBER K_THREAD_STACK_DEFINE
#define K_KERNEL_STACK_SIZEOF K_THREAD_STACK_SIZEOF

typedef void (*k_thread_entry_t)(void *, void *, void *);
struct k_thread {
    k_thread_entry_t entry;
    void *arguments[3];
    int priority;
    uint32_t options;
    int32_t delay_ms;          /* of one that K_THREAD_DEFINE made */
    struct k_thread *next;     /* likewise */
    struct ledtwin_task *task; /* `own`, unless it is main or a work queue's */
    struct ledtwin_task own;
};
typedef struct k_thread *k_tid_t;

void ledtwin_add_thread(struct k_thread *thread);
#define K_THREAD_DEFINE(name, stack_size, entry, a, b, c, priority, options, delay_ms)                             \
    struct k_thread ledtwin_thread_##name = {                                                                      \
        (k_thread_entry_t)(void (*)(void))(entry), {(void *)(a), (void *)(b), (void *)(c)}, priority, options,     \
        delay_ms, NULL, NULL, {}};                                                                                         \
    __attribute__((constructor(200))) static void ledtwin_add_##name(void) {                                       \
        ledtwin_add_thread(&ledtwin_thread_##name);                                                                \
    }                                                                                                              \
    extern const k_tid_t name;                                                                                     \
    const k_tid_t name = &ledtwin_thread_##name
#define K_KERNEL_THREAD_DEFINE K_THREAD_DEFINE

k_tid_t k_thread_create(struct k_thread *thread, k_thread_stack_t *stack, size_t stack_size, k_thread_entry_t entry,
                        void *a, void *b, void *c, int priority, uint32_t options, k_timeout_t delay);
void k_thread_start(k_tid_t thread);
void k_thread_abort(k_tid_t thread);
int k_thread_join(struct k_thread *thread, k_timeout_t timeout);
void k_thread_suspend(k_tid_t thread);
void k_thread_resume(k_tid_t thread);
void k_wakeup(k_tid_t thread);
k_tid_t k_current_get(void);
void k_thread_priority_set(k_tid_t thread, int priority);
static inline int k_thread_priority_get(k_tid_t thread) { return thread->priority; }
int k_thread_name_set(k_tid_t thread, const char *name);
void k_yield(void);
static inline void arch_nop(void) { ledtwin_nop(16); } /* a cycle at 64 MHz */
static inline void k_cpu_idle(void) { ledtwin_await_interrupt(LEDTWIN_FOREVER); }
/* These keep other threads out. Interrupts still come. */
void k_sched_lock(void);
void k_sched_unlock(void);
