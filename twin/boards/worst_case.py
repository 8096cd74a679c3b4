"""A chip's parts against its limits, with every figure at its worst and no waveform."""

import math
from collections.abc import Iterator

from ledtwin.boards import parts, worst_boost
from ledtwin.boards.design import Chip, Design, Net
from ledtwin.boards.extremes import Extremes, Line
from ledtwin.catalog import electrics
from ledtwin.catalog.sheet import Pin
from ledtwin.protocol.units import show


def _between(name: str, what: str, ends: tuple[float, float], limits: tuple[float, float], unit: str) -> Line:
    """The end of a range that is nearer its limit."""
    floor = ends[0] - limits[0] < limits[1] - ends[1]
    return Line(name, what, ends[not floor], limits[not floor], unit, floor=floor)


def _ceiling(x: Extremes, pin: Pin, supply: float) -> float:
    """The highest high that an input takes on this supply."""
    above = 0.0 if pin.within_supply else x.high["v_above_supply"]
    return min([supply + above, *(x.high[name] for name in (pin.high_max, pin.abs_max) if name)])


def _follower(x: Extremes, name: str, source: Net) -> Line:
    """An input that hangs on a supply."""
    pin = x.chip.sheet.pins[name]
    own = source.name == x.chip.pins[x.chip.sheet.supply_pin]
    ends, supply = (x.supplies, x.supplies[1]) if own else ((source.value, source.value), x.supplies[0])
    return _between(
        f"{name} level", f"on {source.name}", ends, (x.high[pin.vih], _ceiling(x, pin, supply)), "V"
    )


def _conditions(x: Extremes) -> Iterator[Line]:
    values, pins = x.high, x.chip.sheet.pins
    line = _between("supply", x.chip.sheet.supply_pin, x.supplies, (values["v_min"], values["v_max"]), "V")
    yield line._replace(levers=("supply", "supply_min", "supply_max"))
    line = _between("ambient", "TA", (values["ambient"],) * 2, (values["ta_min"], values["ta_max"]), "C")
    yield line._replace(levers=("ambient",))
    driven = []
    for name, pin in pins.items():
        net = x.design.nets.get(x.chip.pins.get(name, ""))
        source = x.design.nets[net.follows] if net and net.follows else net
        if source and source.kind == "input":
            driven.append(pin)
        elif source and source.kind == "supply" and not pin.external:
            yield _follower(x, name, source)
    if driven:
        limits = (
            max(values[pin.vih] for pin in driven),
            min(_ceiling(x, pin, x.supplies[0]) for pin in driven),
        )
        line = _between("logic level", "a high", (x.design.logic,) * 2, limits, "V")
        yield line._replace(levers=("logic",))


def _current(x: Extremes) -> Line:
    dac = ", from the board's VDAC down to 0 V" if x.vdac else ""
    what = f"{show(x.least, 'A', 4)} to {show(x.most, 'A', 4)} a sink{dac}, nominally"
    nominal = electrics.full_current(electrics.nominal(x.high) | {"i_limiter": math.inf})
    if "i_set_max" not in x.high:
        return Line("LED current", what, nominal, None, "A")
    line = _between("LED current", what, (nominal, nominal), (x.high["i_set_min"], x.high["i_set_max"]), "A")
    return line._replace(levers=(*x.resistor, "rdac"))


def _direct(x: Extremes) -> Iterator[Line]:
    """Anodes straight on a supply."""
    levers = (*x.resistor, x.source, "supply_min", "series", "vf")
    yield x.headroom(x.sources[0], f"with the anodes at {show(x.sources[0], 'V')}", levers)
    if "v_sink_margin" in x.high:
        dimmest = x.least_drop(x.least / (x.chip.sheet.steps or 1))
        supply, source = min(x.over_supplies(), key=lambda pair: pair[0] - pair[1])
        limit = supply - x.high["v_sink_margin"]
        what = "under the lowest string, at step 1"
        yield Line("sink voltage", what, source - dimmest, limit, "V", (x.source, "supply", "vf"))
    yield x.sink_rating(x.sources[1], (x.source, "supply_max", "series"))
    watts = x.sink_watts(x.sources[1]) + x.supplies[1] * x.high["i_on"]
    yield x.die(watts, (*x.resistor, x.source, "supply_max", "lines"))


def _ideal(x: Extremes) -> Iterator[Line]:
    """The anodes are always where the highest string needs them."""
    yield x.sink_rating(x.need, ("series", "vf_spread"))
    yield x.die(x.sink_watts(x.need) + x.supplies[1] * x.high["i_on"], (*x.resistor, "vf_spread", "lines"))


def _pump(x: Extremes) -> Iterator[Line]:
    values, ratios = x.high, x.chip.sheet.ratios

    def output(ratio: float, supply: float) -> float:
        return ratio * supply - electrics.pump_resistance(values, ratio) * x.total

    def draw(supply: float) -> tuple[float, float]:
        """The supply current and the die's watts, at the highest ratio that the pump may be left on."""
        enough = (ratio for ratio in ratios if output(ratio, supply) >= x.need + values["v_spare"])
        ratio = next(enough, ratios[-1])
        own = values["i_on" if ratio == ratios[0] else "i_on_pumping"]
        in_sinks = sum(x.watts_under(s, ratio * supply, x.most) for s in x.chip.strings)
        return ratio * x.total + own, in_sinks + supply * own

    reach = min(values["v_clamp"], output(ratios[-1], x.supplies[0]))
    at = f"at ×{ratios[-1]:g} from {show(x.supplies[0], 'V')}"
    yield x.headroom(reach, at, ("supply", "supply_min", "series", "vf", "lines"))
    yield x.sink_rating(values["v_clamp"], ("series",))
    amps, watts = map(max, zip(*(draw(supply) for supply, _ in x.over_supplies()), strict=True))
    if "i_over" in values:
        yield Line(
            "supply current", "against the over-current reset", amps, values["i_over"], "A", ("lines",)
        )
    yield x.die(watts, ("supply", "supply_min", "supply_max", "lines"))


def _stated_ranges(chip: Chip) -> Iterator[Line]:
    """Those that have no line of their own."""
    for note in parts.notes(chip):
        if note.part not in (electrics.set_resistor(chip.values), "coil", "cout"):
            floor = note.measured < note.limit
            yield Line(
                note.part,
                "outside the stated range",
                note.measured,
                note.limit,
                note.unit,
                (note.part,),
                floor,
            )


def lines(lowest: Design, highest: Design, index: int) -> list[Line]:
    x = Extremes(lowest, highest, index)
    if x.chip.sheet.converter == "boost":
        stage = worst_boost.lines(x)
    elif x.chip.sheet.converter == "ideal":
        stage = _ideal(x)
    else:
        stage = _pump(x) if x.chip.sheet.converter == "pump" and not x.separate else _direct(x)
    return [*_conditions(x), _current(x), *stage, *_stated_ranges(x.chip)]
