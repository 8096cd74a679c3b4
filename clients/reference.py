"""The reference, made from `seeds/`: for `chips` and `explain`, and as the chips' pages in the docs."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledtwin.boards import boardfile
from ledtwin.catalog import datasheet, host_rules, kinds
from ledtwin.catalog.corners import COLUMNS
from ledtwin.catalog.sheet import Datasheet, EventWording, Figure, event_wordings, wordings
from ledtwin.ext import codes
from ledtwin.protocol import units
from ledtwin.protocol.errors import unknown
from ledtwin.protocol.messages import NewBoard
from ledtwin.runtime import records

_WIDTH = 110


class Section(NamedTuple):
    title: str
    intro: str
    heads: Sequence[str]
    rows: Sequence[Sequence[str]]


def _value(figure: Figure) -> str:
    shown = ["–" if column is None else units.show(column, figure.unit) for column in figure.columns]
    return shown[1] if figure.columns[0] is None and figure.columns[2] is None else " / ".join(shown)


def _figure_row(sheet: Datasheet, figure: Figure) -> list[str]:
    assumed = "".join(f", {column} [A]" for column in COLUMNS if column in figure.assumed)
    name = f"({figure.name})" if figure.shown else f"`{figure.name}`"
    return [
        name,
        _value(figure),
        _source(sheet, f"figures.{figure.name}", figure.mark) + assumed,
        figure.about,
    ]


def _limit(sheet: Datasheet, rule: str) -> str:
    name = sheet.rules[rule].limit
    return f"`{name}` = {_value(sheet.figures[name])}" if name else ""


def _pins(sheet: Datasheet) -> list[list[str]]:
    inputs = [f"{name} (with `{pin.needs}`)" if pin.needs else name for name, pin in sheet.pins.items()]
    return [
        ["Inputs", ", ".join(inputs)],
        ["Supply", sheet.supply_pin],
        ["Sinks", f"{sheet.sink_names(0)[0]} to {sheet.sink_names(sheet.sinks - 1)[0]}"],
        [
            "Unused sinks",
            {"ground": "tied to GND", "open": "left open", "unused": "declared unused"}[sheet.unused],
        ],
        ["Faults", ", ".join(["open, short or ground a string", *sheet.faults])],
    ]


def _source(sheet: Datasheet, key: str, mark: str) -> str:
    """An inherited entry's mark speaks of the chip that it came from, never of this one."""
    origin = sheet.inherited.get(key)
    return f"inherited from {origin}, there [{mark}]" if origin else f"[{mark}]"


def _control(sheet: Datasheet) -> list[list[str]]:
    kind = kinds.KINDS[sheet.control][sheet.converter]
    return [
        [
            f"`{key}`",
            str(getattr(sheet, key)).lower(),
            f"inherited from {sheet.inherited[key]}"
            if key in sheet.inherited
            else "the file's, or the default",
        ]
        for key in ("control", "converter", "sinks", *kind.keys)
    ]


def _figures(sheet: Datasheet) -> Iterator[Section]:
    """On a user's chip the split is by whose they are, and on a built-in one by how sure they are."""
    heads = ["Option", "min / typ / max", "Mark", "Meaning"]
    listed = "Those in brackets are listed only: they move nothing in the model, and are no options."
    figures = list(sheet.figures.values())
    if sheet.own:
        second = [figure for figure in figures if f"figures.{figure.name}" in sheet.inherited]
        first = "The user's figures", "These are in the chip file."
        then = "Inherited figures", f"These are another chip's, and are only assumed of {sheet.part}."
    else:
        second = [figure for figure in figures if figure.mark != "D" or figure.assumed]
        first = "Figures from the datasheet", listed
        then = "Assumed figures", "Each is overridden by the option of its name."
    yield Section(*first, heads, [_figure_row(sheet, figure) for figure in figures if figure not in second])
    tables = [
        [
            table.about,
            ", ".join(units.show(value, table.unit) for value in table.values),
            _source(sheet, f"tables.{name}", table.mark),
        ]
        for name, table in sheet.tables.items()
    ]
    yield Section("Tables", "", ["Table", "Values", "Mark"], tables)
    yield Section(*then, heads, [_figure_row(sheet, figure) for figure in second])


def sections(sheet: Datasheet) -> Iterator[Section]:
    parts = [[f"`{p.name}`", _value(p).replace("–", "none"), p.about] for p in sheet.parts.values()]
    rules = [
        [
            f"`{name}`",
            rule.severity,
            "inherited" if f"rules.{name}" in sheet.inherited else f"[{rule.mark}]",
            _limit(sheet, name),
            sheet.wording(name).when,
        ]
        for name, rule in sheet.rules.items()
    ]
    behaviour = [[f"[{line[0]}]", line[3:]] for line in sheet.behaviour]
    choice = "ledtwin's choice [A], unless the chip file gives them" if sheet.own else "ledtwin's choice [A]"
    every = [
        Section("Kind", "", ["Key", "Value", "Source"], _control(sheet) if sheet.own else []),
        Section("Pins", "", ["", ""], _pins(sheet)),
        Section("Built-in board", f"These are {choice}.", ["Option", "Value", "Meaning"], parts),
        Section(
            "Rules", f"Severities are {choice}.", ["Rule", "Severity", "Mark", "Limit", "Broken when"], rules
        ),
        *_figures(sheet),
        Section("Assumed behaviour", "The datasheet does not state these.", ["Mark", "Behaviour"], behaviour),
    ]
    return (section for section in every if section.rows)


