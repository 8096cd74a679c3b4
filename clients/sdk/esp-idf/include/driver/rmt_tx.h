#ifndef LEDTWIN_ESP_RMT_TX_H
#define LEDTWIN_ESP_RMT_TX_H

#include <driver/gpio.h>

typedef struct ledtwin_rmt *rmt_channel_handle_t;
typedef struct rmt_encoder_t rmt_encoder_t, *rmt_encoder_handle_t;
typedef enum { RMT_CLK_SRC_DEFAULT = 1, RMT_CLK_SRC_APB = 1, RMT_CLK_SRC_XTAL, RMT_CLK_SRC_REF_TICK } rmt_clock_source_t;
typedef enum { RMT_ENCODING_RESET = 0, RMT_ENCODING_COMPLETE = 1, RMT_ENCODING_MEM_FULL = 2 } rmt_encode_state_t;

typedef union {
    __extension__ struct {
        uint16_t duration0 : 15, level0 : 1, duration1 : 15, level1 : 1;
    };
    uint32_t val;
} rmt_symbol_word_t;

struct rmt_encoder_t {
    size_t (*encode)(rmt_encoder_t *encoder, rmt_channel_handle_t channel, const void *data, size_t size,
                     rmt_encode_state_t *state);
    esp_err_t (*reset)(rmt_encoder_t *encoder);
    esp_err_t (*del)(rmt_encoder_t *encoder);
};

typedef struct {
    gpio_num_t gpio_num;
    rmt_clock_source_t clk_src;
    uint32_t resolution_hz;
    size_t mem_block_symbols, trans_queue_depth;
    int intr_priority;
    struct {
        uint32_t invert_out : 1, with_dma : 1, io_loop_back : 1, io_od_mode : 1, allow_pd : 1, init_level : 1;
    } flags;
} rmt_tx_channel_config_t;

typedef struct {
    int loop_count;
    struct {
        uint32_t eot_level : 1, queue_nonblocking : 1;
    } flags;
} rmt_transmit_config_t;

typedef struct {
    size_t num_symbols;
} rmt_tx_done_event_data_t;
typedef bool (*rmt_tx_done_callback_t)(rmt_channel_handle_t channel, const rmt_tx_done_event_data_t *event,
                                       void *argument);
typedef struct {
    rmt_tx_done_callback_t on_trans_done;
} rmt_tx_event_callbacks_t;

__extension__ typedef struct {
} rmt_copy_encoder_config_t;
typedef struct {
    rmt_symbol_word_t bit0, bit1;
    struct {
        uint32_t msb_first : 1;
    } flags;
} rmt_bytes_encoder_config_t;
typedef size_t (*rmt_encode_simple_cb_t)(const void *data, size_t size, size_t written, size_t room,
                                         rmt_symbol_word_t *symbols, bool *done, void *argument);
typedef struct {
    rmt_encode_simple_cb_t callback;
    void *arg;
    size_t min_chunk_size;
} rmt_simple_encoder_config_t;

#define rmt_alloc_encoder_mem(size) calloc(1, size)

LEDTWIN_C_BEGIN

esp_err_t rmt_new_tx_channel(const rmt_tx_channel_config_t *config, rmt_channel_handle_t *channel);
esp_err_t rmt_del_channel(rmt_channel_handle_t channel);
esp_err_t rmt_enable(rmt_channel_handle_t channel);
esp_err_t rmt_disable(rmt_channel_handle_t channel);
esp_err_t rmt_transmit(rmt_channel_handle_t channel, rmt_encoder_handle_t encoder, const void *data, size_t size,
                       const rmt_transmit_config_t *config);
esp_err_t rmt_tx_wait_all_done(rmt_channel_handle_t channel, int ms);
esp_err_t rmt_tx_register_event_callbacks(rmt_channel_handle_t channel, const rmt_tx_event_callbacks_t *callbacks,
                                          void *argument);

esp_err_t rmt_new_copy_encoder(const rmt_copy_encoder_config_t *config, rmt_encoder_handle_t *encoder);
esp_err_t rmt_new_bytes_encoder(const rmt_bytes_encoder_config_t *config, rmt_encoder_handle_t *encoder);
esp_err_t rmt_new_simple_encoder(const rmt_simple_encoder_config_t *config, rmt_encoder_handle_t *encoder);
esp_err_t rmt_encoder_reset(rmt_encoder_handle_t encoder);
esp_err_t rmt_del_encoder(rmt_encoder_handle_t encoder);

LEDTWIN_C_END
#endif
