"""What `ledtwin test` finds. The terminal and every report are made from these."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ledtwin.clients.checks.results import Outcome, Run


class Mark(NamedTuple):
    """One call of a drawn run: the user's own words for it, and its times on the board."""

    text: str
    began_ns: int
    ended_ns: int


class Problem(NamedTuple):
    """One distinct bug, doubt or warning, under the summary's `topic`.

    `sequence` has the shortest calls that show it, one a line, with the waits between them. `places` are source
    lines such as `light.c:40`, and `repeat` is the command that runs it alone. `run` is that run, traced if a report
    wants that; in it the problem shows at `time_ns`. `waived` is the reason of the waiver that excuses it.
    """

    topic: str
    rule: str
    severity: str
    message: str
    sequence: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    repeat: str = ""
    run: "Run | None" = None
    marks: tuple[Mark, ...] = ()
    time_ns: int | None = None
    waived: str = ""


class Topic(NamedTuple):
    """A line of the summary, and a case in JUnit: a rule, a sweep, `lint` or one of `[checks]`. No two share a name.

    `result` is `pass`, `fail`, `unsure`, `warning`, `waived` or `skipped`, and `text` says what was covered.
    """

    name: str
    result: str
    text: str


class Figure(NamedTuple):
    """What `--baseline` compares: the tightest margin of a rule, or an interrupt budget, in one check.

    `name` is a rule's, or `interrupt budget`. `text` tells of it in words, and `before_ns` is the baseline's value.
    """

    check: str
    chip: str
    name: str
    ns: int
    text: str
    before_ns: int | None = None


class ProjectResult(NamedTuple):
    """`status` is the exit status, and `identity` tells one project's reports from another's.

    Every problem is in `problems`, those of `[checks]` too; `checks` has their whole outcomes for the reports.
    `figures` come tightest first. `curve` has the light at each level, in amperes, and `run` is a sequence with every
    entry point in it, for a page that has no failure to draw.
    """

    file: str
    identity: str
    status: int
    topics: tuple[Topic, ...] = ()
    problems: tuple[Problem, ...] = ()
    figures: tuple[Figure, ...] = ()
    notes: tuple[str, ...] = ()
    checks: tuple[tuple[str, "Outcome"], ...] = ()
    curve: tuple[tuple[int, float], ...] = ()
    run: "Run | None" = None
    marks: tuple[Mark, ...] = ()
