/* zbus: channels and their listeners. An observer whose file is not in the program is left out. */
#ifndef LEDTWIN_ZEPHYR_ZBUS_H
#define LEDTWIN_ZEPHYR_ZBUS_H

#include <zephyr/kernel.h>

LEDTWIN_C_BEGIN

struct zbus_channel {
    void *message;
    size_t message_size;
    bool (*validator)(const void *message, size_t size);
    void *user_data;
    struct k_sem *lock;
};
struct zbus_observer {
    void (*callback)(const struct zbus_channel *);
};

void ledtwin_observe(const struct zbus_channel *channel, const struct zbus_observer *observer, int priority);

#define LEDTWIN_CHANNEL(name) extern const struct zbus_channel name __attribute__((weak))
#define LEDTWIN_OBSERVER(name) extern const struct zbus_observer name __attribute__((weak))
#define ZBUS_CHAN_DECLARE(...) FOR_EACH(LEDTWIN_CHANNEL, (;), __VA_ARGS__)
#define ZBUS_OBS_DECLARE(...) FOR_EACH(LEDTWIN_OBSERVER, (;), __VA_ARGS__)
#define ZBUS_OBSERVERS(...) (__VA_ARGS__)
#define ZBUS_OBSERVERS_EMPTY (ledtwin_no_observer)
#define ZBUS_MSG_INIT(...) {__VA_ARGS__}
#define ZBUS_LISTENER_DEFINE(name, callback) \
    LEDTWIN_OBSERVER(name);                  \
    const struct zbus_observer name = {callback}
#define LEDTWIN_OBSERVE(observer, channel) ledtwin_observe(&channel, &observer, -1)
#define ZBUS_CHAN_DEFINE(name, type, validator, user_data, observers, ...)                                         \
    static type ledtwin_message_##name = __VA_ARGS__;                                                              \
    static K_SEM_DEFINE(ledtwin_lock_##name, 1, 1);                                                                \
    LEDTWIN_CHANNEL(name);                                                                                         \
    const struct zbus_channel name = {&ledtwin_message_##name, sizeof(type), validator, user_data, &ledtwin_lock_##name}; \
    ZBUS_OBS_DECLARE observers;                                                                                    \
    __attribute__((constructor(200))) static void ledtwin_observe_##name(void) {                                   \
        LEDTWIN_EACH(LEDTWIN_OBSERVE, name, (;), __DEBRACKET observers);                                           \
    }                                                                                                              \
    struct zbus_channel
#define ZBUS_CHAN_ADD_OBS(channel, observer, priority)                                        \
    __attribute__((constructor(200))) static void ledtwin_add_##channel##_##observer(void) { \
        ledtwin_observe(&channel, &observer, priority);                                       \
    }                                                                                         \
    struct zbus_channel

int zbus_chan_pub(const struct zbus_channel *channel, const void *message, k_timeout_t timeout);
int zbus_chan_read(const struct zbus_channel *channel, void *message, k_timeout_t timeout);
static inline const void *zbus_chan_const_msg(const struct zbus_channel *channel) { return channel->message; }
static inline void *zbus_chan_user_data(const struct zbus_channel *channel) { return channel->user_data; }
/* See absent.c. */
int zbus_chan_add_obs(const struct zbus_channel *, const struct zbus_observer *, k_timeout_t);
int zbus_chan_rm_obs(const struct zbus_channel *, const struct zbus_observer *, k_timeout_t);

LEDTWIN_C_END
#endif
