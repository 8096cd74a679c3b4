"""Finds the functions that a sketch uses before it defines them, which the Arduino IDE declares for it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import tree_sitter_cpp
from tree_sitter import Language, Node, Parser

Line = tuple[Path, int]
_MARKER = re.compile(r'# (\d+) "(.*)"')


def _own_lines(expanded: str, tabs: Sequence[Path]) -> Iterator[tuple[Line, str]]:
    """The lines that the preprocessor left of the tabs."""
    names = {str(path): path for path in tabs}
    path, number = None, 0
    for text in expanded.split("\n"):
        if marker := _MARKER.match(text):
            path, number = names.get(re.sub(r"\\(.)", r"\1", marker[2])), int(marker[1])
            continue
        if path and not text.startswith("#"):
            yield (path, number), text
        number += 1


def _signature(definition: Node) -> Node | None:
    """The name and the parameters of a plain function, which no class owns."""
    node: Node | None = definition.child_by_field_name("declarator")
    while node and node.type != "function_declarator":
        node = node.named_children[-1] if node.named_children else None
    return node if node and node.named_children[0].type == "identifier" else None


def _names_used(node: Node) -> Iterator[bytes | None]:
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if node.type in ("identifier", "type_identifier"):  # `Task task(blink);` reads as a declaration
            yield node.text
        waiting += node.children[1:] if node.type == "function_declarator" else node.children


def wanted(expanded: str, tabs: Sequence[Path]) -> Iterator[tuple[Line, str]]:
    """Each prototype, and the line to put it at the start of. `expanded` is the preprocessor's output.

    A prototype goes just before its function's first use, where the types that it names are known.
    """
    lines = list(_own_lines(expanded, tabs))
    code = "\n".join(text for _, text in lines).encode()
    items = Parser(Language(tree_sitter_cpp.language())).parse(code).root_node.children
    first_use: dict[bytes | None, int] = {}
    row = end = -1
    for item in items:
        definition = item.named_children[-1] if item.type == "template_declaration" else item
        signature = _signature(definition) if definition.type == "function_definition" else None
        if signature and (used := first_use.get(signature.named_children[0].text)) is not None:
            body = definition.child_by_field_name("body")
            head = code[item.start_byte : body.start_byte if body else item.end_byte].decode()
            yield lines[used][0], " ".join(head.split()) + ";"
        if lines[item.start_point.row][0] != (lines[end][0] if end >= 0 else None):
            row = item.start_point.row  # or else the line starts within the item before
        end = item.end_point.row
        for name in _names_used(item):
            first_use.setdefault(name, row)
