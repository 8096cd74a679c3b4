"""The places where a driver writes a pin, so that `ledtwin test` can tell of those that no sequence reached."""

import re
from collections.abc import Iterator

from tree_sitter import Node

from ledtwin.clients.project.slicing import c_names
from ledtwin.clients.project.slicing.c_pieces import Piece
from ledtwin.clients.project.slicing.c_units import Unit

_CALLS = r"""
    digitalWrite\w* | analogWrite | ledcWrite\w* | ledcFade\w*
  | gpio_set_level | ledc_(?:update_duty|stop|fade_start|set_duty_and_update|set_fade_\w+_and_start)
  | rmt_transmit | rmt_write_items
  | gpio_pin_(?:set|toggle)\w* | pwm_set(?:_dt|_pulse_dt|_cycles|_pulse)?
  | gpiod?_set_(?:raw_)?value\w* | pwm_(?:apply\w*|config|enable|disable)
  | HAL_GPIO_(?:Write|Toggle)Pin | LL_GPIO_(?:SetOutput|ResetOutput|Toggle)Pin | LL_TIM_OC_SetCompareCH\d
  | gpio_put | pwm_set_(?:gpio|chan)_level | nrf_gpio_pin_(?:set|clear|write|toggle)
  | ledtwin_(?:write|release|pwm|pwm_inverted)
"""
_CALL = re.compile(_CALLS, re.X)
_REGISTER = re.compile(r"BSRR|ODR|CCR\d|OUTSET|OUTCLR")
_EITHER = re.compile(rf"\b(?:{_CALLS})\s*\( | ->\s*(?:{_REGISTER.pattern})\s*[|&^]?=(?!=)".encode(), re.X)
_SET_UP = re.compile(rb"(?:\b|_)(?:pinMode|(?i:gpio|pwm|led(?!twin)|backlight|regulator|HAL_TIM))\w*\s*\(")
_UNEVALUATED = ("sizeof_expression", "decltype", "ERROR")


def has_writes(unit: Unit, piece: Piece) -> bool:
    return piece.kind == "function" and bool(piece.body and _EITHER.search(unit.code, *piece.body))


def touches_a_pin(unit: Unit, piece: Piece) -> bool:
    """Whether it writes one, or sets one up."""
    start = piece.head[1] if piece.kind == "function" else piece.start
    calls = (pattern.search(unit.code, start, piece.end) for pattern in (_EITHER, _SET_UP))
    return piece.kind != "class" and any(calls)


def _is_write(node: Node) -> bool:
    if node.type == "call_expression":
        return bool(_CALL.fullmatch(c_names.text(node.children[0])))
    register = node.type == "assignment_expression" and node.children[0].child_by_field_name("field")
    return bool(register and _REGISTER.fullmatch(c_names.text(register)))


def _is_evaluated(node: Node | None) -> bool:
    while node and node.type not in _UNEVALUATED:
        node = node.parent
    return not node


def writes(unit: Unit, piece: Piece) -> Iterator[tuple[int, int]]:
    """The start and the end of each write that an expression can be put round."""
    if not has_writes(unit, piece) or b"constexpr" in unit.code[piece.start : piece.end].partition(b"(")[0]:
        return
    root, shift = c_names.parse(unit.code, piece, unit.is_cpp, with_body=True)
    for node in c_names.walk(root):
        if _is_write(node) and not node.has_error and _is_evaluated(node):
            yield node.start_byte + shift, node.end_byte + shift
