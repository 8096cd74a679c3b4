"""An outcome of each kind, made by hand so that no report's test rests on what a sweep or a driver finds."""

from support import trial

from ledtwin.clients.checks.explore.results import Figure, Mark, Problem, ProjectResult, Topic
from ledtwin.clients.checks.results import Case, CloseCall, Failure, Outcome, Policy, Sweep, Trial

GOOD = "board BD1754HFN\npulse EN 33\nexpect step 32\n"
BAD = "board BD1754HFN\npulse EN 2 low=299ns\n"
GLOWS = "board BD6150MUV\nset PWMPOW 1\nwait 2ms\npwm PWMDRV high=20us low=4980us\nwait 60ms"
# 20 kHz, where 10 are advised.
WARNED = "board BD6583MUV-A\nset RSTB 1\nwait 1ms\nset PWMPOW 1\nwait 5ms\npulse PWMDRV 3 low=25us high=25us"
DOUBT = Failure("a.c:3", "a loop may take any time", severity="doubt")


def plain(script=GOOD, *failures, policy=None, sweeps=(), command="ledtwin run a.twin"):
    return Outcome(command, policy or Policy(), trial(script).failing(failures), sweeps)


def swept():
    """A sweep with a run of each result, and a margin that is tighter than the plain run's."""
    [margin] = (
        m for m in trial("board BD1754HFN\npulse EN 2 low=310ns").runs[0].verdict.margins if m.limit == 300
    )
    cases = (
        Case("start=step 1", ("--start", "step 1"), ()),
        Case("start=step 2", ("--start", "step 2"), ("it cannot be told",), unsure=True),
        Case("start=step 3", ("--start", "step 3"), ("it ends dark",)),
    )
    margins = (CloseCall(margin, "start=step 1"),)
    return plain(sweeps=(Sweep("start", cases, "ledtwin run --start 'step 3'", untried=4, margins=margins),))


def project(traced=False):
    glow = Problem(
        "driver.zero",
        "driver.zero",
        "error",
        "level 0 gives 384 µA, and should be dark.",
        ("light_init()", "light_set(0)"),
        ("light.c:40",),
        "ledtwin test --calls 'init; set 0'",
        trial(GLOWS, trace=True).runs[0] if traced else None,
        (Mark("light_init()", 0, 2_000_000), Mark("light_set(0)", 2_000_000, 2_000_100)),
        60_000_000,
    )
    problems = (
        glow,
        Problem("timing", "host.delay_loop", "doubt", "a loop may take any time."),
        Problem("driver.smooth", "driver.smooth", "error", "a flash.", waived="the logo may blink"),
    )
    topics = (
        Topic("driver.order", "pass", "256 levels"),
        Topic("driver.zero", "fail", "1 problem"),
        Topic("driver.smooth", "waived", "1 problem"),
        Topic("timing", "unsure", "1 doubt"),
        Topic("driver.threads", "skipped", "not promised"),
    )
    figures = (
        Figure("driver", "BD6150MUV", "pwmdrv.high_min", 500, "500 ns to spare", 2000),
        Figure("driver", "BD6150MUV", "pwmdrv.low_min", 900, "900 ns to spare", 900),
    )
    found = ProjectResult(
        "ledtwin.toml",
        "light",
        1,
        topics,
        problems,
        figures,
        ("a note",),
        (("boot", plain()),),
        ((0, 0.0), (1, 0.1)),
    )
    return Outcome("ledtwin test", Policy(), Trial(()), project=found)
