"""What a project has beside its driver's sequences: `[checks]`, `lint`, waivers, `min_margin` and `--baseline`."""

from pathlib import Path

import pytest
from project import kit
from project.kit import COUNTER

pytestmark = pytest.mark.usefixtures("here")


def checks(script, more="", top="", board="BD1601MUV", command="run a.twin"):
    Path("a.twin").write_text(script)
    Path("ledtwin.toml").write_text(
        f'format = 1\nboard = "{board}"\n{top}\n[checks]\ntiming = "{command}"\n{more}'
    )


def allow(rule, **keys):
    return f'[[allow]]\nrule = "{rule}"\nwhy = "known"\n' + "".join(
        f'{key} = "{keys[key]}"\n' for key in keys
    )


def pulses(low):
    return f"set EN 1\nwait 10us\npulse EN 2 low={low} high=10us\nwait 2ms\n"


def test_a_check_runs_on_the_projects_board_and_in_its_folder(here, monkeypatch):
    checks(pulses("49ns"))
    (here / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    done = kit.run("..")
    assert (done.status, done.rules, done.topic("check timing")[0]) == (1, ["t_lo.min"], "fail")


def test_a_waiver_excuses_its_own_rule_in_its_own_check_and_one_that_is_not_needed_is_a_warning():
    checks(pulses("49ns"), allow("t_lo.min", check="timing"))
    done = kit.run("--strict")
    assert (done.status, done.topic("check timing")[0], "known" in done.printed) == (0, "waived", True)
    checks(pulses("49ns"), allow("t_lo.min", check="lint"))
    assert kit.run().rules == ["t_lo.min", "project.unused_waiver"]
    checks(pulses("50ns"), allow("t_lo.min"))
    assert (kit.run().status, kit.run("--strict").status) == (0, 1)


def test_a_waived_rule_does_not_hide_what_a_sweep_finds():
    checks(pulses("49ns"), allow("t_lo.min"), command="run a.twin --sweep stall")
    assert "t_lo.max" in kit.run().rules


def test_a_waiver_of_one_rule_in_a_sweep_leaves_the_others():
    script = (
        "set EN 1\nwait 90us\nset EN 0\nwait 90us\nset EN 1\nwait 1us\nset EN 0\nwait 1us\nset EN 1\nwait 2ms"
    )
    checks(script, allow("t_hi.max"), board="BD1754HFN", command="run a.twin --sweep stall=20us")
    assert kit.run().rules == ["t_lo.max"]


@pytest.mark.parametrize(
    ("command", "said"),
    [("serve", "unknown command"), ("run a.twin --junit x.xml", "give --junit to"), ("run b.twin", "b.twin")],
)
def test_a_check_that_cannot_run_is_no_pass(command, said):
    checks(pulses("1us"), command=command)
    done = kit.run()
    assert (done.status, said in done.printed) == (2, True)


def test_lint_is_part_of_every_test():
    checks("wait 1ms\nexpect state off", top='options = { rocp = "20k" }', board="BD6150MUV")
    assert set(kit.run().rules) == {"project.lint"}


@pytest.mark.parametrize(("low", "status"), [("55ns", 0), ("54ns", 1)])
def test_min_margin_is_a_share_of_the_limit(low, status):
    checks(pulses(low), top='min_margin = "10%"')  # of 50 ns
    assert kit.run().status == status


def test_a_margin_may_lose_a_tenth_of_its_baseline():
    checks(pulses("150ns"))  # 100 ns to spare
    kit.run()
    Path("report.json").rename("base.json")
    checks(pulses("140ns"))
    assert kit.run("--baseline", "base.json").status == 0
    checks(pulses("139ns"))
    done = kit.run("--baseline", "base.json")
    assert done.status == 1 and "t_lo.min has fallen from 100 ns to 89 ns" in done.problems[0]["message"]
    checks(pulses("1us"), board="BD1754HFN")
    for baseline, said in (("base.json", "another project's"), ("a.twin", "not the report")):
        done = kit.run("--baseline", baseline)
        assert (done.status, said in done.printed) == (2, True)


@pytest.mark.slow
def test_a_waiver_of_one_line_leaves_the_rule_in_force_elsewhere():
    low = 'ledtwin_write(ledtwin_pin_named("e"), 0), ledtwin_delay(200000), ledtwin_write(ledtwin_pin_named("e"), 1)'
    code = f"""static void boot(void) {{ start(), en(1, 1000), {low}, ledtwin_delay(1000), start(); }}
static void set(int level) {{ if (level == 33) show(1), {low}, ledtwin_delay(1000); show(level); }}"""
    kit.write(COUNTER, code, end=allow("t_lo.max", at="light.c:6"), init="boot()", set="set(level)")
    [problem] = kit.run().problems
    assert (problem["rule"], problem["places"][0][-9:], problem["sequence"][-1]) == (
        "t_lo.max",
        "light.c:7",
        "set(33)",
    )
