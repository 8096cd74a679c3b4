/* Light sleep, deep sleep and a restart, and what each does to the pins. */
#include <esp_sleep.h>

#include "gptimer.h"
#include "ledc.h"
#include "rmt.h"
#include "rtos.h"

/* Going to sleep and waking take up to about this long, with the crystal's start. */
#define WAKING_TIME (2 * LEDTWIN_MS)

static struct {
    bool by_timer, by_gpio, keeps_rc_fast;
    uint64_t span;
    uint64_t low_pins, high_pins; /* of ext0 and ext1 */
    esp_sleep_source_t pins_source, cause;
} wakeup;

void ledtwin_sleep_reset(void) { memset(&wakeup, 0, sizeof wakeup); }

API esp_err_t esp_sleep_enable_timer_wakeup(uint64_t us) {
    wakeup.by_timer = true;
    wakeup.span = ledtwin_scale(us, LEDTWIN_US, 1);
    return ESP_OK;
}

API esp_err_t esp_sleep_enable_gpio_wakeup(void) {
    wakeup.by_gpio = true;
    return ESP_OK;
}

static esp_err_t wake_by_rtc_pins(esp_sleep_source_t source, uint64_t pins, bool level) {
    REQUIRE_ARGUMENT(pins && (!ledtwin_esp.chip.is_named || !(pins & ~ledtwin_esp.chip.rtc_pins)));
    wakeup.pins_source = source;
    *(level ? &wakeup.high_pins : &wakeup.low_pins) |= pins;
    return ESP_OK;
}

API esp_err_t esp_sleep_enable_ext0_wakeup(gpio_num_t pin, int level) {
    REQUIRE_ARGUMENT(IS_PIN(pin));
    return wake_by_rtc_pins(ESP_SLEEP_WAKEUP_EXT0, BIT64(pin), level);
}

API esp_err_t esp_sleep_enable_ext1_wakeup(uint64_t pins, esp_sleep_ext1_wakeup_mode_t mode) {
    if (mode == ESP_EXT1_WAKEUP_ALL_LOW && pins & (pins - 1))
        ledtwin_unmodelled("ESP_EXT1_WAKEUP_ALL_LOW of several pins");
    return wake_by_rtc_pins(ESP_SLEEP_WAKEUP_EXT1, pins, mode == ESP_EXT1_WAKEUP_ANY_HIGH);
}

API esp_err_t esp_sleep_disable_wakeup_source(esp_sleep_source_t source) {
    bool is_all = source == ESP_SLEEP_WAKEUP_ALL;
    if (is_all || source == ESP_SLEEP_WAKEUP_TIMER) wakeup.by_timer = false;
    if (is_all || source == ESP_SLEEP_WAKEUP_GPIO) wakeup.by_gpio = false;
    if (is_all || source == wakeup.pins_source) wakeup.low_pins = wakeup.high_pins = 0;
    return ESP_OK;
}

API esp_err_t esp_sleep_pd_config(esp_sleep_pd_domain_t domain, esp_sleep_pd_option_t option) {
    if (domain == ESP_PD_DOMAIN_RC_FAST) wakeup.keeps_rc_fast = option == ESP_PD_OPTION_ON;
    return ESP_OK;
}

API esp_sleep_wakeup_cause_t esp_sleep_get_wakeup_cause(void) { return wakeup.cause; }

/* Only a pin of the board can be seen to change, so the others wake nothing. */
static esp_sleep_source_t waking_pins(bool *has_any) {
    for (int pin = 0; pin < GPIO_NUM_MAX; pin++) {
        const struct pad *pad = &ledtwin_pads.all[pin];
        bool by_gpio = wakeup.by_gpio && pad->wakes, is_high = wakeup.high_pins >> pin & 1;
        if (!by_gpio && !is_high && !(wakeup.low_pins >> pin & 1)) continue;
        if (!ledtwin_pad(pin) || !pad->is_on_board) continue;
        *has_any = true;
        if (ledtwin_line_level(pad->line) == (by_gpio ? pad->trigger == GPIO_INTR_HIGH_LEVEL : is_high))
            return by_gpio ? ESP_SLEEP_WAKEUP_GPIO : wakeup.pins_source;
    }
    return ESP_SLEEP_WAKEUP_UNDEFINED;
}

/* The core is stopped, so no handler or task runs. It does not return if nothing can wake the chip. */
static esp_sleep_source_t await_wakeup(void) {
    const uint64_t glance = 100 * LEDTWIN_US; /* less than the chip takes to wake */
    uint64_t deadline = wakeup.by_timer ? ledtwin_after(wakeup.span) : LEDTWIN_FOREVER;
    while (ledtwin_uptime() < deadline) {
        bool has_pins = false;
        esp_sleep_source_t cause = waking_pins(&has_pins);
        uint64_t left = deadline - ledtwin_uptime();
        if (cause != ESP_SLEEP_WAKEUP_UNDEFINED) return cause;
        if (!has_pins && !wakeup.by_timer) ledtwin_stop_core();
        ledtwin_delay(has_pins && left > glance ? glance : left);
    }
    return ESP_SLEEP_WAKEUP_TIMER;
}

