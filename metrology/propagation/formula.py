"""Parse one formula into a tree. Nothing but the listed operations can come of it."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from metrology.propagation.operations import FUNCTIONS

MAX_NESTING = 30
MAX_DEPTH = 200  # of the tree, in which each term of a long sum is a level


class BudgetError(ValueError):
    """A model or its inputs cannot be used. The message names the place and the cause."""


@dataclass(frozen=True, eq=False)
class Node:
    """`kind` is "number", "name", or a key of OPERATIONS. `text` is as it was typed."""

    kind: str
    text: str
    arguments: tuple["Node", ...] = ()
    value: float = 0.0
    depth: int = field(default=1, repr=False)

    def names(self) -> list[str]:
        if self.kind == "name":
            return [self.text]
        return list(dict.fromkeys(name for each in self.arguments for name in each.names()))


_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = re.compile(rf"[^\W\d{_RAISED}][^\W{_RAISED}]*")
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:[eE][+\-−]?[0-9]+)?)"
    rf"|(?P<raised>⁻?[{_RAISED}]+)|(?P<name>{NAME.pattern})|(?P<sign>\*\*|\S))"
)
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "⋅": "*", "−": "-", "–": "-", "÷": "/", ";": ","}
_ADVICE = {
    "%": "Write 5 % as 0.05.",
    "√": "Write a root as sqrt(x).",
    "|": "Write a magnitude as abs(x).",
    **dict.fromkeys("[]{}", "Use round brackets, and leave units out of the model."),
    **dict.fromkeys("'′", "A name has only letters, digits and _."),
}
_PLAIN = str.maketrans(f"{_RAISED}⁻−,", "0123456789--.")


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.at, self.nesting = text, 0, 0
        self.tokens = []
        for match in _TOKEN.finditer(text):
            group = str(match.lastgroup)
            kind = _SPELLINGS.get(match[group], match[group]) if group == "sign" else group
            self.tokens.append(_Token(kind, match[group], *match.span(group)))
        self.tokens.append(_Token("end", "", len(text), len(text)))

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    def take(self, *kinds: str) -> _Token | None:
        if (token := self.next).kind not in kinds:
            return None
        self.at += 1
        return token

    def unexpected(self, wanted: str) -> BudgetError:
        token, before = self.next, self.text[: self.next.start].strip()[-20:]
        where = f"after “{before}”" if before else "at the start"
        if token.kind == "end":
            return BudgetError(f"{wanted} is missing {where}.")
        advice = _ADVICE.get(token.kind, f"{wanted} is needed there.")
        return BudgetError(f"“{token.text[:20]}” cannot stand {where}. {advice}")

    def node(self, kind: str, start: int, *arguments: Node) -> Node:
        depth = 1 + max(argument.depth for argument in arguments)
        if depth > MAX_DEPTH:
            raise BudgetError(f"More than {MAX_DEPTH} operations are chained. Split the equation.")
        return Node(kind, self.text[start : self.tokens[self.at - 1].end], arguments, depth=depth)

    def sum(self) -> Node:
        start, left = self.next.start, self.product()
        while sign := self.take("+", "-"):
            left = self.node(sign.kind, start, left, self.product())
        return left

    def product(self) -> Node:
        start, left = self.next.start, self.signed()
        while sign := self.take("*", "/"):
            left = self.node(sign.kind, start, left, self.signed())
        return left

    def signed(self) -> Node:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise BudgetError(
                f"Brackets, signs and powers are nested more than {MAX_NESTING} deep."
            )
        if sign := self.take("+", "-"):
            inner = self.signed()
            found = self.node("negative", sign.start, inner) if sign.kind == "-" else inner
        else:
            found = self.power()
        self.nesting -= 1
        return found

    def power(self) -> Node:
        start, base = self.next.start, self.atom()
        if raised := self.take("raised"):
            base = self.node("^", start, base, _number(raised.text))
        return self.node("^", start, base, self.signed()) if self.take("^") else base

    def closed(self) -> None:
        if not self.take(")"):
            raise self.unexpected("An operator or a closing bracket")

    def atom(self) -> Node:
        if token := self.take("number"):
            return _number(token.text)
        if self.take("("):
            inner = self.sum()
            self.closed()
            return inner
        if not (token := self.take("name")):
            raise self.unexpected("A number, a name or an opening bracket")
        return self.call(token) if self.take("(") else Node("name", token.text)

    def call(self, name: _Token) -> Node:
        if (function := name.text.lower()) not in FUNCTIONS:
            raise BudgetError(
                f"“{name.text[:40]}” is not a function. To multiply, write *. "
                f"The functions are {', '.join(FUNCTIONS)}."
            )
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.closed()
        if len(arguments) != (count := len(FUNCTIONS[function].partials)):
            takes = "one argument" if count == 1 else f"{count} arguments, parted by a semicolon"
            raise BudgetError(f"{function} takes {takes}.")
        return self.node(function, name.start, *arguments)


def _number(text: str) -> Node:
    plain = text.translate(_PLAIN)
    value = float(plain)
    if not math.isfinite(value) or (not value and plain.lower().partition("e")[0].strip("-0.")):
        raise BudgetError(f"The number {text[:30]} is too large or too small to calculate with.")
    return Node("number", plain, value=value)


def parse_formula(text: str) -> Node:
    """Parse with the usual precedence: -x^2 is -(x^2), and a^b^c is a^(b^c).

    >>> parse_formula("ρ·lambda² − 1,5 * Δt").names()
    ['ρ', 'lambda', 'Δt']
    """
    parser = _Parser(text)
    tree = parser.sum()
    if parser.next.kind != "end":
        raise parser.unexpected("An operator, such as *,")
    return tree
