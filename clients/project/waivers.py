"""`[[allow]]`: which problems the project has excused, and which of its waivers excuse nothing."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

from ledtwin.clients.checks.explore.results import Problem
from ledtwin.clients.project.model import Waiver

TOPIC, UNUSED = "waivers", "project.unused_waiver"


def _is_at(at: str, place: str) -> bool:
    """`at` may leave out the line, and any of the folders."""
    (file, _, line), (own_file, _, own_line) = at.partition(":"), place.partition(":")
    wanted, own = PurePath(file).parts, PurePath(own_file).parts
    shared = min(len(wanted), len(own))
    return line in ("", own_line) and wanted[-shared:] == own[-shared:]


class Waivers:
    def __init__(self, waivers: Sequence[Waiver]) -> None:
        self._waivers = waivers
        self._used: set[Waiver] = set()

    def find(self, check: str, problem: Problem, rule: str = "", name: str = "") -> Waiver | None:
        """A waiver may also name the wider `rule`. `at` may also be the `name` of a problem that has no source line."""
        found = [
            waiver
            for waiver in self._waivers
            if waiver.rule in (problem.rule, rule) and waiver.check in ("", check)
            if waiver.at in ("", name) or any(_is_at(waiver.at, place) for place in problem.places)
        ]
        self._used.update(found)
        return min(found, key=lambda waiver: bool(waiver.at), default=None)

    def applied(self, check: str, problem: Problem, rule: str = "", name: str = "") -> Problem:
        waiver = self.find(check, problem, rule, name)
        return problem._replace(waived=waiver.why) if waiver else problem

    def unused(self) -> Iterator[Problem]:
        for waiver in self._waivers:
            if waiver not in self._used:
                where = (f" at {waiver.at}" if waiver.at else "") + (
                    f" in {waiver.check}" if waiver.check else ""
                )
                message = f"nothing needs the waiver of {waiver.rule}{where}. Remove it, or it may hide a later bug."
                yield Problem(TOPIC, UNUSED, "warning", message)
