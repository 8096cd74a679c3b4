"""`ledtwin test` on small drivers: what it finds, what it lets pass, and how it tells of it."""

import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest
from project import kit
from project.kit import BOOST, COUNTER

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("here")]
SWITCHED = {"set": "set(level)", "off": "off()", "on": "on()"}
RIGHT = """static int wanted, is_on = 1;
static void set(int level) { wanted = level; if (is_on) show(level); }
static void off(void) { is_on = 0, show(0); }
static void on(void) { is_on = 1, show(wanted); }"""


def test_a_right_driver_passes_with_every_promise_and_says_what_it_covered():
    code = RIGHT.replace(
        "if (is_on) show(level)", "ledtwin_critical_begin(), show(level * is_on), ledtwin_critical_end()"
    )
    code += '\nvoid never(void) { ledtwin_write(ledtwin_pin_named("e"), 1); }'
    kit.write(COUNTER, code, promises=["stays_off", "brownout", "threads"], **SWITCHED)
    done = kit.run("--strict", "--junit", "cases.xml")
    assert (done.status, done.rules) == (0, [])
    assert len(done.printed.splitlines()) <= 24
    assert done.topic("driver.order") == (
        "pass",
        "all 65 levels, from no light to 120 mA",
    )  # four sinks of 30 mA
    assert "no sequence reaches light.c:10 never" in done.topic("pin writes")[1]
    assert [name for name in ("stall", "start", "corners", "gpio") if done.topic(name)[0] != "pass"] == []
    # 700 µs off, and a GPIO call or two, against the 640 µs that the chip needs.
    assert (
        60_000 <= next(each["ns"] for each in done.report["figures"] if each["name"] == "t_lo.max") < 62_000
    )
    names = [case.get("name") for case in ElementTree.parse("cases.xml").iter("testcase")]
    assert len(set(names)) == len(names) == len(done.report["topics"])


def test_each_bug_is_told_once_with_its_shortest_sequence_and_a_command_that_repeats_it():
    code = """static int wanted;
static void set(int level) { wanted = level, show(level == 77 ? 7 : level); }
static void off(void) { show(0); }
static void on(void) { show(wanted); }
static void wake(void) { show(250); }"""
    kit.write(BOOST, code, suspend="off()", resume="wake()", **SWITCHED)
    done = kit.run()
    assert (done.status, done.rules) == (1, ["driver.order", "driver.restore"])
    order, restore = done.problems
    assert (order["sequence"], restore["sequence"][2:]) == (
        ["start()", "set(76)", "set(77)"],
        ["off()", "wake()"],
    )
    assert "settles at 96 mA" in restore["message"] and restore["places"][0].endswith(
        "light.c:4"
    )  # six of 16 mA
    for problem in done.problems:
        alone = kit.run(*shlex.split(problem["repeat"])[2:])
        assert (alone.status, [each["message"] for each in alone.problems]) == (1, [problem["message"]])


def test_a_timer_that_falls_due_within_one_short_call_is_found():
    code = """#include <ledtwin_host.h>
static int wanted;
static void repaint(void *unused) { show(wanted); }
static struct ledtwin_alarm timer = {.irq.handler = repaint};
static void on(void) { ledtwin_alarm_start(&timer, ledtwin_after(1000), 90000000); }
static void set(int level) { wanted = level; }
static void off(void) { show(0), ledtwin_delay(2000), ledtwin_alarm_stop(&timer); }"""
    kit.write(BOOST, code, init="start(); on()", **SWITCHED)
    assert kit.run().rules == ["driver.off"]


def test_faults_of_one_level_of_one_pair_of_levels_and_of_a_slow_timer_are_found():
    code = """#include <ledtwin_host.h>
static int wanted;
static void dim(void *unused) { show(wanted / 4); }
static struct ledtwin_alarm idle = {.irq.handler = dim};
static void set(int level) {
    ledtwin_alarm_start(&idle, ledtwin_after(60000000000), 0);
    if (level - wanted != 201) show(level);
    wanted = level;
}
static void on(void) { set(wanted == 77 ? 7 : wanted); }"""
    kit.write(BOOST, code, set="set(level)", off="show(0)", on="on()")
    found = {each["rule"]: each["sequence"] for each in kit.run().problems}
    assert found.keys() == {"driver.off", "driver.restore", "driver.last_call"}
    assert found["driver.restore"][1] == "set(77)"
    assert found["driver.last_call"][1:] in (["set(49)", "set(250)"], ["set(201)"], ["set(0)", "set(201)"])


def test_what_a_main_loop_does_seconds_later_is_found():
    """The power is cut 7 s after `off`, though `on` came since. A fade that `notify` begins after 2 s loses a `set`."""
    code = """static long long wanted, cut, fade;
static void set(int level) { cut = 0; if (ledtwin_clock() < fade || !fade) fade = 0, show(wanted = level); }
static void off(void) { fade = 0, show(0), cut = ledtwin_clock() + 7000000000; }
static void notify(void) { fade = ledtwin_clock() + 2000000000; }
static void step(void) {
    long long now = ledtwin_clock();
    if (cut && now > cut) cut = 0, show(0);
    if (fade && now > fade) { if (now < fade + 100000000) show(3); else fade = 0, show(wanted); }
}"""
    keys = {"off": "off()", "on": "fade = 0, show(wanted)", "other": ["cut = 0, notify()"]}
    kit.write(BOOST, code, levels="0..20", set="set(level)", poll="step()", poll_every="20ms", **keys)
    assert sorted(kit.run().rules) == ["driver.last_call", "driver.restore"]


