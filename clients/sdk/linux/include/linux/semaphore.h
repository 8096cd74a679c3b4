/* These names are too common to give to a file that has not asked for them. */
#ifndef LEDTWIN_LINUX_SEMAPHORE_H
#define LEDTWIN_LINUX_SEMAPHORE_H

#include <ledtwin_linux.h>

struct semaphore {
    struct ledtwin_semaphore host;
};
static inline void sema_init(struct semaphore *semaphore, unsigned count) { semaphore->host.count = count, semaphore->host.limit = 0; }
static inline void down(struct semaphore *semaphore) { might_sleep(), ledtwin_semaphore_take(&semaphore->host, LEDTWIN_FOREVER); }
static inline int down_interruptible(struct semaphore *semaphore) { return down(semaphore), 0; }
static inline int down_trylock(struct semaphore *semaphore) { return !ledtwin_semaphore_take(&semaphore->host, LEDTWIN_NO_WAIT); }
static inline void up(struct semaphore *semaphore) { ledtwin_semaphore_give(&semaphore->host); }
#endif
