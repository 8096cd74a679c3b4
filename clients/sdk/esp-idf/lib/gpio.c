/* driver/gpio.h. */
#include "pads.h"

static const struct ledtwin_change DIRECTION_SELECTS_GPIO = {
    "Before ESP-IDF 5.4.4 and 5.5.2, gpio_set_direction leaves a JTAG or console pin with that function, so it never "
    "moves. gpio_config and gpio_reset_pin work on every release.",
    {ESP_IDF_VERSION_VAL(5, 4, 4), ESP_IDF_VERSION_VAL(5, 5, 2)},
};
static const struct ledtwin_change CONFIGURES_QUIETLY = {
    "Before ESP-IDF 5.5, gpio_config and gpio_reset_pin log a line, which aborts in a handler or a critical section.",
    {ESP_IDF_VERSION_VAL(5, 5, 0)},
};

/* For a pad whose level or direction has changed. */
static void check_function(struct pad *pad) {
    if (pad->is_gpio || !(pad->awake.mode & GPIO_MODE_DEF_OUTPUT) || !pad->is_on_board) return;
    pad->is_gpio = ledtwin_release_has(&ledtwin_esp.release, &DIRECTION_SELECTS_GPIO, true);
    if (!pad->is_gpio && !ledtwin_esp.chip.is_named)
        pad->is_gpio = !ledtwin_either("host.which_chip", "On some chips pin %s starts as a JTAG pin, which "
                                       "gpio_set_direction does not change in this release.", pad->line->name);
    if (pad->is_gpio)
        ledtwin_pad_settle(pad);
    else if (pad->level)
        ledtwin_warn("host.pin_function", "Pin %s was set high while JTAG or the console still had it.",
                     pad->line->name);
}

API esp_err_t gpio_set_direction(gpio_num_t pin, gpio_mode_t mode) {
    PAD(pin);
    REQUIRE(!(mode & (int)GPIO_MODE_DEF_OUTPUT) || ledtwin_output_pad(pin), ESP_ERR_INVALID_ARG,
            "GPIO%d is an input only", pin);
    ledtwin_pad_configure(pad, mode, pad->awake.pull_up, pad->awake.pull_down);
    check_function(pad);
    return ESP_OK;
}

/* The real line is as long as this one, and takes up to 9 ms behind others. Before the first edge that changes nothing.
 */
static void log_pad(const struct pad *pad, bool had_driven) {
    if (esp_log_level_get("gpio") < ESP_LOG_INFO) return;
    if (had_driven && !ledtwin_release_is_known(&ledtwin_esp.release, &CONFIGURES_QUIETLY))
        ledtwin_may_take(9 * LEDTWIN_MS);
    bool would_abort = ledtwin_in_handler() || ledtwin_is_masked();
    if (!ledtwin_release_has(&ledtwin_esp.release, &CONFIGURES_QUIETLY, would_abort))
        ESP_LOGI("gpio", "pin %-4s was configured, and ESP-IDF takes the time to log all of its settings",
                 pad->line->name);
}

API esp_err_t gpio_config(const gpio_config_t *config) {
    bool drives = config->mode & (int)GPIO_MODE_DEF_OUTPUT;
    uint64_t allowed = drives ? ledtwin_esp.chip.output_pins : ledtwin_esp.chip.pins;
    REQUIRE_ARGUMENT(config->pin_bit_mask && !(config->pin_bit_mask & ~allowed));
    for (int pin = 0; pin < GPIO_NUM_MAX; pin++) {
        if (!(config->pin_bit_mask >> pin & 1)) continue;
        struct pad *pad = drives ? ledtwin_output_pad(pin) : ledtwin_pad(pin);
        if ((unsigned)config->intr_type < GPIO_INTR_MAX) pad->trigger = config->intr_type;
        pad->interrupt_enabled = config->intr_type != GPIO_INTR_DISABLE;
        bool had_driven = ledtwin_has_driven();
        pad->is_gpio = true;
        ledtwin_pad_configure(pad, config->mode, config->pull_up_en, config->pull_down_en);
        log_pad(pad, had_driven);
    }
    return ESP_OK;
}

API esp_err_t gpio_reset_pin(gpio_num_t pin) {
    PAD(pin);
    bool had_driven = ledtwin_has_driven();
    ledtwin_charge();
    pad->trigger = GPIO_INTR_DISABLE;
    pad->interrupt_enabled = false;
    pad->is_gpio = true;
    ledtwin_pad_configure(pad, GPIO_MODE_DISABLE, true, false);
    log_pad(pad, had_driven);
    return ESP_OK;
}

