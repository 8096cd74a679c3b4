"""Which controller, pin and flags a devicetree's `gpios` and `pwms` name, through any connectors."""

from collections.abc import Iterator
from typing import NamedTuple

from devicetree.dtlib import DTError, Node, Property

_MOST_CONNECTORS = 16


class Pin(NamedTuple):
    """A GPIO, which has no period, or a PWM's channel."""

    controller: Node
    number: int
    period: int
    flags: int


def cells(prop: Property) -> list[int]:
    return [int.from_bytes(prop.value[at : at + 4]) for at in range(0, len(prop.value), 4)]


def pins(prop: Property) -> list[Pin | None]:
    """Those that a property lists, if it is of that kind. A phandle of 0 leaves a gap."""
    is_gpios = prop.name == "gpios" or (prop.name.endswith("-gpios") and not prop.name.endswith("nr-gpios"))
    if (not is_gpios and prop.name != "pwms") or "gpio-hog" in prop.node.props:
        return []
    kind, rest = "gpio" if is_gpios else "pwm", iter(cells(prop))
    return [_pin(kind, *_target(prop, kind, phandle, rest)) if phandle else None for phandle in rest]


def _take(prop: Property, rest: Iterator[int], count: int) -> list[int]:
    taken = [cell for _, cell in zip(range(count), rest, strict=False)]
    if len(taken) < count:
        raise DTError(f"{prop.name} of {prop.node.path} has too few cells")
    return taken


def _target(prop: Property, kind: str, phandle: int, rest: Iterator[int]) -> tuple[Node, list[int]]:
    """The node of a phandle, and the cells that it takes from `rest`."""
    node = prop.node.dt.phandle2node.get(phandle)
    if not node or f"#{kind}-cells" not in node.props:
        raise DTError(f"{prop.name} of {prop.node.path} names a node that has no #{kind}-cells")
    return node, _take(prop, rest, node.props[f"#{kind}-cells"].to_num())


def _pin(kind: str, node: Node, given: list[int]) -> Pin:
    for _ in range(_MOST_CONNECTORS):
        if f"{kind}-map" not in node.props:
            number, second, third = [*given, 0, 0, 0][:3]
            return Pin(node, number, 0, second) if kind == "gpio" else Pin(node, number, second, third)
        node, given = _behind(kind, node, given)
    raise DTError(f"the {kind}-map of {node.path} leads back to itself")


def _behind(kind: str, connector: Node, given: list[int]) -> tuple[Node, list[int]]:
    """One step through a connector's map, as the devicetree's specification has it for a nexus node."""

    def mask(name: str, default: int) -> list[int]:
        prop = connector.props.get(f"{kind}-map-{name}")
        return [*(cells(prop) if prop else ()), *[default] * len(given)]

    table = connector.props[f"{kind}-map"]
    wanted = [cell & bits for cell, bits in zip(given, mask("mask", 0xFFFFFFFF), strict=False)]
    passed = mask("pass-thru", 0)
    rest = iter(cells(table))
    for first in rest:
        *key, phandle = [first, *_take(table, rest, len(given))]
        node, found = _target(table, kind, phandle, rest)
        if key == wanted:
            mixed = [own & ~bits | cell & bits for own, cell, bits in zip(found, given, passed, strict=False)]
            return node, mixed + found[len(mixed) :]
    raise DTError(f"the {kind}-map of {connector.path} has no row for {given}")