def test_a_light_that_fades_out_when_idle_passes():
    code = """static long long shown, touched;
static void set(int level) { touched = ledtwin_clock(), show(shown = level); }
static void step(void) { if (shown && ledtwin_clock() - touched >= 10000000000) show(--shown); }"""
    kit.write(BOOST, code, levels="0..20", set="set(level)", poll="step()", poll_every="20ms")
    assert kit.run().status == kit.run("--calls", "set 9, 20s, set 5").status == 0


def test_a_default_that_is_taken_for_shown_a_flash_at_one_level_and_a_fall_of_one_count_are_found():
    code = """static int shown = 70;
static void set(int level) {
    if (level == 33) show(200), ledtwin_delay(15000000);
    if (level != shown) show(level == 249 ? 247 : level);
    shown = level;
}"""
    kit.write(BOOST, code, set="set(level)")
    found = {each["rule"]: each["sequence"][-1] for each in kit.run().problems}
    assert found == {"driver.smooth": "set(33)", "driver.order": "set(249)", "driver.last_call": "set(70)"}


@pytest.mark.parametrize(
    ("promise", "board", "body"),
    [
        ("brownout", COUNTER, "if (level == shown + 1 && shown) count(1); else show(level); shown = level;"),
        ("threads", BOOST, "if (level != shown) shown = level, ledtwin_delay(1000), show(level);"),
    ],
    ids=["the next level after a dip", "the call after a race"],
)
def test_a_record_of_the_level_that_has_gone_stale_is_found(promise, board, body):
    code = f"static int shown;\nstatic void set(int level) {{ {body} }}"
    kit.write(board, code, levels="0..8", set="set(level)", promises=[promise])
    assert f"driver.{promise}" in kit.run().rules


def test_a_fade_that_a_stall_sends_through_other_levels_passes():
    code = """static long long from, to, shown, began;
static void set(int level) { from = shown, to = level, began = ledtwin_clock(); }
static void step(void) {
    long long gone = ledtwin_clock() - began;
    shown = gone < 100000000 ? from + (to - from) * gone / 100000000 : to;
    show(shown);
}"""
    kit.write(BOOST, code, levels="0..20", set="set(level * 12)", poll="step()", poll_every="30ms")
    done = kit.run()
    assert (done.status, done.rules) == (0, [])


def test_a_level_that_a_stall_loses_is_found_though_a_later_call_mends_it():
    code = """static void set(int level) {
    long long began = ledtwin_clock();
    ledtwin_write(PIN("p"), 1), ledtwin_write(PIN("p"), 1);
    if (level != 5 || ledtwin_clock() - began < 1000000) show(level);
}"""
    kit.write(BOOST, code, levels="0..20", set="set(level)")
    [problem] = kit.run().problems
    assert problem["rule"] == "sweep.stall"


def test_a_write_that_only_one_pair_of_levels_reaches_is_stalled_too():
    code = """static int shown;
static void set(int level) {
    if (shown == 16 && level == 17) {
        ledtwin_write(ledtwin_pin_named("e"), 0), ledtwin_delay(1000);
        ledtwin_write(ledtwin_pin_named("e"), 1);
    } else show(level);
    shown = level;
}"""
    kit.write(COUNTER, code, set="set(level)")
    [problem] = kit.run().problems
    assert (problem["topic"], problem["rule"]) == ("stall", "t_lo.max")
    assert problem["sequence"] == ["start()", "set(16)", "set(17)"]
    assert kit.run(*shlex.split(problem["repeat"])[2:]).rules == ["t_lo.max"]


def test_a_crash_and_a_hang_are_findings():
    code = """static int *wanted = &(int){0};
static void set(int level) { *wanted = level, show(level); }
static void off(void) { wanted = 0, show(0); }"""
    kit.write(BOOST, code, set="set(level)", off="off()")
    [crash] = kit.run().problems
    assert (crash["rule"], crash["sequence"][1], len(crash["sequence"])) == ("driver.crash", "off()", 3)
    for loop in ("for (;;) ledtwin_delay(1000000)", "for (;;) {}"):
        kit.write(BOOST, set=f"if (level == 250) {loop}; show(level)")
        done = kit.run()
        assert (done.status, done.rules, done.topic("driver.order")[0]) == (1, ["driver.hang"], "skipped")


