"""Waits whose length has a range, and tick counters, whose phase makes one.

The board judges each width over its whole range. A program can also branch on how long a wait took, so `ledtwin exec`
runs it again with every such wait at its short end, and again at its long end.
"""

from ledtwin.clients.hosts.python import frames
from ledtwin.clients.hosts.python.host import VirtualHost
from ledtwin.clients.hosts.python.spread import Strand

SECOND = 10**9
SLACK = 50_000  # by which Linux may wake an ordinary process late
_LAST_OF_A_TICK = 1000  # what is left of one that is nearly over


def span(host: VirtualHost, call: str, least: int, usual: int, most: int) -> int:
    """How long a wait takes in this run. `call` names it in the report."""
    chosen, strand = host.choose(call, least, usual, most), host.link.spread.present
    strand.shorter += chosen - least
    strand.longer += most - chosen
    return chosen


def with_slack(host: VirtualHost, call: str, asked: int, slack: int = SLACK) -> int:
    return span(host, call, asked, asked, asked + slack)


def output(host: VirtualHost, call: str, most: int) -> None:
    """Output may cost next to nothing, or wait for a console. Before the first edge it would only put off the start."""
    host.changes += 1
    if host.link.calm_since > host.origin and not host.exiting:
        host.work(span(host, call, 0, 0, most))


def poll_slack(asked: int, least: int = SLACK) -> int:
    """`poll` and `select` may be late by a thousandth of their time-out, up to 100 ms."""
    return max(least, min(asked // 1000, SECOND // 10))


class Ticks:
    """A counter that steps `hertz` times a second. It may be worked out from a counter of another frequency.

    A driver cannot know how much of a tick is left when it reads one. `t = ticks_ms()` and a loop until `t + 2` take
    anything from 1 to 2 ms, unless an earlier loop has just seen the counter step.
    """

    def __init__(self, hertz: int, source: int = 0) -> None:
        self._hertz, self._source, self._shift = hertz, source or hertz, 0
        self._read_at, self._calm_since = -1, 0
        self._shifted: set[object] = set()  # the chains of calls that have met the worst phase
        self._reader: object = None  # the last chain to read it, and what the host had done by then
        self._polled_since = self._reference = -1
        self._in_step = False

    def _start_of(self, tick: int) -> int:
        count = -(-tick * self._source // self._hertz)
        return -(-count * SECOND // self._source)

    def _tick_at(self, time: int) -> int:
        return time * self._source // SECOND * self._hertz // self._source

    def _phase(self, time: int) -> tuple[int, int]:
        """How much of the tick has gone, and how much is left."""
        tick = self._tick_at(time)
        return time - self._start_of(tick), self._start_of(tick + 1) - time

    def _shift_phase(self, host: VirtualHost, call: str, now: int, chain: object) -> None:
        """In a run at one end of the waits, each chain of calls meets the worst phase once."""
        if chain not in self._shifted:
            self._shifted.add(chain)
            gone, left = self._phase(now + self._shift)
            self._shift += left - host.choose(call, min(left, _LAST_OF_A_TICK), left, left + gone)

    def _tell_range(self, host: VirtualHost, now: int) -> None:
        """A loop has seen the counter step. That could have come at any phase of the reading before the loop."""
        gone, left = self._phase(self._reference)
        wait = Strand(host.link.spread.present.number)
        wait.shorter, wait.longer = max(0, min(left, now - self._polled_since) - host.cost), gone
        host.link.spread.tell(wait)

    def read(self, host: VirtualHost, call: str) -> int:
        now, calm_since, chain = host.look(), host.link.calm_since, frames.callers()
        reader = chain, host.changes, host.waits
        is_polling = reader == self._reader
        has_rested = now - self._read_at > SECOND // self._hertz and not is_polling
        # With no rest or no edge since the last reading, a second shift would cut two ticks of one wait short.
        if self._read_at < 0 or (has_rested and calm_since != self._calm_since):
            self._shift_phase(host, call, now, chain)
        tick = self._tick_at(now + self._shift)
        if not is_polling:
            self._reference, self._polled_since = self._read_at, now
            self._in_step &= not has_rested
        elif not self._in_step and tick != self._tick_at(self._read_at + self._shift):
            self._in_step = True
            if self._reference >= 0 and not host.end_of_waits:
                self._tell_range(host, now)
        self._read_at, self._calm_since, self._reader = now, calm_since, reader
        host.polling.reads_same_for(self._start_of(tick + 1) - now - self._shift)
        return tick
