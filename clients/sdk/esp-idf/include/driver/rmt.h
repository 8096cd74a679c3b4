/* The RMT driver of ESP-IDF 4, for transmitting. */
#ifndef LEDTWIN_ESP_RMT_H
#define LEDTWIN_ESP_RMT_H

#include <driver/rmt_tx.h>
#include <freertos/FreeRTOS.h>

typedef enum {
    RMT_CHANNEL_0, RMT_CHANNEL_1, RMT_CHANNEL_2, RMT_CHANNEL_3, RMT_CHANNEL_4, RMT_CHANNEL_5, RMT_CHANNEL_6,
    RMT_CHANNEL_7, RMT_CHANNEL_MAX
} rmt_channel_t;
typedef enum { RMT_MODE_TX, RMT_MODE_RX } rmt_mode_t;
typedef enum { RMT_IDLE_LEVEL_LOW, RMT_IDLE_LEVEL_HIGH } rmt_idle_level_t;
typedef enum { RMT_CARRIER_LEVEL_LOW, RMT_CARRIER_LEVEL_HIGH } rmt_carrier_level_t;

typedef struct {
    __extension__ union {
        __extension__ struct {
            uint32_t duration0 : 15, level0 : 1, duration1 : 15, level1 : 1;
        };
        uint32_t val;
    };
} rmt_item32_t;

typedef struct {
    uint32_t carrier_freq_hz;
    rmt_carrier_level_t carrier_level;
    rmt_idle_level_t idle_level;
    uint8_t carrier_duty_percent;
    uint32_t loop_count;
    bool carrier_en, loop_en, idle_output_en;
} rmt_tx_config_t;

typedef struct {
    rmt_mode_t rmt_mode;
    rmt_channel_t channel;
    gpio_num_t gpio_num;
    uint8_t clk_div, mem_block_num;
    uint32_t flags;
    rmt_tx_config_t tx_config;
} rmt_config_t;

#define RMT_DEFAULT_CONFIG_TX(pin, channel) \
    {RMT_MODE_TX, channel, pin, 80, 1, 0, {38000, RMT_CARRIER_LEVEL_HIGH, RMT_IDLE_LEVEL_LOW, 33, 0, false, false, true}}

LEDTWIN_C_BEGIN

esp_err_t rmt_config(const rmt_config_t *config);
esp_err_t rmt_driver_install(rmt_channel_t channel, size_t receive_size, int flags);
esp_err_t rmt_driver_uninstall(rmt_channel_t channel);
esp_err_t rmt_set_idle_level(rmt_channel_t channel, bool enabled, rmt_idle_level_t level);
esp_err_t rmt_write_items(rmt_channel_t channel, const rmt_item32_t *items, int count, bool waits);
esp_err_t rmt_wait_tx_done(rmt_channel_t channel, TickType_t ticks);

LEDTWIN_C_END
#endif
