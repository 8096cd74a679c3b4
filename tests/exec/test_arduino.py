"""The Arduino HAL. A call takes 3 µs, and the PWM figures are those of an ATmega328P at 16 MHz."""

import pytest
from exec.esp_kit import rules, said, sketch
from exec.kit import MS, US, build, edges, error, run, widths

pytestmark = pytest.mark.slow


def once(setup):
    return sketch(f"pinMode(5, OUTPUT); {setup} exit(0);")


@pytest.mark.parametrize("pin", ["5", "D5", "d5"])
def test_main_calls_setup_and_then_loop_for_ever(pin):
    program = sketch(
        "pinMode(5, OUTPUT);", "digitalWrite(5, HIGH); delayMicroseconds(7); digitalWrite(5, LOW); delay(2);"
    )
    assert edges(run(program, f"EN={pin}", span=3 * MS)) == [6 * US, 16 * US, 2019 * US, 2029 * US]


def test_a_sketch_in_c_and_an_analog_pins_name():
    program = build(
        "void setup(void) { pinMode(A1, OUTPUT); digitalWrite(15, max(0, 1)); }\nvoid loop(void) {}",
        "arduino",
    )
    assert edges(run(program, "EN=A1", span=MS)) == [6 * US]


def test_a_pin_drives_only_as_an_output(capfd):
    # Until then, a high turns its pull-up on.
    assert edges(run(sketch("digitalWrite(5, HIGH); digitalWrite(5, LOW);"), span=MS)) == [3 * US, 6 * US]
    assert "pin 5 was set high, but never made an output" in capfd.readouterr().err
    program = sketch("digitalWrite(5, HIGH); pinMode(5, OUTPUT); pinMode(5, INPUT); pinMode(5, OUTPUT);")
    assert edges(run(program, span=MS)) == [3 * US, 9 * US]


@pytest.mark.parametrize(
    ("pin", "high", "period"), [(5, 260, 1024), (6, 260, 1024), (3, 512, 2040), (11, 512, 2040)]
)
def test_analog_write_has_the_unos_timers(pin, high, period):
    program = sketch("", "for (int pin = 3; pin < 12; pin++) analogWrite(pin, 64);")
    trial = run(program, f"PWMDRV={pin}", "BD6150MUV", span=5 * MS)
    assert widths(trial, "PWMDRV")[:4] == [high * US, (period - high) * US] * 2


def test_analog_write_without_a_timer_is_a_digital_write():
    program = sketch("analogWrite(7, 127); analogWrite(7, 128); delay(5); analogWrite(7, 0);")
    assert edges(run(program, "EN=7", span=9 * MS)) == [9 * US, 5012 * US]


def test_clocks_and_serial(capfd):
    program = once("""
        delay(5); unsigned long ms = millis(), us = micros();
        pinMode(8, INPUT_PULLUP);
        Serial.println(String("at ") + ms + " " + us); Serial.print(255, HEX); Serial.print(' ');
        Serial.print(-1.5); Serial.print(F(" ")); Serial.println(digitalRead(8));""")
    assert run(program).errors == ()
    # millis() has seen four overflows of 1024 µs.
    assert capfd.readouterr().out == "at 4 5008\nFF -1.50 1\n"


def test_a_full_serial_buffer_holds_the_sketch_up():
    program = once("""Serial.begin(10000); digitalWrite(5, HIGH);
                      for (int i = 0; i < 70; i++) { Serial.print('x'); } digitalWrite(5, LOW);""")
    # A byte takes 1 ms; the line holds one, and the buffer 64.
    assert widths(run(program)) == [5 * MS + 6 * US]


@pytest.mark.parametrize(
    "form",
    [
        "noInterrupts(); %s interrupts();",
        "uint8_t saved = SREG; cli(); %s SREG = saved;",
        "ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {} %s }",
    ],
)
def test_a_stall_spares_masked_code_only(form):
    pulse = "digitalWrite(5, HIGH); digitalWrite(5, LOW); digitalWrite(5, HIGH);"
    # pinMode, the way in, and the two writes after it.
    assert run(once(form % pulse + "digitalWrite(5, LOW); digitalWrite(5, HIGH);")).stall_points == 4


def test_delay_with_interrupts_off_is_refused():
    assert "delay(5) was called with interrupts off" in error(run(once("noInterrupts(); delay(5);")))


@pytest.mark.parametrize(("asked", "taken"), [(16383, 16383), (16500, 116), (20000, 3616), (65538, 2)])
def test_delay_microseconds_counts_quarters_in_16_bits(asked, taken):
    program = once(f"digitalWrite(5, HIGH); delayMicroseconds({asked}); digitalWrite(5, LOW);")
    assert widths(run(program)) == [(taken + 3) * US]


def test_a_long_mask_loses_time(capfd):
    program = once("""noInterrupts(); delayMicroseconds(5000); interrupts();
                      Serial.print(micros()); Serial.print(' '); Serial.print(millis());""")
    assert "host.clock_masked" not in rules(run(program))
    # Of four overflows of 1024 µs, three are lost.
    assert said(capfd) == [5004 - 3 * 1024, 1]
    assert "host.clock_masked" in rules(run(once("noInterrupts(); delayMicroseconds(1100); micros();")))


def test_a_timer_stays_connected_to_a_pin_that_is_an_input_for_a_while():
    program = sketch("analogWrite(9, 64); delay(1); pinMode(9, INPUT); delay(5); pinMode(9, OUTPUT);")
    assert widths(run(program, "PWMDRV=9", "BD6150MUV", span=9 * MS), "PWMDRV")[2:4] == [512 * US, 1528 * US]


