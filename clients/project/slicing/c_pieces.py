"""Cuts preprocessed C or C++ into its declarations, by their brackets alone.

The parser then gets one at a time. Given a whole file, it would lose the good functions that follow a macro of an
absent header, and would spend seconds on a picture's array.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

_TEXT = rb"""R"(?P<fence>[^\s()\\"]*)\((?s:.*?)\)(?P=fence)"|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)+'"""
_DIGIT_SEPARATOR = rb"(?<=[0-9a-fA-F])'(?=[0-9a-fA-F])"
_LITERAL = re.compile(rb"""(?=[R"'])(?:%s|%s)""" % (_DIGIT_SEPARATOR, _TEXT))
_GROUP = rb"\((?:[^()]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))*\)"  # brackets, four deep
_DECORATION = re.compile(
    rb"\b(?:(?:__attribute__|alignas|_Alignas)\s*%s|__extension__|__restrict_*)" % _GROUP
)
_BRACKET = re.compile(rb"[{}();]")
# An attribute leaves a form feed. That is a space to the parser, but it can begin a piece.
_NEXT = re.compile(rb"[^ \t\r\n]")
_NAMESPACE = re.compile(rb'(inline\s+)?namespace\s*([\w:]*)\s*\{|extern\s*"[^"]*"\s*\{')
_ACCESS = re.compile(rb"(?:public|protected|private)\s*:")
_CLASS = re.compile(rb"\b(?:struct|class|union)\b")
_ENUM = re.compile(rb"\benum\b")
_TEMPLATE = re.compile(rb"\btemplate\s*<(?:[^<>]|<[^<>]*>)*>")
# A macro of an absent header, on lines of its own and with no semicolon. A name alone could be a function's type.
_LONE_MACRO = re.compile(
    rb"[A-Z_][A-Z0-9_]{2,}(?:[ \t]*%s[ \t]*\n(?=\s*[\w}])|[ \t]*\n(?=\s*(?:\}|\w+[\s*&]+[\w*&]|\w+:)))"
    % _GROUP
)


@dataclass(eq=False)
class Piece:
    """One declaration or definition. `body` is what lies within the braces of a function, class or initializer."""

    start: int
    end: int
    namespaces: tuple[str, ...]
    owner: "Piece | None"
    body: tuple[int, int] | None = None
    kind: str = "other"  # or, with a body: "function", "class", "enum"
    members: list["Piece"] = field(default_factory=list)

    @property
    def head(self) -> tuple[int, int]:
        return self.start, self.body[0] if self.body else self.end


def plain(code: bytes) -> bytes:
    """The same code at the same offsets, with empty literals, and with none of the attributes that trip the parser."""

    def emptied(match: re.Match[bytes]) -> bytes:
        return b"0" if match[0] == b"'" else b'"%s"' % (b" " * (len(match[0]) - 2))

    return _DECORATION.sub(lambda match: b"\f".ljust(len(match[0])), _LITERAL.sub(emptied, code))


def _kind(head: bytes) -> str:
    """Of a piece that has `head` before a brace."""
    head = _TEMPLATE.sub(b"", head)
    if b"=" in head.partition(b"(")[0] and b"operator" not in head:
        return "other"
    if b"(" in head:
        return "function"
    return "enum" if _ENUM.search(head) else "class" if _CLASS.search(head) else "other"


def _finish(code: bytes, piece: Piece, limit: int) -> None:
    """Find its end and its body."""
    depth = opened = 0
    for bracket in _BRACKET.finditer(code, piece.start, limit):
        if bracket[0] in b"{(":
            opened = opened if depth else bracket.end()
            depth += 1
        elif bracket[0] != b";":
            depth -= 1
        if depth < 0 or (not depth and bracket[0] == b";"):
            piece.end = bracket.start() if depth and bracket.start() > piece.start else bracket.end()
            return
        if depth or bracket[0] != b"}":
            continue
        if not piece.body:
            piece.kind = _kind(code[piece.start : opened - 1])
        if not piece.body or piece.kind == "function":  # a constructor's body follows its members' braces
            piece.body = opened, bracket.start()
        following = _NEXT.search(code, bracket.end(), limit)
        if piece.kind not in ("class", "enum") and not (following and following[0] in b";,{(.)"):
            piece.end = bracket.end()
            return


def split(
    code: bytes, start: int, end: int, namespaces: tuple[str, ...] = (), owner: Piece | None = None
) -> Iterator[Piece]:
    """The pieces of `plain` code. What opens or closes a namespace, and `public:`, are in none, so they always stay."""
    outer = []
    while first := _NEXT.search(code, start, end):
        start = first.start()
        if opening := _NAMESPACE.match(code, start, end):
            outer.append(namespaces)
            if opening[2] and not opening[1]:
                namespaces = (*namespaces, *opening[2].decode().split("::"))
            start = opening.end()
        elif first[0] == b"}":
            namespaces = outer.pop() if outer else namespaces
            start += 1
        elif label := _ACCESS.match(code, start, end):
            start = label.end()
        else:
            piece = Piece(start, end, namespaces, owner)
            if macro := _LONE_MACRO.match(code, start, end):
                piece.end = macro.end() - 1
            else:
                _finish(code, piece, end)
            if piece.body and piece.kind == "class":
                piece.members = list(split(code, *piece.body, namespaces, piece))
            yield piece
            start = piece.end
