"""The Arduino HAL's ESP32 core. With -DESP32 a call takes 100 ns, and a tick 1 ms."""

import pytest
from exec.esp_kit import BOOST, PWM, rules, said, sketch
from exec.kit import MS, US, edges, ending, error, run, widths

pytestmark = pytest.mark.slow

ESP32 = ("-DESP32",)
SAY = '#define SAY(number) dprintf(1, "%d ", (int)(number));\n'


def pwm(setup, defines=ESP32):
    return widths(run(sketch(setup, "delay(100);", defines=defines), span=8 * MS, **PWM), "PWMDRV")


@pytest.mark.parametrize(
    "setup",
    [
        "ledcSetup(3, 2000, 8); ledcAttachPin(5, 3); ledcWrite(3, 64);",
        "ledcAttach(5, 2000, 8); ledcWrite(5, 64);",
    ],
)
def test_both_versions_of_ledc(setup):
    assert pwm(setup)[:4] == [125 * US, 375 * US] * 2


def test_version_2_shares_a_timer_between_two_channels():
    setup = "ledcSetup(0, 2000, 8); ledcSetup(1, 1000, 10); ledcAttachPin(5, 0); ledcWrite(0, 128);"
    assert pwm(setup)[:2] == [125 * US, 875 * US]


def test_analog_write_is_1_khz_and_255_is_always_on():
    assert (
        pwm("analogWrite(5, 64); delayMicroseconds(2500); analogWrite(5, 255);") == [250 * US, 750 * US] * 2
    )


@pytest.mark.parametrize(
    "setup",
    ["ledcAttach(5, 2000, 8); ledcWrite(0, 64);", "analogWrite(5, 0); digitalWrite(5, HIGH);"],
    ids=["a channel for a pin", "digitalWrite after analogWrite"],
)
def test_version_3_ignores(setup):
    assert edges(run(sketch(setup, "delay(9);", defines=ESP32), span=3 * MS, **PWM), "PWMDRV") == []


def test_the_versions_do_not_mix():
    program = sketch("ledcSetup(0, 2000, 8); ledcAttach(5, 2000, 8);", defines=ESP32)
    assert "is of version 3" in error(run(program, span=MS))


def test_a_fade_calls_its_handler(capfd):
    setup = "ledcAttach(5, 1000, 10); ledcFadeWithInterrupt(5, 128, 512, 3, [] { SAY(ledcRead(5)) });"
    trial = run(sketch(setup, "delay(9);", SAY, ESP32), span=8 * MS, **PWM)
    assert widths(trial, "PWMDRV")[::2][:6] == [n * 125 * US for n in (1, 1, 2, 3, 4, 4)]
    assert said(capfd) == [512]


def test_delay_ends_on_a_tick_and_a_ticker_cuts_in():
    setup = """pinMode(5, OUTPUT); delayMicroseconds(900); digitalWrite(5, HIGH); delay(1); digitalWrite(5, LOW);
               ticker.once_ms<int>(2, [](int pin) { digitalWrite(pin, HIGH); }, 5);"""
    program = sketch(setup, "delay(9);", "#include <Ticker.h>\nTicker ticker;", ESP32)
    assert edges(run(program, span=4 * MS)) == [900_200, MS + 100, 3 * MS + 200]


@pytest.mark.parametrize(("high", "broken"), [(5, {"pwmdrv.high_min"}), (6, set())])
def test_delay_microseconds_can_be_nearly_one_short(high, broken):
    # BD6150MUV needs a high of 5 µs.
    setup = "pinMode(4, OUTPUT); pinMode(5, OUTPUT); digitalWrite(4, HIGH); delay(4);"
    loop = f"digitalWrite(5, HIGH); delayMicroseconds({high}); digitalWrite(5, LOW); delayMicroseconds(990);"
    pins = {"pins": "PWMPOW=4,PWMDRV=5"}
    assert rules(run(sketch(setup, loop, defines=ESP32), span=9 * MS, **BOOST | pins)) == broken


def test_a_failflag_driver_switches_off_from_its_interrupt():
    top = "void IRAM_ATTR off() { digitalWrite(5, LOW); digitalWrite(4, LOW); }"
    setup = """pinMode(2, INPUT_PULLUP); pinMode(4, OUTPUT); pinMode(5, OUTPUT);
        attachInterrupt(digitalPinToInterrupt(2), off, FALLING);
        digitalWrite(4, HIGH); delayMicroseconds(1600); digitalWrite(5, HIGH);"""
    program = sketch(setup, "delay(100);", top, ESP32)
    assert ending(run(program, span=20 * MS, **BOOST)).state == "on"
    assert len(edges(run(program, span=20 * MS, at=[(10 * MS, "fault open LED3")], **BOOST), "PWMPOW")) == 2


@pytest.mark.parametrize(
    "start",
    [
        "timer = timerBegin(1000000); timerAttachInterrupt(timer, flip); timerAlarm(timer, 500, true, 0);",
        """timer = timerBegin(0, 80, true); timerAttachInterrupt(timer, flip, true);
           timerAlarmWrite(timer, 500, true); timerAlarmEnable(timer);""",
    ],
    ids=["3", "2"],
)
def test_a_hardware_timer_of_either_version(start):
    top = "hw_timer_t *timer; void flip() { digitalWrite(5, !digitalRead(5)); }"
    setup = f"pinMode(5, OUTPUT); {start} delayMicroseconds(2200); timerEnd(timer);"
    assert widths(run(sketch(setup, "delay(9);", top, ESP32), span=4 * MS, **PWM), "PWMDRV") == [500 * US] * 3


