"""The plugin, in test suites of its own. A test there must pass if its name has `passes`, and else must not."""

import os
import re

import pytest
from reports.kit import WARNED
from reports.pages import examples

pytestmark = pytest.mark.slow

JUDGED = """
import unittest

import pytest
import serial

import ledtwin
from ledtwin.protocol.messages import Sampling


def slip(board):
    board.pulse("EN", 2, low="299ns")
    return board

def dim_too_fast(board):
    for pin in ("RSTB", "PWMPOW"):
        board.set(pin, 1)
        board.wait("5ms")
    board.pulse("PWMDRV", 3, low="25us", high="25us")

def test_an_error(twin):
    slip(twin("BD1754HFN"))

def test_an_error_on_the_twentieth_board(twin):
    slip([twin("BD1754HFN") for _ in range(20)][-1])

def test_claimed_passes(twin):
    slip(twin("BD1754HFN")).claim("t_lo.min", at="1598ns")

def test_claimed_and_broken_again(twin):
    board = slip(twin("BD1754HFN"))
    board.claim("t_lo.min")
    slip(board)

def test_a_claim_of_nothing(twin):
    twin("BD1754HFN").claim("t_lo.min")

def test_allowed_passes(twin):
    slip(twin("BD1754HFN")).allow("t_lo.min")

@pytest.mark.twin(allow="t_lo.min")
def test_allowed_by_marker_passes(twin):
    twin("BD6150MUV")
    board = slip(twin("BD1754HFN"))
    board.board("BD1754HFN")
    slip(board)

@pytest.mark.twin(allow=["t_hi.min"])
def test_another_rule_allowed(twin):
    slip(twin("BD1754HFN"))

@pytest.mark.twin(allow="t_lo.mni")
def test_a_misspelt_rule(twin):
    pass

@pytest.mark.twin(allow_recovered="no")
def test_a_word_for_a_flag(twin):
    pass

@pytest.mark.twin(allow_recovered=True)
def test_recovered_passes(twin):
    slip(twin("BD1754HFN")).pulse("EN", 1, low="1ms")

@pytest.mark.twin(trace=False)
def test_untraced(twin):
    slip(twin("BD1754HFN"))

def drop_every_line(twin):
    board = twin("BD6150MUV", lines=4, vf="2.6V")
    for pin in ("PWMPOW", "PWMDRV"):
        board.set(pin, 1)
        board.wait("20ms")

def test_a_protection(twin):
    drop_every_line(twin)

@pytest.mark.twin(allow=["line_dropped", "over_voltage", "sink_over_voltage"])
def test_a_protection_allowed_passes(twin):
    drop_every_line(twin)

def test_a_pwm_that_never_ran(twin):
    twin("BD1754HFN").pwm("EN", high="1us", low="299ns")

def test_a_board_that_was_read_before_it_starved_passes(twin):
    board = twin("BD1754HFN", supply="2.9V")
    board.set("EN", 1)
    assert board.read("step") == 64

def test_a_doubt(twin):
    board = twin("BD1754HFN")
    board.execute(Sampling("EN", 100, False))
    board.pulse("EN", 2, low="350ns")

def test_a_warning_passes(twin):
    dim_too_fast(twin("BD6583MUV-A"))

@pytest.mark.twin(strict=True)
def test_a_strict_warning(twin):
    dim_too_fast(twin("BD6583MUV-A"))

def test_replaced(twin):
    slip(twin("BD1754HFN")).board("BD1754HFN")

def test_restored(twin):
    board = twin("BD1754HFN")
    saved = board.snapshot()
    slip(board).restore(saved)

def test_closed_with_its_waveforms_taken(twin):
    with twin("BD1754HFN") as board:
        slip(board).waveforms()

def test_earlier_than_the_waveforms(twin):
    slip(twin("BD1754HFN")).pulse("EN", 100_000)

@pytest.fixture
def untidy(twin):
    board = twin("BD1754HFN")
    yield
    slip(board)

def test_in_a_teardown(untidy):
    pass

@pytest.mark.twin_corners
def test_corners_that_cannot_be_run(request):
    request.getfixturevalue("twin")

def send(board, data):
    with serial.Serial(board.port) as port:
        port.write(data)

def test_unread_at_the_port(twin_port):
    send(twin_port("BD1754HFN"), b"pulse EN 2 low=299ns\\n")

def test_a_port_that_nothing_opened(twin_port):
    twin_port("BD1754HFN")

def test_a_port_that_was_only_read_passes(twin_port):
    with ledtwin.connect(twin_port("BD1754HFN").port) as remote:
        assert remote.read("state") == "off"

def test_refused_at_the_port(twin_port):
    send(twin_port("BD1754HFN"), b"pulse EN 2 low=299\\n")

def test_a_failed_expect_at_the_port(twin_port):
    send(twin_port("BD1754HFN"), b"expect step 3\\n")

def test_a_refusal_taken_passes(twin_port):
    board = twin_port("BD1754HFN")
    send(board, b"pluse EN 1\\n")
    assert board.take_errors() == ["error: unknown command 'pluse'; did you mean pulse?"]

def test_taking_turns_with_frames_passes(twin_port):
    board = twin_port("BD1754HFN")
    with ledtwin.connect(board.port) as remote:
        remote.pulse("EN", 33)
        assert board.read("step") == 32
        board.pulse("EN", 1)
        assert remote.read("step") == 31

def test_replaced_over_the_port(twin_port):
    with ledtwin.connect(twin_port("BD1754HFN").port) as remote:
        slip(remote).board("BD6150MUV")

class TestOldStyle(unittest.TestCase):
    @pytest.fixture(autouse=True)
    def take(self, twin):
        self.twin = twin

    def test_in_unittest(self):
        slip(self.twin("BD1754HFN"))
"""
SCRIPTS = {
    "script_passes": "board BD1754HFN\npulse EN 33\nexpect step 32",
    "script_broken": "board BD1754HFN\npulse EN 2 low=299ns",
    "script_astray": "board BD1754HFN\nexpect step 1",
    "script_misspelt": "board BD1754HFN\npluse EN 1",
    "script_empty": "# nothing",
}


