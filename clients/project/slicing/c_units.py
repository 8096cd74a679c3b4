"""One source file with its headers: its pieces, the names that find each, and the names that each needs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from ledtwin.clients.project.entry_code import PROGRAM_STARTS, RENAMED
from ledtwin.clients.project.slicing import c_names
from ledtwin.clients.project.slicing.c_pieces import Piece, plain, split
from ledtwin.clients.project.slicing.c_preprocessing import Preprocessed

# All that follows this declaration is the entry points' own code.
ENTRY_FOLLOWS = "extern int ledtwin_entry_follows;"
# A key is a namespace and a name in it. These stand for the outermost namespace, for any class, and for the namespaces
# of a call's arguments, where C++ also looks.
_GLOBAL, MEMBER, _OF_ARGUMENTS = "", ".", "()"
_USING_NAMESPACE = re.compile(rb"\busing\s+namespace\s+(?:\w*\s*::\s*)*(\w+)")
# A constructor, or an entry in one of a HAL's tables.
_ATTRIBUTE = rb"(?:__attribute__\s*\(\(|\[\[)[^;{]*\b_*"
_RUNS_BY_ITSELF = re.compile(_ATTRIBUTE + rb'(?:constructor_*\b|section_*\s*\(\s*"ledtwin)')
_HANDLER = re.compile(r"__vector_\d+|HAL_\w+Callback|Error_Handler|SysTick_Handler")
_WEAK = re.compile(_ATTRIBUTE + rb"weak_*\b")
_WEAK_BY_PRAGMA = re.compile(rb"^#pragma weak (\w+)", re.M)
_ALWAYS_KEPT = re.compile(rb'_*asm_*\b|[^(]*\boperator\s*"')  # assembly, and the suffix of a literal
_NAMED_BY_ATTRIBUTE = re.compile(rb'\(\s*_*(?:alias|cleanup)_*\s*\(\s*"?(\w+)')
_PROTOTYPE = re.compile(rb"^\w[\w *]*?\b(\w+)\(", re.M)
_OBJECT = re.compile(rb"\b(?:extern|static|inline) \w+ (\w+)(?:;| __attribute__)")
_KEYWORDS = {"void", "bool", "char", "int", "float", "double"}

Key = tuple[str, str]


def _with_members(pieces: Iterable[Piece]) -> Iterator[Piece]:
    for piece in pieces:
        yield piece
        yield from _with_members(piece.members)


class Unit:
    """One source file with its headers."""

    def __init__(self, preprocessed: Preprocessed, is_cpp: bool) -> None:
        self.preprocessed, self.is_cpp = preprocessed, is_cpp
        self.code = plain(preprocessed.users_code)
        self.pieces = list(_with_members(split(self.code, 0, len(self.code))))
        self.declared = {piece: c_names.declared(self.code, piece, is_cpp) for piece in self.pieces}
        self.kept: set[Piece] = set()
        self._used: dict[Piece, c_names.Used] = {}
        self.namespaces = {name for piece in self.pieces for name in piece.namespaces}
        self.opened = {name.decode() for name in _USING_NAMESPACE.findall(self.code)}
        self._names = set(self.namespaces)
        # In order, so that another name for an unknown type stays unknown.
        for piece, found in self.declared.items():
            if not (found.is_alias and self.lacks_a_type(piece)):
                self._names |= found.names | found.parameters

    @cached_property
    def _platform_words(self) -> set[bytes]:
        return set(c_names.WORD.findall(self.preprocessed.text_of("ours", "system")))

    def platform_has(self, name: str) -> bool:
        return name.encode() in self._platform_words or name.startswith("__") or name in _KEYWORDS

    def _knows(self, name: str) -> bool:
        return name in self._names or self.platform_has(name)

    def lacks_a_type(self, piece: Piece) -> bool:
        """Whether its head names a type that nothing declares."""
        return not all(map(self._knows, self.declared[piece].types))

    @cached_property
    def _weak_by_pragma(self) -> set[str]:
        return {name.decode() for name in _WEAK_BY_PRAGMA.findall(self.preprocessed.text)}

    def is_final(self, piece: Piece) -> bool:
        """Whether it is a definition that no other file's can replace."""
        found = self.declared[piece]
        is_weak = _WEAK.search(self.preprocessed.text, *piece.head) or found.names & self._weak_by_pragma
        return found.is_definition and not is_weak

    def class_of(self, piece: Piece) -> str:
        """The class of a member that is defined outside it."""
        scope = self.declared[piece].scope
        return "" if scope in self.namespaces or piece.owner else scope

    def is_member(self, piece: Piece) -> bool:
        return bool(piece.owner or self.class_of(piece))

    def keys(self, piece: Piece) -> list[Key]:
        found = self.declared[piece]
        if self.is_member(piece):
            scope = _OF_ARGUMENTS if found.is_friend and found.is_definition else MEMBER
            return [(scope, name) for name in found.names]
        namespace = found.scope or (piece.namespaces or (_GLOBAL,))[-1]
        # Nothing names an operator, so it goes with the types that it works on.
        keys = [(namespace, name) for name in (found.types if found.is_operator else found.names)]
        if found.is_function and namespace and found.types & self._names_in[namespace]:
            keys += [(_OF_ARGUMENTS, name) for name in found.names]
        return keys

    @cached_property
    def _names_in(self) -> dict[str, set[str]]:
        """By namespace."""
        names: dict[str, set[str]] = defaultdict(set)
        for piece in self.pieces:
            for namespace in piece.namespaces:
                names[namespace] |= self.declared[piece].names
        return names

    @cached_property
    def _classes_by_name(self) -> dict[str, Piece]:
        return {name: piece for piece in self.pieces if piece.members for name in self.declared[piece].names}

    def class_named(self, names: Iterable[str]) -> Piece | None:
        return next(filter(None, map(self._classes_by_name.get, names)), None)

    def _fellow_members(self, piece: Piece) -> set[str]:
        """Within a method, the names of its class's members hide those outside."""
        owner = piece.owner or self.class_named([self.class_of(piece)])
        if not owner or piece.kind != "function":
            return set()
        return {name for member in owner.members for name in self.declared[member].names} - self.classes

    @cached_property
    def _platforms_objects(self) -> set[str]:
        """Those of the platform's classes, such as `Serial` or a `Ticker`. Their methods are none of the user's."""
        theirs = {name.decode() for name in _OBJECT.findall(self.preprocessed.text_of("ours", "system"))}
        own: set[str] = set()
        for piece, found in self.declared.items():
            is_theirs = found.types and not found.types & self._names and piece.kind != "class"
            (theirs if is_theirs else own).update(found.names)
        return theirs - own

    def _used_by(self, piece: Piece) -> c_names.Used:
        if piece not in self._used:
            root, _ = c_names.parse(self.code, piece, self.is_cpp, with_body=piece.kind != "class")
            self._used[piece] = c_names.used(root)
        return self._used[piece]

    def uses(self, piece: Piece) -> Iterator[Key]:
        found = self._used_by(piece)
        visible = {_GLOBAL, *piece.namespaces, *self.opened, *self.declared[piece].scopes}
        fellows = self._fellow_members(piece)
        if self.is_member(piece):
            visible.add(MEMBER)
        named = _NAMED_BY_ATTRIBUTE.findall(self.preprocessed.text, piece.start, piece.end)
        for name in found.names | {name.decode() for name in named}:
            yield from ((scope, name) for scope in ({MEMBER} if name in fellows else visible))
        yield from ((_OF_ARGUMENTS, name) for name in (found.calls & found.names) - fellows)
        yield from ((MEMBER, name) for name in found.members)
        yield from ((MEMBER, name) for owner, name in found.dotted if owner not in self._platforms_objects)
        for scope, name in found.qualified:
            if scope == _GLOBAL or scope in self.namespaces:
                yield from ((each, name) for each in (scope, *self.opened))
            elif scope in self._names:  # a class, or another name for a namespace
                yield from ((each, name) for each in (MEMBER, *self.namespaces))
            else:  # perhaps a template's parameter
                yield MEMBER, name
        for name in found.calls & self.classes:  # `Light(5)` looks like a call, and makes an object
            yield from ((MEMBER, name), (MEMBER, f"~{name}"))

    @cached_property
    def classes(self) -> set[str]:
        return set(self._classes_by_name)

    def _uses_unknown_names(self, piece: Piece) -> bool:
        return not all(map(self._knows, self._used_by(piece).names))

    def knows_all_of(self, piece: Piece) -> bool:
        """Whether something declares each name in it, those of members too."""
        found = self._used_by(piece)
        parts = {name for pair in found.dotted | found.qualified for name in pair} | found.members
        return all(self._knows(name.lstrip("~")) for name in found.names | parts if name.lstrip("~"))

    @cached_property
    def _unbuildable_classes(self) -> set[str]:
        """Those with an unknown base, or with a constructor that uses an unknown name."""
        unbuildable: set[str] = set()
        for piece in self.pieces:
            names = self.declared[piece].names & self.classes
            if names and (
                self._uses_unknown_names(piece) if piece.kind == "function" else self.lacks_a_type(piece)
            ):
                unbuildable |= names
        return unbuildable

    def comes_with_its_class(self, piece: Piece) -> bool:
        """A field does if it can be built, since its constructor may mask interrupts or set a pin."""
        found = self.declared[piece]
        if found.is_field:
            return not self._uses_unknown_names(piece) and (
                found.is_pointer or not found.types & self._unbuildable_classes
            )
        if found.is_operator:
            return not self.lacks_a_type(piece)
        # It may override a method that the platform calls, as `write` does in a class made from Arduino's `Print`.
        bases = self.declared[piece.owner].types - self._names if piece.owner else ()
        return (
            found.is_function
            and any(map(self.platform_has, bases))
            and any(map(self.platform_has, found.names))
        )

    def _is_root(self, piece: Piece, keep: str) -> bool:
        found, head = self.declared[piece], piece.head
        if _RUNS_BY_ITSELF.search(self.preprocessed.text, *head) or _ALWAYS_KEPT.match(self.code, *head):
            return True
        if using := _USING_NAMESPACE.match(self.code, *head):
            return self._knows(using[1].decode())
        if not found.is_definition:
            return False
        is_hook = (
            found.names & self._hooks and found.is_function and not (found.is_static or piece.namespaces)
        )
        return bool(is_hook) or any(re.fullmatch(keep, name) for name in found.names)

    @cached_property
    def _hooks(self) -> set[str]:
        """The functions of our HAL's headers. The HAL calls a program's own in place of its own, as with `yield`."""
        names = {name.decode() for name in _PROTOTYPE.findall(self.preprocessed.text_of("ours"))}
        return {name for name in names if name.removeprefix(RENAMED) not in PROGRAM_STARTS}

    def is_event(self, root: Piece) -> bool:
        """Whether it is a thread, a start-up function or a handler, which no call of the driver's waits for."""
        is_handler = any(map(_HANDLER.fullmatch, self.declared[root].names))
        return is_handler or bool(_RUNS_BY_ITSELF.search(self.preprocessed.text, *root.head))

    def objects(self) -> Iterator[Piece]:
        """The variables that C++ may run code for before `main`: a constructor, or a call that gives the value."""
        for piece, found in self.declared.items() if self.is_cpp else ():
            is_variable = found.is_definition and not found.is_function and not piece.owner
            has_call = self.code.find(b"(", piece.start, piece.end) >= 0
            if is_variable and (has_call or (found.types | found.names) & self.classes):
                yield piece

    def free_operators(self) -> Iterator[Piece]:
        """Those that go with no type of the user's, such as `operator new` or a template for any type."""
        for piece, found in self.declared.items():
            if found.is_operator and not self.is_member(piece) and not found.types & self._names:
                yield piece

    def roots(self, keep: str) -> Iterator[Piece]:
        """The entry points, and what runs though no code of the user's calls it."""
        entry = self.code.rfind(ENTRY_FOLLOWS.encode())
        for piece in self.pieces:
            if piece.start >= entry or (not self.is_member(piece) and self._is_root(piece, keep)):
                yield piece
