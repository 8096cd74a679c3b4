"""What a host must know of a chip's control: its pins, its levels, how to reach one, and the times that matter.

Sweeps, `ledtwin test` and the pages ask a `Controller`, so none of them needs to know a chip's kind.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ledtwin.boards.design import Chip

# Beside the rules' limits, the figures at which a chip does something else.
_TIMES = ("t_off", "t_off_sure", "t_latch", "t_latch_sure", "t_access", "t_soft", "t_mask")
_DUTIES = (100, 50, 5)


class Level(NamedTuple):
    """A script's lines that bring a chip, from off, to one level with no violation. They do not wait for the light."""

    name: str
    lines: tuple[str, ...]
    period_ns: int = 0  # of its PWM, if it has one


class Controller:
    """`switching` are the pins that must be high for the chip to be on, in the order in which to raise them.
    `dimming` are those that a PWM may dim it on, the usual one first. `steps` is 0 unless it counts pulses."""

    switching: tuple[str, ...] = ("EN",)
    dimming: tuple[str, ...] = ()

    def __init__(self, chip: Chip) -> None:
        self.chip = chip
        self.steps = chip.sheet.steps

    def _time(self, name: str) -> int:
        return int(self.chip.values.get(name, 0))

    @property
    def pins(self) -> dict[str, str]:
        """The net of each pin that switches or dims."""
        return {pin: self.chip.pins[pin] for pin in (*self.switching, *self.dimming)}

    @property
    def times(self) -> dict[str, int]:
        """Each time, by its figure's name, either side of which a rule or the chip does something else."""
        figures, rules = self.chip.sheet.figures, self.chip.sheet.rules
        names = (*_TIMES, *(rule.limit for rule in rules.values()))
        return {name: self._time(name) for name in names if name in figures and figures[name].unit == "s"}

    @property
    def off_ns(self) -> int:
        """How long its pins must be low for every conforming chip to be off."""
        return self._time("t_off_sure")

    @property
    def settle_ns(self) -> int:
        """How long after the last edge, or the start of a PWM, every conforming chip has its light."""
        return self._time("t_latch_sure") + self._time("t_soft")

    def longest_judged(self, pin: str, level: int) -> int:
        """No rule has an upper limit beyond this for a level of this pin; 0 if none has any."""
        raise NotImplementedError

    def time_to_judge_pwm(self, period: int) -> int:
        """How long a PWM of this period must run for every rule to have judged it; 0 if it only blinks."""
        return 2 * period if period <= self._time("t_blink") else 0

    def levels(self, nets: Mapping[str, str]) -> Iterator[Level]:
        """Every step, or a few duties. `nets` has the net to drive for each pin that may be driven."""
        raise NotImplementedError

    def why_dark(self, low_pins: list[str]) -> str:
        """Why the controller, though on, asks for no light; empty if it asks for some."""
        return next((f"{pin} is low" for pin in self.dimming if pin in low_pins), "")


class Counting(Controller):
    """Pulses on EN choose a step, one by one or in a burst."""

    def longest_judged(self, pin: str, level: int) -> int:
        if pin != "EN":
            return 0
        return (self._time("t_latch_sure") or self._time("t_hi_max")) if level else self.off_ns

    def time_to_judge_pwm(self, period: int) -> int:
        if period > max(self._time("t_steady_max"), 2 * self._time("t_run_gap")):
            return super().time_to_judge_pwm(period)
        return (int(self.chip.values["rises_max"]) + 2) * period

    def reach(self, net: str, step: int) -> Level:
        # Well inside the limits, so that a filter on the pin lets them through.
        low = max(self._time("t_lo_min"), self._time("t_lo_max") // 10)
        high = max(self._time("t_hi_min"), (self._time("t_hi_max") or self._time("t_lo_max")) // 10)
        first_high = max(high, self._time("t_first_min"), self._time("t_acc"))
        sheet = self.chip.sheet
        rises = self.steps + 1 - step if sheet.counts_down else step
        pulses = rises - (sheet.control == "counter" or sheet.counts_waking)  # after the rise that wakes it
        lines = (f"set {net} 0", f"wait {self.off_ns}ns", f"set {net} 1", f"wait {first_high}ns")
        return Level(f"step {step}", (*lines, f"pulse {net} {pulses} low={low}ns high={high}ns"))

    def levels(self, nets: Mapping[str, str]) -> Iterator[Level]:
        if "EN" in nets:
            yield from (self.reach(nets["EN"], step) for step in range(1, self.steps + 1))


class Dimmed(Controller):
    """What the chips that are dimmed by PWM share."""

    def _period(self, pin: str) -> int:
        raise NotImplementedError

    def _switch_on(self, nets: Mapping[str, str]) -> list[str]:
        raise NotImplementedError

    def longest_judged(self, pin: str, level: int) -> int:
        return max(self._time("t_blink"), self._time("t_dark_max")) if pin in self.pins else 0

    def levels(self, nets: Mapping[str, str]) -> Iterator[Level]:
        on, pin = self._switch_on(nets), next((pin for pin in self.dimming if pin in nets), None)
        if on and pin not in self.switching:
            yield Level(f"{nets[pin]} 0%" if pin else "on", tuple(on))
        if pin:
            period = self._period(pin)
            for duty in _DUTIES:
                high = period * duty // 100
                pwm = f"pwm {nets[pin]} high={high}ns low={period - high}ns"
                yield Level(f"{nets[pin]} {duty}%", (*on, pwm), period)


class OnePinPwm(Dimmed):
    """EN both enables and dims."""

    dimming = ("EN",)

    @property
    def settle_ns(self) -> int:
        return super().settle_ns + 2 * self._time("t_period_max")

    def _period(self, pin: str) -> int:
        """Midway in its range, long enough for the dimmest duty, and with no low that could switch it off."""
        least, most = self._time("t_period_min"), self._time("t_period_max")
        shortest = max(self._time("t_hi_min") * 100 // _DUTIES[-1], 2 * self._time("t_lo_min"))
        off = min(column for column in self.chip.sheet.figures["t_off"].columns if column)
        return min(most, max(least, shortest, min(math.isqrt(least * most), int(off))))

    def _switch_on(self, nets: Mapping[str, str]) -> list[str]:
        if "EN" not in nets or not self._time("t_first_min"):
            return []
        return [f"set {nets['EN']} 1", f"wait {self._time('t_first_min')}ns"]


class TwoPinPwm(Dimmed):
    """PWMPOW, and RSTB where there is one, switch the chip on. PWMDRV or PWMPOW dims it."""

    dimming = ("PWMDRV", "PWMPOW")

    def __init__(self, chip: Chip) -> None:
        super().__init__(chip)
        self.switching = tuple(pin for pin in ("RSTB", "PWMPOW") if pin in chip.sheet.pins)

    def _period(self, pin: str) -> int:
        return max(self._time(f"t_{pin.lower()}_period"), self._time("t_period_max") // 2)

    def _switch_on(self, nets: Mapping[str, str]) -> list[str]:
        pause = max(self._time("t_after_pwmpow"), self._time("t_period_max") // 2)
        driven = [nets[pin] for pin in self.switching if pin in nets]
        return [line for net in driven for line in (f"set {net} 1", f"wait {pause}ns")]


_CONTROLLERS: dict[str, type[Controller]] = {
    "counter": Counting,
    "burst": Counting,
    "pwm": OnePinPwm,
    "bd6583": TwoPinPwm,
    "bd6150": TwoPinPwm,
}


def of(chip: Chip) -> Controller:
    return _CONTROLLERS[chip.sheet.control](chip)
