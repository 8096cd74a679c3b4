"""The program's own code: the time that it may take, the target's arithmetic, and the loops that only wait."""

import random

import building
import pytest
from building import SANITIZED
from exec.esp_kit import sketch
from exec.host_kit import hosted
from exec.kit import MS, US, build, edges, error, reasons, run, widths

from ledtwin.clients.hosts.native import constants

pytestmark = pytest.mark.slow
LOW = "SET(1); ledtwin_delay(US); SET(0); ledtwin_delay(US); %s SET(1);"
COUNTED = "for (volatile int i = 0; i < %d; i++) {}"
UNWATCHED = ("-fno-sanitize-coverage=trace-pc",)
TOP = """#include <math.h>
    volatile int done; volatile double x = 0.3; char text[40];
    void end(void *unused) { done = !unused; }
    void heavy(void *unused) { (void)unused; for (volatile int i = 0; i < 500; i++) {} }"""


def rules(trial):
    return [reason.split()[1] for reason in reasons(trial)]


@pytest.mark.parametrize(
    ("code", "flags"),
    [
        (COUNTED % 500, ()),
        (COUNTED % 500, ("-O2",)),
        ("static volatile int left = 1000000; while (left--) {}", ("-O2",)),
        ("for (int i = 0; i < 500; i++) ledtwin_delay(14);", ()),
        ("for (int i = 0; i < 80; i++) ledtwin_delay(US);", ()),
        ("x = pow(x, 2.2); x = pow(x, 0.4);", ()),
        ('snprintf(text, sizeof text, "the level is now %d of 64, or so", done);', ()),
        ("ledtwin_platform.float_ns = 100 * US; x = x / 7; ledtwin_may_take(5 * US);", ()),
        ("ledtwin_may_take(200 * US);", ()),
        ('printf("low %d\\n", done);', ()),
        ("static char a[4000], b[4000]; done = !__builtin_memcmp(a, b, 4000 - done);", ()),
        ("alarm_at(0, heavy, 0, ledtwin_after(10), 0);", ()),
    ],
)
def test_code_that_could_take_a_low_past_100_us_is_a_doubt(code, flags):
    """A block may take 250 ns."""
    trial = run(hosted(LOW % code, TOP, flags), span=MS)
    assert rules(trial) == ["host.delay_loop"]
    assert widths(trial)[1] < 100 * US


@pytest.mark.parametrize(
    "body",
    [
        f"{COUNTED % 5000} {LOW % ''} {COUNTED % 5000}",
        LOW % (COUNTED % 50),
        LOW % f"{COUNTED % 5000} ledtwin_delay(2 * MS);",
        LOW % "alarm_at(0, end, 0, ledtwin_after(5 * US), 0); while (!done) {}",
        LOW % "alarm_at(0, end, 0, ledtwin_after(90 * US), 0); for (int n = 0; !done; n++) ledtwin_nop(10);",
        LOW % "for (uint64_t began = ledtwin_clock(); ledtwin_clock() - began < 95 * US;) {}",
        LOW % f"uint64_t t = ledtwin_clock(); {COUNTED % 100} while (ledtwin_clock() - t < 95 * US) {{}}",
        LOW % "start(0, heavy, -1); SLEEP(50 * US);",
        LOW % "ledtwin_delay(99 * US - 20);",
    ],
    ids=[
        "outside",
        "short",
        "reset",
        "flag",
        "flag and count",
        "poll",
        "made up",
        "lower task",
        "at the limit",
    ],
)
def test_other_code_is_none(body):
    assert reasons(run(hosted(body, TOP))) == []


@pytest.mark.parametrize(
    ("code", "found"),
    [
        ("ledtwin_mask(1); heavy(NULL); ledtwin_mask(0);", ["host.delay_loop"]),
        ("alarm_at(1, heavy, 0, ledtwin_after(US), 0);", ["host.delay_loop"]),
        ("heavy(NULL); ledtwin_mask(1); ledtwin_mask(0);", []),
    ],
    ids=["mask", "handler", "can be cut into"],
)
def test_code_that_holds_a_timers_edge_back_is_a_doubt(code, found):
    body = f"SET(1); ledtwin_delay(US); SET(0); alarm_at(0, rise, 0, ledtwin_after(20 * US), 0); {code} SLEEP(MS);"
    assert rules(run(hosted(body, TOP + "void rise(void *unused) { SET(!unused); }"))) == found


def test_a_counter_on_the_heap_is_seen_or_the_report_says_that_it_was_not():
    loop = "volatile int *left = malloc(sizeof *left); for (*left = 1000000; *left; --*left) {}"
    trial = run(hosted(LOW % loop, flags=("-O2",)), span=MS)
    if SANITIZED:  # that sanitizer has a malloc of its own
        assert any("a counter on the heap is not seen" in note for note in trial.runs[0].notes)
    else:
        assert rules(trial) == ["host.delay_loop"]


