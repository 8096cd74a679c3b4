"""The lines of `lint` for a boost converter."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from ledtwin.boards.design import LedString
from ledtwin.boards.extremes import Extremes, Line
from ledtwin.catalog import electrics
from ledtwin.protocol.units import show


def coil_peak(vin: float, vout: float, amps: float, coil: float, hertz: float, efficiency: float) -> float:
    """The datasheets' formula, continuous or not."""
    if vout <= vin or vin <= 0:
        return amps if vin > 0 else math.inf
    mean, swing = vout * amps / (vin * efficiency), vin * (1 - vin / vout) / (coil * hertz)
    return mean + swing / 2 if mean > swing / 2 else math.sqrt(2 * mean * swing)


def _peak(x: Extremes) -> Line:
    select = x.design.nets[x.chip.pins["FSEL"]] if "FSEL" in x.chip.pins else None
    slow = select is not None and (select.tie == "VREG" or select.pull == "up" or bool(select.follows))
    hertz = electrics.selected_frequency(x.chip.sheet, x.low) if slow else x.low["f_switch"]
    peak = max(
        coil_peak(source, x.need, x.total, x.high["coil"], hertz, x.high["efficiency"])
        for _, source in x.over_supplies()
    )
    fsel = ", FSEL low" if select and not slow else ""
    what = f"at {show(hertz, 'Hz', 3)}{fsel}, against the lowest limit"
    levers = ("rsense", "rocp", "coil", *x.resistor, x.source, "supply_min")
    return Line("peak coil current", what, peak, electrics.current_limit(x.low), "A", levers)


def _over_voltage(x: Extremes, vout: float) -> Iterator[Line]:
    trip, drop = electrics.over_voltage(x.high), x.least_drop(x.least)
    what = "the highest VOUT against the lowest trip"
    yield Line(
        "over-voltage level", what, vout, electrics.over_voltage(x.low), "V", ("rbottom", "series", "vf")
    )
    limit = x.low["v_sink_ovp"]
    what = "under the lowest string, in regulation"
    yield Line("sink voltage", what, vout - drop, limit, "V", ("series", "vf_spread", x.source, "vf"))
    what = f"at the highest trip, {show(trip, 'V', 4)}"
    if "rbottom" in x.high:
        yield Line("sink over-voltage", what, trip - drop, limit, "V", ("rbottom", "series", "vf_spread"))
        rating = electrics.output_abs_max(x.high)
        yield Line("switch voltage", "the highest trip against the rating", trip, rating, "V", ("rbottom",))
    else:  # this chip holds VOUT down when a sink trips, and drops no line
        volts = min(trip - drop, x.high["v_sink_ovp"])
        yield Line(
            "sink over-voltage", f"{what}, or its own, against the rating", volts, x.high["v_sink_abs"], "V"
        )


def _boost_watts(x: Extremes, supply: float, source: float) -> float:
    vout = max(x.need, source - x.high["v_diode"])
    # One string at its highest sets VOUT, and the others are at their lowest.
    top = max(x.chip.strings, key=lambda string: x.drop(string, x.most, +1)) if vout == x.need else None
    watts = sum(x.watts_under(string, vout, x.most, 1 if string is top else -1) for string in x.chip.strings)
    watts += supply * x.high["i_on"]
    if 0 < source < vout:
        mean = vout * x.total / (source * x.high["efficiency"])
        watts += mean**2 * (1 - source / vout) * x.high.get("r_switch", 0)
    return watts


def _highest_output(x: Extremes) -> float:
    """Where an open string takes VOUT. BD6583MUV-A also stops when its lowest string's sink trips."""
    trip = electrics.over_voltage(x.high)
    if x.chip.sheet.control == "bd6583":
        drops = sorted(x.drop(string, x.most, +1) for string in x.chip.strings)
        # The open string may be the lowest one, and with a single string no sink is left to trip.
        trip = min(trip, drops[1] + x.high["v_sink_ovp"]) if len(drops) > 1 else trip
    return max(trip, x.sources[1] - x.high["v_diode"])


