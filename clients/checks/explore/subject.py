"""The driver that is explored, on its board, and one run of a sequence of its calls."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ledtwin.boards import controllers
from ledtwin.boards.design import Design
from ledtwin.clients.checks.explore.calls import DIP, Calls, CallTime
from ledtwin.clients.checks.explore.light_trace import LightTrace
from ledtwin.clients.checks.host import Host, MachineError
from ledtwin.clients.checks.results import Keep, Run, Trial, Variation
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.findings import Description

TRACED = Keep(trace=True, light=False, sources=False, output=False)
# In a dip the supply is gone for 20 ms, and takes 1 ms to come back.
_SUPPLY_GONE, _SUPPLY_RISE = 20_000_000, 1_000_000
DIP_NS = _SUPPLY_GONE + _SUPPLY_RISE


class Played(NamedTuple):
    """One run of `calls`. `times` has one for each call that began, and for each dip."""

    calls: Calls
    run: Run
    times: tuple[CallTime, ...]
    light: LightTrace

    def returned(self, index: int) -> int:
        """When that call had returned, and any other that it cut into."""
        first = index - bool(self.calls[index].cut_in_ns)
        return max(time.ended_ns or time.began_ns for time in self.times[first : index + 1])

    def gap_end(self, index: int) -> int:
        return self.times[index + 1].began_ns if index + 1 < len(self.times) else self.run.verdict.time_ns


def without_dips(calls: Calls) -> Calls:
    """The host idles through each."""
    kept = [calls[0]]
    for call in calls[1:]:
        if call.entry == DIP:
            kept[-1] = kept[-1]._replace(gap_ns=kept[-1].gap_ns + DIP_NS + call.gap_ns)
        else:
            kept.append(call)
    return tuple(kept)


def _with_dips(calls: Calls, call_times: tuple[CallTime, ...]) -> tuple[CallTime, ...]:
    times: list[CallTime] = []
    told = iter(call_times)
    for before, call in zip((None, *calls), calls, strict=False):
        if before and call.entry == DIP and times[-1].ended_ns is not None:
            began = times[-1].ended_ns + before.gap_ns
            times.append(CallTime(began, began + DIP_NS))
        elif time := next(told, None):
            times.append(time)
        else:
            break
    return tuple(times)


@dataclass(frozen=True)
class Subject:
    """`entries` has the user's own words for each entry point, and `runs` how many sequences fit in about 3 s."""

    host: Host
    design: Design
    board: Description
    entries: Mapping[int, str]
    levels: range
    promises: frozenset[str] = frozenset()
    settle_ns: int | None = None
    poll_every_ns: int = 0
    runs: int = 600
    gpio_ns: int | None = None  # the cost of a GPIO call, if the user knows it
    freezes: bool = False  # nothing is set between `suspend` and `resume`, as Linux freezes its programs

    @cached_property
    def counts(self) -> bool:
        """Whether a chip takes its level from a count of pulses."""
        return any(chip.steps for chip in self.board.chips)

    @cached_property
    def supplies(self) -> dict[str, float]:
        """The voltage of each net that feeds a chip."""
        return {chip.supply: self.design.nets[chip.supply].value for chip in self.board.chips}

    @cached_property
    def chip_times(self) -> set[int]:
        """The limits of the chips' rules, and how long their own timers take."""
        return {time for chip in self.design.chips for time in controllers.of(chip).times.values()}

    def figure(self, name: str) -> float:
        """One of the eye's, such as `flash_ratio`, which a board may set."""
        return self.design.chips[0].values[name]

    def variation(self, calls: Calls) -> Variation:
        return Variation(gpio_ns=self.gpio_ns, calls=calls)

    def _dip_lines(self, calls: Calls, call_times: tuple[CallTime, ...]) -> Iterator[tuple[int, str]]:
        for call, time in zip(calls, _with_dips(calls, call_times), strict=False):
            for net, volts in self.supplies.items() if call.entry == DIP else ():
                yield time.began_ns, f"set {net} 0V"
                yield time.began_ns + _SUPPLY_GONE, f"ramp {net} {volts}V over {_SUPPLY_RISE}ns"

    def _trial(self, variation: Variation, keep: Keep) -> Trial:
        trial = self.host.check(variation, keep)
        if trial.errors:
            raise (MachineError if trial.machine_trouble else InputError)(trial.errors[0])
        return trial

    def played(self, calls: Calls, run: Run) -> Played:
        waveforms = run.waveforms
        assert waveforms is not None
        if waveforms.lost:
            raise MachineError("the driver makes more edges in one sequence than a trace can hold")
        # The host tells of a run that ends on another step when its waits differ. Both may be right, so we judge.
        run = run._replace(
            failures=tuple(each for each in run.failures if ", but otherwise " not in each.message),
            notes=tuple(note.replace("--gpio-cost", "`gpio_cost`") for note in run.notes),
        )
        sinks = [waveforms[chip.prefix + sink] for chip in self.board.chips for sink in chip.sinks]
        starts = sorted(time.began_ns for time in run.call_times) if self.counts else None
        return Played(
            calls, run, _with_dips(calls, run.call_times), LightTrace(sinks, run.verdict.time_ns, starts)
        )

    def play(self, calls: Calls, keep: Keep = TRACED) -> list[Played]:
        """A host may make more runs than one, such as one for each speed of its processor."""
        variation = self.variation(without_dips(calls))
        if variation.calls != calls:  # only a run shows when each call comes, and so when its dip does
            plain = self._trial(variation, TRACED._replace(trace=False)).runs[0]
            variation = variation._replace(at=tuple(self._dip_lines(calls, plain.call_times)))
        return [self.played(calls, run) for run in self._trial(variation, keep).runs]
