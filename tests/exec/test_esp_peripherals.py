"""GPIO, LEDC, RMT, sleep and the log of the ESP-IDF HAL. The figures follow from ESP-IDF's own arithmetic."""

import pytest
from exec.esp_kit import BOOST, ESP32, PWM, S3, app, rules, said
from exec.kit import MS, US, edges, ending, error, run, widths

pytestmark = pytest.mark.slow

SLOW = "LEDC_LOW_SPEED_MODE"
CHANNEL = f"{SLOW}, LEDC_CHANNEL_0"
RMT = """
    rmt_tx_channel_config_t config = {.gpio_num = 5, .clk_src = RMT_CLK_SRC_DEFAULT, .resolution_hz = 1000000,
                                      .mem_block_symbols = 64, .trans_queue_depth = 2};
    rmt_channel_handle_t channel; rmt_encoder_handle_t encoder; static rmt_copy_encoder_config_t copy;
    rmt_transmit_config_t high = {.flags.eot_level = 1};
    static rmt_symbol_word_t pulses[100];
    for (int i = 0; i < 100; i++) pulses[i] = (rmt_symbol_word_t){.duration0 = 3, .level0 = 1, .duration1 = 2};
    OK(rmt_new_tx_channel(&config, &channel)) OK(rmt_new_copy_encoder(&copy, &encoder)) OK(rmt_enable(channel))
    #define SEND(count) OK(rmt_transmit(channel, encoder, pulses, count * sizeof *pulses, &high))
"""


def ledc(duty, hertz=1000, bits=10, clock="LEDC_AUTO_CLK", more=""):
    return f"""
        ledc_timer_config_t timer = {{.speed_mode = {SLOW}, .duty_resolution = {bits}, .freq_hz = {hertz},
                                     .clk_cfg = {clock}}};
        ledc_channel_config_t channel = {{.speed_mode = {SLOW}, .gpio_num = 5, .duty = {duty}, {more}}};
        OK(ledc_timer_config(&timer)) OK(ledc_channel_config(&channel))"""


@pytest.mark.parametrize("type", ["GPIO_INTR_NEGEDGE", "GPIO_INTR_LOW_LEVEL"])
def test_a_failflag_driver_switches_off_from_its_interrupt(type):
    top = """QueueHandle_t faults;
        void IRAM_ATTR on_flag(void *pin) {
            BaseType_t woken = pdFALSE;
            gpio_intr_disable(GPIO_NUM_2); xQueueSendFromISR(faults, &pin, &woken); portYIELD_FROM_ISR(woken);
        }
        TASK(guard, void *pin; xQueueReceive(faults, &pin, portMAX_DELAY); WRITE(0) gpio_set_level(GPIO_NUM_4, 0);)"""
    body = f"""
        gpio_config_t flag = {{BIT64(2), GPIO_MODE_INPUT, GPIO_PULLUP_ENABLE, GPIO_PULLDOWN_DISABLE, {type}}};
        faults = xQueueCreate(1, sizeof(void *)); START(guard, 5)
        OK(gpio_config(&flag)) OK(gpio_install_isr_service(0)) OK(gpio_isr_handler_add(GPIO_NUM_2, on_flag, NULL))
        gpio_set_direction(GPIO_NUM_4, GPIO_MODE_OUTPUT); gpio_set_level(GPIO_NUM_4, 1);
        esp_rom_delay_us(2000); WRITE(1)"""
    program = app(body, top)
    assert ending(run(program, span=20 * MS, **BOOST)).state == "on"
    trial = run(program, span=20 * MS, before=["fault open diode"], **BOOST)
    wave = trial.runs[0].waveforms["FAILFLAG"]
    fell = wave.times[list(wave.values).index(0, 1)]
    # 2 µs to the handler, and then three calls.
    assert edges(trial, "PWMPOW")[1] == fell + 2300


def test_a_pull_drives_a_pin_that_is_no_output_and_a_hold_freezes_it():
    program = app("""gpio_set_direction(5, GPIO_MODE_INPUT); gpio_pullup_en(5); gpio_hold_en(5);
                     gpio_set_pull_mode(5, GPIO_PULLDOWN_ONLY); esp_rom_delay_us(50); gpio_hold_dis(5);""")
    assert edges(run(program)) == [300, 50_600]


