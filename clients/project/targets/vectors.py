"""Writes a Cortex-M's vector table, with each handler that the driver defines in its place."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

CORE_HANDLERS = r"(?:NMI|SVC|PendSV|SysTick)_Handler|isr_(?:irq\d+|nmi|svcall|pendsv|systick)"
HANDLERS = rf"(?!HAL_)\w+_IRQHandler|{CORE_HANDLERS}"
_FIRST_IRQ = 16
_EXCEPTIONS = {"nmi": 2, "svc": 11, "svcall": 11, "pendsv": 14, "systick": 15}
_NUMBER = re.compile(r"\b(\w+)_IRQn\s*=\s*(\d+)")


def named_in(texts: Iterable[str]) -> set[str]:
    """The handlers of the interrupts that some code names, as in NVIC_EnableIRQ(TIM3_IRQn)."""
    return {
        f"{name}_IRQHandler" for text in texts for name in re.findall(r"\b(\w+)_IRQn\b(?!\s*=[^=])", text)
    }


def _place(handler: str, numbers: Mapping[str, int]) -> int | None:
    stem = handler.removeprefix("isr_").removesuffix("_IRQHandler").removesuffix("_Handler").lower()
    if stem in _EXCEPTIONS:
        return _EXCEPTIONS[stem]
    if handler.startswith("isr_irq"):
        return _FIRST_IRQ + int(stem.removeprefix("irq"))
    # Renode calls an STM32's TIM3 timer3.
    number = numbers.get(stem, numbers.get(re.sub(r"^tim(?=\d)", "timer", stem)))
    return None if number is None else _FIRST_IRQ + number


class Vectors(NamedTuple):
    """`source` is C. The `unplaced` handlers have no number, so the run crashes if their interrupt comes."""

    source: str
    unplaced: list[str]


def table(defined: Iterable[str], texts: Iterable[str], known: Mapping[str, int], interrupts: int) -> Vectors:
    """An interrupt's number is the `NAME_IRQn` in the `texts`, or else the one `known` for that name."""
    numbers = {name.lower(): number for name, number in known.items()}
    numbers |= {name.lower(): int(number) for text in texts for name, number in _NUMBER.findall(text)}
    names = ["ledtwin_stack", "ledtwin_reset"] + ["__unhandled_user_irq"] * (_FIRST_IRQ + interrupts - 2)
    unplaced = []
    for handler in sorted({name for name in defined if re.fullmatch(HANDLERS, name)}):
        if (place := _place(handler, numbers)) is not None and place < len(names):
            names[place] = handler
        else:
            unplaced.append(handler)
    source = (
        "".join(f"void {name}(void);\n" for name in dict.fromkeys(names))
        + '__attribute__((section(".ledtwin_vectors"))) void (*const ledtwin_vectors[])(void) = {\n'
        + "".join(f"    {name},\n" for name in names)
        + f"}};\nconst unsigned ledtwin_vector_count = {len(names)};\n"
    )
    return Vectors(source, unplaced)
