"""What `firmware` gives the Uno beside its board: text, other pins, inverters and skipped functions."""

import pytest
from support import cli

from ledtwin import InputError
from ledtwin.clients.checks.results import Policy
from ledtwin.clients.hosts.mcu import binary, skipping

pytestmark = pytest.mark.slow
EN = ("--pin", "EN=D5", "--for", "2ms")
ECHO = "while (Serial.available()) Serial.write(toupper(Serial.read())); digitalWrite(5, digitalRead(3));"


def test_text_and_another_pin_reach_the_sketch(uno):
    program = uno.sketch("Serial.begin(115200); pinMode(3, INPUT_PULLUP); pinMode(5, OUTPUT);", ECHO)
    at = [("1ms", "uart more than a buffer"), ("1ms", "uart and more"), ("4ms", "host PD3 0")]
    trial = uno.run(program, at=at)
    assert [line.partition(": ")[2] for line in trial.runs[0].printed] == ["MORE THAN A BUFFER", "AND MORE"]
    assert 4_000_000 < uno.changes(trial, "EN")[1] < 4_020_000


def test_a_uart_that_nobody_reads_holds_three_characters(uno):
    program = uno.c("UBRR0 = 8; UCSR0B = 1 << RXEN0; DDRD = PORTD = 1 << 5; for (;;);")
    assert "lost 4 of" in "".join(uno.run(program, at=[("1ms", "uart 123456")]).runs[0].notes)


@pytest.mark.parametrize(("line", "cause"), [("host D5 1", "on EN already"), ("host D33 1", "no pin")])
def test_a_pin_that_a_line_cannot_drive(uno, line, cause):
    done = cli("firmware", "bd1754", uno.c("for (;;);"), *EN, "--at", "1ms", line)
    assert (done.returncode, cause in done.stderr) == (2, True)


def test_inverters_in_both_directions(uno):
    main = """PORTD = 1 << 7 | 1 << 6; DDRD = PORTD; _delay_us(9); PORTD = 1 << 6; _delay_ms(3); PORTD = 0;
    while (!(PIND & 4)); PORTD = 1 << 7 | 1 << 6; for (;;);"""
    pins = "PWMPOW=D7:active-low,PWMDRV=D6:active-low,FAILFLAG=D2:active-low"
    at = [("7ms", "expect state on"), ("7ms", "fault open LED1")]
    trial = uno.run(uno.c(main), "12ms", "BD6150MUV", pins, at=at, after=["expect PWMPOW 0"])
    assert trial.reasons(Policy()) == []
    assert trial.runs[0].setup.heard == ("FAILFLAG",)


def test_a_flag_that_was_read_only_before_it_fell_was_not_heard(uno):
    main = "DDRD = 3 << 6; PORTD = 1 << 7; _delay_ms(3); PORTD = 3 << 6; (void)PIND; for (;;);"
    pins = "PWMPOW=D7,PWMDRV=D6,FAILFLAG=D2"
    trial = uno.run(uno.c(main), "12ms", "BD6150MUV", pins, at=[("7ms", "fault open LED1")])
    assert trial.runs[0].setup.heard == ()


STUCK = """__attribute__((noinline)) long sense(void) { while (!(PINB & 1)); return 7; }
static inline __attribute__((always_inline)) void inlined(void) { PORTB = 2; }"""


@pytest.fixture
def stuck(uno):
    main = "DDRB = 2; inlined(); if (!sense()) DDRD = PORTD = 1 << 5; for (;;);"
    return uno.c(main, STUCK, flags=("-gdwarf-2",))


def test_an_idle_pin_says_where_the_cpu_was_and_that_function_can_be_skipped(stuck):
    done = cli("firmware", "bd1754", stuck, *EN)
    assert done.returncode == 1
    told = "100 % of its time in sense (main.c:7). The pins that it drove high are D9."
    assert told in " ".join(done.stdout.split())
    done = cli("firmware", "bd1754", stuck, *EN, "--skip", "sense", "--expect", "state on")
    assert (done.returncode, "sense was skipped" in done.stdout) == (0, True)


@pytest.mark.parametrize(("name", "cause"), [("inlined", "inlined it, so"), ("sens", "sense")])
def test_a_function_that_cannot_be_skipped(uno, stuck, name, cause):
    with pytest.raises(InputError, match=f"--skip {name}: .*{cause}"):
        skipping.without(stuck.read_bytes(), [name])
    with pytest.raises(InputError, match="needs an ELF"):
        skipping.without(uno.hex(stuck).read_bytes(), [name])


def test_a_method_is_skipped_by_its_name_in_the_source(uno):
    top = "namespace lab { struct Probe { __attribute__((noinline)) void wait(int n) { while (PINB != n); } }; }"
    program = uno.sketch("lab::Probe().wait(9); DDRD = PORTD = 1 << 5;", top=top)
    for name in ("wait", "Probe::wait"):
        assert cli("firmware", "bd1754", program, *EN, "--skip", name).returncode == 0


def test_a_crash_names_its_line(uno):
    program = uno.c("DDRD = 32;\n((void (*volatile)(void))0)();\nfor (;;);", flags=("-gdwarf-2",))
    assert "jumped to address 0 (main.c:10)" in uno.run(program).errors[0]


@pytest.mark.parametrize(
    "data",
    [
        b"\xe9\x05\x02\x20\x54\x1a\x08\x40" + bytes(99),
        b"\xff" * 4096 + b"\xe9\x03\x02\x20\xe4\x05\x08\x40" + bytes(99),
        b"\x7fELF" + bytes(99) + b"\0.flash.appdesc\0",
    ],
    ids=["application", "whole flash", "ELF"],
)
def test_an_esp32s_image_is_pointed_to_its_source(tmp_path, data):
    (tmp_path / "image").write_bytes(data)
    with pytest.raises(InputError, match=r"for an ESP32.*ledtwin test"):
        binary.load(str(tmp_path / "image"), binary.program)
