"""Turns a part's name, a chip file or a board's TOML, and the options over any of them, into a design."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ledtwin.boards import wiring
from ledtwin.boards.design import Chip, Design, LedString
from ledtwin.boards.settings import Setting, flatten, only
from ledtwin.catalog import corners, datasheet, electrics
from ledtwin.catalog.corners import Corner
from ledtwin.catalog.datasheet import Datasheet
from ledtwin.ext.machine import CHIP_LIMIT
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote
from ledtwin.protocol.messages import NewBoard

FORMAT = 1
Layer = dict[str, Setting]
_WHOLE_BOARD = ("logic", "ambient", "stepping")


class _Document(NamedTuple):
    """A part's name or a chip file stands for a board of that one chip, which is then `alone`."""

    top: Layer
    sheet: Callable[[Setting], Datasheet]
    alone: bool


def _alone(name: str, sheet: Datasheet) -> _Document:
    return _Document(
        Setting(f"{name}:", {"chips": {"chip": {"part": sheet.part}}}).table(), lambda _: sheet, True
    )


def _document(board: NewBoard) -> _Document:
    if not board.source:
        sheet = datasheet.load(board.name)
        return _alone(sheet.part, sheet)
    from ledtwin.boards import documents

    document = documents.parse(board.name, board.source)
    files = documents.ChipFiles(board.name, document)
    if documents.is_chip(document):
        return _alone(board.name, files.own_sheet(document))
    top = Setting(f"{board.name}:", document).table()
    version = top.pop("format", None)
    if version and str(version.value) != str(FORMAT):
        raise version.error(f"this ledtwin reads boards of format {FORMAT}, not {quote(version.value)}")
    if "chips" not in top:
        raise InputError(f"{board.name}: there is no chip; add a table such as [chips.U1] with a part")
    return _Document(top, files.sheet, False)


def _keys(sheet: Datasheet) -> list[str]:
    """The options that one chip takes."""
    sinks = [name for i in range(sheet.sinks) for name in sheet.sink_names(i)]
    figures = [name for name, figure in sheet.figures.items() if not figure.shown]
    own = [name for name in (*sheet.parts, *figures) if name not in _WHOLE_BOARD]
    return [*own, "lines", "corner", "seed", *(f"{sink}.{key}" for sink in sinks for key in ("vf", "series"))]


def _corner(layers: list[Layer]) -> Corner:
    for layer in reversed(layers):
        if "seed" in layer and "corner" in layer:
            raise layer["seed"].error("give a corner or a seed, not both")
        if "seed" in layer:
            return Corner(seed=layer["seed"].read(lambda value: units.count(value, "seed", 2**64)))
        if "corner" in layer:
            named: Corner = layer["corner"].read(corners.parse)
            return named
    return Corner()


def _sink(sheet: Datasheet, setting: Setting) -> int:
    names = {name: i for i in range(sheet.sinks) for name in sheet.sink_names(i)}
    if isinstance(setting.value, int) and not isinstance(setting.value, bool):
        setting = setting._replace(value=f"LED{setting.value}")
    return names[setting.word("sink", names)]


def _string_tables(sheet: Datasheet, strings: Setting | None) -> list[tuple[tuple[int, ...], Layer]]:
    if strings is None:
        return [((i,), {}) for i in range(sheet.sinks)]
    result: list[tuple[tuple[int, ...], Layer]] = []
    taken: set[int] = set()
    for entry in strings.items():
        table = entry.table(["sinks", "vf", "series"])
        sinks = [_sink(sheet, item) for item in table["sinks"].items()] if "sinks" in table else []
        if not sinks:
            raise entry.error('a string needs its sinks, such as sinks = ["LED1"]')
        if taken & set(sinks) or len(set(sinks)) < len(sinks):
            raise table["sinks"].error("a sink can be in one string only, and once")
        taken |= set(sinks)
        result.append((tuple(sorted(sinks)), table))
    if not result:
        raise strings.error("a chip needs at least one string")
    return result


def _string(chip: Chip, sinks: tuple[int, ...], own: Layer, layers: list[Layer]) -> LedString:
    """Each layer's key for every string yields to its key for this one."""
    names = [name.lower() for i in sinks for name in chip.sheet.sink_names(i)]
    found: dict[str, Setting] = {}
    for key in ("vf", "series"):
        for layer in (*layers[:2], own, *layers[2:]):
            for candidate in (key, *(f"{name}.{key}" for name in names)):
                found |= {key: layer[candidate]} if candidate in layer else {}
    vf = found["vf"].read(chip.sheet.figures["vf"].parse) if "vf" in found else chip.values["vf"]
    series = (
        found["series"].read(chip.sheet.parts["series"].parse) if "series" in found else chip.values["series"]
    )
    if chip.knee(vf) <= 0:
        culprits = [layer[key] for layer in layers for key in ("vf_current", "led_slope") if key in layer]
        raise (found.get("vf") or culprits[-1]).error(
            f"an LED of {units.show(vf, 'V')} with a led_slope of {units.show(chip.values['led_slope'], 'Ω')} "
            "would conduct at 0 V"
        )
    return LedString(sinks, vf, int(series))


