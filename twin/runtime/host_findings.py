"""Violations of the rules that no chip judges: whatever drives the pins reports them."""

import copy
from typing import Any

from ledtwin.catalog import host_rules
from ledtwin.protocol.errors import unknown
from ledtwin.protocol.findings import Finding, Violation

CHIP = "host"  # what stands in a violation's `chip`
KEPT = 1000  # of each name
SHOWN = 8  # different messages in a finding


def _violation(rule: str, message: str, pin: str, time_ns: int) -> Violation:
    """A snapshot may name a rule that this release no longer has. It stays a doubt."""
    declared = host_rules.load().get(rule)
    severity = declared.severity if declared else "doubt"
    return Violation(rule, severity, CHIP, str(pin), int(time_ns), 0, 0, str(message))


class Tally:
    def __init__(self) -> None:
        self.kept: list[Violation] = []
        self.count = 0
        self.claimed = 0
        self.first_unclaimed: Violation | None = None


class HostFindings:
    def __init__(self) -> None:
        self.allowed: set[str] = set()
        self._tallies: dict[str, Tally] = {}

    def add(self, rule: str, message: str, pin: str, time_ns: int) -> None:
        if rule not in host_rules.load():
            raise unknown("rule", rule, host_rules.load())
        violation = _violation(rule, message, pin, time_ns)
        tally = self._tallies.setdefault(rule, Tally())
        tally.count += 1
        tally.first_unclaimed = tally.first_unclaimed or violation
        if len(tally.kept) < KEPT:
            tally.kept.append(violation)

    def unclaimed(self, rule: str) -> tuple[int, int | None]:
        """How many no line has claimed, and the time of the first."""
        tally = self._tallies.get(rule, Tally())
        first = tally.first_unclaimed
        return tally.count - tally.claimed, first.time_ns if first else None

    def claim(self, rule: str) -> None:
        if tally := self._tallies.get(rule):
            tally.claimed, tally.first_unclaimed = tally.count, None

    def copy(self) -> "HostFindings":
        twin = HostFindings()
        twin.allowed = set(self.allowed)
        for rule, tally in self._tallies.items():
            twin._tallies[rule] = copy.copy(tally)
            twin._tallies[rule].kept = list(tally.kept)
        return twin

    def counts(self) -> dict[str, int]:
        return {rule: tally.count for rule, tally in self._tallies.items()}

    def count(self) -> int:
        """Of the rules that are not allowed."""
        return sum(tally.count for rule, tally in self._tallies.items() if rule not in self.allowed)

    def kept_of(self, rule: str) -> list[Violation]:
        return self._tallies[rule].kept

    def kept(self) -> list[Violation]:
        return [each for tally in self._tallies.values() for each in tally.kept]

    def findings(self) -> list[Finding]:
        found = []
        for rule, tally in self._tallies.items():
            shown = (
                [tally.first_unclaimed, *tally.kept[tally.claimed :]] if tally.first_unclaimed else tally.kept
            )
            cases: dict[str, Violation] = {}
            for each in shown:
                cases.setdefault(each.message, each)
            found.append(
                Finding(
                    rule=rule,
                    severity=shown[0].severity,
                    chip=CHIP,
                    total=tally.count,
                    unclaimed=tally.count - tally.claimed,
                    allowed=rule in self.allowed,
                    recovered=False,
                    cases=tuple(cases.values())[:SHOWN],
                    worst=shown[0],
                )
            )
        return found

    def dump(self) -> dict[str, Any]:
        """As JSON data, for a snapshot."""

        def plain(each: Violation) -> list[object]:
            return [each.message, each.pin, each.time_ns]

        tallies = {
            rule: {
                "kept": [plain(each) for each in tally.kept],
                "count": tally.count,
                "claimed": tally.claimed,
                "first_unclaimed": plain(tally.first_unclaimed) if tally.first_unclaimed else None,
            }
            for rule, tally in self._tallies.items()
        }
        return {"allowed": sorted(self.allowed), "tallies": tallies}

    def load(self, data: dict[str, Any]) -> None:
        """Undo `dump`. Raises ValueError, TypeError or KeyError on damaged data."""
        self.allowed = set(map(str, data["allowed"]))
        for rule, entry in data["tallies"].items():
            tally = self._tallies[rule] = Tally()
            tally.kept = [_violation(rule, *fields) for fields in entry["kept"]]
            tally.count, tally.claimed = int(entry["count"]), int(entry["claimed"])
            if tally.claimed < tally.count:
                tally.first_unclaimed = _violation(rule, *entry["first_unclaimed"])
            if not tally.kept or not 0 <= tally.claimed <= tally.count:
                raise ValueError(f"{rule} is out of range")
