"""All that a formula can do, each with its exact partial derivatives."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Operation(NamedTuple):
    apply: Callable[..., Any]
    partials: tuple[Callable[..., Any], ...]  # one for each argument
    fault: str = "is too large to calculate"  # why a result may not be a number


def _by_base(a: Any, b: Any) -> Any:
    return b * np.power(a, b - 1) if b else 0.0


def _by_exponent(a: Any, b: Any) -> Any:
    return 0.0 if a == 0 and b > 0 else np.power(a, b) * np.log(a)


_LOG = "takes the logarithm of a number that is not above zero"
_ARC = "has an argument outside −1 to 1"

OPERATORS = {
    "+": Operation(np.add, (lambda a, b: 1.0, lambda a, b: 1.0)),
    "-": Operation(np.subtract, (lambda a, b: 1.0, lambda a, b: -1.0)),
    "*": Operation(np.multiply, (lambda a, b: b, lambda a, b: a)),
    "/": Operation(np.divide, (lambda a, b: 1 / b, lambda a, b: -a / b / b), "divides by zero"),
    "^": Operation(
        np.power,
        (_by_base, _by_exponent),
        "is too large, divides by zero, or takes a fractional power of a negative number",
    ),
    "negative": Operation(np.negative, (lambda a: -1.0,)),
}
FUNCTIONS = {
    "sqrt": Operation(
        np.sqrt, (lambda a: 0.5 / np.sqrt(a),), "takes the root of a negative number"
    ),
    "exp": Operation(np.exp, (np.exp,)),
    "ln": Operation(np.log, (lambda a: 1 / a,), _LOG),
    "log": Operation(np.log, (lambda a: 1 / a,), _LOG),
    "log10": Operation(np.log10, (lambda a: 1 / (a * np.log(10)),), _LOG),
    "abs": Operation(np.abs, (np.sign,)),
    "sin": Operation(np.sin, (np.cos,)),
    "cos": Operation(np.cos, (lambda a: -np.sin(a),)),
    "tan": Operation(np.tan, (lambda a: 1 / np.cos(a) ** 2,)),
    "asin": Operation(np.arcsin, (lambda a: 1 / np.sqrt(1 - a * a),), _ARC),
    "acos": Operation(np.arccos, (lambda a: -1 / np.sqrt(1 - a * a),), _ARC),
    "atan": Operation(np.arctan, (lambda a: 1 / (1 + a * a),)),
    "atan2": Operation(
        np.arctan2, (lambda y, x: x / (x * x + y * y), lambda y, x: -y / (x * x + y * y))
    ),
    "sinh": Operation(np.sinh, (np.cosh,)),
    "cosh": Operation(np.cosh, (np.sinh,)),
    "tanh": Operation(np.tanh, (lambda a: 1 / np.cosh(a) ** 2,)),
}
OPERATIONS = OPERATORS | FUNCTIONS