@pytest.mark.parametrize(("number", "count"), [("digitalPinToInterrupt(2)", 2), ("2", 0)])
def test_attach_interrupt_takes_an_interrupts_number_and_a_mask_keeps_one_edge(number, count, capfd):
    pulse = "digitalWrite(2, HIGH); digitalWrite(2, LOW);"
    setup = f"""pinMode(2, OUTPUT); attachInterrupt({number}, [] {{ count++; }}, RISING); {pulse}
        noInterrupts(); {pulse} {pulse} interrupts(); detachInterrupt(0); {pulse} Serial.print(count); exit(0);"""
    assert not run(sketch(setup, top="volatile int count;"), "EN=2").errors
    assert said(capfd) == [count]


def test_delay_calls_a_sketchs_own_yield():
    top = "void yield() { digitalWrite(5, micros() > 500); }"
    (rise,) = edges(run(sketch("pinMode(5, OUTPUT); delay(1); exit(0);", top=top)))
    assert 500 * US < rise < 520 * US


def test_print_and_stream_serve_a_sketchs_own_classes(capfd):
    top = """struct Script : Stream {
            const char *rest = "level -42, 1.5;rest";
            int available() override { return *rest != 0; }
            int peek() override { return *rest ? *rest : -1; }
            int read() override { return *rest ? *rest++ : -1; }
            size_t write(uint8_t value) override { return Serial.write(toupper(value)); }
        } script;
        void report(Print &out, const __FlashStringHelper *name, long value) { out.print(name); out.println(value); }"""
    setup = """report(script, F("level "), script.parseInt()); Serial.println(script.parseFloat(), 1);
        script.read(); String rest = script.readString(); rest.toUpperCase();
        Serial.println(rest.substring(1, 3) + millis() / 100); Serial.printf("%02x", 10); exit(0);"""
    assert not run(sketch(setup, top=top)).errors
    assert capfd.readouterr().out == "LEVEL -42\n1.5\nES10\n0a"


def test_millis_skips_a_count_once_its_fractions_make_a_whole(capfd):
    # 41 overflows are 41.98 ms, and 42 are 43.01 ms.
    body = "delay(42); unsigned long before = millis(); while (millis() == before) {}"
    assert not run(once(f"{body} Serial.println(before); Serial.println(millis());")).errors
    assert said(capfd)[:2] == [41, 43]


def test_stored_settings_end_the_run_by_name_unless_the_sketch_defines_the_method(capfd):
    top = "#include <EEPROM.h>\nuint8_t EEPROMClass::read(int address) { return address + 1; }"
    trial = run(sketch("Serial.println(EEPROM.read(6)); EEPROM.write(6, 0);", top=top), span=MS)
    assert "not modelled: EEPROM" in error(trial)
    assert said(capfd) == [7]


def test_serial_and_other_pins_get_the_input_of_at_lines(capfd):
    top = (
        "void serialEvent() { Serial.println(Serial.parseInt() + digitalRead(3)); Serial.println(millis()); }"
    )
    program = sketch("Serial.begin(10000); pinMode(5, OUTPUT); digitalWrite(5, HIGH);", top=top)
    assert not run(program, span=20 * MS, at=[(MS, "host D3 1"), (5 * MS, "uart 48")]).errors
    # A byte takes 1 ms, so the line's end comes at 8 ms, after 7 overflows.
    assert said(capfd) == [49, 7]


def test_analog_read_is_a_doubt_only_if_the_light_depends_on_it():
    setups = ("digitalWrite(5, analogRead(A0) < 500);", "digitalWrite(5, HIGH); analogRead(A0);")
    trials = [run(sketch(f"pinMode(5, OUTPUT); {setup}"), span=5 * MS) for setup in setups]
    assert [rules(trial) for trial in trials] == [{"host.unmodelled"}, set()]


def test_a_pin_that_an_uno_lacks_is_a_doubt():
    program = sketch("pinMode(30, OUTPUT); digitalWrite(30, HIGH);")
    assert rules(run(program, "EN=30", span=MS)) == {"host.which_chip"}


def test_a_given_cost_replaces_the_unos_own_pace():
    program = once(
        "digitalWrite(5, HIGH); digitalWrite(5, LOW); delayMicroseconds(96); digitalWrite(5, HIGH);"
    )
    assert rules(run(program)) == {"t_lo.max"}
    assert rules(run(program, gpio_ns=3 * US)) == set()


def test_map_works_in_32_bits(capfd):
    program = once("Serial.println(map(512, 0, 1023, 255, 0)); Serial.println(map(65536, 0, 2, 0, 65537));")
    assert not run(program).errors
    assert said(capfd) == [128, 32768]


@pytest.mark.parametrize("defines", [(), ("-DESP32", "-DCONFIG_IDF_TARGET_ESP32")])
def test_serial_takes_its_pin(defines):
    program = sketch("pinMode(1, OUTPUT); digitalWrite(1, HIGH); Serial.begin(9600);", defines=defines)
    assert rules(run(program, "EN=1", span=MS)) == {"host.pin_function"}


def test_numbers_as_text(capfd):
    calls = ["itoa(-42, b, 10)", "ltoa(255, b, 16)", "utoa(5, b, 2)", "dtostrf(1.26, 5, 1, b)"]
    run(once("char b[40];" + "".join(f"puts({call});" for call in calls)))
    assert capfd.readouterr().out == "-42\nff\n101\n  1.3\n"