@pytest.mark.parametrize(
    ("defines", "body", "cause"),
    [
        ((ESP32,), "OK(gpio_set_direction(34, GPIO_MODE_OUTPUT))", "ESP_ERR_INVALID_ARG"),
        ((S3,), "OK(gpio_set_level(23, 1))", "ESP_ERR_INVALID_ARG"),
        ((S3,), ledc(1, 100, 15), "ESP_ERR_INVALID_ARG from ledc_timer_config"),
        ((), ledc(1, 305, 8, "LEDC_USE_APB_CLK"), "ESP_FAIL from ledc_timer_config"),
        ((), ledc(1) + f"OK(ledc_set_freq({SLOW}, 0, 76))", "ESP_FAIL from ledc_set_freq"),
        ((), ledc(1) + f"OK(ledc_set_duty_and_update({CHANNEL}, 2, 0))", "ESP_FAIL from ledc_set_duty_and"),
        ((), f"OK(ledc_set_duty({CHANNEL}, 2))", "ESP_ERR_INVALID_STATE"),
        ((), "OK(gpio_isr_handler_add(2, NULL, NULL))", "ESP_ERR_INVALID_STATE"),
        ((ESP32,), "OK(gpio_pullup_en(34))", "ESP_ERR_INVALID_ARG"),
        ((), "OK(gpio_install_isr_service(ESP_INTR_FLAG_LEVEL4))", "ESP_ERR_NOT_FOUND"),
        ((S3,), ledc(1, more=".sleep_mode = LEDC_SLEEP_MODE_NO_ALIVE_ALLOW_PD"), "ESP_ERR_NOT_SUPPORTED"),
        ((), RMT.replace("1000000", "100000") + "SEND(1)", "not modelled: an RMT resolution of 100000 Hz"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "".join(value)[-7:],
)
def test_what_the_chip_or_its_driver_refuses(defines, body, cause):
    assert cause in error(run(app(body, defines=defines)))


def test_a_frequency_is_what_the_divider_gives(capfd):
    # 80 MHz / 8192 / 9000 Hz is 277.8 256ths, taken as 278: a period of 111.2 µs.
    program = app(ledc(2048, 9000, 13) + f"SAY(ledc_get_freq({SLOW}, 0))")
    assert widths(run(program, settle=MS, **PWM), "PWMDRV")[:4] == [27_800, 83_400] * 2
    assert said(capfd) == [8993]


def test_a_pause_keeps_the_level_and_a_stop_gives_the_idle_one():
    body = f"""esp_rom_delay_us(100); ledc_timer_pause({SLOW}, 0); esp_rom_delay_us(5000); ledc_timer_resume({SLOW}, 0);
               esp_rom_delay_us(500); ledc_stop({CHANNEL}, 1);"""
    got = widths(run(app(ledc(256) + body), settle=5 * MS, **PWM), "PWMDRV")
    assert got == pytest.approx([5250 * US, 350 * US], abs=US)


def test_a_fade_moves_by_whole_steps_and_holds_up_the_next_duty(capfd):
    top = "bool done(const ledc_cb_param_t *event, void *unused) { (void)unused; SAY(event->duty) return true; }"
    body = f"""ledc_cbs_t callbacks = {{done}};
        OK(ledc_fade_func_install(0)) OK(ledc_cb_register({CHANNEL}, &callbacks, NULL))
        OK(ledc_set_fade_time_and_start({CHANNEL}, 640, 4, LEDC_FADE_NO_WAIT))
        OK(ledc_set_duty({CHANNEL}, 0)) SAY(esp_timer_get_time() / 1000)"""
    highs = widths(run(app(ledc(128) + body, top), settle=2 * MS, **PWM), "PWMDRV")[::2]
    assert highs[:7] == [n * 125 * US for n in (1, 1, 2, 3, 4, 5, 5)]
    assert said(capfd) == [640, 5]


def test_a_fades_time_is_rounded_down_to_whole_periods_a_step(capfd):
    # 190 periods for 100 steps is one period a step.
    body = f"""OK(ledc_fade_func_install(0)) OK(ledc_set_fade_with_time({CHANNEL}, 200, 190))
        OK(ledc_fade_start({CHANNEL}, LEDC_FADE_WAIT_DONE)) SAY(esp_timer_get_time() / 1000)"""
    assert not run(app(ledc(100) + body), **PWM).errors
    assert said(capfd) == [101]


def test_the_matrix_inverts_and_gives_one_channel_to_two_pins():
    body = ledc(256) + f"gpio_matrix_out(4, ledc_periph_signal[{SLOW}].sig_out0_idx, true, false);"
    trial = run(app(body), "PWMDRV=5,PWMPOW=4", "BD6150MUV", settle=3 * MS)
    assert edges(trial, "PWMPOW")[:4] == edges(trial, "PWMDRV")[1:5]


def test_rmt_plays_its_train_under_a_mask():
    body = RMT + "SEND(16) portENTER_CRITICAL(&mux); esp_rom_delay_us(200); portEXIT_CRITICAL(&mux);"
    trial = run(app(body))
    assert (widths(trial), ending(trial).step, rules(trial)) == ([3 * US, 2 * US] * 16, 48, set())
    assert "host.unmodelled" in rules(run(app(body.replace("SEND(16)", "SEND(100)").replace("200", "600"))))


def test_rmt_queues_trains_and_a_zero_ends_one(capfd):
    body = "pulses[2].duration1 = 0; SEND(1) SEND(5) OK(rmt_tx_wait_all_done(channel, -1)) SAY(esp_timer_get_time())"
    # The second train starts from the first one's interrupt, 2.1 µs after its end.
    assert widths(run(app(RMT + body))) == [3000, 2000, 5100, 2000, 3000, 2000]
    assert said(capfd) == [22]


def test_rmts_byte_encoder_and_old_driver():
    coded = """rmt_bytes_encoder_config_t bits = {pulses[0], pulses[1], {1}}; bits.bit1.duration0 = 9;
        OK(rmt_new_bytes_encoder(&bits, &encoder)) OK(rmt_transmit(channel, encoder, "\\xC1", 1, &high))"""
    assert widths(run(app(RMT + coded)))[::2] == [n * US for n in (9, 9, 3, 3, 3, 3, 3, 9)]
    old = """rmt_config_t config = RMT_DEFAULT_CONFIG_TX(5, RMT_CHANNEL_0); config.clk_div = 40;
        rmt_item32_t items[] = {{{{10, 1, 4, 0}}}, {{{6, 1, 0, 0}}}};
        OK(rmt_config(&config)) OK(rmt_driver_install(0, 0, 0)) OK(rmt_write_items(0, items, 2, true))"""
    assert widths(run(app(old))) == [5 * US, 2 * US, 3 * US]


NAP = "esp_rom_delay_us(100); esp_sleep_enable_timer_wakeup(5000); OK(esp_light_sleep_start())"


@pytest.mark.parametrize(
    ("defines", "choice", "floats", "warnings"),
    [
        ((ESP32,), "", False, set()),
        ((S3,), "", True, set()),
        ((S3,), "gpio_sleep_sel_dis(5);", False, set()),
        ((S3,), "gpio_hold_en(5);", False, set()),
        ((), "", True, {"host.which_chip"}),
    ],
)
def test_light_sleep_lets_a_pin_float_on_some_chips(defines, choice, floats, warnings):
    trial = run(app(f"WRITE(1) {choice} {NAP}", defines=defines))
    assert (widths(trial)[1:], rules(trial)) == ([5 * MS] if floats else [], warnings)


@pytest.mark.parametrize(
    ("clock", "first_high"), [("LEDC_USE_APB_CLK", 5250 * US), ("LEDC_USE_XTAL_CLK", 250 * US)]
)
def test_light_sleep_stops_ledc_unless_its_clock_stays_on(clock, first_high):
    body = ledc(256, clock=clock, more=".sleep_mode = LEDC_SLEEP_MODE_KEEP_ALIVE") + NAP
    trial = run(app(body, defines=(S3,)), settle=MS, **PWM)
    assert widths(trial, "PWMDRV")[0] == pytest.approx(first_high, abs=US)


@pytest.mark.parametrize(
    ("holds", "state"),
    [("", "off"), ("gpio_hold_en(5);", "off"), ("gpio_hold_en(5); gpio_deep_sleep_hold_en();", "on")],
)
def test_deep_sleep_releases_a_digital_pin_unless_both_holds_are_on(holds, state):
    program = app(
        f"START(other, 0) WRITE(1) {holds} esp_deep_sleep(9000);", "TASK(other, abort();)", (ESP32,)
    )
    trial = run(program, span=5 * MS)
    assert (ending(trial).state, rules(trial)) == (state, set())
    assert rules(run(program, span=10 * MS)) == {"host.restart"}


def test_a_restart_leaves_the_pins_and_ledc_as_they_are():
    trial = run(app(ledc(256) + "esp_restart();"), span=3500 * US, **PWM)
    assert widths(trial, "PWMDRV")[:6] == [250 * US, 750 * US] * 3


def test_a_log_line_waits_for_room_in_the_uarts_fifo(capfd):
    line = 'ESP_LOGI("bl", "%0288d", 0);'  # with "I (0) bl: " and its end, 300 bytes
    trial = run(
        app(f'WRITE(1) {line} ESP_LOGD("bl", "no"); esp_log_level_set("bl", ESP_LOG_WARN); {line} WRITE(0)')
    )
    assert widths(trial) == [pytest.approx(300 * 5 * US + (300 - 129) * 10e9 / 115200, abs=US)]
    assert capfd.readouterr().err.count("bl: ") == 1


def test_a_call_that_is_not_modelled_ends_the_run_by_name_unless_the_program_has_it(capfd):
    top = "#include <driver/rtc_io.h>\nesp_err_t rtc_gpio_init(gpio_num_t pin) { return pin + 2; }"
    trial = run(app("SAY(rtc_gpio_init(5)) rtc_gpio_isolate(5);", top))
    assert "not modelled: rtc_gpio_isolate" in error(trial)
    assert said(capfd) == [7]


@pytest.mark.parametrize(("pin", "level"), [(33, 1), (34, 0)])
def test_an_esp32s_inputs_from_34_up_have_no_pulls(pin, level, capfd):
    body = f"""gpio_set_direction({pin}, GPIO_MODE_INPUT); gpio_set_pull_mode({pin}, GPIO_PULLUP_ONLY);
        SAY(gpio_get_level({pin}))"""
    assert not run(app(body, defines=(ESP32,))).errors
    assert said(capfd) == [level]


STORM = """gpio_set_direction(2, GPIO_MODE_INPUT); gpio_set_intr_type(2, GPIO_INTR_LOW_LEVEL);
    gpio_install_isr_service(0); gpio_isr_handler_add(2, free, NULL);"""
FADE = f"OK(ledc_fade_func_install(0)) OK(ledc_set_fade_time_and_start({CHANNEL}, 9, 9, LEDC_FADE_NO_WAIT))"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("gpio_set_direction(6, GPIO_MODE_OUTPUT);", "GPIO6 is wired to this chip's flash"),
        (ledc(1025), "a duty above 1024"),
        (f"{ledc(0)} {FADE} ledc_stop({CHANNEL}, 0);", "during a fade"),
        (STORM, "came again and again"),
    ],
    ids=["flash", "duty", "stop", "level"],
)
def test_what_goes_wrong_on_the_chip_and_not_here_is_a_warning(body, words):
    verdict = run(app(body, defines=(ESP32,)), span=11 * MS).runs[0].verdict
    (finding,) = [each for each in verdict.findings if each.rule == "host.unmodelled"]
    assert words in finding.worst.message


