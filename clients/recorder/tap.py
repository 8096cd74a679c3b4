"""An engine that always traces, and keeps its latest waveforms for the live page and the daemon's reports."""

from ledtwin.clients.api.waveforms import Waveform, Waveforms
from ledtwin.protocol import messages as m
from ledtwin.protocol import packed
from ledtwin.runtime.engine import Engine, Job
from ledtwin.runtime.names import STATES

SAMPLES = 1 << 17


def _but_first(signal: m.Signal) -> m.Signal:
    return signal._replace(times=signal.times[8:], values=signal.values[8:], sloped=signal.sloped[1:])


def _holds(command: m.Command) -> dict[str, bool]:
    """Each net that a command drives, and whether it leaves it released."""
    if isinstance(command, m.Edges):
        changes = (edge for edge in packed.edges(command.data) if edge[2] != m.EDGE_WAIT)
        return {command.nets[slot]: level == m.EDGE_RELEASE for _, slot, level in changes}
    if isinstance(command, m.Slopes):
        return {command.nets[slope[3]]: False for slope in packed.slopes(command.data)}
    if isinstance(command, m.DRIVING_ONE_NET):
        return {command.net: isinstance(command, m.Set) and command.unit == m.RELEASED}
    return {}


class TappedEngine(Engine):
    """While a client traces, the samples are that client's to take, and the page gets a copy when it does.

    `waveforms` only grows. Whenever samples have to go, another object takes its place.
    """

    def __init__(self, board: m.NewBoard, samples: int = SAMPLES) -> None:
        super().__init__(board)
        self._samples = samples
        super().start(m.Trace(samples))
        self.waveforms = Waveforms()
        self.lent = self._restarted = False
        self.traced_until = 0
        self.released: set[str] = set()  # the nets that the host has let go of

    def start(self, command: m.Command) -> m.Reply | Job:
        if isinstance(command, m.Drain):
            return self._drain() if self.lent else m.Samples(0, False, ())
        if isinstance(command, m.Trace):
            self.collect()
            super().start(command if command.capacity else m.Trace(self._samples))
            if self.traced_until != self.now:
                self.waveforms = Waveforms()
            self.lent, self._restarted = bool(command.capacity), True
            return m.DONE
        reply = super().start(command)
        if isinstance(command, m.NewBoard | m.Restore):
            self.waveforms, self.traced_until = Waveforms(), self.now
            self.released.clear()
        for net, released in _holds(command).items():
            (self.released.add if released else self.released.discard)(self.net_name(net))
        return reply

    def collect(self) -> None:
        while not self.lent and self._drain().more:
            pass

    def take(self) -> Waveforms:
        """All that there is of a board that is about to go, even if a client is tracing it."""
        while self._drain().more:
            pass
        return self.waveforms

    def _drain(self) -> m.Samples:
        samples = self.drain()
        if samples.lost:
            self.waveforms = Waveforms()
        # A new trace begins with each signal's present value, which is no change.
        again = self._restarted and bool(self.waveforms)
        self.waveforms.add(
            samples._replace(signals=tuple(map(_but_first, samples.signals))) if again else samples
        )
        self._restarted = False
        if not samples.more:
            self.traced_until = self.now
            self._fill(samples)
        if self.waveforms.size > 2 * self._samples:
            self.waveforms = self.waveforms.latest(self._samples)
        return samples

    def _fill(self, samples: m.Samples) -> None:
        """A signal whose samples were all lost has held its present value since the first that were not."""
        since = min((waveform.times[0] for waveform in self.waveforms.values()), default=self.traced_until)
        for signal in samples.signals:
            if signal.name not in self.waveforms:
                value = self.read(signal.name)
                waveform = self.waveforms[signal.name] = Waveform(signal.unit)
                waveform.times.append(since)
                waveform.values.append(value if isinstance(value, int | float) else STATES.index(str(value)))
                waveform.sloped.append(0)
