/* RMT's transmitters. The hardware plays a train of symbols, each two levels with their durations, and then an
 * interrupt starts the next train in the queue. */
#ifndef LEDTWIN_ESP_RMT_STATE_H
#define LEDTWIN_ESP_RMT_STATE_H

#include <driver/rmt.h>

#include "pads.h"

struct rmt_job {
    rmt_encoder_handle_t encoder;
    const void *data;
    size_t size;
    rmt_transmit_config_t config;
    struct rmt_job *next;
};

extern struct ledtwin_rmt {
    bool is_taken, is_enabled, is_busy, level, has_dma;
    struct pad *pad;
    uint64_t source_hertz, divider;
    size_t memory, depth, queued; /* `queued` counts the train under way */
    struct rmt_job *jobs;
    rmt_symbol_word_t *symbols;
    size_t count, room;
    size_t half;           /* the next to play, two to a symbol */
    uint64_t began, ticks; /* it is due so many ticks after the train began */
    int rounds_left;       /* negative for no end */
    rmt_tx_done_callback_t callback;
    void *argument;
    struct ledtwin_alarm step;
    struct ledtwin_irq done;
    bool legacy_idle_level;
} ledtwin_rmt_channels[SOC_RMT_TX_CANDIDATES_PER_GROUP];

unsigned ledtwin_rmt_signal(rmt_channel_handle_t channel);
void ledtwin_rmt_take(rmt_channel_handle_t channel, struct pad *pad, uint64_t source_hertz, uint64_t divider);
void ledtwin_rmt_set_level(rmt_channel_handle_t channel, bool level);
/* Wait until at most so many trains are queued. Returns false if the ticks ran out. */
bool ledtwin_rmt_await(const char *call, rmt_channel_handle_t channel, size_t most, TickType_t ticks);
bool ledtwin_rmt_is_playing(void);

/* For an encoder: add a symbol to the train. */
void ledtwin_rmt_append(rmt_channel_handle_t channel, rmt_symbol_word_t symbol);
size_t ledtwin_rmt_encode_copy(rmt_encoder_t *encoder, rmt_channel_handle_t channel, const void *data, size_t size,
                               rmt_encode_state_t *state);
#endif
