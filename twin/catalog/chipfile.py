"""A user's own chip: the entries of its file, over those that it inherits."""

from typing import Any

from ledtwin.catalog import datasheet, entries
from ledtwin.catalog.datasheet import Data, at
from ledtwin.catalog.kinds import ACCESS, KIND_KEYS, SECTIONS, Kind, sections_with
from ledtwin.catalog.sheet import Invalid, read_seed
from ledtwin.protocol.errors import InputError, quote, unknown

FORMAT = 1
KEYS = ("format", "like", "families", *datasheet.KEYS)
# These describe one part, and say nothing true of another.
_NEVER_INHERITED = ("part", "datasheet", "summary", "inherited")
_DEFAULTS = "ledtwin's defaults"
# What a bare value stands for, in place of a table.
_SHORT_FORM = {"figures": "is", "parts": "is", "tables": "is", "rules": "severity"}


def _folded(table: object, upper: bool = False) -> Data:
    if not isinstance(table, dict):
        raise InputError(f"a table is needed, not {quote(table)}")
    folded: Data = {}
    for key, value in table.items():
        name = key.upper() if upper else key.lower()
        if name in folded or not key.isprintable():
            raise InputError(f"the key {quote(key)} is given twice, or is no text")
        folded[name] = value
    return folded


def top_level(document: Data) -> Data:
    """The file's keys in lower case, once they and its format are known."""
    top = at("the top level", _folded, document)
    version = top.pop("format", FORMAT)
    if str(version) != str(FORMAT):
        raise Invalid("format", f"this ledtwin reads chip files of format {FORMAT}, not {quote(version)}")
    for key in top:
        if key not in KEYS:
            homes = sections_with(key)
            raise Invalid(key, f"this belongs under [{homes[0]}]" if homes else unknown("key", key, KEYS))
    if "part" not in top:
        raise Invalid("part", 'it is missing; name the chip with a line such as part = "MYCHIP"')
    return top


def _template(section: str, name: str, base: Data) -> Data:
    """The entry of this name that the chip inherits, or else that a built-in part has."""
    if name in base.get(section, ()):
        return dict(base[section][name])
    others = map(datasheet.data_of, datasheet.part_names())
    alike_first = sorted(others, key=lambda data: data["converter"] != base.get("converter"))
    return next((dict(data[section][name]) for data in alike_first if name in data[section]), {})


def _entry(section: str, name: str, value: Any, base: Data) -> Data:
    """The user gives the value and its source. How the model uses an entry is the same on every chip."""
    short = section in _SHORT_FORM and not isinstance(value, dict)
    given = {_SHORT_FORM[section]: value} if short else _folded(value)
    if section == "pins":
        return dict(base["pins"].get(name, {})) | given
    template = _template(section, name, base)
    for key in entries.USES:
        if key in given and given[key] != template.get(key):
            raise InputError(f"`{key}` is part of the model, and a chip file cannot change it")
    if "is" not in given and section in ("figures", "tables"):
        raise InputError("it has no value; add `is`")
    kept = {key: template[key] for key in (*entries.USES, "about", "severity") if key in template}
    return kept | {"mark": "U"} | given


def _rules(table: Data) -> Data:
    """TOML reads `t_hi.max` without quotes as a table in a table."""
    flat: Data = {}
    for name, value in table.items():
        nested = isinstance(value, dict) and value and not value.keys() & {"severity", "mark", "limit"}
        if nested and "rules" not in sections_with(name):
            flat |= {f"{name}.{inner.lower()}": entry for inner, entry in value.items()}
        else:
            flat[name] = value
    return flat


def _own(top: Data, base: Data) -> tuple[Data, list[str]]:
    """The file as a layer like those in seeds/, and the keys that it sets to false."""
    own = {key: value for key, value in top.items() if key not in ("like", "families", *SECTIONS)}
    at("behaviour", entries.items, own.get("behaviour", []))
    removed = []
    for section in SECTIONS:
        table = at(section, _folded, top.get(section, {}), section == "pins")
        own[section] = {}
        for name, value in (_rules(table) if section == "rules" else table).items():
            key = f"{section}.{name}"
            if name in KEYS:
                raise Invalid(key, f"this belongs at the top of the file, above [{section}]")
            if value is False:
                removed.append(key)
            else:
                own[section][name] = at(key, _entry, section, name, value, base)
    return own, removed


def _unwanted(kind: Kind, own: set[str], removed: list[str]) -> set[str]:
    """The entries of each feature that the file takes away, or replaces by another."""
    unwanted: set[str] = set()
    for key in removed:
        feature = next((each for each in kind.optional if key in each.entries()), None)
        if feature is None:
            optional = ", ".join(entry for each in kind.optional for entry in each.entries()) or "nothing"
            raise Invalid(key, f"this cannot be false; on this kind of chip only these can: {optional}")
        unwanted.update(feature.entries())
    for choice in kind.choices:
        if chosen := [feature for feature in choice if own.intersection(feature.entries())]:
            unwanted.update(key for feature in choice if feature not in chosen for key in feature.entries())
    return unwanted


def _passed_on(data: Data, origin: str) -> tuple[Data, dict[str, str]]:
    """What a chip or a family gives to another, and whose each entry was at first."""
    layer = {key: value for key, value in data.items() if key not in _NEVER_INHERITED}
    # What was read about one part is only assumed of another.
    layer["behaviour"] = [f"A: {line.partition(': ')[2]}" for line in data.get("behaviour", [])]
    return layer, dict.fromkeys([*layer, *datasheet.entry_keys(layer)], origin) | data.get("inherited", {})


def derive(top: Data, like: Data | None) -> Data:
    """The whole TOML of the chip whose file is `top`. `like` is that of the chip that it starts from."""
    sources = [_passed_on(read_seed("defaults"), _DEFAULTS)]
    sources += [_passed_on(like, like["part"])] if like else []
    families = at("families", entries.items, top.get("families", []))
    converter = str(top.get("converter")).lower()
    # The figures of a converter that `like` lacks come from its family.
    if like and converter == "boost" != like["converter"]:
        families = ["generic-boost", *families]
    elif like and converter == "pump" and like["converter"] == "ideal":
        families = ["pump", *families]
    for name in families:
        sources.append(_passed_on(at("families", datasheet.family, name), f"the family {name.lower()}"))
    base = datasheet.merge(layer for layer, _ in sources)
    own, removed = _own(top, base)
    merged = datasheet.merge([base, own])
    control, converter, kind = datasheet.kind_of(merged)
    own_keys = {*own, *datasheet.entry_keys(own)}
    wanted = {*kind.possible().entries(), *(f"figures.{name}" for name in datasheet.pin_figures(merged))}
    wanted -= _unwanted(kind, own_keys, removed)
    if merged.get("counts_waking") is True and own_keys.isdisjoint(ACCESS.entries()):
        wanted -= set(ACCESS.entries())
    if "t_first_min" not in own["figures"] and "t_first_min" not in (like or {}).get("figures", ()):
        wanted -= {"figures.t_first_min", "rules.t_first.min"}
    for section in SECTIONS:
        base[section] = {
            name: entry for name, entry in base[section].items() if f"{section}.{name}" in wanted
        }
    for key in set(KIND_KEYS) - set(kind.keys):
        base.pop(key, None)
    if like and (control, converter) != datasheet.kind_of(like)[:2]:
        base["behaviour"] = datasheet.family("common")["behaviour"]
    origins = {key: origin for _, each in sources for key, origin in each.items() if key not in own_keys}
    return datasheet.merge([base, own]) | {"inherited": origins}
