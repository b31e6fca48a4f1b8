"""An equation whose coefficients were typed from a certificate."""

from calibration.record import Certificate
from metrology.curves import CallendarVanDusen, Equation, Polynomial, SteinhartHart, stated_equation


def shape_of(certificate: Certificate) -> Polynomial | CallendarVanDusen | SteinhartHart:
    given = certificate.coefficients
    if certificate.equation == "callendar-van-dusen":
        return CallendarVanDusen(below_zero="C" in given)
    if certificate.equation == "steinhart-hart":
        return SteinhartHart()
    return Polynomial(max(len(given) - 1, 1))


def names_of(certificate: Certificate) -> tuple[str, ...]:
    shape = shape_of(certificate)
    return (
        tuple(f"c{n}" for n in range(shape.size)) if isinstance(shape, Polynomial) else shape.names
    )


def typed_equation(certificate: Certificate) -> Equation:
    values = [float(certificate.coefficients[name]) for name in names_of(certificate)]
    low, high = float(certificate.low), float(certificate.high)
    inverse = certificate.equation.endswith("-inverse")
    return stated_equation(shape_of(certificate), values, low, high, inverse)
