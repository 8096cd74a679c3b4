"""Brings the state in a snapshot up to date, one version at a time.

To change a field in `ext/state.pxd`, add a step to `STEPS`. For a new field that starts at 0, that is:

    def _to_4(state: State, design: Design) -> None:
        for chip in state["chips"]:
            chip["rules"]["new_field"] = 0

A step sees rules and events by their names, and may assume nothing of the code but the board's design.
"""

from collections.abc import Callable, Iterator
from typing import Any

from ledtwin.boards.design import Chip, Design

State = dict[str, Any]
NEVER, LONG_AGO = 2**63 - 1, -(2**62)
_MS = 1_000_000
_DOUBTFUL_IN_1 = ("t_hi.min", "t_lo.min", "t_lo.max", "t_hi.max", "t_acc")


def _along(start: float, end: float, elapsed: int, length: int) -> float:
    return end if elapsed >= length else start + (end - start) * elapsed / length


def _eye_2(chip: State, now: int) -> None:
    """The light's history was not kept, so it begins here, as if the present current had long been flowing."""
    piece, window = chip["piece"], chip["window"]
    piece["bin"] = 0
    for point in (piece["a"], piece["b"]):
        point["total"] = sum(point["channel"][:6])
    window |= {"least": min(1e300, sum(window["low"][:6])), "most": max(-1e300, sum(window["high"][:6]))}
    amps, anchor = piece["a"]["total"], chip["anchor"]
    chip["knots"] = [[anchor - 100 * _MS, -amps * 100 * _MS], [anchor, 0.0]]
    chip["timers"].insert(8, now + _MS)
    beat = {"last": LONG_AGO} | dict.fromkeys(
        ("period", "regular", "charge", "charge_before", "count", "first"), 0
    )
    watch = dict.fromkeys(("seen", "since"), now - now % _MS) | dict.fromkeys(
        ("amps", "peak", "trough"), amps
    )
    chip["eye"] = {
        "charge": 0.0,
        "knotted": anchor,
        "beats": [beat, dict(beat)],
        "watch": watch | {"held": False, "plateaus": []},
        "claimed": [LONG_AGO, LONG_AGO],
    }


def _bins_2(chip: State, span: int) -> None:
    """Only the window's extremes and its area are known. Take it that the current was at one extreme or the other."""
    least, most, area = chip["window"]["least"], chip["window"]["most"], sum(chip["window"]["area"][:6])
    bright = (area - least * span) / (most - least) if most > least else span
    # A bin counts as steady at its own mean, so any two that later currents do not reach will do.
    chip["bins"] = [[798, span - bright, area - most * bright], [799, bright, most * bright]] if area else []


def _group_2(chip: State, own: Chip) -> State:
    """There was one group, which took its times from EN."""
    old, pin, rules = chip["possible"], chip["pins"][0], chip["rules"]
    since, level = pin["since"], pin["level"]
    group: State = old | {
        "floor": 0.0,
        "level": level,
        "doubtful": False,
        "wakes": old["wakes"][: old["wake_count"]],
    }
    group |= dict.fromkeys(("first", "last", "run", "run_before"), since)
    group |= {"joined": 0, "joined_since": [0] * 31}
    if not own.sheet.steps:
        return group
    low, high = min(rules["last_low"], since - LONG_AGO), max(0, rules["last_high"])
    if level:
        group["run_before"] = since - low
        if low < own.values["t_lo_min"]:
            group["run"] = since - low - high
    elif rules["last_high"] >= 0:
        group["run_before"] = since - high
        if high < own.values["t_hi_min"]:
            group["run"] = max(LONG_AGO, since - high - low)
    if old["pending"]:  # the low before it was yet to be looked at
        group["doubtful"] = old["low"] < own.values["t_lo_min"]
        group["dark"] |= old["low"] > own.values["t_lo_max"]
        if old["low"] >= own.values["t_off_sure"]:
            group["wakes"] = [{"time": LONG_AGO, "idle": 0, "busy": 0, "counts": 0}]
            group["sure_at"] = since - old["low"] + own.values["t_off_sure"]
    group["dark"] |= not rules["in_range"]
    return group


def _band_2(chip: State, net: State | None, now: int) -> State:
    """If EN is between VIL and VIH, take it that it came straight there."""
    pin = chip["pins"][0]
    band: State = {"inside": False, "heading": -1 if pin["level"] else 1, "arrived": now, "line_time": now}
    band |= {"entered": NEVER, "volts": 0.0, "line_volts": 0.0, "slope": 0.0}
    if net and pin["between"]:
        volts = _along(net["v0"], net["v1"], now - net["t0"], net["t1"] - net["t0"])
        slope = (net["v1"] - volts) / (net["t1"] - now) if net["t1"] > now else 0.0
        band |= {
            "inside": True,
            "entered": pin["entered"],
            "volts": volts,
            "line_volts": volts,
            "slope": slope,
        }
    return band