def _fit_strings(chip: Chip, structure: Layer, layers: list[Layer]) -> Chip:
    sheet = chip.sheet
    tables = _string_tables(sheet, structure.get("strings"))
    lines = next((layer["lines"] for layer in reversed(layers) if "lines" in layer), None)
    if lines:
        count = lines.read(lambda value: units.count(value, "number of lines", sheet.sinks))
        tables = [(kept, table) for sinks, table in tables if (kept := tuple(i for i in sinks if i < count))]
        if not tables:
            raise lines.error("no sink is left with LEDs")
    strings = tuple(_string(chip, sinks, table, layers) for sinks, table in tables)
    unused = {i: sheet.unused for i in range(sheet.sinks) if all(i not in s.sinks for s in strings)}
    for key, setting in structure["unused"].entries() if "unused" in structure else ():
        sink = _sink(sheet, setting._replace(value=key))
        if sink not in unused:
            raise setting.error("this sink has a string; leave it out of `strings`, or use `lines`")
        unused[sink] = setting.word("wiring", dict.fromkeys(["ground", "open", sheet.unused]))
    return chip._replace(strings=strings, unused=unused)


def _chip(name: str, prefix: str, sheet: Datasheet, structure: Layer, layers: list[Layer]) -> Chip:
    corner = _corner(layers)
    figures = {key: figure for key, figure in sheet.figures.items() if not figure.shown} | sheet.parts
    values = {k: corners.pick(f, corner, name) for k, f in figures.items() if f.columns[1] is not None}
    given = {key: setting for layer in layers for key, setting in layer.items() if key in figures}
    overrides = {key: setting.read(figures[key].parse) for key, setting in given.items()}
    if math.isfinite((values | overrides).get("rdac", math.inf)):
        values["v_iset_nominal"] = values["v_iset"]
        values["v_iset"] = corners.pick(figures["v_iset"]._replace(typical=False), corner, name)
    values |= overrides
    for low, high in (
        ("vil", "vih"),
        ("vil", "vih_rstb"),
        ("tj_clear", "tj_trip"),
        ("v_min", "v_max"),
        ("t_period_min", "t_period_max"),
    ):
        if (
            low in values
            and high in values
            and (low in given or high in given)
            and values[low] + 1e-3 > values[high]
        ):
            raise (given.get(low) or given[high]).error(f"{low} must be below {high}")
    if values.get("wake_step", 0) > sheet.steps:
        raise given["wake_step"].error(f"{sheet.part} has only {sheet.steps} steps")
    if "vdac" in given and "rdac" not in values:
        raise given["vdac"].error("analog dimming needs rdac as well")
    chip = _fit_strings(Chip(name, prefix, sheet, corner, values, [], (), {}, {}), structure, layers)
    amps = electrics.full_current(values)
    tallest_first = sorted(chip.strings, key=lambda string: -chip.drop(string, amps * len(string.sinks)))
    fitted = [sink for string in tallest_first for sink in string.sinks]
    return chip._replace(gains=corners.gains(sheet, values, corner, name, fitted), given=frozenset(given))


def _part(entry: Setting, table: Layer) -> Setting:
    if "part" not in table:
        raise entry.error(f'the chip has no part; add part = "{datasheet.part_names()[0]}" or another')
    return table.pop("part")


def _for_chip(name: str, layer: Layer, keys: list[str]) -> Layer:
    """The settings of a board-wide layer that reach one chip; those with its name come last, and win."""
    wanted = {key.lower() for key in keys} | set(_WHOLE_BOARD)
    own = {
        key[len(name) + 1 :]: setting for key, setting in layer.items() if key.startswith(f"{name.lower()}.")
    }
    shared = {key: setting for key, setting in layer.items() if key in wanted}
    if own.keys() & {"seed", "corner"}:
        shared = {key: setting for key, setting in shared.items() if key not in ("seed", "corner")}
    return shared | {key: setting for key, setting in own.items() if key in wanted}


def build(board: NewBoard) -> Design:
    top, find_sheet, alone = _document(board)
    listed, nets = top.pop("chips"), top.pop("nets", None)
    entries = listed.entries()
    if not 0 < len(entries) <= CHIP_LIMIT:
        raise listed.error(f"a board has from 1 to {CHIP_LIMIT} chips, not {len(entries)}")
    shared, options = flatten(top), Setting("option", dict(board.options)).table()
    allowed = list(_WHOLE_BOARD)
    chips: list[tuple[Chip, Layer]] = []
    for name, entry in entries:
        entry._replace(value=name).name()
        table = entry.table()
        sheet = find_sheet(_part(entry, table))
        structure: Layer = {key: table.pop(key) for key in ("pins", "strings", "unused") if key in table}
        own, keys = flatten(table), _keys(sheet)
        only(own, [*keys, "part", "pins", "strings", "unused"])
        allowed += keys + [f"{name}.{key}" for key in keys if not alone]
        layers = [_for_chip(name, shared, keys), own, _for_chip(name, options, keys)]
        prefix = f"{name}." if len(entries) > 1 else ""
        chips.append((_chip(sheet.part if alone else name, prefix, sheet, structure, layers), structure))
    only(shared, [*allowed, "format", "chips", "nets"])
    only(options, allowed)
    stepping = (shared | options).get("stepping")
    wired, all_nets = wiring.wire(
        [(chip, structure.get("pins")) for chip, structure in chips], nets, options, listed
    )
    return Design(
        label=board.name if board.source else wired[0].sheet.part,
        origin=board,
        logic=max(chip.values["logic"] for chip in wired),
        tick=stepping is not None and stepping.word("stepping", ["event", "tick"]) == "tick",
        nets=all_nets,
        chips=wired,
    )


def corner_names(board: NewBoard) -> list[str]:
    """What a sweep gives to `corner`: min, typ, max, and the opposed corners of the board's chips."""
    opposed = (
        name for chip in build(board).chips for name in corners.opposed(chip.sheet, "rdac" in chip.values)
    )
    return list(dict.fromkeys([*corners.COLUMNS, *opposed]))
