"""FAILFLAG on its way back to the Uno, and lines that run meanwhile."""

import pytest

import ledtwin
from ledtwin.clients.checks.results import Policy
from ledtwin.clients.hosts.mcu.uno import emulator

pytestmark = pytest.mark.slow

PINS = "PWMPOW=D7,PWMDRV=D6,FAILFLAG=D2"
START = "DDRD = 0xe0; PORTD = 0x80; _delay_ms(2); PORTD = 0xc0;"
# D5 follows D2. From the instruction that sees a change, the pin takes 2 + 2 cycles; a round takes 3.
COPY = r'asm volatile("1: sbic 9, 2\nrjmp 1b\nsbi 11, 5\n2: sbis 9, 2\nrjmp 2b\ncbi 11, 5\nrjmp 1b");'


def test_a_sketch_sees_a_string_open_and_switches_off(uno):
    trial = uno.run(
        uno.example("failflag"),
        "30ms",
        "BD6150MUV",
        "PWMPOW=D7,PWMDRV=D9,FAILFLAG=D2",
        at=[("20ms", "expect state on"), ("20ms", "fault open LED3")],
        after=["expect state off", "expect LED1 0"],
    )
    assert trial.reasons(Policy(strict=True)) == []
    fell, off = uno.changes(trial, "FAILFLAG")[0], uno.changes(trial, "PWMPOW")[1]
    assert 20_000_000 < fell < off < fell + 20_000
    assert [line.partition(": ")[2] for line in trial.runs[0].printed] == [
        "backlight on",
        "fault: backlight off",
    ]


def test_a_healthy_board_stays_lit(uno):
    trial = uno.run(
        uno.example("failflag"),
        "30ms",
        "BD6150MUV",
        "PWMPOW=D7,PWMDRV=D9,FAILFLAG=D2",
        after=["expect state on", "expect LED1.max 16mA"],
    )
    assert trial.reasons(Policy(strict=True)) == []


def assert_followed(flag, pin):
    """The synchroniser takes 0.5 to 1.5 cycles, the loop up to 2 more to come round, and the answer 4."""
    assert len(flag) == len(pin) > 0
    for cause, effect in zip(flag, pin, strict=True):
        assert 4.5 * 62.5 - 1 <= effect - cause <= 7.5 * 62.5


def test_every_change_arrives_within_the_synchronisers_delay(uno):
    lines = ["fault open diode", "repair diode"]
    at = [(f"{10_000_000 + 300_007 * n}ns", lines[n % 2]) for n in range(24)]
    trial = uno.run(uno.c(START + COPY), "20ms", "BD6150MUV", f"{PINS},FSEL=D5", at=at)
    flag = uno.changes(trial, "FAILFLAG")
    assert len(flag) >= 24
    assert_followed(flag, uno.changes(trial, "FSEL"))


