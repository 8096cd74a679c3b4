/* A counter counts up, in 32 bits, and has 4 alarms. */
#ifndef LEDTWIN_ZEPHYR_COUNTER_H
#define LEDTWIN_ZEPHYR_COUNTER_H

#include <zephyr/kernel.h>

#define LEDTWIN_COUNTER_ALARMS 4
#define COUNTER_ALARM_CFG_ABSOLUTE 1U
#define COUNTER_ALARM_CFG_EXPIRE_WHEN_LATE 2U
#define COUNTER_TOP_CFG_DONT_RESET 1U
#define COUNTER_TOP_CFG_RESET_WHEN_LATE 2U

typedef void (*counter_alarm_callback_t)(const struct device *counter, uint8_t channel, uint32_t ticks, void *data);
typedef void (*counter_top_callback_t)(const struct device *counter, void *data);
struct counter_alarm_cfg {
    counter_alarm_callback_t callback;
    uint32_t ticks;
    void *user_data;
    uint32_t flags;
};
struct counter_top_cfg {
    uint32_t ticks;
    counter_top_callback_t callback;
    void *user_data;
    uint32_t flags;
};

LEDTWIN_C_BEGIN

int counter_start(const struct device *device) LEDTWIN_INLINE(counter_start);
int counter_stop(const struct device *device) LEDTWIN_INLINE(counter_stop);
int counter_get_value(const struct device *device, uint32_t *ticks) LEDTWIN_INLINE(counter_get_value);
int counter_set_channel_alarm(const struct device *device, uint8_t channel, const struct counter_alarm_cfg *alarm)
    LEDTWIN_INLINE(counter_set_channel_alarm);
int counter_cancel_channel_alarm(const struct device *device, uint8_t channel)
    LEDTWIN_INLINE(counter_cancel_channel_alarm);
int counter_set_top_value(const struct device *device, const struct counter_top_cfg *top)
    LEDTWIN_INLINE(counter_set_top_value);
uint32_t counter_get_top_value(const struct device *device) LEDTWIN_INLINE(counter_get_top_value);
uint32_t counter_us_to_ticks(const struct device *device, uint64_t us) LEDTWIN_INLINE(counter_us_to_ticks);
uint64_t counter_ticks_to_us(const struct device *device, uint32_t ticks) LEDTWIN_INLINE(counter_ticks_to_us);
uint32_t counter_get_frequency(const struct device *device) LEDTWIN_INLINE(counter_get_frequency);
#define counter_get_max_top_value(device) ((void)(device), UINT32_MAX)
#define counter_get_num_of_channels(device) ((void)(device), LEDTWIN_COUNTER_ALARMS)
#define counter_is_counting_up(device) ((void)(device), true)

LEDTWIN_C_END
#endif
