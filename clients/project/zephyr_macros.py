"""A devicetree as C macros. sdk/zephyr/include/ledtwin_zephyr/tree_of_build.h reads them."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from devicetree.dtlib import DT, DTError, Node, Property, Type

from ledtwin.clients.project.zephyr_pins import Pin, cells, pins
from ledtwin.protocol.errors import InputError

Macros = Iterator[tuple[str, object]]
_LONGEST_NAME = 63  # of a device, in the HAL


def macros(text: str, path: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "zephyr.dts")  # the parser takes only a file, in UTF-8
        copy.write_text(text, encoding="utf-8")
        try:
            return [f"#define {name} {value}" for name, value in dict(_of_tree(DT(str(copy)))).items()]
        except (DTError, RecursionError) as error:
            cause = "its nodes nest too deeply" if isinstance(error, RecursionError) else str(error)
            cause = cause.replace(str(copy), "line").replace("line:", "line ")
            raise InputError(
                f"{path} is no whole devicetree, such as a build's zephyr/zephyr.dts: {cause}"
            ) from None


def _token(name: str) -> str:
    return re.sub(r"\W", "_", name.lower(), flags=re.ASCII)


def _quoted(text: str) -> str:
    plain = re.compile(rb"[\w ,./@:+-]")
    letters = (bytes([byte]) for byte in text.encode())
    return '"' + "".join(each.decode() if plain.match(each) else f"\\{each[0]:03o}" for each in letters) + '"'


def _id(node: Node) -> str:
    return f"{_id(node.parent)}_S_{_token(node.name)}" if node.parent else "DT_N"


def _name(node: Node) -> str:
    """As --pin knows it."""
    return (node.labels[0] if node.labels else _token(node.name))[:_LONGEST_NAME]


def _status(node: Node) -> str:
    status = node.props["status"].to_string() if "status" in node.props else "okay"
    return "okay" if status == "ok" else _token(status)


def _compatibles(node: Node) -> list[str]:
    return (
        [_token(each) for each in node.props["compatible"].to_strings()] if "compatible" in node.props else []
    )


def _loop(name: str, items: Iterable[object]) -> tuple[str, str]:
    calls = (f"call({item}, __VA_ARGS__)" for item in items)
    return f"{name}(call, between, ...)", " __DEBRACKET between ".join(calls)


def _of_tree(tree: DT) -> Macros:
    nodes = list(tree.node_iter())
    okay = [node for node in nodes if _status(node) == "okay"]
    yield "LEDTWIN_HAS_DEVICETREE", 1
    for node in nodes:
        yield from _of_node(node)
    for alias, node in tree.alias2node.items():
        yield f"DT_N_ALIAS_{_token(alias)}", _id(node)
    for prop in tree.get_node("/chosen").props.values() if tree.has_node("/chosen") else ():
        if prop.type == Type.PATH or (prop.type == Type.STRING and prop.value.startswith(b"/")):
            yield f"DT_N_CHOSEN_{_token(prop.name)}", _id(prop.to_path())
    yield from _instances(okay)
    yield "LEDTWIN_EACH_DEVICE(call)", " ".join(f"call({each})" for each in dict.fromkeys(map(_id, okay)))
    yield "LEDTWIN_PIN_NAMES", " ".join(row for node in okay for row in _pin_names(node))
    yield "LEDTWIN_STOCK_PARTS", " ".join(row for node in okay for row in _stock_parts(node))


def _instances(okay: list[Node]) -> Macros:
    instances: dict[str, list[Node]] = {}
    for node in okay:
        for compatible in _compatibles(node):
            instances.setdefault(compatible, []).append(node)
    for compatible, nodes in instances.items():
        yield f"DT_N_COUNT_{compatible}", len(nodes)
        yield _loop(f"DT_N_EACH_{compatible}", range(len(nodes)))
        for number, node in enumerate(nodes):
            yield f"DT_N_INST_{compatible}_{number}", _id(node)
            yield from ((f"DT_N_ANY_{compatible}_P_{_token(name)}", 1) for name in node.props)


def _of_node(node: Node) -> Macros:
    own = _id(node)
    yield f"{own}_EXISTS", 1
    yield f"{own}_NAME", _quoted(_name(node))
    yield f"{own}_FULL_NAME", _quoted(node.name)
    yield f"{own}_PATH", _quoted(node.path)
    yield f"{own}_STATUS_{_status(node)}", 1
    yield from ((f"{own}_COMPAT_{compatible}", 1) for compatible in _compatibles(node))
    yield from ((f"DT_N_LABEL_{_token(label)}", own) for label in node.labels)
    children = list(node.nodes.values())
    for index, child in enumerate(children):
        yield f"{_id(child)}_PARENT", own
        yield f"{_id(child)}_CHILD_IDX", index
    for kind, chosen in ("CHILD", children), ("OKAY_CHILD", [c for c in children if _status(c) == "okay"]):
        yield f"{own}_{kind}_COUNT", len(chosen)
        yield _loop(f"{own}_EACH_{kind}", map(_id, chosen))
    for prop in node.props.values():
        yield from ((f"{own}_P_{_token(prop.name)}{ending}", value) for ending, value in _of_property(prop))


def _elements(prop: Property) -> list[dict[str, object]]:
    """For each element, its macros by the endings of their names."""
    if found := pins(prop):
        return [
            {"_PH": _id(pin.controller), "_NUMBER": pin.number, "_PERIOD": pin.period, "_FLAGS": pin.flags}
            if pin
            else {}
            for pin in found
        ]
    if prop.type in (Type.PHANDLE, Type.PHANDLES):
        return [{"": _id(node), "_PH": _id(node)} for node in prop.to_nodes()]
    if prop.type in (Type.STRING, Type.STRINGS):
        return [{"": _quoted(text)} for text in prop.to_strings()]
    if prop.type in (Type.NUM, Type.NUMS):
        return [{"": cell} for cell in cells(prop)]
    return [{"": byte} for byte in prop.value] if prop.type == Type.BYTES else []


def _of_property(prop: Property) -> Macros:
    elements = _elements(prop)
    values = [str(element[""]) for element in elements if "" in element]
    yield "_EXISTS", 1
    yield "_LEN", len(elements)
    if prop.type == Type.EMPTY:
        yield "", 1
    elif values:
        is_single = prop.type in (Type.NUM, Type.STRING, Type.PHANDLE)
        yield "", values[0] if is_single else "{" + ", ".join(values) + "}"
    if prop.type == Type.STRING:
        yield "_TOKEN", re.sub(r"\W", "_", prop.to_string(), flags=re.ASCII)
    if prop.name == "pwm-names":
        yield from ((f"_INDEX_OF_{_token(name)}", index) for index, name in enumerate(prop.to_strings()))
    for index, element in enumerate(elements):
        yield f"_IDX_{index}_EXISTS", int(bool(element))
        yield from ((f"_IDX_{index}{ending}", value) for ending, value in element.items())


def _pin_names(node: Node) -> Iterator[str]:
    """Rows of `struct ledtwin_pin_name`: the names that a pin has in a build with no tree."""
    aliases = [_token(alias) for alias, target in node.dt.alias2node.items() if target is node]
    owners = dict.fromkeys([*node.labels, _token(node.name), *aliases, *_compatibles(node)])
    for prop in node.props.values():
        function = _token(prop.name).removesuffix("_gpios")
        names = (
            [*owners]
            if prop.name in ("gpios", "pwms")
            else [function, *(f"{each}.{function}" for each in owners)]
        )
        for index, pin in enumerate(pins(prop)):
            for name in names if pin else ():
                assert pin
                place = _quoted(f"{_name(pin.controller)}.{pin.number}")
                yield f"{{{place}, {_quoted(f'{name}.{index}' if index else name)}}},"


def _stock_parts(node: Node) -> Iterator[str]:
    """Rows of `struct ledtwin_stock_part`."""

    def row(index: int, kind: str, prop: Property | None, startup_us: int = 0) -> str:
        pin: Pin | None = next(iter(pins(prop)), None) if prop else None
        if pin and _status(pin.controller) == "okay":
            wiring = f"DEVICE_DT_GET({_id(pin.controller)}), {pin.number}, {pin.period}, {pin.flags}"
        else:
            wiring = "NULL, 0, 0, 0"
        return f"{{DEVICE_DT_GET({_id(node)}), {index}, LEDTWIN_{kind}, {wiring}, {startup_us}}},"

    compatibles = _compatibles(node)
    for index, child in enumerate(node.nodes.values()):
        if "pwm_leds" in compatibles:
            yield row(index, "PWM_LED", child.props.get("pwms"))
        if "gpio_leds" in compatibles:
            yield row(index, "GPIO_LED", child.props.get("gpios"))
    if "regulator_fixed" in compatibles:
        start = "BOOT_ON" if "regulator-boot-on" in node.props else "FIXED"
        start = "ALWAYS_ON" if "regulator-always-on" in node.props else start
        delay = node.props["startup-delay-us"].to_num() if "startup-delay-us" in node.props else 0
        yield row(0, f"{start}_REGULATOR", node.props.get("enable-gpios"), delay)
