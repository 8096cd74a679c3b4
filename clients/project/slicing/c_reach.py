"""Finds the pieces that the entry points reach, by their names.

Names are not resolved as a compiler would: `x.begin()` reaches the `begin` of every class that is kept. So it errs
towards keeping too much, which at worst fails to compile.
"""

from collections import defaultdict
from collections.abc import Iterable

from ledtwin.clients.project.slicing import c_writes
from ledtwin.clients.project.slicing.c_pieces import Piece
from ledtwin.clients.project.slicing.c_units import MEMBER, Key, Unit

# The standard library calls these of a class that it is given.
_CALLED_BY_LIBRARY = ("lock", "unlock", "try_lock", "value_type")

_Item = tuple[Unit, Piece]


class _Index:
    """The pieces of all units: by their keys, and by the class outside which they are defined."""

    def __init__(self, units: list[Unit]) -> None:
        self.by_key: dict[Key, list[_Item]] = defaultdict(list)
        self.by_class: dict[str, list[_Item]] = defaultdict(list)
        for unit in units:
            for piece in unit.pieces:
                for key in unit.keys(piece):
                    self.by_key[key].append((unit, piece))
                self.by_class[unit.class_of(piece)].append((unit, piece))

    def is_spare_overload(self, unit: Unit, piece: Piece, key: Key) -> bool:
        """One that takes an unknown type, where another of its name does not."""
        if not unit.declared[piece].is_function or not unit.lacks_a_type(piece):
            return False
        rivals = (
            other for home, other in self.by_key[key] if home is unit and unit.declared[other].is_function
        )
        return unit.declared[piece].is_operator or not all(map(unit.lacks_a_type, rivals))


class _Search:
    """A name that one unit reaches is wanted in the others too, unless theirs is private. Members are kept alike in all
    units, since a class must be the same in each."""

    def __init__(self, index: _Index) -> None:
        self._index = index
        self._kept: set[_Item] = set()
        self._waiting: list[_Item] = []
        self._wanted: set[tuple[Unit | None, Key]] = {(None, (MEMBER, name)) for name in _CALLED_BY_LIBRARY}
        self._classes: set[str] = set()

    def _keep(self, unit: Unit, piece: Piece) -> None:
        if (unit, piece) not in self._kept:
            self._kept.add((unit, piece))
            self._waiting.append((unit, piece))

    def _consider_member(self, unit: Unit, piece: Piece) -> None:
        if (unit, piece.owner) not in self._kept and unit.class_of(piece) not in self._classes:
            return
        keys = [key for key in unit.keys(piece) if (None, key) in self._wanted]
        if unit.comes_with_its_class(piece) or any(
            not self._index.is_spare_overload(unit, piece, key) for key in keys
        ):
            self._keep(unit, piece)

    def _want(self, user: Unit, key: Key) -> None:
        mark = (None if key[0] == MEMBER else user, key)
        if mark in self._wanted:
            return
        self._wanted.add(mark)
        found = self._index.by_key.get(key, [])
        if key[0] == MEMBER:
            for unit, piece in found:
                self._consider_member(unit, piece)
            return
        # The compiler finds the name here. The linker then finds it elsewhere, if here it is only declared, or weak.
        own = [piece for unit, piece in found if unit is user]
        is_private = any(user.declared[piece].is_static for piece in own)
        looks_elsewhere = not is_private and not (own and all(map(user.is_final, own)))
        for unit, piece in found:
            is_exported = unit.declared[piece].is_definition and not unit.declared[piece].is_static
            is_meant = unit is user or (looks_elsewhere and is_exported)
            if is_meant and not self._index.is_spare_overload(unit, piece, key):
                self._keep(unit, piece)

    def reached(self, roots: Iterable[_Item]) -> set[_Item]:
        for root in roots:
            self._keep(*root)
        while self._waiting:
            unit, piece = self._waiting.pop()
            for key in unit.uses(piece):
                self._want(unit, key)
            for member in piece.members:
                self._consider_member(unit, member)
            for name in unit.declared[piece].names - self._classes if piece.kind == "class" else ():
                self._classes.add(name)
                for home, member in self._index.by_class.get(name, ()):
                    self._consider_member(home, member)
        return self._kept


def _builds(more: set[_Item], kept: set[_Item]) -> bool:
    """Whether `more` uses no unknown name, and declares no function that nothing defines."""
    declared = [unit.declared[piece] for unit, piece in more | kept]
    defined = {name for each in declared if each.is_definition and each.is_function for name in each.names}
    return all(
        unit.knows_all_of(piece)
        and (not unit.declared[piece].is_function or unit.declared[piece].names <= defined)
        for unit, piece in more
    )


def _could_matter(reached: set[_Item], kept: set[_Item]) -> bool:
    """Whether code that reaches this much touches a pin, or a variable that kept code has too."""
    shared = (unit.declared[piece] for unit, piece in reached & kept)
    return any(each.is_definition and not each.is_function and not each.is_const for each in shared) or any(
        c_writes.touches_a_pin(*item) for item in reached
    )


def _needless_events(index: _Index, roots: list[_Item]) -> list[_Item]:
    """Those that use an unknown name, and have nothing to do with the light, as a display's thread."""
    events = {root: _Search(index).reached([root]) for root in roots if root[0].is_event(root[1])}
    broken = [
        root for root, own in events.items() if not all(unit.knows_all_of(piece) for unit, piece in own)
    ]
    kept = _Search(index).reached(root for root in roots if root not in broken) if broken else set()
    return [root for root in broken if not _could_matter(events[root], kept)]


def find_reached(units: list[Unit], keep: str) -> list[_Item]:
    """Fills in each unit's `kept`, and returns the events that it left out. `keep` matches the names that are needed
    though nothing calls them.

    Some objects and operators act though nothing names them. Each is kept if that adds nothing that cannot be built.
    """
    index = _Index(units)
    roots = [(unit, piece) for unit in units for piece in unit.roots(keep)]
    needless = _needless_events(index, roots)
    roots = [root for root in roots if root not in needless]
    kept = _Search(index).reached(roots)
    objects = [(unit, piece) for unit in units for piece in unit.objects() if (unit, piece) not in kept]
    unnamed = [each for each in objects if _could_matter(_Search(index).reached([each]), kept)]
    for root in [*unnamed, *((unit, piece) for unit in units for piece in unit.free_operators())]:
        with_it = _Search(index).reached([*roots, root])
        if _builds(with_it - kept, kept):
            roots, kept = [*roots, root], with_it
    for unit, piece in kept:
        unit.kept.add(piece)
    return [root for root in needless if root not in kept]
