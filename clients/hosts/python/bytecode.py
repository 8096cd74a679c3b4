"""What each line of a function asks of the interpreter, as far as its bytecode tells."""

import dis
import itertools
from collections import defaultdict
from types import CodeType
from typing import NamedTuple

# CPython's own bookkeeping, which no other Python has.
_FREE = {"RESUME", "PRECALL", "PUSH_NULL", "KW_NAMES", "NOP", "EXTENDED_ARG", "NOT_TAKEN", "COPY_FREE_VARS"}
_NAMES, _ATTRIBUTES = ("LOAD_GLOBAL", "LOAD_NAME"), ("LOAD_METHOD", "LOAD_ATTR")
_MAKING = ("BUILD_", "FORMAT_", "MAKE_FUNCTION", "LIST_APPEND")
_MAKERS = {
    *("bytearray", "bytes", "dict", "enumerate", "filter", "float", "format", "join", "list", "map", "repr"),
    *("reversed", "set", "sorted", "split", "str", "tuple", "zip"),
    *("cos", "exp", "pow", "sin", "sqrt", "tan"),  # a float is an object too
    *("append", "extend", "insert"),  # the list may have to grow
}
_SLOW = {"sum", "sorted", "sort", "flush", "fsync", "sync"}
_SLOW_ON_ONE = {"min", "max"}  # argument, which is then a collection
_SLICING = {"BUILD_SLICE", "BINARY_SLICE", "STORE_SLICE"}
_SEARCHES = {
    *("all", "any", "count", "find", "index", "remove", "replace", "reverse"),
    *("bytearray", "bytes", "copy", "extend", "join", "list", "split", "tuple"),
}
_CHANGERS = {
    *("add", "append", "discard", "extend", "insert"),
    *("next", "pop", "popitem", "popleft", "readline", "remove"),
    *("choice", "getrandbits", "randint", "random", "randrange"),
}


class Work(NamedTuple):
    """A line `counts` if it changes a variable that it reads, as `n += 1` and `queue.pop()` do.

    It `acts` if it stores or calls anything. It `allocates` if MicroPython would need its heap for it. It
    `is_slow` if it calls a built-in function that may take any time. It `spins` if it is all
    of `while True: pass`, whose turns CPython does not tell of. It `searches` or copies those of these
    variables and attributes that hold a collection.
    """

    instructions: int
    counts: bool = False
    acts: bool = False
    allocates: bool = False
    is_slow: bool = False
    spins: bool = False
    searches: tuple[str, ...] = ()


def _makes_object(first: dis.Instruction, second: dis.Instruction) -> bool:
    """Whether these two begin a call of a class, going by its name, or join a text. `machine`'s pins exist already."""
    name = first.argval
    if not isinstance(name, str):
        return False
    if first.opname == "LOAD_CONST":
        return second.opname == "BINARY_OP" and second.argrepr in ("+", "+=")
    is_class = first.opname in _NAMES and name[0].isupper() and not name.isupper() and name != "Pin"
    return is_class and second.opname not in _ATTRIBUTES


def _work(line: list[dis.Instruction]) -> Work:
    def names(*kinds: str) -> set[object]:
        found = (each.argval for each in line if each.opname.startswith(kinds) and "CONST" not in each.opname)
        return {name for value in found for name in (value if isinstance(value, tuple) else [value])}

    operations = [each.opname for each in line]
    operators = {each.argrepr for each in line if each.opname == "BINARY_OP"}
    arguments = [each.arg or 0 for each in line if each.opname.startswith("CALL")]
    calls = bool(arguments)
    called = names(*_NAMES, *_ATTRIBUTES) if calls else set()
    is_idle = set(operations[:-1]) <= _FREE
    constants = [each.argval for each in line if each.opname == "LOAD_CONST"]
    has_float = any(isinstance(each, float) for each in constants)
    makes_float = bool(operators & {"/", "/="} or (operators and has_float))
    formats = "%" in operators and any(isinstance(each, str) and "%" in each for each in constants)
    pairs = list(itertools.pairwise(line))
    if _SLICING.intersection(operations) or called & _SEARCHES:
        searched = names("LOAD_")
    else:
        searched = {first.argval for first, second in pairs if second.opname == "CONTAINS_OP"}
    return Work(
        instructions=sum(name not in _FREE for name in operations),
        counts=bool(called & _CHANGERS)
        or any(each.endswith("=") for each in operators)
        or bool(names("STORE_") & names("LOAD_") - {None}),
        acts=calls or any(name.startswith(("STORE_", "DELETE_", "YIELD")) for name in operations),
        allocates=makes_float
        or formats
        or any(itertools.starmap(_makes_object, pairs))
        or bool(called & _MAKERS)
        or any(name.startswith(_MAKING) for name in operations),
        is_slow=bool(called & _SLOW or (called & _SLOW_ON_ONE and max(arguments) < 2)),
        spins=is_idle and line[-1].opname == "JUMP_BACKWARD" and line[-1].argval >= line[0].offset,
        searches=tuple(name for name in searched if isinstance(name, str)),
    )


def _follows(before: dis.Positions, after: dis.Positions) -> bool:
    return before.end_lineno == after.lineno and (after.col_offset or 0) > (before.end_col_offset or 0)


def later_statements(code: CodeType) -> set[int]:
    """The offset of each statement that follows a call or a store on one line, as in `pin.off(); work(); pin.on()`."""
    found = set()
    for last, each in itertools.pairwise(dis.get_instructions(code)):
        before, after = last.positions, each.positions
        if last.opname in ("POP_TOP", "STORE_ATTR") and before and after and _follows(before, after):
            found.add(each.offset)
    return found


def lines(code: CodeType, statements: set[int]) -> dict[int, Work]:
    """For each offset, the work from there until another line begins, or one of its later `statements`."""
    runs: defaultdict[int, list[dis.Instruction]] = defaultdict(list)
    number, line = 0, None
    for each in dis.get_instructions(code):
        own = each.positions and each.positions.lineno
        number, line = number + (own != line or each.offset in statements), own
        runs[number].append(each)
    found = {}
    for run in runs.values():
        for index, each in enumerate(run):
            if not index or each.is_jump_target:
                work = _work(run[index:])
            found[each.offset] = work
    return found


def is_for_loop(code: CodeType, offset: int) -> bool:
    """Whether the loop whose turns begin at this offset is a `for`."""
    operations = (dis.opname[code.co_code[at]] for at in range(offset, len(code.co_code), 2))
    return next(name for name in operations if name != "EXTENDED_ARG") == "FOR_ITER"


def is_endless(code: CodeType, offset: int) -> bool:
    """Whether the loop whose turns begin at this offset tests nothing, as `while True: pass`."""
    rest = (each.opname for each in dis.get_instructions(code) if each.offset >= offset)
    return next(name for name in rest if name not in _FREE).startswith("JUMP_BACKWARD")