API esp_err_t gpio_set_level(gpio_num_t pin, uint32_t level) {
    OUTPUT_PAD(pin);
    pad->level = level != 0;
    if (pad->signal == SIG_GPIO_OUT_IDX && !pad->is_held)
        ledtwin_line_set(pad->line, pad->level != pad->inverted);
    else
        ledtwin_charge();
    check_function(pad);
    ledtwin_pad_check_race(pad);
    return ESP_OK;
}

API int gpio_get_level(gpio_num_t pin) {
    struct pad *pad = ledtwin_pad(pin);
    if (pad && pad->awake.mode & GPIO_MODE_DEF_INPUT) return ledtwin_line_get(pad->line);
    ledtwin_charge();
    return 0;
}

enum { AS_IT_IS = -1 };

static esp_err_t set_pulls(gpio_num_t pin, int up, int down) {
    PAD(pin);
    ledtwin_begin_write();
    if (up != AS_IT_IS) pad->awake.pull_up = up;
    if (down != AS_IT_IS) pad->awake.pull_down = down;
    ledtwin_pad_settle(pad);
    return ESP_OK;
}

static bool pulls_up(gpio_pull_mode_t pull) { return pull == GPIO_PULLUP_ONLY || pull == GPIO_PULLUP_PULLDOWN; }

static bool pulls_down(gpio_pull_mode_t pull) { return pull == GPIO_PULLDOWN_ONLY || pull == GPIO_PULLUP_PULLDOWN; }

API esp_err_t gpio_set_pull_mode(gpio_num_t pin, gpio_pull_mode_t pull) {
    REQUIRE_ARGUMENT((unsigned)pull <= GPIO_FLOATING);
    return set_pulls(pin, pulls_up(pull), pulls_down(pull));
}

API esp_err_t gpio_pullup_en(gpio_num_t pin) {
    REQUIRE(IS_OUTPUT_PIN(pin), ESP_ERR_INVALID_ARG, "GPIO%d has no pull-up", pin);
    return set_pulls(pin, true, AS_IT_IS);
}

API esp_err_t gpio_pullup_dis(gpio_num_t pin) { return set_pulls(pin, false, AS_IT_IS); }

API esp_err_t gpio_pulldown_en(gpio_num_t pin) {
    REQUIRE(IS_OUTPUT_PIN(pin), ESP_ERR_INVALID_ARG, "GPIO%d has no pull-down", pin);
    return set_pulls(pin, AS_IT_IS, true);
}

API esp_err_t gpio_pulldown_dis(gpio_num_t pin) { return set_pulls(pin, AS_IT_IS, false); }

/* Edges have no slope here, and a logic input draws next to nothing. */
API esp_err_t gpio_set_drive_capability(gpio_num_t pin, gpio_drive_cap_t strength) {
    REQUIRE_ARGUMENT(ledtwin_output_pad(pin) && strength < GPIO_DRIVE_CAP_MAX);
    ledtwin_charge();
    return ESP_OK;
}

API void esp_rom_gpio_pad_select_gpio(uint32_t pin) {
    struct pad *pad = ledtwin_pad((int)pin);
    ledtwin_begin_write();
    if (!pad || pad->is_gpio) return;
    pad->is_gpio = true;
    ledtwin_pad_settle(pad);
}

API void esp_rom_gpio_connect_out_signal(uint32_t pin, uint32_t signal, bool inverted, bool enable_inverted) {
    bool is_peripheral = signal >= LEDC_HS_SIG_OUT0_IDX && signal < RMT_SIG_OUT0_IDX + SOC_RMT_TX_CANDIDATES_PER_GROUP;
    struct pad *pad = ledtwin_output_pad((int)pin);
    if (enable_inverted || (!is_peripheral && signal != SIG_GPIO_OUT_IDX))
        ledtwin_unmodelled("the GPIO matrix's signal %" PRIu32 ", or an inverted output enable", signal);
    if (!pad) return;
    ledtwin_pad_connect(pad, signal, inverted);
    check_function(pad);
}

/* ---- Interrupts ---- */

static void watch_pads(void) {
    EACH_PAD(pad) ledtwin_pad_watch(pad);
}

API esp_err_t gpio_install_isr_service(int flags) {
    const int shared_edge = ESP_INTR_FLAG_SHARED | ESP_INTR_FLAG_EDGE;
    REQUIRE_STATE(!ledtwin_pads.has_isr_service, "the service is installed already");
    REQUIRE(!(flags & ESP_INTR_FLAG_HIGH) && (flags & shared_edge) != shared_edge, ESP_ERR_NOT_FOUND,
            "no interrupt with a handler in C has the flags 0x%x", flags);
    ledtwin_pads.has_isr_service = true;
    watch_pads();
    return ESP_OK;
}