def test_a_build_that_hides_its_code_is_no_pass():
    assert rules(run(hosted("SET(1);", flags=UNWATCHED))) == ["host.code_unseen"]


def test_a_function_that_nothing_defines_matters_only_if_it_is_called():
    program = hosted('SET(1); if (getenv("LEDTWIN_FOR_NS")) settings_save();', "void settings_save(void);")
    assert edges(run(program)) == [40]
    assert "not modelled: settings_save" in error(run(program, span=MS))


@pytest.mark.parametrize("flags", [(), UNWATCHED])
def test_long_work_on_large_data_is_no_waiting_loop(flags):
    """To compare so much data takes longer than the time between two samples."""
    top = "volatile unsigned char frame[32 << 20];"
    body = "for (size_t i = 0; i < sizeof frame; i += 4) { frame[i]++; } SET(1);"
    assert edges(run(hosted(body, top, flags))) == [40]


NUMBERS = """volatile int reading = 800;
volatile int32_t wide = 800;
volatile uint16_t level = 200;
volatile long ms = 3000000;
volatile int64_t ns = 3000000;
volatile long long sink;
#define SCALE ((int32_t)64)
"""
SUMS = {
    "reading * 64": "800 * 64 at sums.c:%d does not fit the target's int of 16 bits",
    "reading + 32000": "int of 16 bits",
    "-32000 - reading": "int of 16 bits",
    "ms * 1000": "long of 32 bits",
    "(long)reading * 3000000": "long of 32 bits",
    "wide * 3000000": "int of 32 bits",
    "level * 400": "int of 16 bits",
    "level * 255": "",
    "reading * 40": "",
    "reading * 64L": "",
    "(int32_t)reading * 64": "",
    "wide * 64": "",
    "reading * SCALE": "",
    "ns * 1000": "",
    "(long long)ms * 1000": "",
    "ms * 1000LL": "",
}


@pytest.mark.skipif(SANITIZED, reason="a sanitizer checks the arithmetic itself")
def test_only_a_result_that_the_targets_own_type_cannot_hold_is_a_doubt():

    head = f"#include <ledtwin_host.h>\n#include <stdlib.h>\n{NUMBERS}int main(int count, char **words) {{\n"
    head += "ledtwin_platform.int_bits = 16, ledtwin_platform.long_bits = 32;"
    head += 'ledtwin_write(ledtwin_pin_named("5"), 1);\n'
    lines = [f"if (atoi(words[count - 1]) == {index})\nsink = {each};\n" for index, each in enumerate(SUMS)]
    source = building.source(f"{head}{''.join(lines)}return 0; }}\n", "sums.c")
    program = building.program(source)
    for index, (each, wanted) in enumerate(SUMS.items()):
        found = " ".join(reasons(run(program, words=[str(index)])))
        assert wanted.replace("%d", str(head.count("\n") + 2)) in found if wanted else not found, each


# With COUNTS set, no turn is like the last, so none is skipped.
POLLS = """
    int counts = getenv("COUNTS") != NULL, kind = atoi(getenv("KIND")), step = atoi(getenv("STEP"));
    struct ledtwin_line *dim = ledtwin_line("6"), *flag = ledtwin_line("7");
    ledtwin_line_mode(dim, LEDTWIN_PUSH_PULL); SET(1); ledtwin_delay(2 * MS); ledtwin_line_set(dim, 1);
    alarm_at(0, blink, 0, 3 * MS + step, 1700 * US + step);
    for (uint64_t last = 0;; turns += counts) {
        uint64_t now = kind & 1 ? ledtwin_ticks_every(1024 * US) : ledtwin_clock_in(step * 100) / MS;
        if (kind & 2 && !ledtwin_line_get(flag)) SET(0);
        if (kind & 4) ledtwin_delay(step), ledtwin_line_set(dim, dim->latch);
        if (done || now - last >= 3) done = 0, last = now, ledtwin_line_set(dim, !dim->latch);
    }"""
BLINK = "volatile int done; volatile unsigned turns; void blink(void *unused) { done = !unused; ledtwin_delay(333); }"
FLAGGED = {"board": "BD6150MUV", "pins": "PWMPOW=5,PWMDRV=6,FAILFLAG=7"}


