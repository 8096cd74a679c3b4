"""Tells a `while` loop that only waits from one that works, and lets the first cost nothing.

A loop waits if a turn changes no pin and counts nothing. However many turns it takes, it then ends at most one turn
late, so its code and its sleeps must not add up. Once its turns are all alike, time jumps to the next change of
what it reads: a clock, a pin, or a variable that a callback sets.
"""

from types import CodeType

from ledtwin.clients.hosts.python import bytecode
from ledtwin.clients.hosts.python.host import TIMER, VirtualHost
from ledtwin.clients.hosts.python.polling import NEVER

_ALIKE = 8  # turns, after which the next are taken to be the same
_FREE_TURNS = 10_000  # after which a loop that seems to work may be waiting too
_ENDLESS = 200_000  # turns with no call or sleep, after which `ledtwin test` gives up on a call


class Tally:
    """Running totals over the lines that the driver has run, named as in `bytecode.Work`."""

    __slots__ = ("acts", "counts", "instructions")

    def __init__(self) -> None:
        self.instructions = self.counts = self.acts = 0


class Loop:
    def __init__(self, host: VirtualHost, tally: Tally, code: CodeType, start: int) -> None:
        self._host, self._tally, self._code, self._start = host, tally, code, start
        self._strand = host.link.spread.present
        self._progress: object = None
        self._shape: object = None
        self._alike = self._timeless = self._entry_code = 0
        self._mark()

    def _mark(self) -> None:
        host, tally = self._host, self._tally
        self._before = host.now, host.looks, host.waits, tally.instructions, tally.acts, self._strand.code
        host.polling.steady_until = NEVER

    def turn(self) -> None:
        """A turn has ended, and the next begins."""
        host, tally, strand = self._host, self._tally, self._strand
        if host.ended:
            return
        began, looks, waits, instructions, acts, code = self._before
        progress, self._progress = self._progress, (host.changes, tally.counts, strand.told)
        has_looked, has_slept = host.looks != looks, host.waits != waits
        if progress == self._progress and (has_looked or tally.acts == acts):
            # What led up to the loop still counts, less its first turn. The last turn is yet to be added.
            turn_code = strand.code - code
            strand.code, strand.shorter, strand.longer = max(self._entry_code - turn_code, turn_code), 0, 0
            shape = tally.instructions - instructions, host.now - began, host.handled
            self._alike, self._shape = self._alike + 1 if shape == self._shape and not has_slept else 0, shape
            if self._alike >= _ALIKE:
                self._skip(host.now - began, has_looked)
        else:
            self._alike, self._entry_code = 0, strand.code
            self._timeless = self._timeless + 1 if host.now == began else 0
            if host.makes_calls and self._timeless > _ENDLESS:
                host.link.fail("the call is in a loop that never ends")
            if self._timeless > _FREE_TURNS:
                self._creep(is_counting=progress != self._progress)
            elif progress == self._progress and host.now > began:  # it writes what the pins have already
                host.work(host.polling.stride())
        self._mark()

    def _creep(self, is_counting: bool) -> None:
        """Time passes, so that a callback that it may be waiting for can come, or --for."""
        host = self._host
        if host.watchers or host.has_alarm(TIMER) or (host.until and not is_counting):
            host.work(max(host.cost, host.polling.stride()))

    def _skip(self, turn: int, has_looked: bool) -> None:
        """`turn` is how long each takes. Whole turns are skipped, so the loop ends when it would have."""
        host = self._host
        if host.polling.steady_until < NEVER:
            if (span := (host.polling.steady_until - host.now) // turn * turn - turn) > 0:
                host.polling.await_news(span)
            return
        can_call_back = (host.watchers or host.callbacks or host.has_alarm(TIMER)) and not host.masked
        may_wake = can_call_back or (has_looked and host.link.sensed)
        if bytecode.is_endless(self._code, self._start):  # that is how the program means to end
            host.halt()
        elif host.until or may_wake:
            host.polling.await_news()
        else:
            host.link.fail("the program waits in a loop that nothing can end; give --for if it should")