API void gpio_uninstall_isr_service(void) {
    ledtwin_pads.has_isr_service = false;
    EACH_PAD(pad) pad->handler = NULL;
    watch_pads();
}

static esp_err_t enable_pad_interrupt(gpio_num_t pin, bool enabled) {
    PAD(pin);
    ledtwin_charge();
    pad->interrupt_enabled = enabled;
    ledtwin_pad_watch(pad);
    return ESP_OK;
}

API esp_err_t gpio_intr_enable(gpio_num_t pin) { return enable_pad_interrupt(pin, true); }

API esp_err_t gpio_intr_disable(gpio_num_t pin) { return enable_pad_interrupt(pin, false); }

API esp_err_t gpio_isr_handler_add(gpio_num_t pin, gpio_isr_t handler, void *argument) {
    REQUIRE_STATE(ledtwin_pads.has_isr_service, "gpio_install_isr_service must come first");
    PAD(pin);
    pad->handler = handler;
    pad->argument = argument;
    return enable_pad_interrupt(pin, handler != NULL);
}

API esp_err_t gpio_isr_handler_remove(gpio_num_t pin) { return gpio_isr_handler_add(pin, NULL, NULL); }

API esp_err_t gpio_set_intr_type(gpio_num_t pin, gpio_int_type_t type) {
    PAD(pin);
    REQUIRE_ARGUMENT((unsigned)type < GPIO_INTR_MAX);
    pad->trigger = type;
    return enable_pad_interrupt(pin, pad->interrupt_enabled);
}

/* ---- Holds, and the settings for sleep ---- */

/* An RTC pin has a hold of its own, even if it is only an input. */
#define HELD_PAD(pin)                                                                                     \
    struct pad *pad =                                                                                     \
        LEDTWIN_ESP_HAS_PIN(ledtwin_esp.chip.rtc_pins, pin) ? ledtwin_pad(pin) : ledtwin_output_pad(pin); \
    REQUIRE(pad, ESP_ERR_NOT_SUPPORTED, "GPIO%d cannot be held", pin)

/* A held pad keeps the level of that moment, whatever gave it. */
API esp_err_t gpio_hold_en(gpio_num_t pin) {
    HELD_PAD(pin);
    ledtwin_begin_write();
    if (pad->line->timer) {
        ledtwin_timer_may_freeze_late(pad->line->timer);
        pad->line->latch = ledtwin_line_level(pad->line);
        ledtwin_line_route(pad->line, NULL, 0, 0);
    }
    pad->is_held = true;
    return ESP_OK;
}

API esp_err_t gpio_hold_dis(gpio_num_t pin) {
    HELD_PAD(pin);
    ledtwin_begin_write();
    pad->is_held = false;
    ledtwin_pad_settle(pad);
    return ESP_OK;
}

API void gpio_deep_sleep_hold_en(void) { ledtwin_pads.holds_in_deep_sleep = true; }

API void gpio_deep_sleep_hold_dis(void) { ledtwin_pads.holds_in_deep_sleep = false; }

static esp_err_t choose_sleep_setting(gpio_num_t pin, bool chosen) {
    PAD(pin);
    pad->has_sleep_setting = chosen;
    pad->is_sleep_chosen = true;
    return ESP_OK;
}

API esp_err_t gpio_sleep_sel_en(gpio_num_t pin) { return choose_sleep_setting(pin, true); }

API esp_err_t gpio_sleep_sel_dis(gpio_num_t pin) { return choose_sleep_setting(pin, false); }

API esp_err_t gpio_sleep_set_direction(gpio_num_t pin, gpio_mode_t mode) {
    PAD(pin);
    pad->asleep.mode = mode;
    return ESP_OK;
}

API esp_err_t gpio_sleep_set_pull_mode(gpio_num_t pin, gpio_pull_mode_t pull) {
    PAD(pin);
    pad->asleep.pull_up = pulls_up(pull);
    pad->asleep.pull_down = pulls_down(pull);
    return ESP_OK;
}

API esp_err_t gpio_wakeup_enable(gpio_num_t pin, gpio_int_type_t level) {
    PAD(pin);
    REQUIRE_ARGUMENT(level == GPIO_INTR_LOW_LEVEL || level == GPIO_INTR_HIGH_LEVEL);
    pad->wakes = true;
    gpio_sleep_sel_dis(pin);
    return gpio_set_intr_type(pin, level);
}

API esp_err_t gpio_wakeup_disable(gpio_num_t pin) {
    PAD(pin);
    pad->wakes = false;
    return ledtwin_esp.chip.floats_in_light_sleep ? gpio_sleep_sel_en(pin) : ESP_OK;
}
