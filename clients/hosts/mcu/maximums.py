"""Tells whether a width could break a rule if it were longer on a real chip than it was here."""

from collections.abc import Sequence

from ledtwin.protocol.findings import Margin

Margins = Sequence[tuple[int, Margin]]  # the tightest width of each rule, with the slot that made it


def is_kept_maximum(margin: Margin) -> bool:
    return ".min" not in margin.rule and 0 <= margin.limit - margin.measured == margin.margin_ns


def may_have_maximum(slot: int, ns: int, margins: Margins) -> bool:
    """A width that is longer than each maximum's tightest is one that they do not apply to, such as a time off."""
    return any(own == slot and is_kept_maximum(margin) and ns <= margin.measured for own, margin in margins)
