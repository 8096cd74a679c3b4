"""A test that passes still has its notes shown."""

import pytest

TESTS = """
import pytest

def test_flash(twin):
    twin("BD1754HFN").play("EN", [20_000_000, 500_000_000], first=1)

@pytest.mark.twin_corners
def test_snapshot(twin):
    import ledtwin
    twin("BD1754HFN").restore(ledtwin.Board("BD1754HFN", corner="min").snapshot())

@pytest.mark.twin_corners
def test_whole(twin):
    twin("BD1754HFN").pulse("EN", 3)
"""


@pytest.mark.parametrize("flags", [(), ("-p", "xdist", "-n", "1")])
def test_the_notes_come_after_the_tests(pytester, run, flags):
    pytester.makepyfile(TESTS)
    result = run(*flags)
    result.assert_outcomes(passed=7)
    result.stdout.fnmatch_lines(
        [
            "*ledtwin: notes on tests that passed*",
            "*::test_flash: BD1754HFN shows a flash*",
            "*::test_snapshot?typ? and 1 more: A board or a snapshot has its own corner*",
        ]
    )
    result.stdout.no_fnmatch_line("*::test_whole*: *")


def test_a_script_that_names_its_corner(pytester, run):
    pytester.makefile(".twin", own="board BD1754HFN corner=min\npulse EN 3\nexpect step 62")
    result = run("--twin-corners")
    result.assert_outcomes(passed=3)
    result.stdout.fnmatch_lines(["own.twin::own?typ? and 1 more: *its own corner*"])
