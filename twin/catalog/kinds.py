"""What each kind of chip is made of: its figures with their units, the rules that it checks, and its sizes.

A kind is a control with a converter, and is the sum of their features. A chip must have all of a feature or
none of it, and nothing beyond its kind, so that whatever a chip lists is what the engine acts on.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ledtwin.catalog.sheet import Invalid, Pin

SECTIONS = ("figures", "parts", "tables", "rules", "pins")
MOST_SINKS = 6
# The top-level keys that only some kinds have.
KIND_KEYS = ("steps", "counts_down", "starts_high", "counts_waking", "dimming")


class Feature(NamedTuple):
    """`figures`, `parts` and `tables` give each name's unit, and `rules` the figure that is each one's limit."""

    figures: Mapping[str, str] = {}
    parts: Mapping[str, str] = {}
    tables: Mapping[str, str] = {}
    rules: Mapping[str, str] = {}
    pins: Mapping[str, Pin] = {}
    faults: tuple[str, ...] = ()

    def entries(self) -> list[str]:
        """By keys such as `figures.t_off`."""
        return [f"{section}.{name}" for section in SECTIONS for name in getattr(self, section)]


def _units(**names: str) -> dict[str, str]:
    """`V="vil vih"` gives two voltages."""
    spelt = {"ohm": "Ω", "share": "%", "plain": "", "W_per_C": "W/C"}
    return {name: spelt.get(unit, unit) for unit, words in names.items() for name in words.split()}


def _rules(unlimited: str, limited: Mapping[str, str] | None = None) -> dict[str, str]:
    return {**dict.fromkeys(unlimited.split(), ""), **(limited or {})}


# Only these may differ from chip to chip, as min / typ / max. A rule's limit is the same on every chip.
VARYING = frozenset({
    "t_off", "t_latch", "t_access", "full_scale", "matching", "v_iset", "v_control", "vreg", "i_off", "i_off_high",
    "i_on", "i_on_pumping", "v_lockout", "v_forget", "v_hysteresis", "tj_trip", "tj_clear", "v_clamp", "v_short",
    "i_over", "r_pump_1", "r_pump_15", "r_pump_2", "f_switch", "duty_max", "r_switch", "v_sense", "ocp_gain",
    "i_limit_open", "i_set_short", "i_limiter", "v_ovp", "v_det_ovp", "v_sink_ovp", "v_open", "early_dark",
    "long_off_latches", "i_limit",
})  # fmt: skip

_COMMON = Feature(
    figures=_units(
        V="vf v_min v_max v_abs_max v_abs_min v_absent v_above_supply vil vih v_control v_sink_abs",
        A="vf_current i_off i_on i_dark",
        C="ta_min ta_max tj_max",
        s="t_lag t_starved t_blink t_light t_visible t_flash_dark",
        plain="flash_ratio dropout_ratio",
        ohm="led_slope",
        share="accuracy matching starved_below",
    ),
    parts=_units(V="supply logic vf_spread supply_min supply_max", C="ambient", plain="series"),
    rules=_rules(
        "supply.range abs_max input.level input.floating input.above_supply temperature.range "
        "power.dissipation board.parts pin.idle capture.resolution capture.history clock.realtime host.delay_loop",
        {"led.headroom": "t_starved"},
    ),
)
_LOCKOUT = Feature(_units(V="v_lockout v_hysteresis"))
_FORGETS = Feature(_units(V="v_forget"))
_SHUTDOWN = Feature(_units(C="tj_trip tj_clear"))
_ORDER = Feature(rules=_rules("supply.order"))

_ONE_PIN = Feature(
    figures=_units(s="t_hi_min t_lo_min t_off_sure t_off"),
    rules={"t_hi.min": "t_hi_min", "t_lo.min": "t_lo_min"},
    pins={"EN": Pin("enable", ordered=True)},
)
_PULSES = Feature(
    figures=_units(s="t_lo_max t_run_gap t_recover", V="v_noise", plain="rises_max"),
    rules={"t_lo.max": "t_lo_max", "en.pwm": "t_run_gap", "capture.ringing": ""},
)
_STEADY = Feature(_units(s="t_steady_max"))
_PWM = Feature(
    figures=_units(s="t_period_min t_period_max t_soft", plain="restarts_max"),
    rules={"en.period_min": "t_period_min", "en.period_max": "t_period_max"},
)
_FIRST_HIGH = Feature(_units(s="t_first_min"), rules={"t_first.min": "t_first_min"})
_LONG_HIGH = Feature(_units(s="t_hi_max"), rules={"t_hi.max": "t_hi_max"})
_READY = Feature(_units(s="t_vinon"), rules={"t_vinon": "t_vinon"})
_OFF_FIRST = Feature(rules=_rules("t_vinoff"))
_LEDS_FIRST = Feature(_units(V="v_led_up"), rules=_rules("led.supply_order"))
_BURST = Feature(_units(s="t_latch_sure t_latch", plain="wake_step"))
ACCESS = Feature(_units(s="t_acc t_access"), rules={"t_acc": "t_acc"})
_CURRENTS = Feature(tables=_units(A="currents"))
_FIXED_CURRENT = Feature(_units(A="full_scale"))
_SET_RESISTOR = Feature(
    figures=_units(V="v_iset", plain="iset_gain"),
    parts=_units(ohm="riset riset_low"),
    pins={"ISET_PWM": Pin("dim", external=True, needs="riset_low")},
    faults=("open riset",),
)
_PACKAGE = Feature(_units(W_per_C="derating"))
_LED_SUPPLY = Feature(parts=_units(V="vled"))
_PIN_RANGE = Feature(_units(V="v_sink_margin"), rules=_rules("led.pin_range"))
_PUMP = Feature(
    _units(V="v_short v_clamp v_spare", s="t_soft t_ratio", ohm="r_pump_1 r_pump_15 r_pump_2", A="i_on_pumping"),
    faults=("short VOUT",),
)  # fmt: skip
_OVER_CURRENT = Feature(_units(A="i_over"))

_BOOST = Feature(
    figures=_units(V="v_sink_ovp v_diode v_open", s="t_soft", Hz="f_switch", share="soft_reach duty_max"),
    parts=_units(H="coil", F="cout", share="efficiency", V="vcoil"),
)
# A boost whose limits are figures of the chip, and not set by parts of the board.
_FIXED_LIMITS = Feature(
    _units(V="v_ovp", A="i_limit", ohm="r_divider r_switch"), faults=("open diode", "short VOUT", "open coil")
)

_TWO_PINS = Feature(
    figures=_units(
        V="v_det_abs v_iset v_rated vreg",
        A="i_set_min i_set_max",
        s="t_mask t_period_max t_pwmpow_min t_pwmpow_period t_pwmdrv_min t_pwmdrv_period t_supply_rise",
        H="coil_barred",
        W_per_C="derating_0 derating_1 derating_4",
        plain="soft_rises iset_gain series_max",
    ),
    parts=_units(plain="layers", V="vdac", ohm="rdac"),
    tables=_units(H="coils", F="couts"),
    rules={
        "supply.rise": "t_supply_rise",
        **{f"{pin}.{level}_min": f"t_{pin}_min" for pin in ("pwmpow", "pwmdrv") for level in ("high", "low")},
        **{f"{pin}.period_min": f"t_{pin}_period" for pin in ("pwmpow", "pwmdrv")},
        **{f"{pin}.period_max": "t_period_max" for pin in ("pwmpow", "pwmdrv")},
    },
)
_BD6583 = Feature(
    figures=_units(
        V="v_off_from v_sense v_ovp v_rstb_min",
        A="i_off_high i_limiter i_start_min i_start_max",
        s="t_rstb_period t_long_off t_dark_max",
        ohm="r_divider",
        plain="start_rises rises_max long_off_latches mask_once",
    ),
    parts=_units(ohm="riseth risetl rsense rrstb"),
    tables=_units(A="i_rstb_worst"),
    rules=_rules(
        "rstb.drop failsel.pwmdrv",
        {"rstb.pwm": "t_rstb_period", "failsel.long_off": "t_long_off", "soft_start.skipped": "t_dark_max"},
    ),
    pins={
        "RSTB": Pin("reset", ordered=True),
        "PWMPOW": Pin("enable", ordered=True),
        "PWMDRV": Pin("dim", ordered=True),
        "FAILSEL": Pin("select", ordered=True),
    },
    faults=("open diode", "short VOUT", "open rsense", "open riseth", "short riseth", "open risetl", "open coil"),
)  # fmt: skip
_BD6150 = Feature(
    figures=_units(
        V="v_switch_abs v_det_ovp",
        A="i_limit_open i_set_short i_limit_min i_limit_max",
        s="t_slew t_after_supply t_after_pwmpow",
        Hz="f_selected",
        ohm="r_switch rocp_per_amp rocp_open riset_short",
        share="ocp_gain",
        plain="early_dark",
    ),
    parts=_units(ohm="riset rocp rtop rbottom", F="cocp", V="vflag"),
    rules={"input.slew": "t_slew", "pwmdrv.after_supply": "t_after_supply", "pwmdrv.after_pwmpow": "t_after_pwmpow"},
    pins={
        "PWMPOW": Pin("enable", ordered=True, slewed=True),
        "PWMDRV": Pin("dim", slewed=True),
        "FSEL": Pin("select"),
    },
    faults=(
        "open diode", "short VOUT", "open rocp", "open riset", "short riset", "open rtop", "open rbottom", "open coil",
    ),
)  # fmt: skip


class Kind(NamedTuple):
    """A chip has every feature in `always`, any of `optional`, and one from each of `choices`.

    `keys` are those of `KIND_KEYS` that it has, `unused` says how a sink without LEDs is wired, and `texts` names
    the wording of a rule that means something else on this kind.
    """

    always: tuple[Feature, ...]
    optional: tuple[Feature, ...] = ()
    choices: tuple[tuple[Feature, ...], ...] = ()
    most_steps: int = 0
    keys: tuple[str, ...] = ()
    unused: str = "ground"
    ratios: tuple[float, ...] = ()
    texts: Mapping[str, str] = {}

    def possible(self) -> Feature:
        """All that a chip of this kind may have."""
        return _sum([*self.always, *self.optional, *(each for choice in self.choices for each in choice)])

    def _chosen(self, present: Collection[str]) -> Iterator[Feature]:
        for feature in self.optional:
            if any(key in present for key in feature.entries()):
                yield feature
        for choice in self.choices:
            found = [(each, key) for each in choice for key in each.entries() if key in present]
            if found and found[0][0] is not found[-1][0]:
                raise Invalid(found[0][1], f"a chip has either this or {found[-1][1]}, not both")
            yield found[0][0] if found else choice[0]

    def actual(self, present: Collection[str]) -> Feature:
        """What a chip with these keys must have."""
        return _sum([*self.always, *self._chosen(present)])


def _sum(features: Sequence[Feature]) -> Feature:
    sections = {
        section: {name: value for feature in features for name, value in getattr(feature, section).items()}
        for section in SECTIONS
    }
    return Feature(**sections, faults=tuple(fault for feature in features for fault in feature.faults))


def _joined(control: Kind, converter: Kind) -> Kind:
    return control._replace(
        always=(_COMMON, _ONE_PIN, _PACKAGE, *control.always, *converter.always),
        optional=(_ORDER, _SHUTDOWN, _FIRST_HIGH, *control.optional, *converter.optional),
        choices=((_FIXED_CURRENT, _SET_RESISTOR), (_LOCKOUT, _FORGETS)),
        unused=converter.unused,
        ratios=converter.ratios,
    )


# Each of these goes with any converter. The engine keeps a set of steps in one word: of 64 bits on a counter,
# and of 32 on a burst chip.
_CONTROLS = {
    "counter": Kind(
        (_PULSES, _STEADY),
        (_CURRENTS, _LONG_HIGH, _READY, _OFF_FIRST),
        most_steps=64,
        keys=("steps", "counts_down", "starts_high"),
        texts={"t_hi.max": "t_hi.max held"},
    ),
    "burst": Kind(
        (_PULSES, _LONG_HIGH, _BURST), (_CURRENTS, ACCESS), most_steps=30, keys=("steps", "counts_waking")
    ),
    "pwm": Kind(
        (_PWM,),
        (_READY, _OFF_FIRST),
        keys=("dimming",),
        texts={rule: f"{rule} pwm" for rule in ("t_hi.min", "t_lo.min", "t_first.min")},
    ),
}
_CONVERTERS = {
    "none": Kind((_LED_SUPPLY,), (_LEDS_FIRST, _PIN_RANGE)),
    "pump": Kind((_LED_SUPPLY, _PUMP), (_LEDS_FIRST, _OVER_CURRENT), unused="unused", ratios=(1.0, 1.5, 2.0)),
    "boost": Kind((_BOOST, _FIXED_LIMITS), unused="unused"),
    "ideal": Kind((), unused="unused"),
}
# These controllers act on their converter's protections, so they go with a boost only.
_EVERY_TWO_PINS = (_COMMON, _LOCKOUT, _SHUTDOWN, _ORDER, _BOOST, _TWO_PINS)
# By control, and then by converter.
KINDS = {
    **{
        name: {converter: _joined(control, stage) for converter, stage in _CONVERTERS.items()}
        for name, control in _CONTROLS.items()
    },
    "bd6583": {"boost": Kind((*_EVERY_TWO_PINS, _BD6583))},
    "bd6150": {"boost": Kind((*_EVERY_TWO_PINS, _BD6150), unused="open")},
}


def sections_with(name: str) -> list[str]:
    """Those in which any kind has this name."""
    every = _sum([kind.possible() for converters in KINDS.values() for kind in converters.values()])
    return [section for section in SECTIONS if name in getattr(every, section)]
