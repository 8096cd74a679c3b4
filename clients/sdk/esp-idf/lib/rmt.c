#include "rmt.h"

#include "rtos.h"

static const struct ledtwin_change ROUNDS_DIVIDER = {
    "Before ESP-IDF 5.1.6, 5.2.4, 5.3.3 and 5.4.1, RMT's divider is rounded down, so every width is shorter.",
    {ESP_IDF_VERSION_VAL(5, 0, 9), ESP_IDF_VERSION_VAL(5, 1, 6), ESP_IDF_VERSION_VAL(5, 2, 4),
     ESP_IDF_VERSION_VAL(5, 3, 3), ESP_IDF_VERSION_VAL(5, 4, 1)},
};
static const struct ledtwin_change ONE_ROUND_IS_NO_LOOP = {
    "Before ESP-IDF 5.3.5, 5.4.4 and 5.5.2, RMT takes a loop count of 1 for a loop, which this chip or train cannot "
    "have.",
    {ESP_IDF_VERSION_VAL(5, 1, 7), ESP_IDF_VERSION_VAL(5, 2, 7), ESP_IDF_VERSION_VAL(5, 3, 5),
     ESP_IDF_VERSION_VAL(5, 4, 4), ESP_IDF_VERSION_VAL(5, 5, 2)},
};

struct ledtwin_rmt ledtwin_rmt_channels[SOC_RMT_TX_CANDIDATES_PER_GROUP];

void ledtwin_rmt_reset(void) { memset(ledtwin_rmt_channels, 0, sizeof ledtwin_rmt_channels); }

bool ledtwin_rmt_is_playing(void) {
    for (unsigned number = 0; number < ledtwin_esp.chip.rmt_channels; number++)
        if (ledtwin_rmt_channels[number].step.armed) return true;
    return false;
}

/* Ask only where the answer makes a difference. */
static bool is_loop(rmt_channel_handle_t channel, int count) {
    if (count != 1) return count != 0;
    return !ledtwin_release_has(&ledtwin_esp.release, &ONE_ROUND_IS_NO_LOOP, channel->pad->is_on_board);
}

unsigned ledtwin_rmt_signal(rmt_channel_handle_t channel) {
    return RMT_SIG_OUT0_IDX + (unsigned)(channel - ledtwin_rmt_channels);
}

bool ledtwin_rmt_level_of(unsigned signal) {
    return signal - RMT_SIG_OUT0_IDX < ledtwin_esp.chip.rmt_channels &&
           ledtwin_rmt_channels[signal - RMT_SIG_OUT0_IDX].level;
}

void ledtwin_rmt_set_level(rmt_channel_handle_t channel, bool level) {
    if (channel->level == level) return;
    channel->level = level;
    ledtwin_pads_settle(ledtwin_rmt_signal(channel));
}

void ledtwin_rmt_append(rmt_channel_handle_t channel, rmt_symbol_word_t symbol) {
    if (channel->count == channel->room) {
        channel->room = 2 * channel->room + 64;
        channel->symbols = realloc(channel->symbols, channel->room * sizeof symbol);
        if (!channel->symbols) ledtwin_fail("the program is out of memory");
    }
    channel->symbols[channel->count++] = symbol;
}

static unsigned duration_of_half(rmt_channel_handle_t channel) {
    if (channel->half / 2 >= channel->count) return 0;
    rmt_symbol_word_t symbol = channel->symbols[channel->half / 2];
    return channel->half % 2 ? symbol.duration1 : symbol.duration0;
}

/* A duration of 0 ends the train, wherever it stands. */
static void play_half(void *argument) {
    rmt_channel_handle_t channel = argument;
    if (!duration_of_half(channel) && channel->half && channel->rounds_left) {
        if (channel->rounds_left > 0) channel->rounds_left--;
        channel->half = 0;
    }
    unsigned duration = duration_of_half(channel);
    if (!duration) {
        ledtwin_rmt_set_level(channel, channel->jobs->config.flags.eot_level);
        ledtwin_irq_raise(&channel->done);
        return;
    }
    if (channel->half / 2 >= channel->memory && !channel->has_dma && ledtwin_is_masked() && channel->pad->is_on_board)
        ledtwin_warn("host.unmodelled", "An RMT train outgrew its memory while interrupts were masked, so the hardware "
                                        "would play old symbols again. It is taken as refilled.");
    rmt_symbol_word_t symbol = channel->symbols[channel->half / 2];
    ledtwin_rmt_set_level(channel, channel->half++ % 2 ? symbol.level1 : symbol.level0);
    channel->ticks += duration;
    uint64_t span = ledtwin_scale(channel->ticks * channel->divider, LEDTWIN_S, channel->source_hertz);
    ledtwin_alarm_start(&channel->step, channel->began + span, 0);
}

