"""Which chip within the datasheet's limits: a column of every triple, an opposed corner, or a seed's draw.

An opposed corner is a column and then the traits in which it departs from it: `max+low_limit+low_sink_trip`.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from ledtwin.catalog.sheet import COLUMNS, Datasheet, Figure
from ledtwin.protocol.errors import InputError, quote, unknown

__all__ = ["COLUMNS", "Corner", "column", "gains", "opposed", "parse", "pick"]

# Each trait moves one group. The accuracy, and any figure that is in no group, stay with the column.
_GROUPS = {
    "trip": ("v_ovp", "v_det_ovp"),
    "sink_trip": ("v_sink_ovp",),
    "limit": ("v_sense", "ocp_gain", "i_limit_open", "i_limit"),
    "frequency": ("f_switch",),
    "duty": ("duty_max",),
    "loss": ("v_control", "i_on", "i_on_pumping", "r_switch"),
    "iset": ("v_iset",),
}
_SIDES = {"low": "min", "high": "max"}
# Figures of 0 or 1 that choose between two readings of a datasheet. The trait of that name makes one 1.
_READINGS = ("mask_once",)
_MISMATCHED = "mismatched"
TRAITS = (*(f"{side}_{group}" for group in _GROUPS for side in _SIDES), *_READINGS, _MISMATCHED)
# The other reading of FAILSEL's mask changes only whether a protection latches, so it goes with the chips
# whose protections act soonest.
_MASKED_ONCE = (
    "typ+mask_once",
    "max+mask_once",
    "max+low_trip+low_sink_trip+low_limit+low_frequency+mask_once",
    "min+high_duty+high_loss+mask_once",
)
# Keeps a mismatch at its limit from being rounded past it.
_JUST_INSIDE = 1 - 1e-6


class Corner(NamedTuple):
    column: str = "typ"
    seed: int | None = None
    traits: tuple[str, ...] = ()


def parse(name: object) -> Corner:
    """Any chip takes any trait, so that one name serves a board or a script with several kinds."""
    first, *traits = str(name).lower().split("+")
    if first not in COLUMNS:
        raise unknown("corner", first, COLUMNS)
    for trait in traits:
        if trait not in TRAITS:
            raise unknown("trait of a corner", trait, TRAITS)
    for group in _GROUPS:
        if f"low_{group}" in traits and f"high_{group}" in traits:
            raise InputError(f"{quote(name)} has both low_{group} and high_{group}")
    return Corner(first, traits=tuple(traits))


def _varies(sheet: Datasheet, names: Sequence[str]) -> bool:
    figures = [sheet.figures[name] for name in names if name in sheet.figures]
    return any(column(figure, "min") != column(figure, "max") for figure in figures)


def opposed(sheet: Datasheet, analog: bool) -> list[str]:
    """Every way of putting the current and each group at one limit or the other, the simplest names first.

    No shorter list will do, since no side of a group is always the worse: a high trip lights a long string,
    and it also drops a short one. The ISET voltage counts only with `analog` dimming.
    """
    if sheet.converter != "boost":  # nothing trips, so only the headroom has two figures to oppose
        return ["min+high_loss", "max+low_loss"] if _varies(sheet, ["v_control"]) else []
    groups = [
        group for group, names in _GROUPS.items() if _varies(sheet, names) and (analog or group != "iset")
    ]
    found = list(_MASKED_ONCE) if "mask_once" in sheet.figures else []
    for count in range(1, len(groups) + 1):
        for departing in combinations(groups, count):
            found.append("+".join(["min", *(f"high_{group}" for group in departing)]))
            found.append("+".join(["max", *(f"low_{group}" for group in departing)]))
    return [*found, f"max+low_sink_trip+{_MISMATCHED}"]


def column(figure: Figure, name: str) -> float:
    """A missing column takes the nearest one given."""
    value = figure.columns[COLUMNS.index(name)]
    typical = figure.columns[1]
    assert typical is not None
    return typical if value is None else value


def _draw(seed: int, chip: str, name: str) -> float:
    """A number in [0, 1). A hash is the same everywhere, and adding a figure moves no other's draw."""
    from hashlib import sha256

    return int.from_bytes(sha256(f"{seed}/{chip}/{name}".encode()).digest()[:6], "big") / 2**48


def _column_of(name: str, corner: Corner) -> str:
    for trait in corner.traits:
        side, _, group = trait.partition("_")
        if side in _SIDES and name in _GROUPS[group]:
            return _SIDES[side]
    return corner.column


def pick(figure: Figure, corner: Corner, chip: str) -> float:
    if figure.name in _READINGS and figure.name in corner.traits:
        return 1
    if figure.typical or (figure.typical_seeds and corner.seed is not None):
        return column(figure, "typ")
    if corner.seed is None:
        return column(figure, _column_of(figure.name, corner))
    low, high = column(figure, "min"), column(figure, "max")
    if low == high:
        return low
    step = (high - low) * _draw(corner.seed, chip, figure.name)
    return low + (round(step) if figure.unit == "s" else step)


def _about_their_mean(offsets: list[float], fitted: Sequence[int], size: float) -> list[float]:
    """Centres the offsets on the mean of the sinks that have LEDs, and scales the widest of those to `size`."""
    mean = sum(offsets[sink] for sink in fitted) / len(fitted)
    widest = max(abs(offsets[sink] - mean) for sink in fitted) or 1.0
    return [(offset - mean) / widest * size * _JUST_INSIDE for offset in offsets]


def gains(
    sheet: Datasheet, values: dict[str, float], corner: Corner, chip: str, fitted: Sequence[int] = ()
) -> list[float]:
    """Each sink's current over the nominal one. `fitted` has the sinks with LEDs, the tallest string's first."""
    accuracy, matching = values["accuracy"], values["matching"]
    sinks = range(sheet.sinks)
    fitted = fitted or sinks
    if corner.seed is not None:
        gain = 1 + accuracy * (2 * _draw(corner.seed, chip, "gain") - 1)
        offsets = [2 * _draw(corner.seed, chip, f"sink{sink}") - 1 for sink in sinks]
        size = min(1.0, 1.25 * _draw(corner.seed, chip, "mismatch"))  # one seed in five is at the limit
    else:
        gain = 1 + accuracy * (COLUMNS.index(corner.column) - 1)
        if _MISMATCHED not in corner.traits:
            return [gain] * sheet.sinks
        # The tallest string gets the most and the shortest the least, which leaves the most on its sink.
        offsets = [{fitted[0]: 1.0, fitted[-1]: -1.0}.get(sink, 0.0) for sink in sinks]
        size = 1.0
        gain = min(max(gain, 1 - accuracy + matching), (1 + accuracy) / (1 + matching))
    if sheet.converter == "boost":
        offsets = _about_their_mean(offsets, fitted, size)
    return [min(1 + accuracy, max(1 - accuracy, gain * (1 + matching * offset))) for offset in offsets]
