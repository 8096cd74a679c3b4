"""Small charts as SVG, which need no script: light against level, and dimming against IEEE 1789."""

import math
from collections.abc import Callable, Container, Iterator, Sequence

from ledtwin.clients.reports import dimming
from ledtwin.clients.reports.markup import Markup, tag
from ledtwin.protocol import units

_WIDTH, _HEIGHT = 640, 220
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 620, 12, 186
_DOTS = 70  # with more levels, only those that fail get one
Scale = Callable[[float], float]


def _scale(least: float, most: float, start: float, end: float, bend: Scale = float) -> Scale:
    span = bend(most) - bend(least) or 1
    return lambda value: start + (end - start) * (bend(min(most, max(least, value))) - bend(least)) / span


def _text(words: str, x: float, y: float, anchor: str = "middle") -> Markup:
    return tag("text", words, x=f"{x:.0f}", y=f"{y:.0f}", text_anchor=anchor)


def _line(name: str, points: Sequence[tuple[float, float]]) -> Markup:
    return tag(name, points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points))


def _dot(tone: str, x: float, y: float, title: str, size: int = 3) -> Markup:
    return tag(f"circle.{tone}", tag("title", title), cx=f"{x:.1f}", cy=f"{y:.1f}", r=str(size))


def _axes(across: dict[float, str], up: dict[float, str], title: str) -> Iterator[Markup]:
    for x, words in across.items():
        yield _line("polyline.rule", [(x, _TOP), (x, _BOTTOM)])
        yield _text(words, x, _BOTTOM + 15)
    for y, words in up.items():
        yield _line("polyline.rule", [(_LEFT, y), (_RIGHT, y)])
        yield _text(words, _LEFT - 6, y + 4, "end")
    yield _text(title, (_LEFT + _RIGHT) / 2, _HEIGHT - 3)


def _chart(label: str, *parts: Markup) -> Markup:
    return tag("svg.chart", *parts, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=label)


def light_against_level(curve: Sequence[tuple[int, float]], failed: Container[int]) -> Markup:
    first, last, most = curve[0][0], curve[-1][0], max(amps for _, amps in curve)
    x, y = _scale(first, last, _LEFT, _RIGHT), _scale(0, most, _BOTTOM, _TOP)
    levels = (round(first + (last - first) * quarter / 4) for quarter in range(5))
    up = {y(most * share): units.show(most * share, "A", 3) for share in (0, 0.5, 1)}
    marks: list[Markup] = []
    for level, amps in sorted(curve, key=lambda point: point[0] in failed):
        said = f"{level}: {units.show(amps, 'A', 4)}"
        if level in failed:  # a dot alone would be lost among its neighbours
            marks.append(_line("polyline.failing", [(x(level), _TOP), (x(level), _BOTTOM)]))
            marks.append(_dot("error", x(level), y(amps), said, 4))
        elif len(curve) <= _DOTS:
            marks.append(_dot("pass", x(level), y(amps), said, 2))
    title = "light against level" + (
        "; red levels fail" if any(level in failed for level, _ in curve) else ""
    )
    return _chart(
        "Light against level",
        *_axes({x(level): str(level) for level in levels}, up, title),
        _line("polyline.curve", [(x(level), y(amps)) for level, amps in curve]),
        *marks,
    )


def against_ieee_1789(found: Sequence[dimming.Dimming]) -> Markup:
    x, y = _scale(10, 1e5, _LEFT, _RIGHT, math.log10), _scale(0.001, 1, _BOTTOM, _TOP, math.log10)

    def under(line: tuple[float, float], tone: str) -> Markup:
        corners = (10, dimming.KNEE - 1e-6, dimming.KNEE, 1 / line[1], 1e5)
        points = [(x(hertz), y(dimming.allowed(line, hertz))) for hertz in corners]
        return _line(f"polygon.{tone}", [*points, (_RIGHT, _BOTTOM), (_LEFT, _BOTTOM)])

    across = {x(10**power): units.show(10**power, "Hz") for power in range(1, 6)}
    up = {y(10**-power): f"{100 / 10**power:g} %" for power in range(4)}
    return _chart(
        "Flicker against frequency",
        under(dimming.LOW_RISK, "warning"),
        under(dimming.NO_EFFECT, "pass"),
        *_axes(
            across, up, "flicker against frequency; amber is low risk, and green has no observable effect"
        ),
        *(_dot("point", x(each.hertz), y(each.flicker), each.standing, 5) for each in found),
    )
