"""Refuses a chip whose figures contradict each other."""

from collections.abc import Iterator

from ledtwin.catalog.sheet import Datasheet, Invalid
from ledtwin.protocol import units

# Each holds on every chip that has both figures: for the highest of the first and the lowest of the second.
_ORDERS = (
    "v_absent < v_min", "v_min < v_max", "v_max <= v_abs_max", "v_lockout <= v_min", "v_forget <= v_min",
    "ta_min < ta_max", "ta_max < tj_max", "tj_clear < tj_trip", "t_lo_min <= t_lo_max", "t_lo_max < t_off_sure",
    "t_lo_max < t_off", "t_off <= t_off_sure", "t_hi_min <= t_hi_max", "t_hi_max < t_latch_sure",
    "t_hi_max < t_latch", "t_latch <= t_latch_sure", "t_access <= t_acc", "v_short < v_clamp",
    "v_control < v_sink_abs", "v_control < v_sink_ovp", "v_sink_ovp <= v_sink_abs", "v_sink_margin < v_min",
    "v_open < v_ovp", "v_open < v_det_ovp", "i_set_min < i_set_max", "i_start_min < i_start_max",
    "i_limit_min < i_limit_max", "t_pwmpow_min < t_period_max", "t_pwmdrv_min < t_period_max",
    "t_pwmpow_period <= t_period_max", "t_pwmdrv_period <= t_period_max", "t_period_max < t_blink",
    "t_period_min <= t_period_max", "t_lo_min < t_off",
)  # fmt: skip
_ROUNDING = 1e-9


def _ends(sheet: Datasheet, name: str) -> tuple[float, float]:
    given = [column for column in sheet.figures[name].columns if column is not None]
    return min(given), max(given)


def _said(sheet: Datasheet, name: str, value: float) -> str:
    origin = sheet.inherited.get(f"figures.{name}")
    shown = units.show(value, sheet.figures[name].unit)
    return f"{name} ({shown}, inherited from {origin})" if origin else f"{name} ({shown})"


def _blamed(sheet: Datasheet, *keys: str) -> str:
    """The first key that the chip's own file has."""
    return next((key for key in keys if key not in sheet.inherited), keys[0])


def _orders(sheet: Datasheet) -> Iterator[list[str]]:
    yield from map(str.split, _ORDERS)
    if sheet.control == "counter" or sheet.counts_waking:  # the first high is then one between pulses too
        yield ["t_first_min", "<=", "t_hi_max"]
    for pin in sheet.pins.values():
        yield ["vil", "<", pin.vih]
        yield from ([pin.vih, "<=", ceiling] for ceiling in ("v_max", pin.high_max, pin.abs_max))


def _check_orders(sheet: Datasheet) -> None:
    for lower, sign, upper in _orders(sheet):
        if lower in sheet.figures and upper in sheet.figures:
            low, high = _ends(sheet, lower)[1], _ends(sheet, upper)[0]
            if low > high or (low == high and sign == "<"):
                relation = "be below" if sign == "<" else "not be above"
                raise Invalid(
                    _blamed(sheet, f"figures.{lower}", f"figures.{upper}"),
                    f"{_said(sheet, lower, low)} must {relation} {_said(sheet, upper, high)}",
                )


def _check_period(sheet: Datasheet) -> None:
    if "t_period_min" in sheet.figures:
        names = ("t_hi_min", "t_lo_min", "t_period_max")
        high, low, period = values = [_ends(sheet, name)[0] for name in names]
        if high + low > period:
            said = [_said(sheet, name, value) for name, value in zip(names, values, strict=True)]
            raise Invalid(
                _blamed(sheet, *(f"figures.{name}" for name in names)),
                f"{said[0]} and {said[1]} do not fit into {said[2]}",
            )


def _check_sizes(sheet: Datasheet) -> None:
    sizes = {"currents": (sheet.steps, "steps", "one for each step. For even steps, set it to false")}
    if "i_rstb_worst" in sheet.tables and len(sheet.tables["i_rstb_worst"].values) <= sheet.sinks:
        sizes["i_rstb_worst"] = sheet.sinks + 1, "sinks", "one for each number of sinks in use, from 0"
    if "coils" in sheet.tables:
        sizes["couts"] = len(sheet.tables["coils"].values), "tables.coils", "one for each of the coils"
    for name, (wanted, other, why) in sizes.items():
        if name in sheet.tables and (count := len(sheet.tables[name].values)) != wanted:
            cause = f"the table {name} has {count} values, but needs {wanted}: {why}"
            raise Invalid(_blamed(sheet, f"tables.{name}", other), cause)
    if "coils" in sheet.tables and list(coils := sheet.tables["coils"].values) != sorted(set(coils)):
        raise Invalid("tables.coils", "each coil must be larger than the one before")
    if "wake_step" in sheet.figures and _ends(sheet, "wake_step")[1] > sheet.steps:
        raise Invalid(_blamed(sheet, "figures.wake_step", "steps"), "wake_step must not be above steps")
    if sheet.steps and _ends(sheet, "rises_max")[0] < sheet.steps:
        raise Invalid(_blamed(sheet, "figures.rises_max", "steps"), "rises_max must not be below steps")


def _check_currents(sheet: Datasheet) -> None:
    """The model takes the typical full scale and spreads it by the accuracy, so the rest must agree with those."""
    if "full_scale" not in sheet.figures:
        return
    typical, accuracy = sheet.figures["full_scale"].columns[1] or 0.0, _ends(sheet, "accuracy")[0]
    if typical <= 0:
        raise Invalid("figures.full_scale", "it needs a typical value above 0 A")
    for end in _ends(sheet, "full_scale"):
        if abs(end - typical) > typical * accuracy + _ROUNDING:
            raise Invalid(
                _blamed(sheet, "figures.full_scale", "figures.accuracy"),
                f"{_said(sheet, 'full_scale', end)} is further from its typical value than "
                f"{_said(sheet, 'accuracy', accuracy)} allows",
            )
    if (
        "currents" in sheet.tables
        and abs((top := max(sheet.tables["currents"].values)) - typical) > _ROUNDING
    ):
        raise Invalid(
            _blamed(sheet, "tables.currents", "figures.full_scale"),
            f"the highest of the table currents ({units.show(top, 'A')}) must be {_said(sheet, 'full_scale', typical)}",
        )


def check(sheet: Datasheet) -> None:
    if sheet.control == "burst" and not sheet.counts_waking and "t_acc" not in sheet.figures:
        raise Invalid(
            "figures.t_acc", "it is missing, and a burst chip needs it unless counts_waking is true"
        )
    _check_orders(sheet)
    _check_period(sheet)
    _check_sizes(sheet)
    _check_currents(sheet)
    vf, slope, amps = (_ends(sheet, name)[0] for name in ("vf", "led_slope", "vf_current"))
    if vf <= slope * amps:
        key = _blamed(sheet, "figures.vf", "figures.led_slope", "figures.vf_current")
        raise Invalid(key, "vf must be above led_slope × vf_current, or an LED would conduct at 0 V")
