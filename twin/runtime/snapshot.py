"""A board's whole state as versioned data: a header line, then compressed JSON.

The JSON holds how to build the board, and the machine's state by field name, with rules and events by their
names. The header has the version of this wrapping, and the JSON that of the state, which `migrations` brings up
to date. zlib's checksum shows damage.
"""

import json
import zlib
from collections.abc import Callable
from typing import Any

from ledtwin.protocol import commands, limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError
from ledtwin.runtime import migrations, ranges, records
from ledtwin.runtime.circuit import Circuit

FORMAT = 1
MAGIC = b"ledtwin snapshot "
_NAMES = records.RULES | {code: f"event {name}" for code, name in records.EVENTS.items()}
_CODES = {name: code for code, name in _NAMES.items()}
_MOST_GROUPS = 1_000_000  # more than any board has records; each takes far more memory than text


def _renamed(state: dict[str, Any], table: dict[Any, Any]) -> dict[str, Any]:
    def record(r: dict[str, Any]) -> dict[str, Any]:
        return r | {"code": table[r["code"]], "about": table[r["about"]]}

    def tally(t: dict[str, Any]) -> dict[str, Any]:
        t = t if t["harms"] else t | {"first_harm": t["last"]}  # it means nothing yet
        return t | {key: record(t[key]) for key in ("last", "worst", "first_unclaimed", "first_harm")}

    def keyed(entries: dict[Any, Any], convert: Callable[[Any], Any]) -> dict[Any, Any]:
        return {table[key]: convert(entry) for key, entry in entries.items()}

    chips = [
        c | {"margins": keyed(c["margins"], dict), "tallies": keyed(c["tallies"], tally)}
        for c in state["chips"]
    ]
    return state | {"chips": chips, "records": [record(r) for r in state["records"]]}


def save(circuit: Circuit) -> bytes:
    origin = circuit.design.origin
    document = {
        "board": {"name": origin.name, "options": dict(origin.options), "source": origin.source},
        "faults": circuit.active_faults(),
        "allowed": sorted((chip, _NAMES[code]) for chip, code in circuit.ledger.allowed),
        "doubts": circuit.ledger.host.dump(),
        "notes": circuit.notes,
        "state_version": migrations.VERSION,
        "state": _renamed(circuit.machine.dump(), _NAMES),
    }
    return b"%s%d\n%s" % (MAGIC, FORMAT, zlib.compress(json.dumps(document, separators=(",", ":")).encode()))


def _unpack(data: bytes) -> Any:
    if len(data) > limits.SNAPSHOT:
        raise InputError(f"the snapshot is larger than the limit of {limits.SNAPSHOT} bytes")
    header, _, body = data.partition(b"\n")
    version = header.removeprefix(MAGIC)
    if version == header or not version.isdigit() or len(version) > 9:
        raise InputError("this is not a ledtwin snapshot: its header is missing or damaged")
    if int(version) != FORMAT:
        raise InputError(f"the snapshot is of format {int(version)}; this ledtwin reads format {FORMAT}")
    inflater = zlib.decompressobj()
    text = inflater.decompress(body, limits.SNAPSHOT_UNPACKED)
    if inflater.unconsumed_tail:
        raise InputError(f"the snapshot unpacks to more than the limit of {limits.SNAPSHOT_UNPACKED} bytes")
    if text.count(b"[") + text.count(b"{") > _MOST_GROUPS:
        raise InputError(f"the snapshot holds more than the limit of {_MOST_GROUPS} lists and tables")
    if not inflater.eof or inflater.unused_data:
        raise ValueError("it is cut short, or has bytes after its end")
    return json.loads(text)


def _state_version(document: dict[str, Any]) -> int:
    version = document.get("state_version", 1)
    if not isinstance(version, int) or version < 1:
        raise ValueError("state_version is out of range")
    if version > migrations.VERSION:
        raise InputError(
            f"the snapshot's state is of version {version}; this ledtwin reads up to version {migrations.VERSION}"
        )
    return version


def load(data: bytes) -> Circuit:
    try:
        document = _unpack(data)
        version, board = _state_version(document), document["board"]
        origin = m.NewBoard(str(board["name"]), commands.options(board["options"]), str(board["source"]))
        circuit = Circuit(origin, tuple(commands.fault(k, t, n or None) for k, t, n in document["faults"]))
        migrations.migrate(document["state"], version, circuit.design)
        state = _renamed(document["state"], _CODES)
        ranges.check(circuit, state)
        circuit.notes = list(dict.fromkeys([*map(str, document.get("notes", ())), *circuit.notes]))
        circuit.machine.load(state)
        circuit.ledger.allowed = {(int(chip), _CODES[rule]) for chip, rule in document["allowed"]}
        if "doubts" in document:
            circuit.ledger.host.load(document["doubts"])
    except KeyError as error:
        raise InputError(f"the snapshot is damaged: the key {error} is missing or unknown") from None
    except (
        zlib.error,
        ValueError,
        TypeError,
        IndexError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise InputError(f"the snapshot is damaged: {error}") from None
    return circuit
