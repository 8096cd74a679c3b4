"""Finds the nanosecond at which a net that the program listens to changes, for its pin interrupts."""

from ledtwin.clients.checks.rig import Rig
from ledtwin.clients.hosts.native.wired import WiredBoard
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError
from ledtwin.runtime.engine import Engine


class Senses:
    def __init__(self, board: m.NewBoard) -> None:
        self._board = board
        self._scout: Engine | None = None
        self._signals: dict[int, list[str]] = {}

    def _signals_of(self, engine: Rig, nets: list[str]) -> list[str]:
        """What to wait on. A net that several chips pull down can only be waited on chip by chip."""
        signals = [net for net in nets if not engine.names.readings[net].others]
        if len(signals) < len(nets):
            signals += [chip.prefix + pin for chip in engine.describe().chips for pin in chip.outputs]
        return signals

    def _first_change(self, engine: Rig, signals: list[str], until: int) -> int:
        """Found on a copy of the board, which does not know the lines to come and so stops short of the next."""
        self._scout = self._scout or Engine(self._board)
        until = min(until, limits.TIME, limits.TIME if engine.due is None else engine.due)
        mark = engine.checkpoint()
        for signal in signals:
            self._scout.rewind(mark)
            self._scout.execute(m.WaitFor(until - engine.now, signal, False))
            until = self._scout.now
        return until

    def watch(self, board: WiredBoard, mask: int, known: int, until: int, ahead: int) -> tuple[int, int, int]:
        """Answers the request of this name: the board's time, the levels then, and how long they will hold."""
        engine = board.hosted.engine
        nets = {1 << index: wire.net for index, wire in enumerate(board.wires) if mask >> index & 1}
        if mask not in self._signals:
            self._signals[mask] = self._signals_of(
                engine, [n for n in nets.values() if n not in board.supplies]
            )
        signals = self._signals[mask]
        board.used.update(net for net in nets.values() if net not in board.driven)

        def levels() -> int:
            return sum(bit for bit, net in nets.items() if board.supplies.get(net, engine.read(net)))

        if engine.tape and (own := tuple(net for net in nets.values() if net in board.driven)):
            board.perform(m.Read(own))  # a replay must see that the host was told these

        while (found := levels()) == known and engine.now < until:
            if len(signals) == 1:
                board.perform(m.WaitFor(until - engine.now, signals[0], False))
            else:
                board.reach(self._first_change(engine, signals, until))
            if board.refusal:
                raise InputError(board.refusal)
        quiet = self._first_change(engine, signals, engine.now + ahead) if ahead and found == known else 0
        return engine.now, found, max(quiet, engine.now + 1)
