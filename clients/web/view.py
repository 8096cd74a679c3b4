"""What one open page has yet to be told."""

import os
from bisect import bisect_left
from collections import deque
from typing import Any

from ledtwin.clients.api.waveforms import Waveforms
from ledtwin.clients.checks.results import Policy
from ledtwin.clients.recorder.tap import TappedEngine
from ledtwin.clients.reports import cards, markup, plot, wording
from ledtwin.protocol import text
from ledtwin.protocol.findings import ChipInfo, Event, Option, Violation, to_data
from ledtwin.runtime.ledger import Feed, Ledger
from ledtwin.runtime.names import STATES
from ledtwin.server.arbiter import Arbiter

MARKS = 300
_OF_A_CHIP = ("state", "step", "possible_steps", "mode", "VOUT", "IBAT", "TJ")
_DAEMON = os.urandom(8).hex()  # tells a page that the daemon is not the one it knew
_EVENTS = 8  # the latest that are listed


class View:
    def __init__(self, arbiter: Arbiter) -> None:
        assert isinstance(arbiter.engine, TappedEngine)
        self._engine, self._arbiter = arbiter.engine, arbiter
        self._ledger: Ledger | None = None
        self._waveforms: Waveforms | None = None
        self._sent: dict[str, int] = {}
        self._told: dict[str, Any] = {}
        self._standing: object = None

    def _board(self) -> dict[str, Any]:
        self._ledger, self._told, self._standing = self._engine.ledger, {}, None
        self._feed = Feed(self._engine.ledger, from_start=True)
        self._event_feed, self._events = (
            Feed(self._engine.ledger, from_start=True),
            deque[Event](maxlen=_EVENTS),
        )
        self._dropped: set[tuple[str, Option]] = set()
        self._latest: deque[Violation] = deque(maxlen=MARKS)
        about = self._engine.describe()
        self._chips = about.chips
        names = [chip.prefix + name for chip in about.chips for name in _OF_A_CHIP]
        self._names = [name for name in (*names, *about.nets) if name in about.readings]
        shown = {name: about.readings[name] for name in self._names}
        described: dict[str, Any] = to_data(about._replace(source="", readings=shown))
        return described | {"realtime": self._arbiter.realtime, "states": STATES, "daemon": _DAEMON}

    def _findings(self) -> dict[str, Any]:
        ledger, policy = self._engine.ledger, Policy()
        counts = ledger.violation_counts()
        # Wording the findings takes long, so it waits for one of these to change. A claim is an expectation.
        standing = ledger.count(), counts, self._arbiter.conduct.expectations, self._engine.lent
        if standing == self._standing:
            return {}
        self._standing = standing
        notices = list(self._feed.news({(chip, code) for chip, code, _, _ in counts}))
        self._latest.extend(n.record for n in notices if isinstance(n.record, Violation))
        found = ledger.findings()
        tones = {(f.chip, f.rule): wording.tone(f, policy) for f in found}
        listed = dict.fromkeys((*self._latest, *(v for f in found for v in (*f.cases, f.worst))))
        margins = ledger.margins()
        return {
            "findings": markup.join(*(cards.finding(f, policy, True, margins) for f in reversed(found))),
            "unclaimed": [finding.unclaimed for finding in found],
            "tones": list(tones.values()),
            "marks": [
                plot.mark(violation, tones[violation.chip, violation.rule], self._engine.waveforms)
                for violation in sorted(listed, key=lambda violation: violation.time_ns)
            ],
        }

    def _happenings(self) -> dict[str, Any]:
        """The events, and the lines that a chip has dropped and not taken up again."""
        ledger = self._engine.ledger
        wanted = {key for keys in ledger.events.listed.values() for key in keys}
        fresh = [
            notice.record for notice in self._event_feed.news(wanted) if isinstance(notice.record, Event)
        ]
        self._events.extend(fresh)
        for event in fresh:
            if event.name == "line_dropped":
                self._dropped.add((event.chip, event.details["pin"]))
        prefixes = {chip.name: chip.prefix for chip in self._engine.design.chips}
        self._dropped = {
            (chip, pin) for chip, pin in self._dropped if self._is_dropped(prefixes[chip], str(pin))
        }
        return {
            "events": [wording.event(event) for event in reversed(self._events)],
            "counts": ledger.event_counts(),
            "dropped": sorted(prefixes[chip] + str(pin) for chip, pin in self._dropped),
        }

    def _is_dropped(self, prefix: str, pin: str) -> bool:
        lines = self._engine.read(f"{prefix}lines")
        return isinstance(lines, frozenset) and int(pin[-1]) not in lines

    def _dimming_period(self, chip: ChipInfo) -> int:
        """0 unless the chip dims, and the waveforms show it."""
        engine = self._engine
        period, state = engine.read(f"{chip.prefix}light.period"), engine.waveforms.get(f"{chip.prefix}state")
        if not (isinstance(period, int) and period and state and engine.traced_until == engine.now):
            return 0
        # A chip that is dimmed on its power pin is off in every period. Any other that is off has gone out.
        switchings = len(state.times) - bisect_left(state.times, engine.now - 2 * period)
        return period if engine.read(f"{chip.prefix}state") == "on" or switchings > 2 else 0

    def _lamps(self) -> dict[str, tuple[object, bool]]:
        """Each sink's current, and whether that is a mean: over the last period, as the eye takes it."""
        engine, lamps = self._engine, dict[str, tuple[object, bool]]()
        cut = {fault.target for fault in engine.active_faults() if fault.kind != "short"}
        for chip in self._chips:
            period = self._dimming_period(chip)
            for name in (chip.prefix + sink for sink in chip.sinks):
                if period and name not in cut:
                    lamps[name] = engine.waveforms[name].mean(engine.now - period, engine.now), True
                else:
                    lamps[name] = engine.read(name), False
        return lamps

    def _samples(self) -> dict[str, Any]:
        waveforms, news = self._engine.waveforms, dict[str, Any]()
        if waveforms is not self._waveforms:
            self._waveforms, self._sent, news["afresh"] = waveforms, {}, True
        for name, waveform in waveforms.items():
            if (sent := self._sent.get(name, 0)) < len(waveform.times):
                news.setdefault("samples", {})[name] = list(map(plot.pack, plot.columns(waveform, sent)))
                self._sent[name] = len(waveform.times)
        return news

    def news(self) -> dict[str, Any]:
        """Empty if nothing has changed. A key that is left out keeps its last value."""
        engine = self._engine
        engine.collect()
        news: dict[str, Any] = {"board": self._board()} if engine.ledger is not self._ledger else {}
        values = {name: engine.read(name) for name in self._names}
        state: dict[str, Any] = (
            self._findings()
            | self._happenings()
            | {
                "time": engine.now,
                "end": engine.traced_until,
                "lent": engine.lent,
                "readings": {n: text.plain(v) if isinstance(v, frozenset) else v for n, v in values.items()},
                "lamps": self._lamps(),
                "failed": self._arbiter.conduct.failed.total(),
                "released": sorted(engine.released),
                "faults": engine.active_faults(),
                "lanes": plot.lanes(engine.waveforms, ()),
            }
        )
        news |= {key: value for key, value in state.items() if self._told.get(key) != value}
        self._told |= state
        return news | self._samples()
