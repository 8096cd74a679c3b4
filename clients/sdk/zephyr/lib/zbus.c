/* zbus. A listener runs in the publisher's context, with the channel locked. */
#include "private.h"

/* By priority. Those that a channel's definition lists come first. */
static struct observation {
    const struct zbus_channel *channel;
    const struct zbus_observer *observer;
    int priority;
} observations[64];
static size_t count;

void ledtwin_observe(const struct zbus_channel *channel, const struct zbus_observer *observer, int priority) {
    struct observation added = {channel, observer, priority};
    if (!channel || !observer) return;
    size_t at = count++;
    if (at == ARRAY_SIZE(observations)) ledtwin_fail("a program has at most %zu observers of channels", at);
    for (; at && observations[at - 1].priority > priority; at--) observations[at] = observations[at - 1];
    observations[at] = added;
}

static const struct zbus_channel *defined(const char *call, const struct zbus_channel *channel) {
    if (!channel) ledtwin_unmodelled("%s on a channel that no file of the program defines", call);
    return channel;
}

int zbus_chan_pub(const struct zbus_channel *channel, const void *message, k_timeout_t timeout) {
    if (defined(__func__, channel)->validator && !channel->validator(message, channel->message_size)) return -ENOMSG;
    int error = k_sem_take(channel->lock, timeout);
    if (error) return error;
    memcpy(channel->message, message, channel->message_size);
    bool is_started = !ledtwin_boot_is_before(INT_MAX); /* zbus finds its observers only at the level APPLICATION */
    for (const struct observation *each = observations; each < observations + count; each++)
        if (is_started && each->channel == channel) each->observer->callback(channel);
    k_sem_give(channel->lock);
    return 0;
}

int zbus_chan_read(const struct zbus_channel *channel, void *message, k_timeout_t timeout) {
    int error = k_sem_take(defined(__func__, channel)->lock, timeout);
    if (error) return error;
    memcpy(message, channel->message, channel->message_size);
    k_sem_give(channel->lock);
    return 0;
}
