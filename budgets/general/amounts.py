"""Amounts as data sheets give them: "24 mK", "20 ppm", "0.02 % + 2 digits", "0.005 % of 10 V"."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

from budgets.general.json_values import number
from documents.i18n import gettext as _
from documents.notation import typed
from documents.units import Conversion, conversion, is_part_of, is_ratio, is_share
from documents.units.dimensions import measure
from documents.values import BadValue, quoted, unit_key

_NUMBER_AND_UNIT = re.compile(
    r"([+−-]?[.,]?[0-9][0-9.,\xa0\u202f ]*"
    r"(?:[eE][+−-]?[0-9]+|[x×*·] ?10 ?(?:\^ ?[+−-]?[0-9]+|⁻?[⁰¹²³⁴-⁹]+))?)\s*(\D.*)"
)
_PLUS = re.compile(r"(?<![0-9.][eE])(?<!\^)\+")
_DIGITS = re.compile(r"digits?|dgts?\.?|counts?|lsd", re.IGNORECASE)
_READING = re.compile(r"\s*\b(of )?(the )?(reading|rdg\.?|value)$", re.IGNORECASE)
_RANGE = re.compile(r"(?<!\w)(range|span|full[ -]scale|f\.?s\.?)$", re.IGNORECASE)


def number_and_unit(text: str) -> tuple[Decimal, str]:
    """Part a number from the unit that may follow it.

    >>> number_and_unit("4,5e1mg"), number_and_unit("2.5e-7")
    ((Decimal('45'), 'mg'), (Decimal('2.5E-7'), ''))
    """
    try:
        return number(text), ""
    except ValueError as error:
        found = _NUMBER_AND_UNIT.fullmatch(text.strip())
        if not found or found[2][0] in ".,+-− ":
            raise BadValue(str(error)) from error
    try:
        return number(found[1].strip()), found[2].strip()
    except ValueError as error:
        raise BadValue(str(error)) from error


def _conversion(stated: str, unit: str, converts: bool, difference: bool) -> Conversion:
    if not stated or (unit and unit_key(stated) == unit_key(unit)):
        return Conversion()
    words = {"stated": quoted(stated), "unit": unit or _("the value's unit")}
    if not converts:
        # Told only to drop the unit, someone would turn 45 mg into 45 g.
        message = _(
            "Units are not converted in this budget. Give the figure in %(unit)s, not in "
            "%(stated)s, or turn on “Convert units” (convert_units in a file)."
        )
    elif not unit:
        message = _("The input has no unit, so %(stated)s cannot be converted to it.")
    elif found := conversion(stated, unit, difference=difference):
        return found
    else:
        message = _("%(stated)s cannot be converted to %(unit)s, the input's unit.")
    raise BadValue(message % words)


def in_unit(text: str, unit: str, converts: bool, difference: bool) -> str:
    """Give a value, which may end in a unit, as a number in an input's unit.

    >>> in_unit("293.15 K", "°C", True, False), in_unit("24 mK", "°C", True, True)
    ('20.00', '0.024')
    """
    x, stated = number_and_unit(text)
    found = _conversion(stated, unit, converts, difference)
    if found == Conversion():
        return typed(x)
    exact = found.exact(x)
    # The rounded figure keeps the typed digits, but serves only where it is exact.
    return typed(found(x)) if found(x) == exact else repr(float(exact))


@dataclass
class AmountReader:
    """Reads the amounts of one input. A temperature in an amount is a difference."""

    value: float
    unit: str
    converts: bool
    digit: float | None = None
    others: Mapping[str, tuple[float, str]] = field(default_factory=dict)  # values and units
    is_share_of_zero: bool = False  # of the amount that was read last
    is_per_cent_of_per_cent: bool = False

    def read(self, text: str) -> float:
        """Give an amount in the input's unit. Its terms add linearly, as a data sheet means.

        >>> round(AmountReader(10, "V", True, 0.001).read("±(0.02 % + 2 digits)"), 9)
        0.004
        """
        self.is_share_of_zero = self.is_per_cent_of_per_cent = False
        with suppress(ValueError):
            return self._positive(number(text))
        text = re.sub(r"^(±|\+/-)\s*", "", text.strip())
        if text[:1] + text[-1:] == "()":
            text = text[1:-1]
        total = sum(self._term(term.strip()) for term in _PLUS.split(text.removeprefix("+")))
        self.is_share_of_zero &= not total
        return total

    @staticmethod
    def _positive(x: Decimal) -> float:
        if x < 0:
            raise BadValue(_("An uncertainty cannot be negative."))
        return float(x)

    def _step(self, stated: str) -> float:
        return float(_conversion(stated, self.unit, self.converts, difference=True).factor)

    def _term(self, text: str) -> float:
        bare = _READING.sub("", text)
        if _RANGE.search(bare) and bare.rpartition(" of ")[2] not in self.others:
            message = _("In %(text)s, say how large the range is, as in “0.005 %% of 10 V”.")
            raise BadValue(message % {"text": quoted(text)})
        amount, _of, whole = bare.partition(" of ")
        figure, stated = number_and_unit(amount)
        x = self._positive(figure)
        if whole or bare != text:
            return self._share(x, stated, whole.strip())
        if _DIGITS.fullmatch(stated) and unit_key(stated) != unit_key(self.unit):
            if self.digit is None:
                raise BadValue(_("Give the input's resolution, which is the size of a digit."))
            return x * self.digit
        if stated == "%":
            self.is_per_cent_of_per_cent = "%" in self.unit
        elif is_share(stated) and is_ratio(self.unit) and self.unit != "1":
            message = _(
                "The input is in %(unit)s, so %(text)s can be read in two ways. Give a number "
                "alone, in %(unit)s, or add “of value”."
            )
            raise BadValue(message % {"unit": self.unit, "text": quoted(text)})
        is_part = is_share(stated) or (not is_ratio(self.unit) and is_part_of(stated, self.unit))
        return self._share(x, stated) if is_part else x * self._step(stated)

    def _share(self, x: float, stated: str, whole: str = "") -> float:
        value, unit = self.value, self.unit
        if whole in self.others:
            value, unit = self.others[whole]
        elif whole and whole[0].isalpha():
            raise BadValue(_("“%(name)s” is not an input.") % {"name": whole})
        elif whole:
            figure, unit = number_and_unit(whole)
            value = float(figure)
        if not is_part_of(stated, unit or self.unit):
            message = _("Before “of”, a share such as %% or ppm is needed, not %(stated)s.")
            raise BadValue(message % {"stated": quoted(stated)})
        self.is_share_of_zero |= x > 0 and value == 0
        size = abs(value) * self._step(unit)
        return x * (size / 100 if stated == "%" else size * measure(stated).size)