def names(result, *words):
    found = (re.match(rf"(?:{'|'.join(words)}) \S+::(\S+)", line) for line in result.outlines)
    return {match[1] for match in found if match}


@pytest.mark.parametrize("flags", [(), ("-p", "xdist", "-n", "2")], ids=["alone", "xdist"])
def test_what_fails_and_what_passes(pytester, run, flags):
    pytester.makepyfile(test_judged=JUDGED)
    pytester.makefile(".twin", **SCRIPTS)
    result = run(*flags, "--twin-reports=left")
    every = {*re.findall(r"def (test_\w+)", JUDGED), *SCRIPTS}
    good = {name for name in every if "passes" in name}
    assert names(result, "FAILED", "ERROR") == every - good
    assert names(result, "PASSED") >= good
    for said in (
        "unknown rule 't_lo.mni'; did you mean t_lo.min?",
        "allow_recovered in the marker twin is True or False",
        "script_misspelt.twin:2: unknown command 'pluse'",
        "the duration '299' has no unit",
        "doubt capture.resolution",
        "so nothing was checked",
        "test_a_warning_passes: warning pwmdrv.period_min",
        "is earlier than the waveforms that were kept",
        "board 1, replaced at 2.598 µs",
    ):
        assert said in result.stdout.str()
    left = os.listdir("left")
    assert sorted(name.rpartition(".")[2] for name in left if "test_an_error-" in name) == ["html", "vcd"]
    assert not [name for name in left if "passes" in name]
    for path in pytester.path.glob("left/*.html"):
        assert (
            f"<h1>{'UNSURE' if re.search('doubt|never_ran', path.name) else 'FAIL'}</h1>" in path.read_text()
        )


def test_the_docs_tests_pass_and_fail_as_shown(pytester, run):
    [source] = examples("ci.md", "python")
    pytester.makepyfile(test_good=source, test_bad=re.sub(r".*board\.claim.*\n", "", source))
    run("test_good.py").assert_outcomes(passed=3 + 3 + 5)
    result = run("test_bad.py")
    result.assert_outcomes(passed=10, failed=1)
    assert [line for line in examples("ci.md", "text")[0].splitlines() if line not in result.outlines] == []


def test_corners_reach_boards_and_scripts(pytester, run):
    pytester.makepyfile("""
        import pytest

        def test_scale(twin, twin_corner):
            board = twin("BD1754HFN")
            board.pulse("EN", 1)
            wanted = {"min": 0.02976, "typ": 0.032, "max": 0.03424}[twin_corner["corner"]]
            assert board.read("LED1") == pytest.approx(wanted)
    """)
    pytester.makefile(".twin", low="board BD1754HFN\npulse EN 1\nexpect LED1 > 30mA")
    result = run("--twin-corners")
    result.assert_outcomes(passed=5, failed=1)
    assert names(result, "FAILED") == {"low[min]"}


def test_strictness_and_the_choice_of_scripts(pytester, run):
    pytester.makeini("[pytest]\ntwin_scripts = test_*.twin")
    pytester.makefile(".twin", test_dims=WARNED, draft="nonsense")
    run().assert_outcomes(passed=1)
    run("--twin-strict").assert_outcomes(failed=1)
    assert "number of seeds" in run("--twin-seeds=-1").stdout.str()


def test_a_failed_assertion_shows_what_the_board_saw(pytester, run):
    pytester.makepyfile("""
        def test_step(twin):
            board = twin("BD1754HFN")
            board.pulse("EN", 2, low="299ns")
            assert board.read("step") == 63
    """)
    result = run()
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*assert 64 == 63", "*error t_lo.min at 1.598 µs*", "*__299 ns__*"])


def test_an_unrelated_run_imports_none_of_the_engine(pytester, run, monkeypatch):
    monkeypatch.delenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD")
    pytester.makepyfile("""
        import sys

        def test_other():
            ours = {name for name in sys.modules if name.startswith(("ledtwin", "aiohttp", "construct"))}
            assert ours == {"ledtwin", "ledtwin.clients", "ledtwin.clients.pytest_plugin"}
    """)
    pytester.runpytest_subprocess("-p", "no:asyncio").assert_outcomes(passed=1)


@pytest.mark.parametrize("closes", [True, False])
def test_input_left_unfinished_at_the_port_fails_the_test(pytester, closes):
    pytester.makepyfile(f"""
        import pytest, serial
        ports = []
        @pytest.mark.parametrize("sent", [b"pulse EN 2", b"repeat 2\\npulse EN 2\\n", b"pulse EN 2\\n"])
        def test_it(twin_port, sent):
            ports.append(serial.Serial(twin_port("BD1754HFN").port))
            ports[-1].write(sent)
            if {closes}:
                ports[-1].close()
    """)
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(failed=2, passed=1)
    result.stdout.fnmatch_lines(
        ["*never ran: the line 'pulse EN 2'*", "*never ran: a `repeat` with no `end`*"]
    )
