"""Builds the Cython machine's configuration from a design."""

import math
from collections.abc import Iterable
from typing import Any

from ledtwin.boards import faults, wiring
from ledtwin.boards.design import Chip, Design, LedString
from ledtwin.catalog import corners, electrics
from ledtwin.ext import codes
from ledtwin.ext.machine import Machine, blank_figures
from ledtwin.protocol.messages import Fault

_PULLS = {"none": 0, "down": 1, "chip": 1, "up": 2}
# A chip that lacks one of these figures has no such limit.
_UNLIMITED = ("v_sink_abs", "i_over", "i_limiter", "tj_trip")
_LONGEST_DIMMING = 100_000_000  # ns; the eye's history has room for three such periods


def _mask(sinks: Iterable[int]) -> int:
    return sum(1 << sink for sink in sinks)


def _pins(design: Design, chip: Chip, f: dict[str, Any]) -> None:
    values = chip.values
    for pin in f["pins"]:
        pin["net"] = -1
    f["pins"][codes.PLACE_CODES["reset"]]["tied_high"] = True  # a chip without RSTB is never in reset
    for name, pin in chip.sheet.pins.items():
        if name in chip.pins:
            tie = design.nets[chip.pins[name]].tie
            limits = {
                key: values.get(getattr(pin, key), math.inf)
                for key in ("vih", "high_max", "abs_max", "abs_above_supply")
            }
            own = {
                "net": -1 if tie else design.net_index(chip.pins[name]),
                "tied_high": tie == "VREG",
                "vil": values["vil"],
            }
            f["pins"][codes.PLACE_CODES[pin.role]] = pin._asdict() | limits | own
    for key, name in (("supply", chip.sheet.supply_pin), ("aux", chip.aux_pin), ("dac", "VDAC")):
        f[f"{key}_net"] = design.net_index(chip.pins.get(name))
    f["ambient_net"] = design.net_index(wiring.AMBIENT)


def _strings(chip: Chip, strings: list[LedString], grounded: set[int], f: dict[str, Any]) -> None:
    f["owner"] = [-1] * len(f["owner"])
    for string in strings:
        gain = sum(chip.gains[sink] for sink in string.sinks)
        f["strings"][string.sinks[0]] = {
            "sinks": _mask(string.sinks),
            "knee": chip.drop(string, 0),
            "resistance": string.series * chip.values["led_slope"],
            "gain": gain,
        }
        for sink in string.sinks:
            f["owner"][sink], f["share"][sink] = string.sinks[0], chip.gains[sink] / gain if gain else 0
    # A pump also regulates on a spare sink that the board has not declared unused.
    spare = {
        s for s, how in chip.unused.items() if how == "unused" or chip.sheet.converter in ("none", "ideal")
    }
    f["sinks"] = _mask(range(chip.sheet.sinks))
    judges_lines = any(pin.role == "reset" for pin in chip.sheet.pins.values())  # once its reset is high
    f["fitted"] = 0 if judges_lines else f["sinks"] & ~_mask(spare)
    f["fed"] = _mask(sink for string in strings for sink in string.sinks)
    f["grounded"] = _mask(grounded)
    f["v_led_knee"] = min(chip.drop(string, 0) for string in chip.strings)


def _currents(chip: Chip, values: dict[str, float], f: dict[str, Any]) -> None:
    """A sink's current at each of the controller's steps. A chip that is dimmed by PWM has two."""
    sheet, full = chip.sheet, electrics.set_current(values)
    if sheet.steps:
        table = sheet.tables["currents"].values if "currents" in sheet.tables else range(1, sheet.steps + 1)
        f["currents"][1 : sheet.steps + 1] = [full * share / max(table) for share in table]
    else:
        f["currents"][1:3] = electrics.starting_current(values), full
    f["dim_ratio"] = (
        electrics.set_current(values, "riset_low") / full if "riset_low" in values and full else 1
    )


def _pump(chip: Chip, values: dict[str, float], f: dict[str, Any]) -> None:
    f["ratios"] = chip.sheet.ratios
    f["r_pump"] = [electrics.pump_resistance(values, ratio) for ratio in chip.sheet.ratios]


