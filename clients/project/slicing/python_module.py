"""Compiles a Python module so that what the entry points never reach need not import.

Python finds its names as it runs, so that is when the choice is made. Each statement at the top of the module or of a
class gets a guard, which skips it if it needs something that is not here: see clients/hosts/python/skipping.py. Only a
main loop is taken out beforehand. No statement moves, so source lines stay right.
"""

import __future__

import ast
import re
from collections.abc import Iterable, Iterator
from types import CodeType

from ledtwin.clients.hosts.python.skipping import HELPER

_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
_HEAD = re.compile(r"\s*(?:async )?def .*:\s*(?:#.*)?")
_MOST_BROKEN = 20  # functions in one file
_NEVER_RETURN = {"pause", "mainloop", "run_forever", "serve_forever", "input"}
_FILL_A_COLLECTION = {"append", "extend", "insert", "update", "setdefault"}
_TAKE_A_PIN = {"Pin", "PWM", "Signal", "setup", "output", "LED", "PWMLED", "OutputDevice", "PWMOutputDevice"}


def _run_with(node: ast.AST) -> Iterator[ast.AST]:
    """The node and all that runs when it does, which leaves out the bodies of what it defines."""
    yield node
    if not isinstance(node, _Definition | ast.Lambda):
        for child in ast.iter_child_nodes(node):
            yield from _run_with(child)


def bound_names(node: ast.AST) -> list[str]:
    """`*` stands for those of `from module import *`."""
    names = []
    for each in _run_with(node):
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store):
            names.append(each.id)
        elif isinstance(each, _Definition):
            names.append(each.name)
        elif isinstance(each, ast.alias):
            names.append(each.asname or each.name.partition(".")[0])
    return names