def _open_string_heat(x: Extremes) -> Iterator[Line]:
    """With FAILSEL low the other strings stay lit, and their sinks take all that VOUT climbs."""
    failsel, strings = x.design.nets[x.chip.pins["FAILSEL"]], x.chip.strings
    # A spare sink that is left open has the same effect, with every string lit.
    spare = "open" in x.chip.unused.values()
    if failsel.tie == "VREG" or failsel.follows or (len(strings) == 1 and not spare):
        return

    def watts(lit: Sequence[LedString]) -> float:
        sink_trip = min(x.drop(string, x.most, -1) for string in lit) + x.high["v_sink_ovp"]
        vout = max(min(electrics.over_voltage(x.high), sink_trip), x.sources[1] - x.high["v_diode"])
        return sum(x.watts_under(string, vout, x.most) for string in lit)

    lit = [strings] if spare else combinations(strings, len(strings) - 1)
    line = x.die(max(map(watts, lit)) + x.supplies[1] * x.high["i_on"], ("layers", *x.resistor, "lines"))
    yield line._replace(name="open string", what=f"the die with the latch off, {line.what}")


def _coil_and_cout(x: Extremes) -> Iterator[Line]:
    """The datasheets pair three coils with a capacitor each. A coil between two needs the larger one's."""
    coils, couts = x.chip.sheet.tables["coils"].values, x.chip.sheet.tables["couts"].values
    coil = x.high["coil"]
    yield Line(
        "coil", "against the one that the chip is designed for", coil, coils[0], "H", ("coil",), floor=True
    )
    enough = (farads for henries, farads in zip(coils, couts, strict=True) if coil <= henries * (1 + 1e-9))
    wanted = next(enough, couts[-1] * coil / coils[-1])
    yield Line(
        "cout", f"for a coil of {show(coil, 'H')}", x.high["cout"], wanted, "F", ("cout", "coil"), floor=True
    )


def _flag(x: Extremes) -> Line:
    volts, lever = (x.high["vflag"], "vflag") if "vflag" in x.high else (x.design.logic, "logic")
    line = Line("flag voltage", "the fault flag's pull-up", volts, x.high["v_abs_max"], "V", (lever,))
    # Users search the output for FAIL, so only a line that fails may name the pin.
    return line if line.passes else line._replace(what="FAILFLAG's pull-up")


def _dac(x: Extremes) -> Line:
    """The chip with the lowest ISET voltage is the first to go dark."""
    most = electrics.full_current(x.high, x.vdac) * x.chip.gains[0]
    what = f"which gives {show(x.least, 'A', 4)} to {show(most, 'A', 4)} a sink, against going dark"
    gain = electrics.dac_gain(x.low)
    dark = x.low["v_iset"] + electrics.set_current(x.low) / gain if gain else None
    return Line("DAC voltage", what, x.vdac, dark, "V", ("vdac",))


def lines(x: Extremes) -> Iterator[Line]:
    reach = min(x.sources[0] / (1 - x.low["duty_max"]), electrics.over_voltage(x.low))
    yield x.headroom(
        reach, "at the most VOUT that is sure", ("rbottom", "series", x.source, "supply_min", "vf")
    )
    yield _peak(x)
    yield from _over_voltage(x, max(x.need, x.sources[1] - x.high["v_diode"]))
    if x.high.get("rrstb"):
        used = x.chip.sheet.sinks - list(x.chip.unused.values()).count("ground")
        volts = x.design.logic - electrics.reset_drop(x.chip.sheet, x.high, used)
        what = "after its series resistor"
        yield Line("RSTB voltage", what, volts, x.high["v_rstb_min"], "V", ("rrstb", "logic"), floor=True)
    yield x.sink_rating(_highest_output(x), ("rbottom", "series", x.source, "vf_spread"))
    if "vflag" in x.chip.sheet.parts:
        yield _flag(x)
    if "VDAC" in x.chip.pins:
        yield _dac(x)
    if "coils" in x.chip.sheet.tables:
        yield from _coil_and_cout(x)
    watts = max(_boost_watts(x, *pair) for pair in x.over_supplies())
    yield x.die(watts, ("layers", *x.resistor, "series", "vf_spread"))
    if "FAILSEL" in x.chip.pins:
        yield from _open_string_heat(x)