SLOW = "static void set(int level) { en(0, %d), ledtwin_critical_begin(), count(level), ledtwin_critical_end(); }"
CACHED = "static void set(int level) { static int shown; if (level != shown) show(shown = level); }"
SEQUENCES = {
    # The chip goes dark 512 µs into the low.
    "a recount of 4.9 ms": (COUNTER, SLOW % 5_400_000, "set 40, set 40", []),
    "many recounts in a row": (COUNTER, SLOW % 5_400_000, "set 40" + ", set 40, 1us" * 9, []),
    "a recount of 6 ms": (COUNTER, SLOW % 6_500_000, "set 40, set 40", ["driver.smooth"]),
    "a flash on the way": (
        BOOST,
        "static void set(int level) { show(250), ledtwin_delay(5000000), show(level); }",
        "set 50",
        ["driver.smooth"],
    ),
    "a caller who blinks it": (BOOST, "", "set 250, 6ms, set 0, 6ms, " * 3 + "set 250", []),
    "a slow dimming": (
        BOOST,
        'static void set(int level) { ledtwin_pwm(PIN("d"), 12500000, 50000 * level); }',
        "set 0, 1us, set 100",
        ["pwmdrv.period_max"],
    ),
    "a dip that is healed": (COUNTER, "", "set 9, dip, set 9", []),
    "a dip that is not": (COUNTER, CACHED, "set 9, dip, set 9", ["driver.brownout"]),
    "two tasks": (COUNTER, "", "set 9, cut-in 1us, set 20", ["driver.threads"]),
    "a glow": (BOOST, "static void set(int level) { show(level ? level : 1); }", "set 0", ["driver.zero"]),
    "no range": (BOOST, "static void set(int level) { show(0); }", "set 0, set 250", ["driver.order"]),
}


@pytest.mark.parametrize(("board", "code", "calls", "rules"), SEQUENCES.values(), ids=SEQUENCES)
def test_one_sequence(board, code, calls, rules):
    kit.write(board, code, set="set(level)" if code else "show(level)")
    done = kit.run("--calls", calls)
    assert (done.status, done.rules) == (len(rules), rules)


def test_a_pulse_that_is_cut_by_chance_is_advice_but_one_that_is_always_short_is_an_error():
    kit.write(BOOST, set='if (level) show(level); else ledtwin_write(PIN("d"), 0)')
    done = kit.run()
    assert (done.status, done.rules) == (0, ["driver.cut_pulse"])
    kit.write(BOOST, set='if (!level) ledtwin_write(PIN("d"), 1), ledtwin_write(PIN("d"), 0); show(level)')
    assert kit.run("--calls", "set 0").rules == ["pwmdrv.high_min"]


def test_a_change_may_take_as_long_as_settle_says():
    code = "static int wanted, shown;\nstatic void step(void) { show(shown += (wanted > shown) - (wanted < shown)); }"
    keys = {"set": "wanted = level", "poll": "step()", "poll_every": "8ms"}  # 250 steps take 2 s
    for settle, rules in ((None, []), ("2100ms", []), ("1s", ["driver.last_call"])):
        kit.write(BOOST, code, settle=settle, **keys)
        assert kit.run("--calls", "set 250").rules == rules


def test_a_change_that_is_slow_only_in_the_sequence_of_calls_is_given_its_time():
    code = """static int wanted, shown;
static void step(void) { show(shown = shown > 100 && wanted == 100 && slow ? shown - 1 : wanted); }"""
    keys = {"set": "slow = wanted == 222, wanted = level", "poll": "step()", "poll_every": "8ms"}
    kit.write(BOOST, f"static int slow;\n{code}", **keys)
    assert kit.run("--calls", "set 222, set 100").status == 0


def test_what_the_budget_leaves_is_no_pass():
    kit.write()
    done = kit.run("--budget", "1ms")
    assert (done.status, done.rules, done.topic("driver.last_call")[0]) == (2, ["project.untried"], "skipped")


def test_a_wrong_pin_is_named():
    kit.write()
    Path("ledtwin.toml").write_text(Path("ledtwin.toml").read_text().replace('"d"', '"dim"'))
    done = kit.run()
    assert done.status == 1 and "no sequence uses PWMDRV, which is on pin dim" in done.problems[0]["message"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (
            {"set": "shwo(level)"},
            "ledtwin.toml: driver.set: implicit declaration of function 'shwo'; did you mean show?",
        ),
        ({"set": "show(level, 1)"}, "too many arguments to function 'show'\n"),
        ({"init": "start("}, "ledtwin.toml: driver.init: "),
        ({"code": "static void set(int level) { show(level) }", "set": "set(level)"}, "light.c:5:"),
    ],
)
def test_a_compilers_error_is_told_against_the_users_own_file(keys, said):
    kit.write(**keys)
    done = kit.run()
    assert (done.status, said in done.printed, "ledtwin_entry" in done.printed) == (2, True, False), (
        done.printed
    )


def test_only_what_has_changed_is_built_again(here):
    def built():
        assert kit.run("--calls", "set 1").status == 0
        return {path.name: path.stat().st_mtime_ns for path in here.glob(".ledtwin/*/*.o")}

    kit.write(code='#include "gain.h"', set="show(level * GAIN)", levels="0..9")
    Path("gain.h").write_text("#define GAIN 2")
    first = built()
    assert built() == first
    Path("gain.h").write_text("#define GAIN 3")
    assert [name for name, time in built().items() if time != first[name]] == ["0-light.o"]
