/* RMT's transmitters. The hardware plays a train of symbols, each two levels with their durations, and then an
 * interrupt starts the next train in the queue. */

struct rmt_job {
    rmt_encoder_handle_t encoder;
    const void *data;
    size_t size;
    rmt_transmit_config_t config;
    struct rmt_job *next;
};

static struct ledtwin_rmt {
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
} rmt_channels[SOC_RMT_TX_CANDIDATES_PER_GROUP];

static unsigned rmt_signal(rmt_channel_handle_t channel) { return RMT_SIG_OUT0_IDX + (unsigned)(channel - rmt_channels); }

static bool rmt_level_of(unsigned signal) {
    return signal - RMT_SIG_OUT0_IDX < COUNT(rmt_channels) && rmt_channels[signal - RMT_SIG_OUT0_IDX].level;
}

static void set_rmt_level(rmt_channel_handle_t channel, bool level) {
    if (channel->level == level) return;
    channel->level = level;
    settle_pads_of(rmt_signal(channel));
}

static void append_symbol(rmt_channel_handle_t channel, rmt_symbol_word_t symbol) {
    if (channel->count == channel->room) {
        channel->room = 2 * channel->room + 64;
        channel->symbols = (rmt_symbol_word_t *)realloc(channel->symbols, channel->room * sizeof symbol);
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
    rmt_channel_handle_t channel = (rmt_channel_handle_t)argument;
    if (!duration_of_half(channel) && channel->half && channel->rounds_left) {
        if (channel->rounds_left > 0) channel->rounds_left--;
        channel->half = 0;
    }
    unsigned duration = duration_of_half(channel);
    if (!duration) {
        set_rmt_level(channel, channel->jobs->config.flags.eot_level);
        ledtwin_irq_raise(&channel->done);
        return;
    }
    if (channel->half / 2 >= channel->memory && !channel->has_dma && ledtwin_is_masked())
        ledtwin_warn("host.unmodelled", "An RMT train outgrew its memory while interrupts were masked, so the hardware "
                                        "would play old symbols again. It is taken as refilled.");
    rmt_symbol_word_t symbol = channel->symbols[channel->half / 2];
    set_rmt_level(channel, channel->half++ % 2 ? symbol.level1 : symbol.level0);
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
        if (!job->encoder->encode(job->encoder, channel, job->data, job->size, &state) && !(state & RMT_ENCODING_COMPLETE))
            ledtwin_fail("an RMT encoder wrote no symbol and was not complete");
    if (job->config.loop_count && channel->count >= channel->memory)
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
    rmt_channel_handle_t channel = (rmt_channel_handle_t)argument;
    rmt_tx_done_event_data_t event = {channel->count + 1};
    drop_train(channel);
    if (channel->callback) ledtwin_esp_yield_from_isr(channel->callback(channel, &event, channel->argument));
    start_train(channel);
}

static void take_rmt_channel(rmt_channel_handle_t channel, struct pad *pad, uint64_t source_hertz, uint64_t divider) {
    channel->is_taken = true;
    channel->pad = pad;
    channel->source_hertz = source_hertz;
    channel->divider = divider;
    channel->step.silent = 1;
    channel->step.irq.handler = play_half;
    channel->done.handler = end_train;
    channel->done.argument = channel->step.irq.argument = channel;
}

API esp_err_t rmt_new_tx_channel(const rmt_tx_channel_config_t *config, rmt_channel_handle_t *handle) {
    REQUIRE_ARGUMENT(config && handle && config->resolution_hz && config->trans_queue_depth && config->clk_src);
    REQUIRE_ARGUMENT(config->mem_block_symbols % 2 == 0 && config->mem_block_symbols >= SOC_RMT_MEM_WORDS_PER_CHANNEL);
    OUTPUT_PAD(config->gpio_num);
#ifndef SOC_RMT_SUPPORT_DMA
    REQUIRE(!config->flags.with_dma, ESP_ERR_NOT_SUPPORTED, "this chip's RMT has no DMA");
#endif
    rmt_channel_handle_t channel = rmt_channels;
    while (channel < rmt_channels + COUNT(rmt_channels) && channel->is_taken) channel++;
    REQUIRE(channel < rmt_channels + COUNT(rmt_channels), ESP_ERR_NOT_FOUND, "all channels are in use");
    uint64_t source = config->clk_src == RMT_CLK_SRC_XTAL ? XTAL_HZ : APB_HZ;
    if (config->clk_src == RMT_CLK_SRC_REF_TICK) source = REF_TICK_HZ;
    uint64_t divider = source / config->resolution_hz;
    if (divider < 1 || divider > 256)
        ledtwin_unmodelled("an RMT resolution of %" PRIu32 " Hz, which needs a divider outside 1 to 256",
                           config->resolution_hz);
    take_rmt_channel(channel, pad, source, divider);
    channel->memory = ledtwin_scale_up(config->mem_block_symbols, 1, SOC_RMT_MEM_WORDS_PER_CHANNEL);
    channel->memory *= SOC_RMT_MEM_WORDS_PER_CHANNEL;
    channel->has_dma = config->flags.with_dma;
    channel->depth = config->trans_queue_depth;
    channel->level = config->flags.init_level;
    channel->callback = NULL;
    if (config->flags.io_od_mode) pad->awake.mode |= GPIO_MODE_DEF_OD;
    if (config->flags.io_loop_back) pad->awake.mode |= GPIO_MODE_DEF_INPUT;
    connect_pad(pad, rmt_signal(channel), config->flags.invert_out);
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
    configure_pad(channel->pad, was->mode & ~(unsigned)GPIO_MODE_DEF_OUTPUT, was->pull_up, was->pull_down);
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
    set_rmt_level(channel, channel->jobs->config.flags.eot_level);
    drop_train(channel);
    return ESP_OK;
}

static bool await_rmt_queue(const char *call, rmt_channel_handle_t channel, size_t most, TickType_t ticks) {
    if (channel->queued <= most) return true;
    uint64_t deadline = deadline_in(call, ticks);
    while (channel->queued > most && ledtwin_wait(channel, deadline)) continue;
    return channel->queued <= most;
}

API esp_err_t rmt_transmit(rmt_channel_handle_t channel, rmt_encoder_handle_t encoder, const void *data, size_t size,
                           const rmt_transmit_config_t *config) {
    REQUIRE_ARGUMENT(channel && channel->is_taken && encoder && data && size && config);
#ifndef SOC_RMT_SUPPORT_TX_LOOP_COUNT
    REQUIRE(config->loop_count <= 0, ESP_ERR_NOT_SUPPORTED, "this chip's RMT cannot count loops");
#endif
    TickType_t patience = config->flags.queue_nonblocking ? 0 : portMAX_DELAY;
    REQUIRE_STATE(await_rmt_queue(__func__, channel, channel->depth - 1, patience), "the queue is full");
    struct rmt_job *job = (struct rmt_job *)allocate(sizeof *job), **link = &channel->jobs;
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
    TickType_t ticks = ms < 0 ? portMAX_DELAY : pdMS_TO_TICKS(ms);
    REQUIRE(await_rmt_queue(__func__, channel, 0, ticks), ESP_ERR_TIMEOUT, "a train is still under way");
    return ESP_OK;
}

API esp_err_t rmt_tx_register_event_callbacks(rmt_channel_handle_t channel, const rmt_tx_event_callbacks_t *callbacks,
                                              void *argument) {
    REQUIRE_ARGUMENT(channel && callbacks);
    channel->callback = callbacks->on_trans_done;
    channel->argument = argument;
    return ESP_OK;
}
