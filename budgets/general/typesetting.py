"""Set a model's equations as they would be printed, so that a misplaced bracket shows."""

from contextlib import suppress
from decimal import Decimal

from documents.blocks import Brackets, Equation, Fraction, Paragraph, Power, Root, Symbol, Term
from documents.notation import written
from metrology.propagation import Model
from metrology.propagation.formula import Node

_DEEPEST = 8  # levels of fractions, powers and brackets that can still be read
_SUMS = {"+", "-", "negative"}


class _TooDeep(Exception):
    pass


def _symbol(name: str) -> Symbol:
    base, _bar, sub = name.partition("_")
    return Symbol(base, sub) if base and sub else Symbol("π" if name == "pi" else name)


def _terms(node: Node, level: int) -> list[Term]:
    if level > _DEEPEST:
        raise _TooDeep

    def inner(part: Node) -> list[Term]:
        return _terms(part, level + 1)

    def operand(part: Node, bracketed: set[str]) -> list[Term]:
        return [Brackets(inner(part))] if part.kind in bracketed else _terms(part, level)

    match node.kind, node.arguments:
        case "name", _:
            return [_symbol(node.text)]
        case "number", _:
            return [written(Decimal(node.text)) if node.value else "0"]
        case "negative", (a,):
            return ["−", *operand(a, _SUMS)]
        case "+", (a, b):
            return [*_terms(a, level), "+", *operand(b, _SUMS)]
        case "-", (a, b):
            return [*_terms(a, level), "−", *operand(b, _SUMS)]
        case "*", (a, b):
            return [*operand(a, {"+", "-"}), "·", *operand(b, _SUMS)]
        case "/", (a, b):
            return [Fraction(inner(a), inner(b))]
        case "^", (a, b):
            base = inner(a)
            is_bare = a.kind == "name" or (a.kind == "number" and "×" not in str(base[0]))
            return [Power(base if is_bare else [Brackets(base)], inner(b))]
        case "sqrt", (a,):
            return [Root(inner(a))]
    arguments = [term for each in node.arguments for term in (";", *inner(each))]
    return [node.kind, Brackets(arguments[1:])]


def typeset(model: Model, longest: int = 500) -> list[Equation | Paragraph]:
    """An equation that is too long or too deep to set is given as it was typed."""
    blocks: list[Equation | Paragraph] = []
    for name, tree in model.equations.items():
        blocks.append(Paragraph(f"{name} = {tree.text}"))
        if len(name) + len(tree.text) <= longest:
            with suppress(_TooDeep):
                blocks[-1] = Equation([_symbol(name), "=", *_terms(tree, 0)])
    return blocks
