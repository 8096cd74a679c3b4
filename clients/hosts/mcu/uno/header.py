"""The Uno's pins, by the names on its headers and in the ATmega328P's datasheet."""

from ledtwin.protocol.errors import InputError, quote

_HEADERS = [f"D{number}" for number in range(14)] + [f"A{number}" for number in range(6)]
_PORTS = [f"P{port}{bit}" for port, bits in (("D", 8), ("B", 6), ("C", 6)) for bit in range(bits)]
_NAMES = {
    word: name
    for number, (name, by_port) in enumerate(zip(_HEADERS, _PORTS, strict=True))
    for word in (name, str(number), f"D{number}", by_port)
}


def pin(word: str) -> str:
    if (found := _NAMES.get(word.upper())) is None:
        raise InputError(
            f"the Uno has no pin {quote(word)}; it has D0 to D13 and A0 to A5, "
            "or by port PD0 to PD7, PB0 to PB5 and PC0 to PC5"
        )
    return found