def _intro(sheet: Datasheet) -> str:
    used = {figure.mark for name, figure in sheet.figures.items() if f"figures.{name}" not in sheet.inherited}
    used |= {line[0] for line in sheet.behaviour}
    sentences = [f"{sheet.summary[0].upper()}{sheet.summary[1:]}"] if sheet.summary else []
    sentences.append(f"Datasheet: {sheet.datasheet}" if sheet.datasheet else "No datasheet is named")
    sentences.append("[D] is the datasheet's word and [A] is assumed")
    if "L" in used:
        sentences.append("[L] is read from a public driver for this part, which is no measurement")
    if "U" in used:
        sentences.append("[U] is the user's, with no source given")
    return ". ".join(sentences) + "."


def columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Rows as aligned text, with the last column wrapped."""
    rows = [[cell.replace("`", "") for cell in row] for row in rows]
    widths = [max(len(row[i]) for row in rows) for i in range(len(rows[0]) - 1)]
    for *cells, last in rows:
        lead = "  " + "".join(f"{cell:{width}}  " for cell, width in zip(cells, widths, strict=True))
        yield (
            textwrap.fill(
                last, max(_WIDTH, len(lead) + 40), initial_indent=lead, subsequent_indent=" " * len(lead)
            )
            or lead
        )


def chip_text(sheet: Datasheet) -> Iterator[str]:
    yield textwrap.fill(f"{sheet.part}: {_intro(sheet)}", _WIDTH)
    for section in sections(sheet):
        yield f"\n{section.title}. {section.intro}".rstrip()
        yield from columns(section.rows)


def chip_markdown(sheet: Datasheet) -> Iterator[str]:
    yield f"# {sheet.part}\n\n{_intro(sheet)}\n"
    if sheet.own:
        yield "This page is the output of `ledtwin chips --markdown` on a chip file."
    else:
        command = f"ledtwin chips {sheet.part} --markdown"
        yield f"This page is the output of `{command}`; `make docs` writes it from `seeds/`."
    for section in sections(sheet):
        yield f"\n## {section.title}\n" + (f"\n{section.intro}\n" if section.intro else "")
        for row in (section.heads, ["---"] * len(section.heads), *section.rows):
            yield f"| {' | '.join(cell.replace('|', '&#124;').replace('<', '&lt;') for cell in row)} |"


def _explain_host_rule(rule: host_rules.HostRule) -> Iterator[str]:
    yield "\nOn any board:"
    yield from columns([("Severity", f"{rule.severity} [A]"), ("Given when", rule.when), ("Fix", rule.fix)])


def _explain_event(wording: EventWording) -> Iterator[str]:
    rows = [("Comes when", wording.when)]
    if wording.fix:
        fails = (
            "error [A], if it cuts or dims a fitted string with no fault injected and no line that claims it"
        )
        rows += [("Severity", fails), ("Fix", wording.fix)]
    yield "\nAn event:"
    yield from columns(rows)


def explain(asked: str) -> Iterator[str]:
    name = asked.lower()
    if name in codes.RULE_CODES:
        lines = _explain_chip_rule(name)
    elif name in codes.EVENT_CODES:
        lines = _explain_event(event_wordings()[name])
    elif name in host_rules.load():
        lines = _explain_host_rule(host_rules.load()[name])
    else:
        raise unknown("rule", asked, [*codes.RULE_CODES, *codes.EVENT_CODES, *host_rules.load()])
    yield name
    yield from lines


def _explain_chip_rule(name: str) -> Iterator[str]:
    sheets = [datasheet.load(part) for part in datasheet.part_names()]
    if not any(name in sheet.rules for sheet in sheets):
        wording = wordings()[name]
        yield "\nOn a chip whose file gives its limit:"
        yield from columns([("Broken when", wording.when), ("Fix", re.sub(r"{(\w+)}", r"`\1`", wording.fix))])
    groups: dict[tuple[str, ...], list[str]] = {}
    for sheet in (sheet for sheet in sheets if name in sheet.rules):
        wording, own = sheet.wording(name), sheet.rules[name]
        chip = boardfile.build(NewBoard(sheet.part)).chips[0]
        fields = records.Fields(
            chip, steps="The step is unsure: `possible_steps` has each that a chip may be on."
        )
        fields |= {"part": "The chip", "rate": "the rate that the message gives"}
        texts = (f"{own.severity} [{own.mark}]", wording.when, _limit(sheet, name), wording.may, wording.fix)
        groups.setdefault(tuple(text.format_map(fields) for text in texts), []).append(sheet.part)
    for cells, parts in groups.items():
        yield f"\nOn {', '.join(parts)}:"
        labels = ("Severity", "Broken when", "Limit", "Then", "Fix")
        yield from columns([row for row in zip(labels, cells, strict=True) if row[1]])
