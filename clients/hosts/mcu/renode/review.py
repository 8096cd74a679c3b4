"""What a run's times rest on, and the reasons to doubt them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ledtwin.clients.hosts.mcu.interface import Concern, Pins, Review
from ledtwin.clients.hosts.mcu.maximums import Margins, may_have_maximum
from ledtwin.clients.hosts.mcu.renode.settings import RenodeSettings
from ledtwin.protocol.units import show, show_time

UART = "a UART"
_MOST_LISTED = 6


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def _hertz(value: str | int) -> str:
    return show(float(value), "Hz")


class Record:
    """`remarks` has the fields of each of the bridge's events, by kind."""

    def __init__(self, settings: RenodeSettings, speed: str, pins: Pins) -> None:
        self._settings, self._speed, self._pins = settings, speed, pins
        self.uart = settings.uart  # the one whose text is shown
        self.remarks: defaultdict[str, list[list[str]]] = defaultdict(list)
        # By slot: the time of its latest edge, if the CPU made that, and what has been sent since.
        self._open: dict[int, tuple[int, Counter[str]]] = {}
        self._risen: set[int] = set()
        # By slot and peripheral: the shortest width in which that sent, its end, and how much was sent.
        self._sending: dict[tuple[int, str], tuple[int, int, int]] = {}

    def note_untimed(self, peripheral: str) -> None:
        for _, sent in self._open.values():
            sent[peripheral] += 1

    def edge(self, time: int, slot: int, level: int, by_cpu: bool) -> None:
        began, sent = self._open.pop(slot, (0, Counter()))
        self._risen |= {slot} if level == 1 else set()
        if not by_cpu or slot not in self._risen:  # the low before a pin's first rise has no maximum
            return
        self._open[slot] = time, Counter()
        for peripheral, count in sent.items():
            if count > (peripheral == UART):  # a UART takes its first character at once
                width = time - began, time, count
                self._sending[slot, peripheral] = min(width, self._sending.get((slot, peripheral), width))

    def review(self, margins: Margins) -> Review:
        mapped = {name for (name,) in self.remarks["mapped"]}
        doubts = [*self._about_models(mapped), *self._about_clocks(mapped), *self._about_sending(margins)]
        return Review(list(self._notes(mapped)), doubts, is_timeless=not self.remarks["timed"])

    def _notes(self, mapped: set[str]) -> Iterator[str]:
        settings, mips = self._settings, self._settings.mips(self._speed)
        yield (
            f"Renode counts instructions, not cycles: each took {1000 / mips:.4g} ns here, which is "
            f"{settings.hertz / mips / 1e6:.3g} of the CPU's cycles at {_hertz(settings.hertz)}."
        )
        if rates := [f"{name} {_hertz(hertz)}" for name, hertz in self.remarks["rate"]]:
            yield f"Clock rates in use: {', '.join(rates)}."
        if self._pins.inputs:
            yield f"A change of a chip's output reached the firmware up to {show_time(settings.latency)} late."
        yield from (note for (note,) in self.remarks["note"])
        if others := [name for (name,) in self.remarks["unclocked"] if name not in mapped]:
            yield f"The firmware used {_some(others)} with the clock off, to no effect, as on the chip."
        if others := sorted({name for name, _ in self.remarks["log"]} - mapped):
            yield f"Renode ignored some of what the firmware did with {_some(others)}, which drive no mapped pin."
        if absent := [address for (address,) in self.remarks["absent"]]:
            yield f"The platform has nothing at {_some(absent)}, which the firmware used. Reads there gave a constant."

    def _about_models(self, mapped: set[str]) -> Iterator[Concern]:
        yield from (Concern("host.unmodelled", text) for (text,) in self.remarks["doubt"])
        for name, message in self.remarks["log"]:
            if name in mapped:
                yield Concern("host.register", f"{name}: {message}")
        for slot in (slot for slot, is_held in dict(self.remarks["held"]).items() if is_held == "1"):
            pin = self._pins.outputs[int(slot)]
            message = (
                f"The firmware made {pin} an output, but the debug port holds it until SWJ_CFG frees it."
            )
            yield Concern("host.debug_pin", message, int(slot))

    def _about_clocks(self, mapped: set[str]) -> Iterator[Concern]:
        for (name,) in self.remarks["unclocked"]:
            if name in mapped:
                yield Concern(
                    "host.clock_off", f"The firmware used {name} while its clock was off, so it did nothing."
                )
        for name, fixed, set_up in self.remarks["fixed"]:
            yield Concern(
                "host.cpu_clock",
                f"The platform runs {name} at {_hertz(fixed)}, where the firmware's settings give {_hertz(set_up)}. "
                "With `frequency: 0` it follows them.",
            )
        for least, most in self.remarks["clock"]:
            made = _hertz(least) if least == most else f"{_hertz(least)} to {_hertz(most)}, by its crystal"
            yield Concern(
                "host.cpu_clock",
                f"When a pin rose, the firmware had set its clock to {made}, "
                f"but it was run at {_hertz(self._settings.hertz)}.",
            )

    def _about_sending(self, margins: Margins) -> Iterator[Concern]:
        for (slot, peripheral), (ns, end, count) in self._sending.items():
            if not may_have_maximum(slot, ns, margins):
                continue
            width = f"within a width of {show_time(ns)} that has a maximum"
            if peripheral == UART:
                took = "They took no time here, and take 87 µs each at 115200 baud."
                yield Concern(
                    "host.uart_time", f"The firmware sent {count} characters {width}. {took}", slot, end
                )
            else:
                message = f"The firmware used {peripheral} {width}. Its transfers take no time here."
                yield Concern("host.unmodelled", message, slot, end)
