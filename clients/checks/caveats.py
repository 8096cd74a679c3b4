"""What a board's verdict does not show by itself: what the eye would see, and what went unchecked."""

from collections.abc import Iterator

from ledtwin.clients.checks.results import Execute
from ledtwin.protocol.findings import Event, Verdict
from ledtwin.protocol.messages import Describe, NewBoard, Read
from ledtwin.protocol.units import show, show_time

_SHOWN = 3  # flashes and dropouts


def _sentence(event: Event) -> str:
    light, before, after = (show(float(event.details[key]), "A", 3) for key in ("light", "before", "after"))
    lasted = show(int(event.details["duration_ns"]), "s")
    return (
        f"{event.chip} shows a {event.name} at {show_time(event.time_ns)}: {light} for {lasted}, "
        f"between {before} and {after}."
    )


def visible(verdict: Verdict) -> Iterator[str]:
    """The flashes and dropouts that no line claimed."""
    yield from map(_sentence, verdict.visible[:_SHOWN])
    if more := len(verdict.visible[_SHOWN:]):
        yield f"There are more flashes or dropouts, at least {more}."


def open_lows(execute: Execute, verdict: Verdict) -> Iterator[str]:
    """A width is judged at the edge that ends it."""
    unsure = {end.chip for end in verdict.endings if any(end.possible_steps)}
    for chip in execute(Describe()).chips if unsure else ():
        pin = f"{chip.prefix}EN"
        if chip.name in unsure and not execute(Read((pin,))).values[0]:
            yield (
                f"{pin} is still low at the end, and not yet long enough to switch every chip off. "
                "That low was not judged."
            )


def unsound(board: NewBoard) -> Iterator[str]:
    from ledtwin.boards.lint import failing_lines

    if lines := failing_lines(board):
        yield (
            f"This board fails `ledtwin lint` ({', '.join(lines)}), so a chip at the edge of its datasheet "
            "may not do what this one did."
        )


def inherited(at_first: Verdict) -> Iterator[str]:
    """What a script owes to the daemon's earlier clients."""
    for finding in at_first.findings:
        if finding.unclaimed:
            yield f"The daemon's board came with a violation of {finding.rule}, from before this script."


def allowed_by_another(verdict: Verdict, allowed: set[str]) -> Iterator[str]:
    """`allowed` has the rules that the script allowed itself."""
    for finding in verdict.findings:
        own = {finding.rule, f"{finding.chip}.{finding.rule}".lower()} & allowed
        if finding.allowed and finding.unclaimed and finding.severity != "warning" and not own:
            yield (
                f"{finding.rule} fails nothing only because an earlier client of the daemon allowed it. "
                "Begin with a `board` line, or allow it here too."
            )