/* A train's data is read only now, so one that waited in the queue sends what its buffer holds by then. */
static void start_train(rmt_channel_handle_t channel) {
    struct rmt_job *job = channel->jobs;
    rmt_encode_state_t state = RMT_ENCODING_RESET;
    if (!job || channel->is_busy || !channel->is_enabled) return;
    channel->is_busy = true;
    channel->count = channel->half = 0;
    while (!(state & RMT_ENCODING_COMPLETE))
        if (!job->encoder->encode(job->encoder, channel, job->data, job->size, &state) &&
            !(state & RMT_ENCODING_COMPLETE))
            ledtwin_fail("an RMT encoder wrote no symbol and was not complete");
    if (channel->count >= channel->memory && is_loop(channel, job->config.loop_count))
        ledtwin_fail("an RMT loop of %zu symbols and its end do not fit in %zu", channel->count, channel->memory);
    channel->rounds_left = job->config.loop_count > 0 ? job->config.loop_count - 1 : job->config.loop_count;
    ledtwin_begin_write();
    channel->ticks = 0;
    channel->began = ledtwin_uptime();
    play_half(channel);
}

static void drop_train(rmt_channel_handle_t channel) {
    struct rmt_job *job = channel->jobs;
    channel->jobs = job->next;
    channel->queued--;
    channel->is_busy = false;
    free(job);
    ledtwin_wake_all(channel);
}

static void end_train(void *argument) {
    rmt_channel_handle_t channel = argument;
    rmt_tx_done_event_data_t event = {channel->count + 1};
    drop_train(channel);
    if (channel->callback) ledtwin_esp_yield_from_isr(channel->callback(channel, &event, channel->argument));
    start_train(channel);
}

void ledtwin_rmt_take(rmt_channel_handle_t channel, struct pad *pad, uint64_t source_hertz, uint64_t divider) {
    channel->is_taken = true;
    channel->pad = pad;
    pad->is_gpio = true;
    channel->source_hertz = source_hertz;
    channel->divider = divider;
    channel->step.silent = 1;
    channel->step.irq.handler = play_half;
    channel->done.handler = end_train;
    channel->done.argument = channel->step.irq.argument = channel;
}

API esp_err_t rmt_new_tx_channel(const rmt_tx_channel_config_t *config, rmt_channel_handle_t *handle) {
    REQUIRE_ARGUMENT(config && handle && config->resolution_hz && config->trans_queue_depth && config->clk_src);
    REQUIRE_ARGUMENT(config->mem_block_symbols % 2 == 0 && config->mem_block_symbols >= ledtwin_esp.chip.rmt_block);
    OUTPUT_PAD(config->gpio_num);
    REQUIRE(!config->flags.with_dma || ledtwin_esp.chip.rmt_has_dma, ESP_ERR_NOT_SUPPORTED,
            "this chip's RMT has no DMA");
    rmt_channel_handle_t channel = ledtwin_rmt_channels, end = ledtwin_rmt_channels + ledtwin_esp.chip.rmt_channels;
    while (channel < end && channel->is_taken) channel++;
    REQUIRE(channel < end, ESP_ERR_NOT_FOUND, "all channels are in use");
    uint64_t source = config->clk_src == RMT_CLK_SRC_XTAL ? XTAL_HZ : APB_HZ;
    if (config->clk_src == RMT_CLK_SRC_REF_TICK) source = REF_TICK_HZ;
    uint64_t divider = source / config->resolution_hz;
    bool is_nearer_next = (source + config->resolution_hz / 2) / config->resolution_hz > divider;
    if (is_nearer_next && ledtwin_release_is_known(&ledtwin_esp.release, &ROUNDS_DIVIDER))
        divider += ledtwin_release_has(&ledtwin_esp.release, &ROUNDS_DIVIDER, false);
    else if (is_nearer_next) /* it only scales the widths, so both ways are judged, as the ends of a wait are */
        divider += ledtwin_range("RMT's divider, which older releases round down", !pad->is_on_board, 1, 1);
    if (divider < 1 || divider > 256)
        ledtwin_unmodelled("an RMT resolution of %" PRIu32 " Hz, which needs a divider outside 1 to 256",
                           config->resolution_hz);
    ledtwin_rmt_take(channel, pad, source, divider);
    channel->memory = ledtwin_scale_up(config->mem_block_symbols, 1, ledtwin_esp.chip.rmt_block);
    channel->memory *= ledtwin_esp.chip.rmt_block;
    channel->has_dma = config->flags.with_dma;
    channel->depth = config->trans_queue_depth;
    channel->level = config->flags.init_level;
    channel->callback = NULL;
    if (config->flags.io_od_mode) pad->awake.mode |= GPIO_MODE_DEF_OD;
    if (config->flags.io_loop_back) pad->awake.mode |= GPIO_MODE_DEF_INPUT;
    ledtwin_pad_connect(pad, ledtwin_rmt_signal(channel), config->flags.invert_out);
    *handle = channel;
    return ESP_OK;
}

