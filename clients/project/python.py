"""The platform `python`: a driver for MicroPython, CircuitPython, RPi.GPIO or gpiozero."""

import ast
import builtins
import marshal
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import CodeType

from ledtwin.clients import files
from ledtwin.clients.hosts.native.program import Program
from ledtwin.clients.hosts.python import entries, start
from ledtwin.clients.project.built import Built
from ledtwin.clients.project.model import Driver, Project, Statement
from ledtwin.clients.project.slicing import python_module
from ledtwin.protocol.errors import InputError, unknown

_LARGEST_SOURCE = 1 << 24
_RUNS = 400
_LIBRARIES = {
    **dict.fromkeys(("machine", "utime"), start.MICROPYTHON),
    **dict.fromkeys(("board", "digitalio", "pwmio", "microcontroller"), start.CIRCUITPYTHON),
    "RPi": start.RPI,
    "gpiozero": start.GPIOZERO,
}
_MAIN = "# For {}.\nfrom ledtwin.clients.hosts.python import entries\n\nentries.main({!r})\n"


def _parsed(text: str, name: str, place: str = "") -> ast.Module:
    """A key's code has its `place` in the project file."""
    try:
        return ast.parse(text, name) if place else python_module.parsed(text, name)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        where = place or f"{name}:{getattr(error, 'lineno', None) or 1}"
        raise InputError(f"{where}: {getattr(error, 'msg', 'it is nested too deeply')}") from None


def _imports(tree: ast.Module) -> Iterator[tuple[int, list[str]]]:
    """Each name that may be a module's, in parts, after its number of leading dots."""
    nodes = (node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom))
    for node in sorted(nodes, key=lambda node: node.lineno):
        dots, package = (node.level, node.module or "") if isinstance(node, ast.ImportFrom) else (0, "")
        for alias in node.names:
            yield dots, f"{package}.{alias.name}".strip(".").split(".")


def _files_imported(tree: ast.Module, file: Path, folders: Sequence[Path]) -> Iterator[Path]:
    for dots, parts in _imports(tree):
        for folder in file.parents[dots - 1 : dots] if dots else folders:
            yield folder / "__init__.py"
            for count in range(1, len(parts) + 1):
                path = folder.joinpath(*parts[:count])
                yield from (path / "__init__.py", path.with_name(f"{path.name}.py"))


def _trees(driver: Driver, folders: Sequence[Path], written: ast.Module) -> dict[Path, ast.Module]:
    """The sources, and the user's own modules that they import. One of those that is broken may never be needed."""
    trees = {path: _parsed(files.read_text(path, _LARGEST_SOURCE), str(path)) for path in driver.sources}
    waiting = [*trees.items(), (driver.sources[0], written)]
    for file, tree in waiting:
        for path in _files_imported(tree, file, folders):
            if path not in trees and path.is_file():
                try:
                    trees[path] = _parsed(files.read_text(path, _LARGEST_SOURCE), str(path))
                except InputError:
                    continue
                waiting.append((path, trees[path]))
    return trees


def _library(project: Project, trees: Sequence[ast.Module]) -> str:
    imported = (parts[0] for tree in trees for dots, parts in _imports(tree) if not dots)
    if library := next((_LIBRARIES[name] for name in imported if name in _LIBRARIES), None):
        return library
    raise InputError(
        f"{project.path}: driver.sources: nothing imports machine, board, RPi.GPIO or gpiozero. "
        "A program that uses gpiod or /sys can be one of [checks], as `exec --devices`"
    )


def _check_names(project: Project, source: ast.Module, written: dict[Statement, ast.Module]) -> None:
    trees = [source, *written.values()]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    own = {name for tree in trees for name in python_module.bound_names(tree)}
    own.update(name for node in nodes if isinstance(node, ast.Global) for name in node.names)
    assert project.driver
    known = {"level", "const", "micropython", *own, *dir(builtins), *_defines(project.driver)}
    for statement, tree in written.items() if "*" not in own else ():
        inner = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
        stored = {
            node.id
            for node in ast.walk(tree)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        }
        for node in ast.walk(tree):
            if isinstance(node, ast.Name) and node.id not in known | inner | stored:
                raise InputError(
                    f"{project.path}: driver.{statement.key}: {unknown('name', node.id, sorted(own))}"
                )


def _function(statement: Statement, tree: ast.Module) -> CodeType:
    """Defines `entry(level)`. What the statement assigns goes to the source's own variables."""
    module = ast.parse("def entry(level): pass")
    function = module.body[0]
    assert isinstance(function, ast.FunctionDef)
    names = sorted(set(python_module.bound_names(tree)) - {"level"})
    function.body = [*([ast.Global(names)] if names else []), *tree.body] or function.body
    return compile(ast.fix_missing_locations(module), f"<driver.{statement.key}>", "exec")


def _defines(driver: Driver) -> dict[str, object]:
    found: dict[str, object] = {}
    for name, equals, text in (word.partition("=") for word in driver.defines):
        try:
            found[name] = ast.literal_eval(text) if equals else 1
        except (SyntaxError, ValueError):
            found[name] = text
    return found


def build(project: Project, folder: Path) -> Built:
    driver = project.driver
    assert driver
    statements = [*filter(None, [driver.declare]), *driver.entries.values()]
    written = {
        each: _parsed(each.code.strip(), each.key, f"{project.path}: driver.{each.key}")
        for each in statements
    }
    together = ast.Module([node for tree in written.values() for node in tree.body], [])
    folders = [*(source.parent for source in driver.sources), *driver.include, project.folder]
    folders = list(dict.fromkeys([*folders, *(each / "lib" for each in folders)]))
    trees = _trees(driver, folders, together)
    library = _library(project, [*trees.values(), together])
    _check_names(project, trees[driver.sources[0]], written)
    try:
        contents = entries.Contents(
            library=library,
            folders=[str(each) for each in folders],
            source=str(driver.sources[0]),
            modules={str(path): python_module.compiled(tree, str(path)) for path, tree in trees.items()},
            defines=_defines(driver),
            declare=driver.declare and compile(written[driver.declare], "<driver.declare>", "exec"),
            entries={number: _function(each, written[each]) for number, each in driver.entries.items()},
            poll_every_ns=driver.poll_every_ns,
        )
    except SyntaxError as error:
        raise InputError(f"{(error.filename or '').strip('<>')}:{error.lineno}: {error.msg}") from None
    packed, main = folder / "driver.marshal", folder / f"{driver.sources[0].stem}.py"
    packed.write_bytes(marshal.dumps(tuple(contents)))
    main.write_text(_MAIN.format(library, str(packed)))
    return Built(Program(project.board, (str(main),), project.pins), driver, runs=_RUNS)