def test_before_esp_idf_5_5_configuring_a_pin_logs_a_line():
    body = "portENTER_CRITICAL(&mux); gpio_reset_pin(5); portEXIT_CRITICAL(&mux);"
    assert not run(app(body)).errors
    assert "in a critical section" in error(run(app(body, defines=("-DESP_IDF_VERSION_MINOR=4",))))


@pytest.mark.parametrize(
    ("defines", "results"), [((), [0x106] * 4), (("-DCONFIG_PM_ENABLE",), [0, 0x103, 0, 0x103])]
)
def test_power_managements_locks_count_where_they_are_built_in(defines, results, capfd):
    body = """esp_pm_lock_handle_t lock = NULL; SAY(esp_pm_lock_create(ESP_PM_APB_FREQ_MAX, 0, "bl", &lock))
        SAY(esp_pm_lock_release(lock)) SAY(esp_pm_lock_acquire(lock)) SAY(esp_pm_lock_delete(lock))"""
    assert not run(app(body, "#include <esp_pm.h>", defines)).errors
    assert said(capfd) == results


@pytest.mark.parametrize(("duty", "found"), [(64, {"host.unmodelled"}), (256, set())])
def test_a_pwm_that_is_frozen_may_stay_at_either_level(duty, found):
    body = f"""ledc_timer_config_t timer = {{.speed_mode = LEDC_LOW_SPEED_MODE, .duty_resolution = 8, .freq_hz = 1000}};
        ledc_channel_config_t channel = {{.speed_mode = LEDC_LOW_SPEED_MODE, .gpio_num = 5, .duty = {duty}}};
        OK(ledc_timer_config(&timer)) OK(ledc_channel_config(&channel))
        esp_rom_delay_us(9500); OK(ledc_timer_pause(LEDC_LOW_SPEED_MODE, 0))"""
    trial = run(app(body), before=["set PWMPOW 1", "wait 2ms"], settle=20 * MS, **PWM)
    assert rules(trial) - {"pwmdrv.high_min", "pwmdrv.low_min"} == found