static bool stays_awake(const struct ledc_group *group, const struct ledc_timer *timer) {
    if (timer->clock == RC_FAST_CLOCK && wakeup.keeps_rc_fast) return true;
    if (timer->clock != RC_FAST_CLOCK && timer->clock != XTAL_CLOCK) return false;
    for (const struct ledc_channel *channel = group->channels; channel < group->channels + LEDC_CHANNEL_MAX; channel++)
        if (channel->stays_awake && &group->timers[channel->timer] == timer) return true;
    return false;
}

/* The peripherals' clocks stop, so an LEDC output sticks at its level of that moment. */
static void gate_clocks(bool is_asleep) {
    for (struct ledc_group *group = ledtwin_ledc.groups; group < ledtwin_ledc.groups + LEDC_SPEED_MODE_MAX; group++)
        for (struct ledc_timer *timer = group->timers; timer < group->timers + LEDC_TIMER_MAX; timer++)
            if (!timer->is_paused && !stays_awake(group, timer)) ledtwin_ledc_run(timer, !is_asleep);
    ledtwin_gptimers_pause(is_asleep);
    ledtwin_rtos_pause_ticks(is_asleep);
}

static void switch_pads(bool is_asleep) {
    ledtwin_pads.is_asleep = is_asleep;
    EACH_PAD(pad) {
        if (!pad->has_sleep_setting || pad->is_held) continue;
        bool matters = pad->awake.mode & GPIO_MODE_DEF_OUTPUT && pad->is_on_board;
        if (!ledtwin_esp.chip.is_named && is_asleep && matters && !pad->is_sleep_chosen)
            pad->has_sleep_setting = !ledtwin_either(
                "host.which_chip", "In light sleep pin %s floats on an ESP32-S3, C3 or C6, but not on an ESP32 or S2.",
                pad->line->name);
        ledtwin_pad_settle(pad);
    }
}

API esp_err_t esp_light_sleep_start(void) {
    bool has_pins = false;
    if (ledtwin_rmt_is_playing()) ledtwin_unmodelled("light sleep during an RMT train");
    ledtwin_begin_write();
    if (waking_pins(&has_pins) == ESP_SLEEP_WAKEUP_GPIO) return ESP_ERR_SLEEP_REJECT;
    if (wakeup.by_timer && wakeup.span < WAKING_TIME && ledtwin_has_driven())
        ledtwin_warn("host.unmodelled", "ESP-IDF may refuse a light sleep of under 2 ms, and return at once. Here it "
                                        "sleeps.");
    int was_masked = ledtwin_mask(1);
    gate_clocks(true);
    switch_pads(true);
    wakeup.cause = await_wakeup();
    /* A timer's wake begins early enough to end on time, and a pin's cannot. */
    if (wakeup.cause != ESP_SLEEP_WAKEUP_TIMER)
        ledtwin_delay(ledtwin_range("waking from light sleep", 0, 0, WAKING_TIME));
    switch_pads(false);
    gate_clocks(false);
    ledtwin_mask(was_masked);
    return ESP_OK;
}

/* Every pad goes back to its state after reset, but for those whose hold lasts. */
static void power_down(uint64_t lasting_holds) {
    static const struct pad_setting released = {GPIO_MODE_DISABLE, false, false};
    ledtwin_begin_write();
    ledtwin_mask(1);
    EACH_PAD(pad) {
        if (pad->is_held && lasting_holds >> (pad - ledtwin_pads.all) & 1) continue;
        if (pad->is_held && !ledtwin_esp.chip.is_named && pad->is_on_board &&
            ledtwin_either("host.which_chip", "On some chips pin %s loses its hold in deep sleep, with no "
                                              "gpio_deep_sleep_hold_en.", pad->line->name))
            continue;
        pad->is_held = false;
        pad->awake = released;
        pad->signal = SIG_GPIO_OUT_IDX;
        ledtwin_pad_settle(pad);
    }
}

static void __attribute__((noreturn)) boot_again(const char *cause) {
    ledtwin_warn("host.restart", "The chip would boot again after %s, which is not run.", cause);
    ledtwin_stop_core();
}

API void esp_deep_sleep_start(void) {
    power_down(ledtwin_pads.holds_in_deep_sleep ? UINT64_MAX : ledtwin_esp.chip.rtc_pins);
    if (!ledtwin_has_end()) ledtwin_stop_core();
    await_wakeup();
    boot_again("its deep sleep");
}

API void esp_deep_sleep(uint64_t us) {
    esp_sleep_enable_timer_wakeup(us);
    esp_deep_sleep_start();
}

/* It resets the cores, but neither the pins nor LEDC, so the light stays as it is. */
API void esp_restart(void) {
    ledtwin_begin_write();
    ledtwin_mask(1);
    boot_again("esp_restart");
}
