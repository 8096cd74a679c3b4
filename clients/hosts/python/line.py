"""One pin of the host, as every GPIO library sees it: a direction, a latch, a pull resistor and a PWM."""

from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from ledtwin.clients.hosts.python import frames, start
from ledtwin.clients.hosts.python.host import LAST, PWM, Alarm, VirtualHost
from ledtwin.clients.hosts.python.link import PULSING, RELEASED
from ledtwin.clients.hosts.python.spread import STRANDS, Strand

INPUT, OUTPUT, OPEN_DRAIN, OPEN_SOURCE = "input", "output", "open drain", "open source"
_PWM_STRAND = STRANDS - 1


class Wave(NamedTuple):
    """Each period begins with `active` ns high, or if `inverted` low."""

    period: int
    active: int
    inverted: bool = False

    def level(self, phase: int) -> int:
        return int((phase % self.period < self.active) != self.inverted)

    @property
    def pulses(self) -> bool:
        return 0 < self.active < self.period


class Line:
    """`pull` is the level that the pin's resistor pulls it to, if it has one.

    While it has an `owner`, such as a timer's channel, a write changes only its latch. Methods that begin with `set_`
    take no time.
    """

    def __init__(self, host: VirtualHost, name: str, aliases: Iterable[str] = ()) -> None:
        self.host, self.name = host, name
        self._names = list(host.link.pins)
        self._aliases = names = {alias.casefold() for alias in (name, *aliases)}
        nets = [index for index, pin in enumerate(host.link.pins.values()) if pin.casefold() in names]
        self._flags = [index for index in nets if self._names[index] in host.link.outputs]
        self.nets = [index for index in nets if index not in self._flags]
        if not nets:
            host.link.note_unmapped(name)
        self.mode, self.latch = INPUT, 0
        self.pull: int | None = None
        self.wave: Wave | None = None
        self.owner: object = None
        self._sent: int | None = None  # a level, RELEASED or PULSING
        self._counter = Strand(_PWM_STRAND)  # a PWM keeps its own time, however late the program is
        self._next: Wave | None = None
        self._began = 0
        self._alarms: list[Alarm] = []
        self._changing = False
        self._setter: frames.Place | None = None
        self._tell: Callable[[int], object] | None = None
        self._seen = 0
        self._was_output = self._was_written = self._leans_on_pull = False
        host.inputs.watchers.append(self._sense_input)
        host.last_words.append(self._last_words)

    def _last_words(self) -> None:
        if self.wave and self.nets:  # its phase decides when a new setting begins
            self.host.timed_at = self.host.now
        if self.nets and self._leans_on_pull:
            self.host.link.request("pulled", self.host.now, self.nets[0])

    def _drive(self, level: int, by_pwm: bool = False) -> None:
        if level == self._sent:
            return
        host, link = self.host, self.host.link
        for index in self.nets:
            if link.places and (self._sent == PULSING or link.places & {str(host.now), "all"}):
                link.locate(host.now, index, level, self._setter if by_pwm else frames.place())
            link.edge(host.now, index, level, self._counter if by_pwm else link.spread.present)
        self._sent = level
        if self._tell:
            self._sense()

    def _claim(self) -> None:
        if self._flags:
            net = self._names[self._flags[0]]
            self.host.link.fail(f"two drivers on one net: pin {self.name} drives {net}, an output")

    def _level_for(self, mode: str, latch: int, pull: int | None) -> int:
        if mode == OUTPUT or mode == (OPEN_SOURCE if latch else OPEN_DRAIN):
            self._claim()
            return latch
        return RELEASED if pull is None else pull

    def would_change(self, mode: str, latch: int, pull: int | None) -> bool:
        level = self._level_for(mode, latch, pull)
        return bool(self.nets) and (level != self._sent or self.wave is not None)

    def set_state(self, mode: str, latch: int, pull: int | None) -> None:
        """This also takes the pin back from its PWM."""
        self.mode, self.latch, self.pull, self.owner = mode, latch, pull, None
        self._was_output |= mode != INPUT
        if not self.host.ended:
            self.set_level(self._level_for(mode, latch, pull))
        if mode == OUTPUT:  # a pull-up until now was only the pin's state at reset
            self._leans_on_pull = False
        elif pull == 1 and (mode == OPEN_DRAIN or not self._was_output):
            self._leans_on_pull = True

    def set_level(self, level: int) -> None:
        """Cut the PWM short, if there is one, and hold this level."""
        if wave := self.wave:
            link, phase = self.host.link, self.host.now - self._began
            # If the board's PWM has an edge on this very nanosecond, end it just before.
            if (
                self._sent == PULSING
                and link.sent < self.host.now
                and wave.level(phase) != wave.level(phase - 1)
            ):
                for index in self.nets:
                    link.edge(self.host.now - 1, index, wave.level(phase - 1), self._counter)
            self._cancel()
            self.wave = None
            self.host.timed_at = self.host.now
        self._drive(level)

    def configure(self, mode: str, latch: int | None = None, pull: int | None = None) -> None:
        is_unset = latch is None and not self._was_output and not self._was_written
        latch = self.latch if latch is None else latch
        self.host.call(self.would_change(mode, latch, pull))
        if is_unset and mode == OUTPUT and self.nets:
            self.host.link.request("unset", self.host.now)
        self.set_state(mode, latch, pull)
        if self._tell:
            self.host.serve()

    def write(self, value: object) -> None:
        host, latch = self.host, 1 if value else 0
        if self.wave or self.owner or self.mode == INPUT:
            host.call()
            self.latch, self._was_written = latch, True
        elif self.mode == OUTPUT and not self._tell:  # the same as below, in half the time
            host.call(latch != self._sent and bool(self.nets))
            self.latch = latch
            if not (host.ended or self.wave):
                self._drive(latch)
        else:
            self.configure(self.mode, latch, self.pull)

    def level(self, cached: bool = False) -> int:
        """The level now, with no time taken. A pin that nothing drives or pulls is low."""
        if self.wave:
            return self.wave.level(self.host.now - self._began)
        if self.mode == INPUT and not (self.nets or self._flags):
            return self.host.inputs.level(self._aliases, int(self._sent == 1))
        if self.host.ended or not (self._flags or (self.nets and self._sent not in (0, 1))):
            return int(self._sent == 1)
        return min(self.host.link.read(self.host.now, index, cached) for index in self._flags or self.nets)

    def read(self) -> int:
        self.host.look()
        if self.wave:
            self.host.polling.reads_same_for(0)
        return self.shown(self.level())

    def shown(self, level: int) -> int:
        """The program is told of this level."""
        for index in () if level or self.host.ended else self._flags:
            self.host.link.hear(index)
        return level

    @property
    def is_lit(self) -> bool:
        """Whether the host holds a net high, or pulses it."""
        wave = self._next if self.wave else None
        return bool(self.nets) and (bool(wave.pulses or wave.level(0)) if wave else self._sent == 1)

    def _sense(self) -> bool:
        level, before = self.level(cached=True), self._seen
        if level != before and self._tell:
            self._seen = level
            self._tell(level)
        return level != before

    def _sense_input(self) -> None:
        if self._tell and not (self.nets or self._flags):
            self._sense()

    def on_edge(self, tell: Callable[[int], object] | None) -> None:
        """`tell` gets each new level of the pin, and must take no time."""
        watchers = self.host.watchers
        if self._sense in watchers:
            watchers.remove(self._sense)
        self._tell = None if self.host.ended else tell
        if self._tell:
            self._refuse_own_pwm(self.wave)
            self._seen = self.level()
            if self._flags or self.nets:
                watchers.append(self._sense)

    # PWM

    def _refuse_own_pwm(self, wave: Wave | None) -> None:
        if wave and self._tell:
            self.host.link.fail(f"not modelled: an interrupt on pin {self.name}, which has a PWM")

    def _cancel(self) -> None:
        for alarm in self._alarms:
            alarm.cancel()
        self._alarms, self._changing = [], False

    def _later(self, time: int, action: Callable[[], object]) -> None:
        self._alarms.append(self.host.at(time, action, PWM))

    def _pulse(self, high: int, low: int) -> None:
        self._sent = PULSING
        for index in self.nets:
            self.host.link.locate(self.host.now, index, PULSING, self._setter)
            self.host.link.pwm(self.host.now, index, high, low, self._counter)

    def _begin(self) -> None:
        self._cancel()
        wave = self.wave = self._next
        self._began = self.host.now
        if wave is None:
            self.latch = 0
            self._drive(0, by_pwm=True)
        elif not wave.pulses:
            self._drive(wave.level(0), by_pwm=True)
        elif wave.inverted:
            self._drive(0, by_pwm=True)
            self._later(
                self._began + wave.active, lambda: self._pulse(wave.period - wave.active, wave.active)
            )
        else:
            self._pulse(wave.active, wave.period - wave.active)

    def would_change_to(self, wave: Wave | None) -> bool:
        return bool(self.nets) and wave != (self._next if self.wave else None)

    def set_pwm(self, wave: Wave | None) -> None:
        """Start a PWM, or with None bring it to rest low. A period that has begun runs to its end first."""
        self._claim()
        self._refuse_own_pwm(wave)
        if wave and not 0 < wave.period < LAST:
            self.host.link.fail(f"pin {self.name}: a PWM cannot have a period of {wave.period} ns")
        if self.host.ended:
            return
        self._setter = frames.place() if self.host.link.places else None
        self._next, running, self._was_output = wave, self.wave, True
        self._leans_on_pull = False
        if (
            self.nets and wave and not (running and running.pulses)
        ):  # its next edge cannot come before this call
            self.host.link.spread.fork(_PWM_STRAND)
        if running is None:
            if wave:
                self._begin()
        elif wave != running and not self._changing:
            self._changing = True
            end = self.host.now + running.period - (self.host.now - self._began) % running.period
            # Left running, the board's PWM would begin one more period, and leave a pulse of width 0.
            self._later(end - 1, lambda: self._drive(running.level(running.period - 1), by_pwm=True))
            self._later(end, self._begin)

    def freeze(self, cause: str) -> None:
        """The PWM's counter stops, so the pin keeps its level. In a pulse train that is chance, so both are tried."""
        wave, level = self.wave, self.level()
        if not (wave and wave.pulses and self.nets):
            self.set_level(level)
        elif not self.host.choose(f"the last pulse before {cause}", 0, 0, 1):
            self.set_level(0)
        elif level:
            self.set_level(1)
        else:  # as if it had come in the next pulse
            self.set_pwm(Wave(wave.period, wave.period))

    def pwm(self, wave: Wave | None) -> None:
        self.host.call(self.would_change_to(wave))
        self.set_pwm(wave)


lines: dict[str, Line] = {}


def doubt_pwms(effect: str, spared: Container[Line] = ()) -> None:
    """The program has done something that upsets a running PWM."""
    for each in lines.values():
        if each.nets and each.wave and each.wave.pulses and each not in spared:
            each.host.report(
                "host.unmodelled", f"{effect} the PWM of pin {each.name}, which runs on as it was here."
            )


def line(name: str, *aliases: str) -> Line:
    """The pin that the program calls `name`. A `--pin` may also know it by an alias."""
    if name not in lines:
        lines[name] = Line(start.host(), name, aliases)
    return lines[name]