/* The pin is no longer driven. */
API esp_err_t rmt_del_channel(rmt_channel_handle_t channel) {
    REQUIRE_ARGUMENT(channel && channel->is_taken);
    REQUIRE_STATE(!channel->is_enabled, "rmt_disable must come first");
    struct pad_setting *was = &channel->pad->awake;
    while (channel->jobs) drop_train(channel);
    channel->is_taken = false;
    ledtwin_pad_configure(channel->pad, was->mode & ~(unsigned)GPIO_MODE_DEF_OUTPUT, was->pull_up, was->pull_down);
    return ESP_OK;
}

API esp_err_t rmt_enable(rmt_channel_handle_t channel) {
    REQUIRE_ARGUMENT(channel && channel->is_taken);
    REQUIRE_STATE(!channel->is_enabled, "the channel is enabled already");
    channel->is_enabled = true;
    start_train(channel);
    return ESP_OK;
}

/* A train under way is cut short. */
API esp_err_t rmt_disable(rmt_channel_handle_t channel) {
    REQUIRE_ARGUMENT(channel && channel->is_taken);
    REQUIRE_STATE(channel->is_enabled, "the channel is not enabled");
    ledtwin_begin_write();
    channel->is_enabled = false;
    if (!channel->is_busy) return ESP_OK;
    ledtwin_alarm_stop(&channel->step);
    ledtwin_irq_clear(&channel->done);
    ledtwin_rmt_set_level(channel, channel->jobs->config.flags.eot_level);
    drop_train(channel);
    return ESP_OK;
}

bool ledtwin_rmt_await(const char *call, rmt_channel_handle_t channel, size_t most, TickType_t ticks) {
    if (channel->queued <= most) return true;
    uint64_t deadline = ledtwin_rtos_deadline(call, ticks);
    while (channel->queued > most && ledtwin_wait(channel, deadline)) continue;
    return channel->queued <= most;
}

API esp_err_t rmt_transmit(rmt_channel_handle_t channel, rmt_encoder_handle_t encoder, const void *data, size_t size,
                           const rmt_transmit_config_t *config) {
    REQUIRE_ARGUMENT(channel && channel->is_taken && encoder && data && size && config);
    REQUIRE(config->loop_count <= 0 || ledtwin_esp.chip.rmt_counts_loops || !is_loop(channel, config->loop_count),
            ESP_ERR_NOT_SUPPORTED, "this chip's RMT cannot count loops");
    if (config->loop_count > 1 && channel->pad->is_on_board)
        ledtwin_esp_needs_chip("an RMT that counts loops", "a chip later than the first ESP32");
    TickType_t timeout = config->flags.queue_nonblocking ? 0 : portMAX_DELAY;
    REQUIRE_STATE(ledtwin_rmt_await(__func__, channel, channel->depth - 1, timeout), "the queue is full");
    struct rmt_job *job = ledtwin_esp_allocate(sizeof *job), **link = &channel->jobs;
    job->encoder = encoder;
    job->data = data;
    job->size = size;
    job->config = *config;
    while (*link) link = &(*link)->next;
    *link = job;
    channel->queued++;
    start_train(channel);
    return ESP_OK;
}

API esp_err_t rmt_tx_wait_all_done(rmt_channel_handle_t channel, int ms) {
    REQUIRE_ARGUMENT(channel);
    TickType_t ticks = ms < 0 ? portMAX_DELAY : (TickType_t)ms * ledtwin_esp.tick_hertz / 1000;
    REQUIRE(ledtwin_rmt_await(__func__, channel, 0, ticks), ESP_ERR_TIMEOUT, "a train is still under way");
    return ESP_OK;
}

API esp_err_t rmt_tx_register_event_callbacks(rmt_channel_handle_t channel, const rmt_tx_event_callbacks_t *callbacks,
                                              void *argument) {
    REQUIRE_ARGUMENT(channel && callbacks);
    channel->callback = callbacks->on_trans_done;
    channel->argument = argument;
    return ESP_OK;
}