def test_a_slower_cpu_counts_fewer_cycles_and_below_80_mhz_is_not_modelled(capfd):
    setup = """SAY(setCpuFrequencyMhz(100)) SAY(setCpuFrequencyMhz(80)) uint32_t began = ESP.getCycleCount();
        delayMicroseconds(1000); SAY((ESP.getCycleCount() - began) / 1000) setCpuFrequencyMhz(40);"""
    assert "not modelled: setCpuFrequencyMhz below 80" in error(
        run(sketch(setup, "", SAY, ESP32), span=9 * MS)
    )
    assert said(capfd) == [0, 1, 80]


def test_millis_goes_on_in_light_sleep_though_the_tick_stops(capfd):
    setup = "esp_sleep_enable_timer_wakeup(30000); esp_light_sleep_start(); SAY(millis()) SAY(xTaskGetTickCount())"
    assert not run(sketch(setup, "delay(9);", SAY, ESP32), span=40 * MS).errors
    assert said(capfd) == [30, 0]


def test_the_cores_log_is_off_by_default():
    setup = (
        'pinMode(5, OUTPUT); digitalWrite(5, HIGH); ESP_LOGI("bl", "on"); log_e("on"); digitalWrite(5, LOW);'
    )
    assert widths(run(sketch(setup, "delay(9);", defines=ESP32), span=MS)) == [100]


SETTINGS = f"#include <EEPROM.h>\n#include <Preferences.h>\n#include <nvs_flash.h>\n{SAY}Preferences stored;"


def test_settings_end_the_run_and_name_the_flag_for_them():
    message = error(run(sketch('stored.begin("bl");', "", SETTINGS, ESP32), span=MS))
    assert "not modelled: Preferences.begin" in message and "-DLEDTWIN_EMPTY_SETTINGS" in message


def test_empty_settings_are_a_first_boots(capfd):
    setup = """SAY(stored.begin("bl", true)) SAY(stored.begin("bl")) SAY(stored.getUChar("level", 70))
        SAY(stored.putUChar("level", 30)) SAY(stored.putUChar("sixteen_letters_", 1)) stored.end();
        SAY(stored.getUChar("level", 70)) stored.begin("bl", true); SAY(stored.putUChar("level", 9))
        SAY(stored.getUChar("level", 70))
        SAY(EEPROM.read(0)) EEPROM.begin(8); SAY(EEPROM.read(0)) EEPROM.write(0, 5); SAY(EEPROM.read(0))
        nvs_handle_t other; uint8_t small = 1; uint16_t wide = 2; nvs_open("other", NVS_READWRITE, &other);
        nvs_set_u8(other, "level", 44); nvs_get_u8(other, "level", &small); SAY(small)
        SAY(nvs_get_u16(other, "level", &wide) == ESP_ERR_NVS_NOT_FOUND)
        stored.end(); stored.begin("bl"); stored.clear(); SAY(stored.isKey("level"))
        SAY(nvs_get_u8(other, "level", &small))"""
    trial = run(sketch(setup, "delay(9);", SETTINGS, (*ESP32, "-DLEDTWIN_EMPTY_SETTINGS")), span=MS)
    assert said(capfd) == [0, 1, 70, 1, 0, 70, 0, 30, 0, 255, 5, 44, 1, 0, 0]
    assert not trial.errors


@pytest.mark.parametrize(("place", "doubts"), [(0, set()), (2, {"host.delay_loop"})])
def test_storing_a_setting_is_a_doubt_only_within_a_width_that_has_a_limit(place, doubts):
    steps = [f"digitalWrite(5, {level}); delayMicroseconds(5);" for level in (1, 0, 1)]
    steps.insert(place, 'stored.putUChar("level", 3);')
    setup = f'stored.begin("bl"); pinMode(5, OUTPUT); {" ".join(steps)}'
    program = sketch(setup, "delay(9);", SETTINGS, (*ESP32, "-DLEDTWIN_EMPTY_SETTINGS"))
    assert rules(run(program, span=5 * MS)) == doubts


def test_a_mask_that_is_never_lifted_trips_the_watchdog():
    program = sketch("noInterrupts();", "analogRead(4);", defines=ESP32)
    assert "interrupt watchdog" in error(run(program, span=400 * MS))


@pytest.mark.parametrize(("chip", "found"), [("ESP32", {"host.unmodelled"}), ("ESP32C3", set())])
def test_floats_in_a_handler_can_crash_a_chip_with_an_fpu(chip, found):
    setup = """pinMode(5, OUTPUT); digitalWrite(5, HIGH); hw_timer_t *timer = timerBegin(1000000);
        timerAttachInterrupt(timer, [] { level = level / 3; }); timerAlarm(timer, 100, false, 0);"""
    program = sketch(setup, top="volatile float level = 1;", defines=(*ESP32, f"-DCONFIG_IDF_TARGET_{chip}"))
    assert rules(run(program, span=MS)) == found