@pytest.mark.parametrize("flags", [(), ("-O2",)])
def test_skipping_the_turns_of_a_poll_moves_no_edge(flags, monkeypatch):
    program, draw = hosted(POLLS, BLINK, flags), random.Random(len(flags))
    for kind in range(8):
        monkeypatch.setenv("KIND", str(kind))
        monkeypatch.setenv("STEP", str(draw.randrange(1000, 9000)))
        at = [(draw.randrange(8 * MS, 15 * MS), "fault open LED3")]
        options = FLAGGED | {"span": 20 * MS, "at": at, "gpio_ns": draw.randrange(50, 400)}
        trials = []
        for change in (lambda: monkeypatch.setenv("COUNTS", "1"), lambda: monkeypatch.delenv("COUNTS")):
            change()
            trial = run(program, **options)
            trials.append(
                [edges(trial, "PWMPOW"), edges(trial, "PWMDRV"), reasons(trial), trial.stall_points]
            )
        assert trials[0] == trials[1]
        assert len(trials[0][1]) > 8


@pytest.mark.skipif(SANITIZED, reason="that sanitizer hides the heap")
@pytest.mark.parametrize("flags", [(), ("-O2",)])
@pytest.mark.parametrize(
    "loop",
    [
        "for (;;) ledtwin_run_turn(nothing);",
        "while (ledtwin_ticks(100) < 99999) {}",
        'while (ledtwin_line_get(ledtwin_line("7"))) {}',
    ],
)
def test_a_hundred_seconds_of_polling_at_1_ns_a_call_end(loop, flags):
    """Turn by turn, they would take hours, and the run has a minute."""
    program = hosted(f"SET(1); ledtwin_delay(2 * MS); {loop}", "void nothing(void) {}", flags)
    trial = run(program, span=100_000 * MS, gpio_ns=1, trace=False, output=False, **FLAGGED)
    assert (trial.errors, trial.runs[0].verdict.time_ns) == ((), 100_000 * MS)


@pytest.mark.skipif(SANITIZED, reason="that sanitizer hides the heap")
def test_a_loop_that_draws_random_numbers_is_not_skipped():
    body = "while (rand() % 5000) ledtwin_charge();\nSET(1);"
    assert error(run(hosted("for (;;) ledtwin_charge();"))).endswith("give --for if it should")
    assert edges(run(hosted(body), span=100 * MS))[0] > 1000


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ("delay(60 * 1000);", "60 * 1000"),
        ("const long idle = MINUTES*60*1000;", "MINUTES*60*1000"),
        ("long half = SECOND * 40 / 2L;", "SECOND * 40"),
        ("long mask = 1 << 16;", "1 << 16"),
        ("int timeout = 40000;", "40000"),
        ("delay(30 * 1000);", ""),
        ("delay(60 * 1000UL), delay(60L * 60 * 1000), delay((long)60 * 1000), delay(60000 * 2);", ""),
        ("x = n * 60 * 1000, x = 1.5 * 60 * 1000, x = 60 * 1000.0, x = 2e-3 * 1000 * 60;", ""),
        ("unsigned int top = 1 << 15, far = 40000; long int late = 90000;", ""),
        ('print("(60 * 1000)"); // (60 * 1000)', ""),
        ("#ifdef ESP32\ndelay(60 * 1000);\n#endif", ""),
    ],
)
def test_constants_that_do_not_fit_an_unos_int(line, found, tmp_path):
    (path := tmp_path / "a.ino").write_text(f"#define MINUTES 5\nconst int SECOND = 1000;\n{line}\n")
    assert [each.partition(" at a.ino:3 ")[0] for each in constants.doubts(path)] == [found] * bool(found)


@pytest.mark.parametrize(
    ("kind", "ms", "is_cut"),
    [
        ("int", 32, False),
        ("int", 33, True),
        ("unsigned", 65, False),
        ("unsigned int", 66, True),
        ("long int", 99, False),
        ("void f() { int began; } long", 99, False),
    ],
)
def test_a_reading_of_micros_outgrows_an_unos_int(kind, ms, is_cut, tmp_path):
    (path := tmp_path / "a.ino").write_text(f"{kind} began;\nvoid loop() {{ began = micros(); }}\n")
    assert bool(constants.doubts(path, ms * MS)) == is_cut


def test_a_sketchs_constants_are_looked_through():
    program = sketch("pinMode(5, OUTPUT); digitalWrite(5, HIGH); delay(60 * 1000);")
    assert rules(run(program, span=MS)) == ["host.overflow"]


@pytest.mark.parametrize(
    ("hal", "defines", "unsigned"),
    [("stm32", (), True), ("arduino", ("-DESP32",), True), ("arduino", (), False)],
)
def test_a_char_has_the_targets_sign(hal, defines, unsigned):
    build(
        f'_Static_assert(((char)-1 > 0) == {int(unsigned)}, "");\nint main(void) {{ return 0; }}',
        hal,
        "c",
        defines,
    )
