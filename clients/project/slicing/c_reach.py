"""Finds the pieces that the entry points reach, by their names.

Names are not resolved as a compiler would: `x.begin()` reaches the `begin` of every class that is kept. So it may keep
too much, which at worst fails to compile. Where it keeps too little, a name is missing and the compiler says so.
"""

from collections import defaultdict

from ledtwin.clients.project.slicing.c_pieces import Piece
from ledtwin.clients.project.slicing.c_units import MEMBER, Key, Unit

# The standard library calls these of a class that it is given.
_CALLED_BY_LIBRARY = ("lock", "unlock", "try_lock", "value_type")


class _Search:
    """A name that one unit reaches is wanted in the others too, unless theirs is private. Members are kept alike in all
    units, since a class must be the same in each."""

    def __init__(self, units: list[Unit]) -> None:
        self.units = units
        self.waiting: list[tuple[Unit, Piece]] = []
        self.wanted: set[tuple[Unit | None, Key]] = set()
        self.index: dict[Key, list[tuple[Unit, Piece]]] = defaultdict(list)
        self.defined_outside: dict[str, list[tuple[Unit, Piece]]] = defaultdict(list)
        self.classes: set[str] = set()
        for unit in units:
            for piece in unit.pieces:
                for key in unit.keys(piece):
                    self.index[key].append((unit, piece))
                self.defined_outside[unit.class_of(piece)].append((unit, piece))

    def keep(self, unit: Unit, piece: Piece) -> None:
        if piece not in unit.kept:
            unit.kept.add(piece)
            self.waiting.append((unit, piece))

    def _is_spare_overload(self, unit: Unit, piece: Piece, key: Key) -> bool:
        """One that takes an unknown type, where another of its name does not."""
        if not unit.declared[piece].is_function or not unit.lacks_a_type(piece):
            return False
        rivals = (
            other for home, other in self.index[key] if home is unit and unit.declared[other].is_function
        )
        return unit.declared[piece].is_operator or not all(map(unit.lacks_a_type, rivals))

    def _consider_member(self, unit: Unit, piece: Piece) -> None:
        if piece.owner not in unit.kept and unit.class_of(piece) not in self.classes:
            return
        keys = [key for key in unit.keys(piece) if (None, key) in self.wanted]
        if unit.comes_with_its_class(piece) or any(
            not self._is_spare_overload(unit, piece, key) for key in keys
        ):
            self.keep(unit, piece)

    def want(self, user: Unit, key: Key) -> None:
        mark = (None if key[0] == MEMBER else user, key)
        if mark in self.wanted:
            return
        self.wanted.add(mark)
        found = self.index.get(key, [])
        if key[0] == MEMBER:
            for unit, piece in found:
                self._consider_member(unit, piece)
            return
        own = [user.declared[piece] for unit, piece in found if unit is user]
        # The compiler finds the name here. The linker then finds it elsewhere, if it is only declared here.
        looks_elsewhere = not (own and all(each.is_definition for each in own)) and not any(
            e.is_static for e in own
        )
        for unit, piece in found:
            is_exported = unit.declared[piece].is_definition and not unit.declared[piece].is_static
            is_meant = unit is user or (looks_elsewhere and is_exported)
            if is_meant and not self._is_spare_overload(unit, piece, key):
                self.keep(unit, piece)

    def run(self) -> None:
        while self.waiting:
            unit, piece = self.waiting.pop()
            for key in unit.uses(piece):
                self.want(unit, key)
            for member in piece.members:
                self._consider_member(unit, member)
            for name in unit.declared[piece].names - self.classes if piece.kind == "class" else ():
                self.classes.add(name)
                for home, member in self.defined_outside.get(name, ()):
                    self._consider_member(home, member)


def find_reached(units: list[Unit], keep: str) -> None:
    """Fills in each unit's `kept`. `keep` matches the names that are needed though nothing calls them."""
    search = _Search(units)
    for unit in units:
        for name in _CALLED_BY_LIBRARY:
            search.want(unit, (MEMBER, name))
        for piece in unit.roots(keep):
            search.keep(unit, piece)
    search.run()
