"""Holds a snapshot's state to its ranges.

A snapshot may come from anywhere, so every field that the machine uses as an index or a time is checked.
"""

import math
from itertools import pairwise
from typing import Any

from ledtwin.ext import machine
from ledtwin.protocol import limits
from ledtwin.runtime import records
from ledtwin.runtime.circuit import Circuit
from ledtwin.runtime.migrations import LONG_AGO, NEVER

_RUNNING, _SOFT_TIMER, _NORMAL = 1, 2, 2  # as in ext/state.pxd
_INSTANTS = {
    "time", "since", "rose", "woke", "supply_up", "supply_left_zero", "cold_start", "dark_since", "on_since",
    "sure_at", "soft_began", "enabled_at", "t0", "arrival", "first_rise", "turned", "sure", "waiting_since",
    "last_unsure", "first", "last", "run_before", "arrived", "line_time", "ended", "seen", "knotted",
    "joined_since", "capture_began",
}  # fmt: skip


def _require(holds: object, key: str) -> None:
    if not holds:
        raise ValueError(f"{key} is out of range")


def _check_numbers(value: Any, key: str, now: int) -> None:
    if isinstance(value, dict):
        for inner, item in value.items():
            _check_numbers(item, str(inner), now)
    elif isinstance(value, list):
        for item in value:
            _check_numbers(item, key, now)
    elif isinstance(value, float):
        _require(math.isfinite(value) and key not in _INSTANTS, key)
    else:
        _require(isinstance(value, int) and (key not in _INSTANTS or LONG_AGO <= value <= now), key)


def _check_possible(possible: dict[str, Any], now: int) -> None:
    band, groups = possible["band"], possible["groups"]
    _require(band["entered"] == NEVER or LONG_AGO <= band["entered"] <= now, "entered")
    _require(1 <= len(groups) <= machine.GROUP_LIMIT, "groups")
    _require(all(1 <= len(group["wakes"]) <= machine.WAKE_LIMIT for group in groups), "wakes")
    _require(all(LONG_AGO <= group["run"] <= now for group in groups), "run")


def _check_eye(chip: dict[str, Any], now: int) -> None:
    watch, times = chip["eye"]["watch"], [time for time, _ in chip["knots"]]
    _require(1 <= len(times) <= machine.KNOT_LIMIT and times[0] >= LONG_AGO and times[-1] <= now, "knots")
    _require(all(earlier < later for earlier, later in pairwise(times)), "knots")
    _require(bool(watch["held"]) <= len(watch["plateaus"]) <= machine.PLATEAU_LIMIT, "plateaus")
    _require(watch["seen"] >= 0, "seen")
    _require(all(0 <= index < machine.BIN_LIMIT for index, _, _ in chip["bins"]), "bins")
    for beat in chip["eye"]["beats"]:
        _require(bool(beat["regular"]) <= beat["period"] <= now and 0 <= beat["count"] < 2**56, "beats")


def _check_chip(circuit: Circuit, index: int, chip: dict[str, Any], now: int) -> None:
    sheet = circuit.design.chips[index].sheet
    highest = dict.fromkeys(("step", "step_before", "count", "count_before"), sheet.steps or _NORMAL)
    highest |= {"mode": max(0, len(sheet.ratios) - 1), "soft": 2, "share": 1, "lines": 63, "anchor": now}
    for key, most in (highest | {"starts": 2**30, "dim_rises": 2**30, "vout": 1e6}).items():
        _require(0 <= chip[key] <= most, key)
    if chip["soft"] == _RUNNING:
        ends = chip["soft_began"] + circuit.design.chips[index].values.get("t_soft", -1)
        _require(now <= ends == chip["timers"][_SOFT_TIMER], "soft")
    _require(all(now <= timer <= NEVER for timer in chip["timers"]), "timers")
    _require(all(pin["level"] in (0, 1) and 0 <= pin["resolution"] <= 10**12 for pin in chip["pins"]), "pins")
    _require(all(LONG_AGO <= pin["entered"] <= now for pin in chip["pins"]), "entered")
    _require(all(0 <= chip["rules"][key] <= now for key in ("edge_time", "edge_time_before")), "edge_time")
    _require(
        0 <= chip["rules"]["steady_period"] <= now and 0 <= chip["rules"]["steady_run"] < 2**56, "steady"
    )
    _require(chip["rules"]["first_unsure_record"] >= 0, "first_unsure_record")
    _check_possible(chip["possible"], now)
    _check_eye(chip, now)
    _require(chip["piece"]["length"] > 0, "length")
    for code, margin in chip["margins"].items():
        _require(records.RULES[code] in sheet.rules, "margins")
        records.pin_name(circuit.design.chips[index], margin["place"])
    for code, tally in chip["tallies"].items():
        _require(0 <= tally["claimed"] <= tally["count"] < 2**56, "tallies")
        _require(
            0 <= tally["harms"] <= tally["count"] * (records.EVENTS.get(code) in records.HARMFUL), "harms"
        )
        for key in ("last", "worst", "first_unclaimed", "first_harm"):
            _require((tally[key]["chip"], tally[key]["code"]) == (index, code), key)
            _check_record(circuit, tally[key])


def _check_record(circuit: Circuit, record: dict[str, Any]) -> None:
    chip = circuit.design.chips[record["chip"]]
    if record["code"] in records.RULES:
        records.violation(chip, record, 0)
    else:
        records.event(chip, record)


def check(circuit: Circuit, state: dict[str, Any]) -> None:
    now = state["now"]
    _require(0 <= state["window_began"] <= now <= limits.TIME, "now")
    _check_numbers(state, "state", now)
    for net, wired in zip(state["nets"], circuit.design.nets.values(), strict=True):
        _require(
            net["level"] in (-1, 0, 1) and net["motion"] in (0, 1, 2, 3)[: 3 + bool(wired.follows)], "nets"
        )
        _require(now <= net["due"] and net["t0"] <= net["t1"] <= limits.TIME + 10**12, "nets")
        _require(net["motion"] != 2 or all(0 < net[key] <= limits.TIME for key in ("high", "low")), "nets")
        _require(max(abs(net["v0"]), abs(net["v1"])) <= 1e6, "nets")
    _require(len(state["chips"]) == len(circuit.design.chips), "chips")
    kept: dict[tuple[int, int], int] = {}
    for index, chip in enumerate(state["chips"]):
        _check_chip(circuit, index, chip, now)
        kept |= {
            (index, code): min(machine.KEPT_LIMIT, tally["count"]) for code, tally in chip["tallies"].items()
        }
    # The machine has room for the kept records of each tally, and no more.
    _require(len(state["records"]) == sum(kept.values()), "records")
    for record in state["records"]:
        kept[record["chip"], record["code"]] -= 1
        _check_record(circuit, record)
    _require(not any(kept.values()), "records")
