"""Where ESP32 chips, or releases of ESP-IDF or of Arduino's core, differ. Each figure is from that release's source."""

import pytest
from exec.esp_kit import BOOST, C3, ESP32, PWM, S3, app, rules, sketch
from exec.kit import MS, US, edges, error, run, widths

pytestmark = pytest.mark.slow


def named(prefix, version):
    parts = zip(("MAJOR", "MINOR", "PATCH"), version.split("."), strict=False) if version else ()
    return tuple(f"-D{prefix}_VERSION_{part}={number}" for part, number in parts)


def idf(version):
    return named("ESP_IDF", version)


def core(version, chip=ESP32):
    return ("-DESP32", *[chip] * bool(chip), *named("ESP_ARDUINO", version))


@pytest.mark.parametrize(
    ("version", "setup", "moves", "broken"),
    [
        ("5.5.1", "", False, {"host.pin_function"}),
        ("5.4.4", "", True, set()),
        ("5.5", "", True, {"host.which_release"}),
        ("5.5.1", "esp_rom_gpio_pad_select_gpio(14);", True, set()),
    ],
)
def test_a_jtag_pin_needs_more_than_a_direction_in_older_releases(version, setup, moves, broken):
    body = f"{setup} gpio_set_direction(14, GPIO_MODE_OUTPUT); gpio_set_level(14, 1);"
    trial = run(app(body, defines=(ESP32, *idf(version))), "EN=14")
    assert (bool(edges(trial)), rules(trial) - {"pin.idle"}) == (moves, broken)


@pytest.mark.parametrize(
    ("version", "broken"),
    [("5.4.1", {"pwmdrv.after_pwmpow"}), ("5.4.2", set()), ("", {"host.which_release"})],
)
def test_usleep_of_one_tick_may_end_at_once_in_older_releases(version, broken):
    body = "gpio_set_direction(4, GPIO_MODE_OUTPUT); gpio_set_level(4, 1); usleep(10000); WRITE(1)"
    assert rules(run(app(body, defines=idf(version)), "PWMPOW=4,PWMDRV=5", "BD6150MUV")) == broken


def train(hertz, ticks, loops=0):
    """One low of so many ticks."""
    return f"""
        rmt_tx_channel_config_t config = {{.gpio_num = 5, .clk_src = RMT_CLK_SRC_DEFAULT, .resolution_hz = {hertz},
                                          .mem_block_symbols = 64, .trans_queue_depth = 1}};
        rmt_channel_handle_t channel; rmt_encoder_handle_t encoder; static rmt_copy_encoder_config_t copy;
        rmt_transmit_config_t how = {{.loop_count = {loops}, .flags.eot_level = 1}};
        static rmt_symbol_word_t pulse = {{.duration0 = 20, .level0 = 1, .duration1 = {ticks}}};
        OK(rmt_new_tx_channel(&config, &channel)) OK(rmt_new_copy_encoder(&copy, &encoder)) OK(rmt_enable(channel))
        OK(rmt_transmit(channel, encoder, &pulse, sizeof pulse, &how))"""


@pytest.mark.parametrize(("version", "divider"), [("5.4.0", 11), ("5.4.4", 12)])
def test_rmts_divider_is_rounded_down_or_to_the_nearest(version, divider):
    # 80 MHz / 6.8 MHz is 11.76.
    trial = run(app(train(6_800_000, 80), defines=(ESP32, *idf(version))))
    assert widths(trial)[1] == divider * US


def test_a_loop_count_of_one_is_no_loop_in_later_releases():
    body = train(1_000_000, 5, loops=1)
    assert widths(run(app(body, defines=(ESP32, *idf("5.4.4"))))) == [20 * US, 5 * US]
    assert "ESP_ERR_NOT_SUPPORTED" in error(run(app(body, defines=(ESP32, *idf("5.5.1")))))


def first_period(setup, defines):
    trial = run(sketch(setup, "delay(100);", defines=defines), span=8 * MS, **PWM)
    high, low = widths(trial, "PWMDRV")[2:4]
    return high // US, (high + low) // US


PAIRED = "ledcAttach(5, 1000, 8); ledcAttach(18, 2000, 8); ledcWrite(5, 128);"
RETUNED = (
    "ledcAttach(18, 1000, 8); ledcChangeFrequency(18, 2000, 8); ledcAttach(5, 1000, 8); ledcWrite(5, 128);"
)
EARLY = "analogWriteResolution(5, 9); analogWrite(5, 128);"


@pytest.mark.parametrize(
    ("setup", "before", "since"),
    [
        (PAIRED, (250, 500), (500, 1000)),
        (RETUNED, (500, 1000), (250, 500)),
        (EARLY, (500, 1000), (250, 1000)),
    ],
    ids=["paired", "retuned", "early"],
)
def test_the_cores_releases_share_timers_and_keep_settings_in_their_own_ways(setup, before, since):
    assert [first_period(setup, core(version)) for version in ("3.1", "3.3.1")] == [before, since]


START = "pinMode(4, OUTPUT); digitalWrite(4, HIGH); delay(4);"


@pytest.mark.parametrize(
    ("setup", "doubts"),
    [
        (PAIRED.replace("2000", "30000"), {"host.which_release"}),
        (EARLY, {"host.which_release"}),
        ("digitalWrite(5, HIGH); pinMode(5, OUTPUT);", {"host.which_release"}),
        ("ledcAttach(5, 1000, 16); ledcWrite(5, 30000);", {"host.which_chip"}),
        # The same with no effect on the light, or on pins that are not the board's.
        (PAIRED, set()),
        (
            "ledcAttach(5, 1000, 8); ledcAttach(18, 1000, 8); ledcAttach(19, 50, 16); ledcWrite(5, 128);",
            set(),
        ),
        ("digitalWrite(5, LOW); digitalWrite(18, HIGH); pinMode(5, OUTPUT); pinMode(18, OUTPUT);", set()),
    ],
)
def test_a_build_that_names_neither_is_a_doubt_only_where_the_boards_pins_differ(setup, doubts):
    program = sketch(START + setup, "delay(100);", defines=core("", chip=""))
    assert (
        rules(run(program, span=150 * MS, **BOOST | {"pins": "PWMPOW=4,PWMDRV=5"})) - {"pin.idle"} == doubts
    )


@pytest.mark.parametrize(("chip", "longest"), [(C3, 15 * MS), (S3, 10 * MS)])
def test_a_chip_with_one_core_pauses_between_two_turns_of_loop_every_two_seconds(chip, longest):
    program = sketch(
        "pinMode(5, OUTPUT);", "digitalWrite(5, !digitalRead(5)); delay(10);", "", core("", chip)
    )
    assert max(widths(run(program, span=2050 * MS, **PWM), "PWMDRV")) == pytest.approx(longest, abs=US)