def _boost(chip: Chip, values: dict[str, float], f: dict[str, Any]) -> None:
    ratio = electrics.divider_ratio(values)
    lag = values.get("rocp", 0) * values.get("cocp", 0)
    f |= {
        "dac_gain": electrics.dac_gain(values),
        "v_dac_zero": values.get("v_iset", 0),
        "i_limit": electrics.current_limit(values),
        "t_limit": round(lag * 1e9) if lag < 1e4 else 0,
        "v_ovp": electrics.over_voltage(values),
        "v_short": math.inf if math.isinf(ratio) else values["v_open"] * ratio,
        "v_out_abs": electrics.output_abs_max(values),
        "f_selected": electrics.selected_frequency(chip.sheet, values),
        "r_divider": values.get("r_divider") or values["rtop"] + values["rbottom"],
    }
    if "i_off_high" in values and values["v_max"] > values["v_off_from"]:
        f["i_off_slope"] = max(0, values["i_off_high"] - values["i_off"]) / (
            values["v_max"] - values["v_off_from"]
        )
    if "i_limiter" in values:  # its limits hold for the sinks' current, gain error and all
        above = values["i_limiter"] > corners.column(chip.sheet.figures["i_limiter"], "typ")
        f["i_limiter"] = values["i_limiter"] / ((max if above else min)(chip.gains) or 1)
    if "rrstb" in values:
        used = chip.sheet.sinks - f["grounded"].bit_count()
        f["v_reset_drop"] = electrics.reset_drop(chip.sheet, values, used)
        f["v_reset_min"] = values["v_rstb_min"]


def figures(design: Design, chip: Chip, active: dict[str, Fault]) -> dict[str, Any]:
    """One chip's `Figures`. A figure of the same name as a field fills it."""
    sheet = chip.sheet
    strings, grounded, values = faults.apply(chip, active)
    f = blank_figures()
    f |= dict.fromkeys(_UNLIMITED, math.inf)
    f |= {key: value for key, value in values.items() if key in f}
    lockout = sheet.figures.get("v_lockout") or sheet.figures["v_forget"]
    f |= {
        "control": codes.CONTROL_CODES[sheet.control],
        "converter": codes.CONVERTER_CODES[sheet.converter],
        "sink_count": sheet.sinks,
        "steps": sheet.steps,
        "counts_down": sheet.counts_down,
        "starts_high": sheet.starts_high,
        "counts_waking": sheet.counts_waking,
        "filters_pwm": sheet.dimming == "filtered",
        "has_fault": bool(active),
        "has_lockout": "v_lockout" in values,
        "has_shutdown": "tj_trip" in values,
        "v_lockout": values[lockout.name],
        "v_release": values[lockout.name] + values.get("v_hysteresis", 0),
        "v_powered": corners.column(lockout, "min"),  # rules may not vary with the corner
        "theta": electrics.theta(values),
        "lag_rate": 1 / values["t_lag"],
        "ratios": [1.0] * len(f["ratios"]),
        "diode_missing": "diode" in active or "coil" in active,
        "output_shorted": "VOUT" in active,
        "set_shorted": "riseth" in active and active["riseth"].kind == "short",
        "t_dimming": min(values["t_blink"], _LONGEST_DIMMING),
    }
    if "t_off" in values:  # rules may not vary with the corner
        f["t_off_least"] = corners.column(sheet.figures["t_off"], "min")
    for name, rule in sheet.rules.items():
        f["has"][codes.RULE_CODES[name]] = True
        f["only_warns"][codes.RULE_CODES[name]] = rule.severity == "warning"
        f["limit"][codes.RULE_CODES[name]] = values.get(rule.limit, 0)
    _pins(design, chip, f)
    _strings(chip, strings, grounded, f)
    _currents(chip, values, f)
    if converter := {"pump": _pump, "boost": _boost}.get(sheet.converter):
        converter(chip, values, f)
    return f


def machine(design: Design, active: list[dict[str, Fault]]) -> Machine:
    nets = [
        {
            "pull": _PULLS[net.pull],
            "source": design.net_index(net.follows or None),
            "lag": net.lag,
            "volts": net.value,
        }
        for net in design.nets.values()
    ]
    chips = [figures(design, chip, own) for chip, own in zip(design.chips, active, strict=True)]
    return Machine(nets, chips, design.logic, design.tick)
