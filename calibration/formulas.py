"""Write an equation with as many digits as it needs."""

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal, localcontext

import numpy as np

from calibration.noise import NOISE, without_noise
from documents.i18n import gettext as _
from documents.notation import power_of_ten, written
from metrology.curves import CallendarVanDusen, Curve, PowerLaw, Sensor, Shape, SteinhartHart


def _meaningful(curve: Curve, t: list[Decimal], least: float) -> list[float]:
    """Give the coefficients, with zero for one that moves the curve by no more than `least`."""
    c = [*map(Decimal, curve.coefficients)]
    if isinstance(curve.shape, PowerLaw):
        return [*map(float, c)]
    whole = [_evaluated(curve.shape, c, each) for each in t]
    for n in range(len(c)):
        without = [*c[:n], Decimal(0), *c[n + 1 :]]
        with suppress(ArithmeticError):
            pairs = zip(t, whole, strict=True)
            if all(abs(_evaluated(curve.shape, without, at) - v) <= least for at, v in pairs):
                c = without
    return [*map(float, c)]


def _last_digit(figures: Iterable[float]) -> float:
    """Give the step of the figures' last digit, as a share of the largest of them."""
    digits = [Decimal(f"{each:.15g}") for each in figures if each]
    if not digits:
        return 0.0
    return 10.0 ** min(int(x.as_tuple().exponent) for x in digits) / float(max(map(abs, digits)))


def printed_coefficients(curve: Curve) -> list[Decimal]:
    """Keep enough digits to give the curve to a hundredth of its uncertainty.

    Points that lie exactly on the curve give it none, so their last digit takes its place.
    """
    t = np.linspace(curve.t.min(), curve.t.max(), 15)
    values, u = curve.at(t)
    size = float(np.abs(values).max())
    least = NOISE * size
    if not without_noise(curve).covariance.any():
        u = np.full_like(u, size * min(_last_digit(curve.t), _last_digit(curve.v)))
    allowed = np.maximum(u / 100, least)
    exact = _meaningful(curve, [*map(Decimal, t)], least / 2)
    for digits in range(4, 18):
        c = [Decimal(f"{each:.{digits - 1}e}") if each else Decimal(0) for each in exact]
        with localcontext(prec=60):
            printed = [float(_evaluated(curve.shape, c, Decimal(each))) for each in t]
        if (np.abs(printed - values) <= allowed).all():
            break
    return c


def _evaluated(shape: Shape, c: list[Decimal], t: Decimal) -> Decimal:
    if isinstance(shape, PowerLaw):
        return c[0] * t ** c[1]
    if isinstance(shape, SteinhartHart):
        return 1 / (c[0] + c[1] * t.ln() + c[2] * t.ln() ** 3) - Decimal("273.15")
    if isinstance(shape, CallendarVanDusen):
        cold = c[3] * (t - 100) * t**3 if shape.below_zero and t < 0 else 0
        return c[0] * (1 + c[1] * t + c[2] * t**2 + cold)
    return sum((each * t**n for n, each in enumerate(c) if n), c[0])


def _sensor_equation(shape: Sensor, c: list[Decimal]) -> str:
    if isinstance(shape, SteinhartHart):
        formula = "1/(x + 273.15) = a + b·ln y + c·(ln y)³"
    elif shape.below_zero:
        formula = _("y = R0·(1 + A·x + B·x² + C·(x − 100)·x³), the C term below 0 °C only")
    else:
        formula = "y = R0·(1 + A·x + B·x²)"
    values = (f"{name} = {written(each)}" for name, each in zip(shape.names, c, strict=True))
    return "; ".join([formula, *values])


def formula_of(shape: Shape, inverse: bool, c: list[Decimal]) -> str:
    v, t = "xy" if inverse else "yx"
    if isinstance(shape, Sensor):
        return _sensor_equation(shape, c)
    if isinstance(shape, PowerLaw):
        return f"{v} = {written(c[0])}·{t}^{written(c[1])}"
    powers = ["", f"·{t}", *(f"·{t}{power_of_ten(n)[2:]}" for n in range(2, len(c)))]
    terms = [written(each) + power for each, power in zip(c, powers, strict=True)]
    return f"{v} = " + " + ".join(terms[shape.through_origin :]).replace("+ −", "− ")


def equation_of(curve: Curve) -> str:
    return formula_of(curve.shape, curve.inverse, printed_coefficients(curve))


def coefficient_names(curve: Curve) -> list[str]:
    if isinstance(curve.shape, Sensor):
        return list(curve.shape.names)
    letter = "d" if isinstance(curve.shape, PowerLaw) else "c"
    return [f"{letter}{n}" for n in range(len(curve.coefficients))]
