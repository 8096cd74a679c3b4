"""Takes from a board's trace what a trial is to keep: its waveforms, its light, or both."""

import copy
from typing import TYPE_CHECKING, Self, cast

from ledtwin.clients.api.links import Link
from ledtwin.clients.api.waveforms import Waveforms
from ledtwin.clients.checks.results import Keep, Light
from ledtwin.clients.checks.rig import RigLink
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m

if TYPE_CHECKING:
    from ledtwin.clients.checks.watch import Watch

_RING = 1 << 19  # samples; a board in this process is drained as it goes, so few of them are ever touched


class Tracer:
    """It starts the board's trace when it is made. `lost` says that some samples never reached it."""

    def __init__(self, link: Link, keep: Keep) -> None:
        self.waveforms: Waveforms | None = None
        self.lost = False
        self._watch: Watch | None = None
        if keep.trace:
            from ledtwin.clients.api.spool import Spool

            self.waveforms = Spool()
        if keep.light:
            from ledtwin.clients.checks import watch

            self._watch = watch.Watch(link)
        if self._is_needed:
            link.execute(m.Trace(_RING if isinstance(link, RigLink) else limits.TRACE_SAMPLES // 2))
            self.attach(link)

    @property
    def _is_needed(self) -> bool:
        return self.waveforms is not None or self._watch is not None

    def attach(self, link: Link) -> None:
        if self._is_needed and isinstance(link, RigLink):
            link.engine.tracer = self

    def copy(self) -> Self:
        """For a copy of the board. It keeps no waveforms."""
        other = copy.copy(self)
        other.waveforms, other._watch = None, self._watch and self._watch.copy()
        return other

    def add(self, samples: m.Samples) -> bool:
        """Returns whether the board has more."""
        self.lost |= bool(samples.lost)
        if self.waveforms is not None:
            self.waveforms.add(samples)
        if self._watch:
            self._watch.add(samples)
        return samples.more

    def finish(self, link: Link, stopped: bool) -> tuple[Light, ...]:
        """The light is empty if samples were lost, as a part of it would mislead. `stopped` is by `--for`."""
        if isinstance(link, RigLink):
            link.engine.tracer = None
        while self._is_needed and self.add(cast(m.Samples, link.execute(m.Drain()))):
            pass
        if self._is_needed:
            link.execute(m.Trace(0))
        return self._watch.light(link, stopped) if self._watch and not self.lost else ()