def _records_of(state: State, index: int) -> Iterator[State]:
    yield from (record for record in state["records"] if record["chip"] == index)
    for tally in state["chips"][index]["tallies"].values():
        yield from (tally[key] for key in ("last", "worst", "first_unclaimed"))


def _recovery_2(state: State, index: int, sure_at: int) -> None:
    """Only the latest certainty was kept, so an earlier violation counts as having waited for that one."""
    chip = state["chips"][index]
    waiting = [r for r in _records_of(state, index) if r["code"] in _DOUBTFUL_IN_1 and r["time"] >= sure_at]
    for record in _records_of(state, index):
        sure = sure_at if record["code"] in _DOUBTFUL_IN_1 and record["time"] < sure_at else 0
        record |= {"cause": 0, "after": 0.0, "sure": sure}
    for rule, tally in chip["tallies"].items():
        began = tally["first_unclaimed"]["time"] if tally["count"] > tally["claimed"] else NEVER
        times = [record["time"] for record in waiting if record["code"] == rule and record["time"] >= began]
        tally |= {"waiting": bool(times), "waiting_since": min(times, default=0)}
        tally["longest_wait"] = max(0, sure_at - began) if rule in _DOUBTFUL_IN_1 else 0
    doubted = max((record["time"] for record in waiting), default=0)
    chip["rules"] |= {"in_doubt": bool(waiting), "doubted": doubted, "doubt_record": 0}


def _to_2(state: State, design: Design) -> None:
    """Adds the eye, the groups of thresholds, the times of recovery, and the sinks that were never fed."""
    now, nets = state["now"], dict(zip(design.nets, state["nets"], strict=True))
    for net in nets.values():
        net["turned"] = [LONG_AGO, LONG_AGO]
    for index, (chip, own) in enumerate(zip(state["chips"], design.chips, strict=True)):
        chip["drive"] = chip.pop("light")
        chip["never_fed"] = sum(1 << sink for sink in own.unused)
        chip["dropped_late"] &= ~chip["never_fed"]
        for pin in chip["pins"]:
            pin |= {"false_rise": False, "captured": pin["resolution"] > 0}
        rules = chip["rules"]
        rules |= {"last_high_longest": rules["last_high"], "blur": 0, "blur_before": 0, "wavered": False}
        _eye_2(chip, now)
        _bins_2(chip, chip["anchor"] - state["window_began"])
        group = _group_2(chip, own)
        enable = next(own.pins[name] for name, pin in own.sheet.pins.items() if pin.role == "enable")
        chip["possible"] = {
            "band": _band_2(chip, nets[enable] if own.sheet.steps else None, now),
            "groups": [group],
        }
        _recovery_2(state, index, group["sure_at"])


_RENAMED_IN_3 = {
    "joint": "arrival", "uneasy": "needs_watching", "warm": "past_cold_start", "quiet": "logic_is_safe",
    "blur": "edge_time", "blur_before": "edge_time_before", "doubtful": "may_miss", "in_doubt": "step_unsure",
    "doubted": "last_unsure", "doubt_record": "first_unsure_record",
}  # fmt: skip


def _to_3(state: State, design: Design) -> None:
    """Renames fields, gives every controller a step and a share, and adds what the newer rules remember.

    Whether a protection harmed a healthy board was not kept, so the earlier ones fail nothing.
    """
    tables: list[State] = list(state["nets"])
    for chip, own in zip(state["chips"], design.chips, strict=True):
        tables += [chip, chip["rules"], *chip["possible"]["groups"]]
        drive = chip.pop("drive")
        chip |= {"share": 1.0, "step": chip["step"] if own.sheet.steps else drive}
        chip["rules"] |= {"steady_run": 0, "steady_period": 0, "history_unknown": False, "capture_began": 0}
        chip["rules"] |= {"had_fault": False, "die_was_forced": chip["die"]["forced"]}
        del chip["rules"]["wavered"]
        for pin in chip["pins"]:
            pin |= {"pulled_up": False, "restarted": False}
        for tally in chip["tallies"].values():
            tally |= {"harms": 0, "harmed_at": 0, "first_harm": dict(tally["last"])}
    for table in tables:
        table.update({new: table.pop(old) for old, new in _RENAMED_IN_3.items() if old in table})


STEPS: list[Callable[[State, Design], None]] = [_to_2, _to_3]
VERSION = len(STEPS) + 1


def migrate(state: State, version: int, design: Design) -> None:
    for step in STEPS[version - 1 :]:
        step(state, design)
