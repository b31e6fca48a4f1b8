"""An equation whose coefficients were typed from a certificate."""

from calibration.record import SENSOR_EQUATIONS, Certificate, Figures
from documents.i18n import gettext as _
from documents.notation import written
from metrology.curves import (
    MAX_DEGREE,
    CallendarVanDusen,
    Equation,
    FitError,
    Polynomial,
    SteinhartHart,
    stated_equation,
)

_POWERS = tuple(f"c{n}" for n in range(MAX_DEGREE + 1))
NAMES = {
    "callendar-van-dusen": ("R0", "A", "B", "C"),
    "steinhart-hart": ("a", "b", "c"),
    "polynomial": _POWERS,
    "polynomial-inverse": _POWERS,
}
# Wide bounds, which catch a lost sign or power of ten: the lowest, the highest and a usual value.
_USUAL = {
    "A": (3.7e-3, 4.1e-3, "3.9 × 10⁻³"),
    "B": (-9e-7, -3e-7, "−5.8 × 10⁻⁷"),
    "C": (-4e-11, 2e-11, "−4 × 10⁻¹²"),
    "a": (-1e-3, 4e-3, "1.1 × 10⁻³"),
    "b": (1e-4, 6e-4, "2.3 × 10⁻⁴"),
    "c": (-2e-6, 2e-6, "9 × 10⁻⁸"),
}


def shape_of(certificate: Certificate) -> Polynomial | CallendarVanDusen | SteinhartHart:
    given = certificate.coefficients
    if certificate.equation == "callendar-van-dusen":
        return CallendarVanDusen(below_zero="C" in given)
    if certificate.equation == "steinhart-hart":
        return SteinhartHart()
    return Polynomial(max([1, *map(_POWERS.index, given)]))


def names_of(certificate: Certificate) -> tuple[str, ...]:
    return NAMES[certificate.equation][: shape_of(certificate).size]


def typed_equation(certificate: Certificate) -> Equation:
    values = [float(certificate.coefficients[name]) for name in names_of(certificate)]
    low, high = float(certificate.low), float(certificate.high)
    inverse = certificate.equation.endswith("-inverse")
    return stated_equation(shape_of(certificate), values, low, high, inverse)


def fault_in(certificate: Certificate, figures: Figures) -> str:
    """Say why these coefficients cannot be used, if they cannot."""
    given, known = certificate.coefficients, NAMES[certificate.equation]
    if certificate.equation in SENSOR_EQUATIONS and not figures.is_resistance_thermometer:
        return _("That equation needs an instrument with values in °C and readings in Ω.")
    if given.keys() - set(known):
        return _("This equation's coefficients are %(names)s.") % {"names": ", ".join(known)}
    needed = [*names_of(certificate), *["C"] * ("C" in known and certificate.low < 0)]
    for name in needed:
        if name not in given:
            message = _("%(name)s is needed for this equation and range. If it is zero, type 0.")
            return message % {"name": name}
    try:
        equation = typed_equation(certificate)
    except FitError as error:
        return str(error)
    if "R0" in known and min(float(given["R0"]), equation.reading_range[0]) <= 0:
        return _("These coefficients give a resistance below zero. Check them and the range.")
    return ""


def doubts_about(certificate: Certificate) -> list[str]:
    message = _(
        "%(name)s is %(typed)s, where about %(usual)s is usual. Check its sign and its power of "
        "ten against the certificate."
    )
    return [
        message % {"name": name, "typed": written(x), "usual": _USUAL[name][2]}
        for name, x in sorted(certificate.coefficients.items())
        if name in _USUAL and not _USUAL[name][0] <= x <= _USUAL[name][1]
    ]
