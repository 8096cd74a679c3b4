"""A board's violations, events and margins: listing them, claiming them and judging them."""

import copy
from collections import Counter
from collections.abc import Iterator

from ledtwin.boards.design import Design
from ledtwin.catalog import host_rules
from ledtwin.ext import codes
from ledtwin.ext.machine import KEPT_LIMIT, Machine
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError, InputError
from ledtwin.protocol.findings import SEVERITIES, Event, Finding, History, Margin, Protection, Violation
from ledtwin.protocol.units import show_time
from ledtwin.runtime import records
from ledtwin.runtime.host_findings import HostFindings
from ledtwin.runtime.names import Names, Tallies
from ledtwin.runtime.records import Record

PAGE = 5000
_ALL = 2**31


def _times(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' if count > 1 else ''}"


def _check_claim(claim: m.Claim, count: int, first: int | None) -> None:
    """Hold a claim against what is unclaimed: how many, and the time of the first."""
    noun = f"{claim.name} {'event' if claim.event else 'violation'}"
    if count != claim.times if claim.times is not None else not count:
        wanted = f"a {noun}" if claim.times is None else _times(claim.times, noun)
        found = "none" if first is None else f"{count}, the first at {show_time(first)}"
        raise CheckError(f"expected {wanted}, but found {found} unclaimed")
    if first is not None and claim.at is not None and claim.at != first:
        raise CheckError(
            f"expected the first {noun} at {show_time(claim.at)}, but it was at {show_time(first)}"
        )


class Ledger:
    def __init__(self, design: Design, machine: Machine, names: Names) -> None:
        self.design = design
        self.machine = machine
        self.rules, self.events = names.rules, names.events
        self.allowed: set[tuple[int, int]] = set()
        self.host = HostFindings()

    def take_over(self, other: "Ledger") -> None:
        """Take what another ledger keeps outside its machine."""
        self.allowed = set(other.allowed)
        self.host = other.host.copy()

    def copy(self, machine: Machine) -> "Ledger":
        """The ledger of a copy of the machine."""
        twin = copy.copy(self)
        twin.machine = machine
        twin.take_over(self)
        return twin

    def violation(self, record: Record) -> Violation:
        return records.violation(
            self.design.chips[record["chip"]], record, self.machine.sure_at(record["chip"])
        )

    def event(self, record: Record) -> Event:
        return records.event(self.design.chips[record["chip"]], record)

    def history(self, start: int) -> History:
        page = self.machine.records(start, start + PAGE)
        violations = [self.violation(record) for record in page if record["code"] in records.RULES]
        if start == 0 and (others := self.host.kept() + self.first_harms()):
            violations = sorted(violations + others, key=lambda violation: violation.time_ns)
        happened = [record for record in page if record["code"] in records.EVENTS]
        if len(page) < PAGE:
            happened += [r for chip in range(len(self.design.chips)) for r in self.machine.unrecorded(chip)]
        happened.sort(key=lambda record: record["time"])  # a flash is recorded well after it began
        return History(
            tuple(violations), tuple(map(self.event, happened)), start + PAGE if len(page) == PAGE else 0
        )

    def claim(self, claim: m.Claim) -> None:
        if (claim.times or 0) < 0 or (claim.times == 0 and claim.at is not None):
            raise InputError("a count is 0 or more, and a count of 0 has no time")
        if not claim.event and host_rules.declares(claim.name):
            _check_claim(claim, *self.host.unclaimed(claim.name.lower()))
            self.host.claim(claim.name.lower())
            return
        chosen = (self.events if claim.event else self.rules)[claim.name]
        tallies = [tally for key in chosen if (tally := self.machine.tally(*key))["count"] > tally["claimed"]]
        count = sum(tally["count"] - tally["claimed"] for tally in tallies)
        recent = [record["time"] for key in chosen for record in self.machine.unclaimed_ahead(*key)]
        times = [tally["first_unclaimed"]["time"] for tally in tallies] + recent
        _check_claim(claim, count + len(recent), min(times, default=None))
        for key in chosen:
            self.machine.claim(*key)

    def _allowable(self, name: str) -> Tallies:
        """A rule, or a protection that fails a healthy board."""
        return (self.events if name.lower().rpartition(".")[2] in records.HARMFUL else self.rules)[name]

    def allow(self, rule: str) -> None:
        """Another chip's rule is no mistake: one script may serve several boards."""
        if host_rules.declares(rule):
            self.host.allowed.add(rule.lower())
        elif rule.lower() in self.rules.listed or rule.lower() not in codes.RULE_CODES:
            self.allowed.update(self._allowable(rule))

    def allows(self, rule: str) -> bool:
        if host_rules.declares(rule):
            return rule.lower() in self.host.allowed
        return self.allowed.issuperset(self._allowable(rule))

    def expect_clean(self) -> None:
        if dirty := [finding for finding in self.findings() if finding.fails(strict=True)]:
            listed = ", ".join(f"{f.rule} at {show_time(f.cases[0].time_ns)}" for f in dirty)
            raise CheckError(f"expected no unclaimed violation, but found {listed}")

    def violation_counts(self) -> list[tuple[int, int, int, int]]:
        """For each rule that a chip has broken: the chip, the rule's code, its count, and how many are claimed."""
        return [row for row in self.machine.counts() if row[1] in records.RULES]

    def all_violations(self) -> list[Violation]:
        """Those that are kept, from every page of the history."""
        pages = [self.history(0)]
        while pages[-1].next:
            pages.append(self.history(pages[-1].next))
        return [violation for page in pages for violation in page.violations]

    def findings(self) -> list[Finding]:
        found = [self._finding(chip, code) for chip, code, _, _ in self.violation_counts()]
        found += [self._harm(*harm) for harm in self.machine.harms()]
        return sorted(found + self.host.findings(), key=lambda finding: finding.cases[0].time_ns)

    def count(self) -> int:
        """The violations, doubts and harmful trips so far, claimed or not, of all that is not allowed."""
        rows = [*self.violation_counts(), *self.machine.harms()]
        return sum(row[2] for row in rows if row[:2] not in self.allowed) + self.host.count()

    def _harm(self, chip: int, code: int, count: int) -> Finding:
        first = records.harm(self.design.chips[chip], self.machine.tally(chip, code)["first_harm"])
        allowed = (chip, code) in self.allowed
        return Finding(first.rule, first.severity, first.chip, count, count, allowed, False, (first,), first)

    def first_harms(self) -> list[Violation]:
        return [self._harm(*harm).worst for harm in self.machine.harms()]

    def protections(self) -> list[Protection]:
        tripped = [
            key[:2] for key in self.machine.counts() if records.EVENTS.get(key[1]) in records.PROTECTIONS
        ]
        found = [record for key in tripped for record in self.machine.first_records(*key, 0)]
        found.sort(key=lambda record: record["time"])
        return [records.protection(self.design.chips[record["chip"]], record) for record in found]

    def _finding(self, chip: int, code: int) -> Finding:
        tally = self.machine.tally(chip, code)
        unclaimed = tally["count"] - tally["claimed"]
        firsts = self.machine.first_records(chip, code, tally["claimed"] if unclaimed else 0)
        last = self.violation(tally["last"])

        def worded(record: Record) -> Violation:
            return last if record == tally["last"] else self.violation(record)

        # One case for each pin, each rule that was in doubt, and each part; and for each severity, which may differ.
        cases: dict[object, Violation] = {}
        for record in [*(firsts or [tally["first_unclaimed"]]), tally["last"]]:
            case = worded(record)
            cases.setdefault((case.pin, record["about"], case.severity), case)
        shown = tuple(cases.values())
        return Finding(
            rule=last.rule,
            severity=min((case.severity for case in shown), key=SEVERITIES.index),
            chip=last.chip,
            total=tally["count"],
            unclaimed=unclaimed,
            allowed=(chip, code) in self.allowed,
            recovered=last.recovered and self._all_recovered(chip, tally),
            cases=shown,
            worst=worded(tally["worst"]),
        )

    def _all_recovered(self, chip: int, tally: Record) -> bool:
        last_wait = self.machine.sure_at(chip) - tally["waiting_since"] if tally["waiting"] else 0
        return records.soon_enough(self.design.chips[chip], max(tally["longest_wait"], last_wait))

    def visible(self) -> tuple[list[Event], list[Event]]:
        """The flashes and dropouts that no line has claimed, and those that one has.

        Past those that are kept, only the first and the last unclaimed ones are listed.
        """
        unclaimed: list[Record] = []
        claimed: list[Record] = []
        for chip, code, count, claims in self.machine.counts():
            if records.EVENTS.get(code) in records.VISIBLE:
                kept, tally = self.machine.records_of(chip, code), self.machine.tally(chip, code)
                claimed += kept[:claims]
                if count > claims:
                    own = kept[claims:] or [tally["first_unclaimed"]]
                    unclaimed += own if own[-1] == tally["last"] else [*own, tally["last"]]
        for chip in range(len(self.design.chips)):
            for record in self.machine.unrecorded(chip):
                is_claimed = record not in self.machine.unclaimed_ahead(chip, record["code"])
                (claimed if is_claimed else unclaimed).append(record)
        return self._in_order(unclaimed), self._in_order(claimed)

    def _in_order(self, events: list[Record]) -> list[Event]:
        return sorted(map(self.event, events), key=lambda event: event.time_ns)

    def margins(self) -> list[Margin]:
        found = [
            Margin(
                records.RULES[code],
                chip.name,
                records.pin_name(chip, d["place"]),
                d["time"],
                d["span"],
                d["bound"],
                d["slack"],
                records.forbidden(chip, records.RULES[code]),
            )
            for index, chip in enumerate(self.design.chips)
            for code, d in self.machine.margins(index).items()
        ]
        return sorted(found, key=lambda margin: margin.room)

    def event_counts(self) -> dict[str, int]:
        counts: Counter[str] = Counter()
        for _, code, count, _ in self.machine.counts():
            if code in records.EVENTS:
                counts[records.EVENTS[code]] += count
        for chip in range(len(self.design.chips)):
            counts.update(records.EVENTS[record["code"]] for record in self.machine.unrecorded(chip))
        return dict(counts)


class Feed:
    """What is new in a ledger since one listener last looked."""

    def __init__(self, ledger: Ledger, from_start: bool) -> None:
        self.ledger = ledger
        self._counts = {} if from_start else {(chip, code): n for chip, code, n, _ in ledger.machine.counts()}
        self.total = sum(self._counts.values())
        self._harms = [] if from_start else ledger.first_harms()
        self._of_host = {} if from_start else ledger.host.counts()

    def other_news(self) -> Iterator[m.Notice]:
        """The violations that are no records of the machine's: the host's, and harmful protections."""
        harms = self.ledger.first_harms()
        yield from (m.Notice(harm) for harm in harms if harm not in self._harms)
        self._harms = harms
        before, self._of_host = self._of_host, self.ledger.host.counts()
        for rule, count in self._of_host.items():
            yield from map(m.Notice, self.ledger.host.kept_of(rule)[before.get(rule, 0) : count])

    def news(self, wanted: set[tuple[int, int]]) -> Iterator[m.Notice]:
        ledger, before = self.ledger, self._counts
        self._counts = {(chip, code): count for chip, code, count, _ in ledger.machine.counts()}
        self.total = ledger.machine.total
        start = sum(min(count, KEPT_LIMIT) for count in before.values())
        found = [(record, 0) for record in ledger.machine.records(start, _ALL)]
        for key, count in self._counts.items():
            if (unlisted := count - max(KEPT_LIMIT, before.get(key, 0))) > 0:
                found.append((ledger.machine.tally(*key)["last"], unlisted))
        for record, unlisted in found:
            if (record["chip"], record["code"]) in wanted:
                word = ledger.violation if record["code"] in records.RULES else ledger.event
                yield m.Notice(word(record), unlisted)


class Listener:
    """A subscription. It outlasts the board, where the next one has the same names."""

    def __init__(self, ledger: Ledger, names: tuple[str, ...]) -> None:
        for name in names:
            if name.lower() not in ("events", "violations"):
                ledger.events[name]
        self.names = names
        self._hears_violations = "violations" in map(str.lower, names)
        self._follow(ledger, from_start=False)

    def _follow(self, ledger: Ledger, from_start: bool) -> None:
        self._feed = Feed(ledger, from_start)
        self._wanted: set[tuple[int, int]] = set()
        for name in self.names:
            group = {"events": ledger.events, "violations": ledger.rules}.get(name.lower())
            try:
                self._wanted.update(*(group.listed.values() if group else [ledger.events[name]]))
            except InputError:
                continue

    def news(self, ledger: Ledger) -> list[m.Notice]:
        if ledger is not self._feed.ledger:
            self._follow(ledger, from_start=ledger.machine.now == 0)
        found = list(self._feed.news(self._wanted)) if ledger.machine.total != self._feed.total else []
        return [*found, *self._feed.other_news()] if self._hears_violations else found