def test_the_board_sees_what_it_would_without_the_uno(uno):
    """Going back must neither lose an edge nor play one twice."""
    pwm = "TCCR0A = 0x83; OCR0A = 200; TCCR0B = 2;"
    at = [("12ms", "fault open LED3")]
    trial = uno.run(uno.c(START + pwm + COPY), "20ms", "BD6150MUV", f"{PINS},FSEL=D5", at=at)
    board, script = ledtwin.Board("BD6150MUV"), [(12_000_000, None, 0)]
    board.trace()
    for net in ("PWMPOW", "PWMDRV", "FSEL"):
        script += [(time, net, (n + 1) % 2) for n, time in enumerate(uno.changes(trial, net))]
    for time, net, level in sorted(script, key=lambda entry: entry[0]):
        board.wait(time - board.read("time"))
        board.set(net, level) if net else board.fault("open", "LED3")
    flag = board.waveforms()["FAILFLAG"]
    assert uno.changes(trial, "FAILFLAG")[0] == flag.times[list(flag.values).index(0)]
    rises = uno.changes(trial, "PWMDRV")[4::2]
    assert rises == list(range(rises[0], 20_000_001, 8 * 256 * 125 // 2))


def test_results_do_not_depend_on_the_slices(uno, monkeypatch):
    sketch = uno.sketch(
        "Serial.begin(1000000); pinMode(7, OUTPUT); pinMode(5, OUTPUT); digitalWrite(7, HIGH); delay(2);"
        "analogWrite(6, 250); attachInterrupt(0, [] { PIND = 1 << 5; count++; }, CHANGE);",
        "Serial.print(count); Serial.print(' '); Serial.println(micros() + analogRead(0));",
        "volatile int count;",
    )
    at = [(f"{10_000 + 1_013 * n}us", ("fault open diode", "repair diode")[n % 2]) for n in range(6)]
    seen = []
    for shortest, longest in ((1 << 10, 1 << 18), (97, 97), (1 << 20, 1 << 20)):
        monkeypatch.setattr(emulator, "SHORTEST", shortest)
        monkeypatch.setattr(emulator, "LONGEST", longest)
        trial = uno.run(sketch, "18ms", "BD6150MUV", f"{PINS},FSEL=D5", at=at)
        run = trial.runs[0]
        seen.append((run.printed, run.verdict, trial.stall_points, uno.changes(trial, "FSEL")))
    assert seen[0] == seen[1] == seen[2]
    assert len(seen[0][3]) == len(uno.changes(trial, "FAILFLAG")) >= 6


@pytest.mark.parametrize(
    ("main", "top"),
    [
        ("EICRA = 2; EIMSK = 1; sei(); for (;;);", "ISR(INT0_vect) { PORTD = 0; }"),
        ("PCMSK2 = 4; PCICR = 4; sei(); for (;;) sleep_mode();", "ISR(PCINT2_vect) { PORTD = 0; }"),
        ("EICRA = 2; while (PIND, !(EIFR & 1)); PORTD = 0; for (;;);", ""),
    ],
)
def test_the_flag_interrupts(uno, main, top):
    trial = uno.run(uno.c(START + main, top), "12ms", "BD6150MUV", PINS, at=[("10ms", "fault open diode")])
    assert trial.reasons(Policy()) == []
    assert 0 < uno.changes(trial, "PWMPOW")[1] - uno.changes(trial, "FAILFLAG")[0] < 2000


@pytest.mark.parametrize("chip", ["U1", "U2"])
def test_two_chips_on_one_flag(uno, tmp_path, chip):
    pins = 'pins = { PWMPOW = "POW", PWMDRV = "DRV", FSEL = "SEL", FAILFLAG = "FAIL" }'
    board = tmp_path / "two.toml"
    board.write_text("".join(f'[chips.{name}]\npart = "BD6150MUV"\n{pins}\n' for name in ("U1", "U2")))
    at = [("10ms", f"fault open {chip}.LED3")]
    trial = uno.run(uno.c(START + COPY), "14ms", str(board), "POW=D7,DRV=D6,FAIL=D2,SEL=D5", at=at)
    assert_followed(uno.changes(trial, f"{chip}.FAILFLAG"), uno.changes(trial, f"{chip}.FSEL"))


def test_two_flags_on_two_pins(uno, tmp_path):
    pins = 'pins = { PWMPOW = "POW", PWMDRV = "DRV" }'
    board = tmp_path / "two.toml"
    board.write_text("".join(f'[chips.{name}]\npart = "BD6150MUV"\n{pins}\n' for name in ("U1", "U2")))
    at = [("10ms", "fault open U1.LED3"), ("10.01ms", "fault open U2.LED1")]
    pins = "POW=D7,DRV=D6,U1.FAILFLAG=D3,U2.FAILFLAG=D2,U2.FSEL=D5"
    trial = uno.run(uno.c(START + COPY), "14ms", str(board), pins, at=at)
    assert uno.changes(trial, "U1.FAILFLAG")[0] < uno.changes(trial, "U2.FAILFLAG")[0]
    assert_followed(uno.changes(trial, "U2.FAILFLAG"), uno.changes(trial, "U2.FSEL"))


def test_lines_run_on_their_nanosecond_counted_from_reset(uno):
    at = [("1000001ns", "read time"), ("0ns", "read time"), ("5ms", "read time"), ("1ms", "expect step 3")]
    run = uno.run(uno.example("naive"), before=["wait 1s"], at=at, after=["expect step 56"]).runs[0]
    assert run.printed == ("time = 1 s", "time = 1.001 000 001 s", "time = 1.005 s")
    assert [failure.place for failure in run.failures] == ["at"]
    assert run.verdict.time_ns == 1_005_000_000


def test_the_uart_keeps_its_baud_rate_and_its_text(uno):
    send = (
        "UBRR0 = 15; UCSR0B = 1 << TXEN0; UCSR0A = 1 << U2X0; DDRD = PORTD = 1 << 5;"
        r'for (const char *c = "first\r\n\xc2\xb5s\xff\ntail"; *c; c++) { while (!(UCSR0A & 1 << UDRE0)); UDR0 = *c; }'
    )
    printed = uno.run(uno.c(send + "for (;;);")).runs[0].printed
    assert [line.partition(": ")[2] for line in printed] == ["first", r"µs\xff", "tail"]
    # Twelve characters of ten bits at 125 kBd come before the last line.
    assert 960 <= float(printed[2].split()[2]) < 980
