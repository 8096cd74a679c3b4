/* RMT's stock encoders. Each encodes all of its data in one call, so none has a state to reset. */
#include "rmt.h"

struct stock_encoder {
    rmt_encoder_t base;
    rmt_bytes_encoder_config_t bytes;
    rmt_simple_encoder_config_t simple;
};

size_t ledtwin_rmt_encode_copy(rmt_encoder_t *encoder, rmt_channel_handle_t channel, const void *data, size_t size,
                          rmt_encode_state_t *state) {
    rmt_symbol_word_t symbol;
    (void)encoder;
    for (size_t at = 0; at + sizeof symbol <= size; at += sizeof symbol) {
        memcpy(&symbol, (const char *)data + at, sizeof symbol);
        ledtwin_rmt_append(channel, symbol);
    }
    *state = RMT_ENCODING_COMPLETE;
    return size / sizeof symbol;
}

static size_t encode_bytes(rmt_encoder_t *encoder, rmt_channel_handle_t channel, const void *data, size_t size,
                           rmt_encode_state_t *state) {
    const rmt_bytes_encoder_config_t *config = &((struct stock_encoder *)encoder)->bytes;
    for (size_t bit = 0; bit < 8 * size; bit++) {
        size_t place = config->flags.msb_first ? 7 - bit % 8 : bit % 8;
        ledtwin_rmt_append(channel, ((const uint8_t *)data)[bit / 8] >> place & 1 ? config->bit1 : config->bit0);
    }
    *state = RMT_ENCODING_COMPLETE;
    return 8 * size;
}

static size_t encode_simple(rmt_encoder_t *encoder, rmt_channel_handle_t channel, const void *data, size_t size,
                            rmt_encode_state_t *state) {
    const rmt_simple_encoder_config_t *config = &((struct stock_encoder *)encoder)->simple;
    size_t room = config->min_chunk_size ? config->min_chunk_size : 64, written = 0;
    rmt_symbol_word_t *chunk = ledtwin_esp_allocate(room * sizeof *chunk);
    for (bool is_done = false; !is_done;) {
        size_t count = config->callback(data, size, written, room, chunk, &is_done, config->arg);
        if (count > room || (!count && !is_done))
            ledtwin_fail("an RMT encoder's callback wrote %zu symbols, with room for %zu", count, room);
        written += ledtwin_rmt_encode_copy(encoder, channel, chunk, count * sizeof *chunk, state);
    }
    free(chunk);
    return written;
}

static esp_err_t reset_stock_encoder(rmt_encoder_t *encoder) { return encoder ? ESP_OK : ESP_ERR_INVALID_ARG; }

static esp_err_t delete_stock_encoder(rmt_encoder_t *encoder) {
    free(encoder);
    return ESP_OK;
}

static struct stock_encoder *new_stock_encoder(rmt_encoder_handle_t *handle) {
    struct stock_encoder *encoder = ledtwin_esp_allocate(sizeof *encoder);
    encoder->base.reset = reset_stock_encoder;
    encoder->base.del = delete_stock_encoder;
    *handle = &encoder->base;
    return encoder;
}

API esp_err_t rmt_new_copy_encoder(const rmt_copy_encoder_config_t *config, rmt_encoder_handle_t *handle) {
    REQUIRE_ARGUMENT(config && handle);
    new_stock_encoder(handle)->base.encode = ledtwin_rmt_encode_copy;
    return ESP_OK;
}

API esp_err_t rmt_new_bytes_encoder(const rmt_bytes_encoder_config_t *config, rmt_encoder_handle_t *handle) {
    REQUIRE_ARGUMENT(config && handle);
    new_stock_encoder(handle)->bytes = *config;
    (*handle)->encode = encode_bytes;
    return ESP_OK;
}

API esp_err_t rmt_new_simple_encoder(const rmt_simple_encoder_config_t *config, rmt_encoder_handle_t *handle) {
    REQUIRE_ARGUMENT(config && config->callback && handle);
    new_stock_encoder(handle)->simple = *config;
    (*handle)->encode = encode_simple;
    return ESP_OK;
}

API esp_err_t rmt_encoder_reset(rmt_encoder_handle_t encoder) {
    REQUIRE_ARGUMENT(encoder);
    return encoder->reset(encoder);
}

API esp_err_t rmt_del_encoder(rmt_encoder_handle_t encoder) {
    REQUIRE_ARGUMENT(encoder);
    return encoder->del(encoder);
}
