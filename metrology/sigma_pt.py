"""The standard deviation for proficiency assessment, from a general model."""

import re
import unicodedata
from typing import Literal

SigmaRule = Literal["fixed", "relative", "horwitz", "robust", "none"]

_GRAMS = {"kg": 1e3, "100g": 1e2, "g": 1.0, "mg": 1e-3, "μg": 1e-6, "ug": 1e-6, "ng": 1e-9}
_GRAMS |= {"pg": 1e-12}
_SHARES = {"%": 1e-2, "%m/m": 1e-2, "%w/w": 1e-2, "wt%": 1e-2, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9}


class NoSigma(ValueError):
    """The rule gives no σ_pt for this measurand."""


def mass_fraction(unit: str) -> float | None:
    """Give the mass fraction that one of this unit is, if it is one.

    >>> mass_fraction("g/100 g"), mass_fraction("% (m/m)"), mass_fraction("mg/L")
    (0.01, 0.01, None)
    """
    plain = re.sub(r"[\s()]", "", unicodedata.normalize("NFKC", unit))
    over, _, under = plain.partition("/")
    if over in _GRAMS and under in _GRAMS:
        return _GRAMS[over] / _GRAMS[under]
    return _SHARES.get(plain)


def horwitz(value: float, unit: str) -> float:
    """Horwitz's function with Thompson's two ends (ISO 13528, 8.4), in the value's own unit.

    >>> round(horwitz(1.0, "mg/kg"), 2)
    0.16
    """
    if not (factor := mass_fraction(unit)):
        raise NoSigma("Horwitz’s function needs a unit of mass fraction, such as % or mg/kg")
    c = value * factor
    if not 0 < c <= 1:
        raise NoSigma("Horwitz’s function needs a mass fraction above 0 and up to 100 %")
    sigma = 0.22 * c if c < 1.2e-7 else 0.02 * c**0.8495 if c <= 0.138 else 0.01 * c**0.5
    return sigma / factor
