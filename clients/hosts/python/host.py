"""The virtual computer that a driver runs on: its clock, its interrupts, and the points where it may stall.

It keeps the rules of the host in C, which clients/sdk/ledtwin_host.h describes.
"""

import heapq
import itertools
import sys
from collections import deque
from collections.abc import Callable

from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.python import frames
from ledtwin.clients.hosts.python.inputs import Inputs
from ledtwin.clients.hosts.python.link import Link, leave, setting
from ledtwin.clients.hosts.python.polling import Polling
from ledtwin.clients.hosts.python.stalls import Stalls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

LAST = 2**62 - 1
EXIT = 10**6  # ns, assumed, from a program's last line to the release of its pins
_LOOKS = 2
Action = Callable[[], object]
# What is running. Each can be cut into only by a higher one.
_MAIN, _CALLBACK, _HANDLER = range(3)
# What an alarm is for. A timer's may wake the program, and a PWM's still comes if the program exits first.
TIMER, PWM, BACKGROUND = range(3)


class Alarm:
    def __init__(self, action: Action, kind: int) -> None:
        self.action: Action | None = action
        self.kind = kind

    def cancel(self) -> None:
        self.action = None


class VirtualHost:
    """`now` is the board's time, and was `origin` at the start. Every call into a GPIO library takes `cost`.

    `until` is the end of --for, or 0. Each of the `watchers` is called when a net that it listens to may have
    changed. `handled`, `looks`, `waits` and `writes` count the callbacks, the readings of a clock or a pin, the
    sleeps, and the calls that changed a mapped pin. `changes` counts all that a loop must not skip. A stall after
    `timed_at` only puts off what follows.
    """

    def __init__(self, library: str, cost: int, most_cost: int, may_fork: bool = True) -> None:
        self.link = link = Link()
        self.library = library
        self.cost = link.numbers[j.GPIO_NS] = int(setting("GPIO_NS", str(cost)))
        link.numbers[j.LEAST_GPIO_NS], link.numbers[j.MOST_GPIO_NS] = cost, most_cost
        link.journal.set_text("hal", library)
        self.now = self.origin = link.numbers[j.NOW] = link.sent
        self.until = link.numbers[j.UNTIL]
        self.masked = self.ended = False
        self.makes_calls = False  # for `ledtwin test`; `until` is then when a call has taken too long
        self.stalls = Stalls(link, may_fork)
        self.watchers: list[Action] = []
        self.callbacks: deque[Action] = deque()
        self.last_words: list[Action] = []  # what is to be said at the end
        self.before_change: Action = bool
        self.handled = self.looks = self.waits = self.writes = self.changes = 0
        self.end_of_waits = setting("WAITS")
        self.timed_at = self.now
        self._looks_since_change = 0
        self._owes_point = False
        self._running = _MAIN
        self._alarms: list[tuple[int, int, Alarm]] = []
        self._order = itertools.count()
        self._handlers: deque[Action] = deque()
        self.polling, self.inputs = Polling(self), Inputs(self)

    def report(self, rule: str, text: str) -> None:
        """`seeds/hosts/` declares the rules, and their severities."""
        self.link.tell("warn", self.now, f"{rule} {text}{frames.where()}")

    def note(self, text: str) -> None:
        self.link.tell("note", self.now, text)

    def choose(self, what: str, least: int, usual: int, most: int) -> int:
        """One of three values. The program is run again for each of the others, and a failure there names `what`."""
        if self.ended:
            return usual
        self.link.numbers[j.FLAGS] |= j.HAS_SHORT_END * (least < usual) | j.HAS_LONG_END * (most > usual)
        chosen = {"short": least, "long": most}.get(self.end_of_waits, usual)
        if chosen != usual:
            self.link.tell("range", self.now, what)
        return chosen

    # What hardware does meanwhile.

    def at(self, time: int, action: Action, kind: int = TIMER) -> Alarm:
        """`action` must take no time."""
        alarm = Alarm(action, kind)
        self.changes += 1
        heapq.heappush(self._alarms, (time, next(self._order), alarm))
        return alarm

    def next_alarm(self, kind: int) -> int:
        """Its time, or 0 for none."""
        return min(
            (time for time, _, alarm in self._alarms if alarm.action and alarm.kind == kind), default=0
        )

    def has_alarm(self, kind: int) -> bool:
        return any(alarm.action and alarm.kind == kind for _, _, alarm in self._alarms)

    def interrupt(self, handler: Action) -> None:
        """It runs once, as soon as interrupts are enabled, however often it was raised meanwhile."""
        if handler not in self._handlers:
            self._handlers.append(handler)

    @property
    def in_handler(self) -> bool:
        return self._running == _HANDLER

    def _sense(self) -> bool:
        return any([watcher() for watcher in self.watchers])  # noqa: C419

    def step(self, until: int) -> None:
        """Go to `until`, or to the first thing that happens before it. Only the hardware runs."""
        alarms, link = self._alarms, self.link
        if alarms and alarms[0][0] <= self.now:
            if action := heapq.heappop(alarms)[2].action:
                self.timed_at = self.now
                action()
            return
        if self.watchers and self._sense():  # a reading has brought news
            return
        until = min(until, alarms[0][0]) if alarms else until
        if self.until and until > self.until:
            if self.now >= self.until:
                self.stop()
            until = self.until
        if until > LAST:
            link.fail("a delay would take time past its limit of 146 years")
        # The board stays a nanosecond short, so that the edges of `until` come before its own.
        if self.watchers and until > link.quiet_until and link.watch(self.now, until - 1):
            until = max(link.sent, self.now)
        self.now = link.numbers[j.NOW] = until
        if self.watchers:
            self._sense()

    def idle(self, until: int) -> None:
        """As `step`, while the program sleeps."""
        self.step(until)
        self.waits += 1
        self.polling.busy_since = self.now

    def _cut_in(self, action: Action, level: int) -> None:
        before, self._running = self._running, level
        try:
            action()
        except Exception as error:  # the real libraries print it and go on, which must not pass
            sys.excepthook(type(error), error, error.__traceback__)
            self.link.fail(f"a callback raised {error!r}")
        finally:
            self._running = before
            self.handled += 1
            self.notice_time()

    def serve(self) -> None:
        """Let in the handlers and the callbacks that may run now."""
        while not (self.masked or self.ended):
            if self._handlers and self._running < _HANDLER:
                self._cut_in(self._handlers.popleft(), _HANDLER)
            elif self.callbacks and self._running < _CALLBACK:
                self._cut_in(self.callbacks.popleft(), _CALLBACK)
            else:
                return

    # What the program does.

    def _leap(self, span: int) -> bool:
        """Lets the time pass at once if nothing can happen in it, as is usual. Returns whether it did."""
        if self._alarms or self.watchers or self._handlers or self.callbacks or self.ended:
            return False
        if fits := self.now + span <= (self.until or LAST):
            self.now = self.link.numbers[j.NOW] = self.now + span
        return fits

    def work(self, span: int) -> None:
        """Be busy for so long. The time of whatever cuts in comes on top."""
        if self._leap(span):
            return
        self.serve()
        while span > 0 and not self.ended:
            began = self.now
            self.step(began + span)
            span -= self.now - began
            if self._handlers or self.callbacks:
                self.serve()

    def wait(self, span: int | None, done: Callable[[], object] = bool) -> bool:
        """Let `span` pass, or with None any time, unless `done` comes true first. Returns whether it did."""
        self.waits += 1
        try:
            return self._wait(span, done)
        finally:
            self.polling.busy_since = self.now

    def _wait(self, span: int | None, done: Callable[[], object]) -> bool:
        if span is None and not self.until:
            return self._wait_unbounded(done)
        until = LAST if span is None else self.now + span
        while not self.ended:
            self.serve()
            if done():
                return True
            if self.now >= until:
                break
            self.step(until)
        return False

    def spin(self, span: int) -> None:
        """Watch a clock for so long. Handlers cut in, and callbacks come afterwards."""
        if self._leap(span):
            self.waits, self.polling.busy_since = self.waits + 1, self.now
            return
        before, self._running = self._running, max(self._running, _CALLBACK)
        try:
            self.wait(span)
        finally:
            self._running = before
        self.serve()

    def last_news(self) -> int:
        """With no --for, the time until which a pin's interrupt is worth waiting for."""
        last_line, settle = map(int, setting("LINGER", "0 0").split())
        return max(last_line, self.link.calm_since) + settle

    def _linger(self, done: Callable[[], object]) -> bool:
        while not self.wait(0, done):
            if self.ended or not self.watchers or self.now >= self.last_news():
                return False
            self.step(self.last_news())
        return True

    def _wait_unbounded(self, done: Callable[[], object]) -> bool:
        if not (self._linger(done) or self.ended):
            self.link.fail("the program waits with no time-out; give --for, to say how long it runs")
        return not self.ended

    def halt(self, woken: Callable[[], object] = bool) -> None:
        """Sleep until `woken`. If nothing can wake the program and there is no --for, that is its end."""
        if not (self.until or self.has_alarm(TIMER)):
            if self._linger(woken):
                return
            if not self.has_alarm(TIMER):
                self.finish()
                leave(0)
        self.wait(None, woken)

    def await_interrupt(self, span: int | None = None, has_news: Callable[[], object] = bool) -> None:
        handled = self.handled

        def woken() -> object:
            return self.handled != handled or has_news()

        if span is not None:
            self.wait(span, woken)
            return
        timers = [time for time, _, alarm in self._alarms if alarm.action and alarm.kind == TIMER]
        if not self.wait(max(timers, default=self.now) - self.now + bool(timers), woken):
            self.halt(woken)

    def notice_time(self) -> None:
        """What the program does may now depend on when it does it."""
        self.timed_at = self.now
        if self.writes:
            self.link.numbers[j.FLAGS] |= j.RANGES_LOST

    def _offer_stall(self) -> bool:
        """An interrupt could come here, or if this is a critical section, just before it."""
        if self.ended or (self.masked and not self._owes_point):
            return False
        self._owes_point = False
        if span := self.stalls.pass_point(self.now):
            if self.until:  # a forked copy has longer
                self.until = self.until + span if self.makes_calls else self.link.numbers[j.UNTIL]
            masked, self.masked = self.masked, True
            self.wait(span)
            self.masked = masked
        return True

    def call(self, changes: bool = False) -> None:
        """Take a GPIO call's time. If it `changes` a mapped pin, a stall could come first."""
        if changes:
            self._offer_stall()
            self.before_change()
            self.writes += 1
            self.changes += 1
            self._looks_since_change, self.polling.busy_since = 0, self.now
        self.work(self.cost)

    def look(self) -> int:
        """Read the clock or a pin. A busy-wait does so thousands of times; two tell if it notices a stall."""
        if self._looks_since_change < _LOOKS:
            self._looks_since_change += self._offer_stall()
        self.looks += 1
        self.timed_at = self.now + self.cost
        self.work(self.cost)
        return self.now - self.origin

    def mask(self, masked: bool) -> bool:
        """Disable or enable interrupts. Returns whether they were disabled."""
        before, self.masked = self.masked, masked
        if masked and not before:
            self._owes_point = True
        self.serve()
        return before

    # Its end.

    @property
    def exiting(self) -> bool:
        threading = sys.modules.get("threading")
        return threading is not None and not threading.main_thread().is_alive()

    def end_here(self) -> None:
        self._say_last_words()
        self.link.close_batch(self.now)

    def _say_last_words(self) -> None:
        while self.last_words:
            self.last_words.pop()()
        is_at_rest = not (self.watchers or any(alarm.action for *_, alarm in self._alarms))
        if (
            self.stalls.tells_points and is_at_rest
        ):  # the word has 1 more than the first time after `timed_at`
            self.link.numbers[j.SHIFTS_FROM] = self.timed_at + 2

    def stop(self) -> "NoReturn":
        """End at --for. Lines that run afterwards see the hardware go on, so they are given its future."""
        if self.makes_calls:
            self.link.fail("the call has not returned after 10 s")
        if self.exiting:  # stopping would hide its exit status
            self.link.fail("--for ended while the program was exiting; give it longer")
        self.end_here()
        self.link.numbers[j.STOPPED] = 1
        if self.has_alarm(PWM) and self.link.request("future") == "1":
            self.finish()
        leave(0)

    def finish(self) -> None:
        """The program has ended. Its pins stay as they are, once each PWM has taken its last setting."""
        self._say_last_words()
        self.ended, self.until = True, 0
        self.watchers.clear()
        while self.has_alarm(PWM):
            time, _, alarm = heapq.heappop(self._alarms)
            if alarm.kind == PWM and alarm.action:
                self.now = self.link.numbers[j.NOW] = max(self.now, time)
                alarm.action()
