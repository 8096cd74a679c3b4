"""What a chip's parts make of its figures: set currents, the current limit and the voltage thresholds."""

import math

from ledtwin.catalog import corners
from ledtwin.catalog.datasheet import Datasheet

Values = dict[str, float]
_LEAST_OHMS = 1e-6


def set_resistor(values: Values) -> str:
    return "riseth" if "riseth" in values else "riset"


def nominal(values: Values) -> Values:
    """The values without the ISET voltage's spread, which only analog dimming has."""
    return values | {"v_iset": values["v_iset_nominal"]} if "v_iset_nominal" in values else values


def _set_volts(values: Values) -> float:
    """A sink's current times the set resistance. Only BD6583MUV-A's formula has the ISET voltage in it."""
    return values["iset_gain"] * (values if "riseth" in values else nominal(values))["v_iset"]


def set_current(values: Values, resistor: str = "") -> float:
    """A sink's nominal full current, before analog dimming and any limiter."""
    if "full_scale" in values:
        return values["full_scale"]
    ohms = values[resistor or set_resistor(values)]
    if ohms <= values.get("riset_short", -1):
        return values["i_set_short"]
    return _set_volts(values) / max(ohms, _LEAST_OHMS)


def dac_gain(values: Values) -> float:
    """Amperes for each volt that VDAC is below the ISET voltage."""
    if "rdac" not in values or values[set_resistor(values)] <= values.get("riset_short", -1):
        return 0.0
    return _set_volts(values) / (values["rdac"] * values["v_iset"]) if values["v_iset"] else 0.0


def full_current(values: Values, vdac: float = 0.0) -> float:
    """What the parts ask of a sink of gain 1. With analog dimming, the most is at a VDAC of 0 V."""
    amps = set_current(values) + dac_gain(values) * (values.get("v_iset", 0) - vdac)
    return max(0.0, min(amps, values.get("i_limiter", math.inf)))


def starting_current(values: Values) -> float:
    return nominal(values)["v_iset"] / values["risetl"] if "risetl" in values else 0.0


def current_limit(values: Values) -> float:
    """The peak coil current at which over-current acts."""
    if "i_limit" in values:
        return values["i_limit"]
    if "rsense" in values:
        return values["v_sense"] / values["rsense"]
    if values["rocp"] >= values["rocp_open"]:
        return values["i_limit_open"]
    return values["ocp_gain"] * values["rocp"] / values["rocp_per_amp"]


def divider_ratio(values: Values) -> float:
    """VOUT over VDET."""
    if "rtop" not in values:
        return 1.0
    return math.inf if math.isinf(values["rtop"]) else 1 + values["rtop"] / values["rbottom"]


def over_voltage(values: Values) -> float:
    return values["v_ovp"] if "v_ovp" in values else values["v_det_ovp"] * divider_ratio(values)


def output_abs_max(values: Values) -> float:
    switch = values.get("v_switch_abs", math.inf) - values["v_diode"]
    return min(switch, values.get("v_det_abs", math.inf) * divider_ratio(values))


def selected_frequency(sheet: Datasheet, values: Values) -> float:
    """The switching frequency with FSEL high."""
    if "f_selected" not in values:
        return values["f_switch"]
    return values["f_selected"] * values["f_switch"] / corners.column(sheet.figures["f_switch"], "typ")


def pump_resistance(values: Values, ratio: float) -> float:
    return values[f"r_pump_{ratio:g}".replace(".", "")]


def reset_drop(sheet: Datasheet, values: Values, lines: int) -> float:
    """What RSTB's series resistor takes at worst, with this many lines used. Each unused one adds to it."""
    return values["rrstb"] * sheet.tables["i_rstb_worst"].values[-1 - (sheet.sinks - lines)]


def theta(values: Values) -> float:
    """The die's rise in °C for each watt."""
    return 1 / values[f"derating_{int(values['layers'])}" if "layers" in values else "derating"]
