"""A board with every value settled: what `boardfile` makes and the engine builds."""

from typing import NamedTuple

from ledtwin.catalog.corners import Corner
from ledtwin.catalog.datasheet import Datasheet
from ledtwin.protocol.messages import NewBoard


class LedString(NamedTuple):
    sinks: tuple[int, ...]
    vf: float
    series: int


class Net(NamedTuple):
    """`kind` is `input`, `supply`, `temperature`, `flag`, or `wired` for one that the board itself drives."""

    name: str
    kind: str
    value: float = 0.0
    pull: str = "none"
    tie: str = ""
    follows: str = ""
    lag: int = 0


class Chip(NamedTuple):
    """`values` has every figure and fitted part at this corner, and `pins` gives each pin's net.

    `unused` says how each sink without a string is wired: `ground`, `open` or `unused`. `given` names the values
    that the board or an option has set.
    """

    name: str
    prefix: str
    sheet: Datasheet
    corner: Corner
    values: dict[str, float]
    gains: list[float]
    strings: tuple[LedString, ...]
    unused: dict[int, str]
    pins: dict[str, str]
    given: frozenset[str] = frozenset()

    @property
    def aux_pin(self) -> str:
        return "VCOIL" if self.sheet.converter == "boost" else "VLED"

    def knee(self, vf: float) -> float:
        """An LED's drop at no current."""
        return vf - self.values["led_slope"] * self.values["vf_current"]

    def drop(self, string: LedString, amps: float) -> float:
        return string.series * (self.knee(string.vf) + self.values["led_slope"] * amps)


class Design(NamedTuple):
    label: str
    origin: NewBoard
    logic: float
    tick: bool
    nets: dict[str, Net]
    chips: tuple[Chip, ...]

    def fed_by(self, net: str) -> list[str]:
        """A net, and then those that follow it."""
        return [net, *(other.name for other in self.nets.values() if other.follows == net)]

    def net_index(self, name: str | None) -> int:
        """The engine's number for a net; -1 for none."""
        return -1 if name is None else list(self.nets).index(name)
