"""Writes a Cortex-M's vector table, with each handler that the driver defines in its place."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from elftools.elf.elffile import ELFFile

from ledtwin.protocol.errors import InputError

HANDLERS = r"\w+_IRQHandler|(?:NMI|SVC|PendSV|SysTick)_Handler|isr_(?:irq\d+|nmi|svcall|pendsv|systick)"
_FIRST_IRQ = 16
_EXCEPTIONS = {"nmi": 2, "svc": 11, "svcall": 11, "pendsv": 14, "systick": 15}
_NUMBER = re.compile(r"\b(\w+)_IRQn\s*=\s*(\d+)")


def _defined(objects: Iterable[Path]) -> set[str]:
    found = set()
    for path in objects:
        with path.open("rb") as file:
            for table in ELFFile(file).iter_sections("SHT_SYMTAB"):
                symbols = table.iter_symbols()  # type: ignore[attr-defined]
                found |= {each.name for each in symbols if each["st_shndx"] != "SHN_UNDEF"}
    return found


def _place(handler: str, numbers: Mapping[str, int]) -> int:
    stem = handler.removeprefix("isr_").removesuffix("_IRQHandler").removesuffix("_Handler").lower()
    if stem in _EXCEPTIONS:
        return _EXCEPTIONS[stem]
    if handler.startswith("isr_irq"):
        return _FIRST_IRQ + int(stem.removeprefix("irq"))
    # Renode calls an STM32's TIM3 timer3.
    if (number := numbers.get(stem, numbers.get(re.sub(r"^tim(?=\d)", "timer", stem)))) is None:
        name = f"{handler.removesuffix('_IRQHandler')}_IRQn"
        raise InputError(f'no header gives {name}, the number of {handler}; add "{name}=NUMBER" to `defines`')
    return _FIRST_IRQ + number


def table(objects: Iterable[Path], texts: Iterable[str], known: Mapping[str, int], interrupts: int) -> str:
    """C source. An interrupt's number is the `NAME_IRQn` in the `texts`, or else the one `known` for that name."""
    numbers = {name.lower(): number for name, number in known.items()}
    numbers |= {name.lower(): int(number) for text in texts for name, number in _NUMBER.findall(text)}
    names = ["ledtwin_stack", "ledtwin_reset"] + ["__unhandled_user_irq"] * (_FIRST_IRQ + interrupts - 2)
    for handler in sorted(name for name in _defined(objects) if re.fullmatch(HANDLERS, name)):
        if (place := _place(handler, numbers)) >= len(names):
            raise InputError(f"{handler}: this CPU has only {interrupts} interrupts")
        names[place] = handler
    return (
        "".join(f"void {name}(void);\n" for name in dict.fromkeys(names))
        + '__attribute__((section(".ledtwin_vectors"))) void (*const ledtwin_vectors[])(void) = {\n'
        + "".join(f"    {name},\n" for name in names)
        + f"}};\nconst unsigned ledtwin_vector_count = {len(names)};\n"
    )