def _last_name(node: ast.expr) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _is_for_scripts_only(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and "__name__" in {_last_name(each) for each in ast.walk(node.test)}  # type: ignore[arg-type]


class _Slicer:
    def __init__(self, tree: ast.Module) -> None:
        self._definitions = {each.name: each for each in tree.body if isinstance(each, _Definition)}
        constants = (
            each
            for each in tree.body
            if isinstance(each, ast.Assign) and isinstance(each.value, ast.Constant)
        )
        self._flags = {name for each in constants for name in bound_names(each)}

    def _with_callees(self, node: ast.AST) -> list[ast.AST]:
        """All of its nodes, and of the module's functions and classes that it names."""
        nodes, seen = list(_run_with(node)), set[str]()
        for each in nodes:
            if isinstance(each, ast.Name) and each.id in self._definitions.keys() - seen:
                seen.add(each.id)
                nodes += ast.walk(self._definitions[each.id])
        return nodes

    def _stays_true(self, loop: ast.While) -> bool:
        """`while True`, or `while running` if only a handler could change that. One statement alone is a wait."""
        if isinstance(loop.test, ast.Constant):
            return bool(loop.test.value)
        flag = loop.test.operand if isinstance(loop.test, ast.UnaryOp) else loop.test
        if not isinstance(flag, ast.Name) or flag.id not in self._flags or len(loop.body) == 1:
            return False
        names = (each for each in self._with_calls(loop) if isinstance(each, ast.Name))
        return not any(each.id == flag.id and isinstance(each.ctx, ast.Store) for each in names)

    def _never_ends(self, node: ast.AST, callers: frozenset[str] = frozenset()) -> bool:
        for each in _run_with(node):
            if isinstance(each, ast.While) and self._stays_true(each):
                if not any(isinstance(inner, ast.Break | ast.Return) for inner in _run_with(each)):
                    return True
            elif isinstance(each, ast.Call) and (name := _last_name(each.func)) not in callers:
                called = self._definitions.get(name) if isinstance(each.func, ast.Name) else None
                body = called.body if isinstance(called, ast.FunctionDef) else []
                if any(self._never_ends(inner, callers | {name}) for inner in body):
                    return True
                if name in _NEVER_RETURN and not called:
                    return True
        return False

    def _clues(self, node: ast.stmt) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The names that it reads, and the pins that it names, each as a number, a name or a constant's name."""
        nodes = self._with_callees(node)
        pins: list[ast.expr] = [
            each.args[0]
            for each in nodes
            if isinstance(each, ast.Call) and each.args and _last_name(each.func) in _TAKE_A_PIN
        ]
        pins += [
            each for each in nodes if isinstance(each, ast.Attribute) and _last_name(each.value) == "board"
        ]
        names = {each.id for each in nodes if isinstance(each, ast.Name)}
        return tuple(names), tuple(
            str(pin.value) if isinstance(pin, ast.Constant) else _last_name(pin) for pin in pins
        )

    def _with_calls(self, node: ast.stmt) -> list[ast.AST]:
        """All that runs with it, in the module's functions that it calls too."""
        nodes, seen = list(_run_with(node)), set[str]()
        for each in nodes:
            name = each.func.id if isinstance(each, ast.Call) and isinstance(each.func, ast.Name) else ""
            if name not in seen and isinstance(called := self._definitions.get(name), ast.FunctionDef):
                seen.add(name)
                nodes += (inner for statement in called.body for inner in _run_with(statement))
        return nodes

    def _changes(self, node: ast.stmt) -> tuple[tuple[str, str], ...]:
        """What it may change without binding a name: pairs of a variable and an attribute, which is empty for the
        whole of it."""
        nodes = self._with_calls(node)
        changes = [(name, "") for each in nodes if isinstance(each, ast.Global) for name in each.names]
        for each in nodes:
            if isinstance(each, ast.Attribute | ast.Subscript) and isinstance(each.value, ast.Name):
                attribute = each.attr if isinstance(each, ast.Attribute) else ""
                if isinstance(each.ctx, ast.Store):
                    changes.append((each.value.id, attribute))
                elif attribute in _FILL_A_COLLECTION:
                    changes.append((each.value.id, ""))
        return tuple(changes)

    def _placed(self, template: str, node: ast.stmt) -> ast.stmt:
        made = ast.parse(template).body[0]
        for each in ast.walk(made):
            ast.copy_location(each, node)
        return made

    def _guarded(self, node: ast.stmt) -> ast.stmt:
        facts = (tuple(bound_names(node)), self._changes(node), *self._clues(node))
        guard = self._placed(f"with {HELPER}(*{facts!r}): pass", node)
        assert isinstance(guard, ast.With)
        if isinstance(node, ast.ClassDef):
            node.body = list(self.statements(node.body))
        elif isinstance(node, ast.If) and not _is_for_scripts_only(node):
            node.body, node.orelse = list(self.statements(node.body)), list(self.statements(node.orelse))
        guard.body = [node]
        return guard

    def statements(self, body: Iterable[ast.stmt]) -> Iterator[ast.stmt]:
        has_looped = False
        for node in body:
            is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
            if is_text or (isinstance(node, ast.ImportFrom) and node.module == "__future__"):
                yield node
            elif isinstance(node, ast.Import):  # one missing module must not take the others with it
                yield from (self._guarded(ast.copy_location(ast.Import([name]), node)) for name in node.names)
            elif isinstance(node, _Definition | ast.ImportFrom) or _is_for_scripts_only(node):
                yield self._guarded(node)
            elif has_looped := has_looped or self._never_ends(node):
                yield self._placed(f"{HELPER}.leave_out({tuple(bound_names(node))!r})", node)
            else:
                yield self._guarded(node)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _without_function(lines: list[str], error: SyntaxError) -> bool:
    """Turns the body of the function that has the error into a refusal. Returns whether there was one."""
    at = min((error.lineno or 1) - 1, len(lines) - 1)
    heads = (row for row in range(at - 1, -1, -1) if _HEAD.fullmatch(lines[row]))
    head = next((row for row in heads if _indent(lines[row]) < _indent(lines[at])), None)
    if head is None or HELPER in lines[head + 1]:
        return False
    depth = _indent(lines[head])
    after = (row for row in range(head + 1, len(lines)) if lines[row].strip()[:1] not in "#")
    end = next((row for row in after if _indent(lines[row]) <= depth), len(lines))
    if end <= at:
        return False
    cause = f"this function, since line {at + 1} does not parse here: {error.msg}"
    lines[head + 1 : end] = [f"{lines[head][:depth]} {HELPER}.refuse({cause!r})", *[""] * (end - head - 2)]
    return True


def parsed(text: str, file: str) -> ast.Module:
    """A function that this Python cannot parse is in the way only if it is called."""
    lines = text.split("\n")
    for _ in range(_MOST_BROKEN):
        try:
            return ast.parse("\n".join(lines), file)
        except SyntaxError as error:
            if not _without_function(lines, error):
                break
    return ast.parse(text, file)


def compiled(tree: ast.Module, file: str) -> CodeType:
    """It changes the tree. Annotations are not evaluated, as in MicroPython, where `x: uint` names nothing."""
    tree.body = list(_Slicer(tree).statements(tree.body))
    code: CodeType = compile(tree, file, "exec", __future__.annotations.compiler_flag, dont_inherit=True)
    return code
