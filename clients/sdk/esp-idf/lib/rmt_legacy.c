/* driver/rmt.h, over the same transmitters. */
#include "rmt.h"

#define LEGACY_CHANNEL(number)                               \
    REQUIRE_ARGUMENT((size_t)(number) < ledtwin_esp.chip.rmt_channels); \
    rmt_channel_handle_t channel = &ledtwin_rmt_channels[number]

API esp_err_t rmt_config(const rmt_config_t *config) {
    LEGACY_CHANNEL(config->channel);
    OUTPUT_PAD(config->gpio_num);
    REQUIRE_ARGUMENT(config->clk_div && config->mem_block_num);
    const rmt_tx_config_t *tx = &config->tx_config;
    if (config->rmt_mode != RMT_MODE_TX || config->flags || tx->carrier_en || tx->loop_en || !tx->idle_output_en)
        ledtwin_unmodelled("rmt_config for receiving, with flags, a carrier or a loop, or with no idle output");
    ledtwin_rmt_take(channel, pad, APB_HZ, config->clk_div);
    channel->memory = config->mem_block_num * ledtwin_esp.chip.rmt_block;
    channel->depth = 1;
    channel->level = channel->legacy_idle_level = tx->idle_level == RMT_IDLE_LEVEL_HIGH;
    ledtwin_pad_connect(pad, ledtwin_rmt_signal(channel), false);
    return ESP_OK;
}

API esp_err_t rmt_driver_install(rmt_channel_t number, size_t receive_size, int flags) {
    LEGACY_CHANNEL(number);
    REQUIRE_STATE(!channel->is_enabled, "the driver is installed already");
    (void)receive_size, (void)flags;
    channel->is_enabled = true;
    return ESP_OK;
}

API esp_err_t rmt_wait_tx_done(rmt_channel_t number, TickType_t ticks) {
    LEGACY_CHANNEL(number);
    REQUIRE(channel->is_enabled, ESP_FAIL, "rmt_driver_install must come first");
    return ledtwin_rmt_await(__func__, channel, 0, ticks) ? ESP_OK : ESP_ERR_TIMEOUT;
}

API esp_err_t rmt_driver_uninstall(rmt_channel_t number) {
    LEGACY_CHANNEL(number);
    ledtwin_rmt_await(__func__, channel, 0, portMAX_DELAY);
    channel->is_enabled = false;
    return ESP_OK;
}

API esp_err_t rmt_set_idle_level(rmt_channel_t number, bool enabled, rmt_idle_level_t level) {
    LEGACY_CHANNEL(number);
    if (!enabled) ledtwin_unmodelled("rmt_set_idle_level with no idle output");
    ledtwin_begin_write();
    channel->legacy_idle_level = level == RMT_IDLE_LEVEL_HIGH;
    if (channel->jobs) channel->jobs->config.flags.eot_level = channel->legacy_idle_level;
    if (!channel->step.armed) ledtwin_rmt_set_level(channel, channel->legacy_idle_level);
    return ESP_OK;
}

API esp_err_t rmt_write_items(rmt_channel_t number, const rmt_item32_t *items, int count, bool waits) {
    static rmt_encoder_t copier = {ledtwin_rmt_encode_copy, NULL, NULL};
    LEGACY_CHANNEL(number);
    REQUIRE(channel->is_enabled && items && count > 0, ESP_FAIL, "it needs rmt_driver_install, and some items");
    rmt_transmit_config_t config = {0, {channel->legacy_idle_level, 0}};
    esp_err_t error = rmt_transmit(channel, &copier, items, (size_t)count * sizeof *items, &config);
    return error == ESP_OK && waits ? rmt_wait_tx_done(number, portMAX_DELAY) : error;
}
