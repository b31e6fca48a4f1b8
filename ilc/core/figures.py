"""Figures as somebody gave them, and how they are brought to a measurand's units."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal, localcontext
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from documents import units
from documents.i18n import gettext as _
from documents.notation import typed, written
from documents.values import (
    MAX_DIGITS,
    BadValue,
    parse_typed_number,
    quoted,
    same_unit,
    unit_in,
    unit_key,
)
from ilc.core.plan import PlannedMeasurand

# A result is a value, or at a point an error. A reading is in the unit of the nominal value.
Part = Literal["result", "uncertainty", "reading"]

_RELATIVE = re.compile(r"\brel(?:ativ\w*)?\b\.?|\bof (?:the )?(?:reading|rdg|value|result)\b", re.I)
_ABSOLUTE = re.compile(r" ?\babs(?:olute)?\b\.?", re.I)
_HUMIDITY = re.compile(r"hum|feucht|luft|fukt", re.I)


class Figure(Struct, frozen=True):
    number: Decimal
    unit: str = ""  # none stands for the measurand's own

    def __str__(self) -> str:
        return f"{written(self.number)}\xa0{self.unit}".strip()

    @property
    def typed(self) -> str:
        return f"{typed(self.number)} {self.unit}".strip()


class AsReported(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A result's figures before they were converted. A correction has its own sign here."""

    values: list[Figure] = []  # none where the error follows from `applied` and `mean`
    U: Figure | None = None
    u: Figure | None = None  # in place of U, which is k times this
    u_shared: Figure | None = None
    applied: Figure | None = None
    mean: Figure | None = None

    def parts(self, censored: str = "") -> Iterator[str]:
        if self.values:
            yield "; ".join(censored + str(each) for each in self.values)
        labels = {
            "applied": _("applied %(figure)s"),
            "mean": _("reading %(figure)s"),
            "U": "U\xa0=\xa0%(figure)s",
            "u": "u\xa0=\xa0%(figure)s",
            "u_shared": _("shared part of u %(figure)s"),
        }
        for name, label in labels.items():
            if figure := getattr(self, name):
                yield label % {"figure": figure}

    def in_words(self, censored: str = "") -> str:
        return ", ".join(self.parts(censored))


def unit_of(measurand: PlannedMeasurand, part: Part) -> str:
    return measurand.unit if part == "reading" else measurand.result_unit or measurand.unit


def share_in(unit: str) -> str:
    """Give the share that a unit says is relative, as "%" for "% rel.", and otherwise ""."""
    rest, count = _RELATIVE.subn("", unit)
    rest = rest.strip(" ,()") or "1"
    return rest if count and not _HUMIDITY.search(unit) and units.is_ratio(rest) else ""


def is_per_cent(unit: str) -> bool:
    """Tell any kind of per cent or per mille but that of humidity, which is a unit of its own."""
    return bool(re.search("[%‰]", unit)) and unit_key(unit) != "%rh"


def is_unit_for(unit: str, measurand: PlannedMeasurand) -> bool:
    """Tell a unit after a number from a slip of the finger, whether or not it converts."""
    own = (measurand.unit, measurand.result_unit)
    is_plain_word = units.is_known(_ABSOLUTE.sub("", unit)) and unit[:1] not in "1e"
    return bool(is_plain_word or share_in(unit)) or any(
        each and units.are_compatible(unit, each) for each in own
    )


def figure_in(text: str, measurand: PlannedMeasurand, part: Part = "result") -> Figure:
    """Read a typed number and any unit after it, or raise BadValue."""
    if (unit := unit_in(text)) and is_unit_for(unit, measurand):
        return Figure(parse_typed_number(text, unit), units.as_written(unit))
    return Figure(parse_typed_number(text, unit_of(measurand, part)))


def is_own_unit(stated: str, measurand: PlannedMeasurand, part: Part) -> bool:
    """Tell whether a unit is the measurand's in another spelling. For an error, K is °C."""
    unit = unit_of(measurand, part)
    one, other = (re.sub(r"[()\[\]\s]", "", each) for each in (stated, unit))
    if not stated or one == (other or "1"):
        return True
    if share_in(stated):
        return False
    is_difference = part == "uncertainty" or (part == "result" and measurand.nominal is not None)
    if units.conversion(stated, unit, difference=is_difference) != units.Conversion():
        return not units.is_known(unit) and same_unit(one, other)
    return same_unit(one, other) or bool(units.temperature_scale(unit))


def _has_relative_errors(point: PlannedMeasurand) -> bool:
    unit = unit_of(point, "result")
    if unit == "%":
        return not point.unit.startswith("%")
    return units.is_ratio(unit) and not units.is_ratio(point.unit)


def _is_scale(unit: str) -> bool:
    """Tell a bare power of ten, which may multiply the round's unit or be a share."""
    return units.is_share(unit) and any(map(str.isdigit, unit))


def _to_relative_error(
    stated: str, point: PlannedMeasurand
) -> tuple[units.Conversion | None, bool]:
    unit, nominal = unit_of(point, "result"), point.nominal or Decimal(0)
    is_share = stated in ("%", "‰") or _is_scale(stated) or share_in(stated)
    if not is_share and units.are_compatible(stated, point.unit):
        return units.to_relative(stated, unit, nominal, point.unit), True
    stated = share_in(stated) or stated
    if units.is_known(point.unit) and not units.is_part_of(stated, point.unit):
        return None, False
    return units.conversion(stated, unit), False


def _of_difference(
    stated: str, measurand: PlannedMeasurand, value: Decimal | None
) -> tuple[units.Conversion | None, bool]:
    """Give the conversion of an error or uncertainty, and whether it goes through the value."""
    unit, share = unit_of(measurand, "result"), share_in(stated)
    if measurand.nominal is not None and _has_relative_errors(measurand):
        return _to_relative_error(stated, measurand)
    if _is_scale(stated):
        return None, False
    if (absolute := _ABSOLUTE.sub("", stated)) != stated:
        return units.conversion(absolute, unit, difference=True), False
    is_relative = stated in ("%", "‰") and not measurand.unit.startswith(("%", "‰"))
    if not (share or is_relative) and (found := units.conversion(stated, unit, difference=True)):
        return found, False
    if not units.is_part_of(share or stated, measurand.unit):
        return None, False
    if (whole := value if measurand.nominal is None else measurand.nominal) is None:
        raise BadValue(_("A relative U has no meaning for this result. Clear it, or give U."))
    return units.to_absolute(share or stated, unit, whole, measurand.unit), True


def _conversion(
    stated: str, measurand: PlannedMeasurand, part: Part, value: Decimal | None
) -> units.Conversion:
    unit, is_through = unit_of(measurand, part), False
    if is_own_unit(stated, measurand, part):
        return units.Conversion()
    if part == "reading" or (part == "result" and measurand.nominal is None):
        found = None if _is_scale(stated) else units.conversion(stated, unit)
    else:
        found, is_through = _of_difference(stated, measurand, value)
    if found is None and not unit:
        message = _("This says %(stated)s, but %(name)s has no unit.")
        raise BadValue(message % {"stated": quoted(stated), "name": measurand.name})
    if found is None:
        raise units.IncompatibleUnits(stated, unit)
    # A relative error is the error divided by the nominal value, sign and all.
    if is_through and part == "result" and (measurand.nominal or 0) < 0:
        return units.Conversion(-found.factor)
    return found


def check_unit(stated: str, measurand: PlannedMeasurand, part: Part) -> None:
    """Raise BadValue for a unit in which no figure could be given."""
    if measurand.nominal == 0:  # that is the fault of a figure, and not of its unit
        measurand = replace(measurand, nominal=Decimal(1))
    _conversion(stated, measurand, part, Decimal(1))


def converted(
    figure: Figure, measurand: PlannedMeasurand, part: Part, value: Decimal | None = None
) -> Decimal:
    """Give a figure in the measurand's unit, or raise BadValue.

    A relative figure is a part of the nominal value, or failing that of the converted `value`.
    """
    conversion = _conversion(figure.unit, measurand, part, value)
    if conversion == units.Conversion():
        return figure.number
    number = conversion(figure.number)
    is_share = share_in(figure.unit) or figure.unit in ("%", "‰")
    if is_share and value and measurand.nominal is None and len(number.as_tuple().digits) < 3:
        number = number.quantize(Decimal(1).scaleb(number.adjusted() - 2))  # 5 % of 8.0 is 0.400
    # What is stored has to be a number that could have been typed.
    parse_typed_number(typed(number))
    return number if number else number.copy_abs()


def error_from(applied: Figure, reading: Figure, point: PlannedMeasurand) -> Decimal:
    """Give the reading minus the applied value, in the unit of the point's errors."""
    one, other = (converted(each, point, "reading") for each in (reading, applied))
    with localcontext(prec=4 * MAX_DIGITS):
        difference = one - other
    return converted(Figure(difference, point.unit), point, "result")


def is_doubtful(U: Figure, values: Iterable[Figure], measurand: PlannedMeasurand) -> bool:
    """Tell an uncertainty in per cent that may be absolute, as the results are in per cent too."""
    stated = (measurand.unit, *(each.unit for each in values))
    is_said = share_in(U.unit) or _ABSOLUTE.search(U.unit) or (U.unit[1:] and U.unit in stated)
    is_alike = is_per_cent(U.unit) and any(map(is_per_cent, stated))
    return is_alike and not is_said and measurand.nominal is None


def doubt_about(U: Figure) -> str:
    return _(
        "%(text)s can be absolute or relative, as the result is in per cent too. Write "
        "“%(unit)s abs.” or “%(unit)s rel.” for its unit."
    ) % {"text": quoted(U.typed), "unit": U.unit[0]}


def kept(figures: AsReported, measurand: PlannedMeasurand) -> AsReported | None:
    """Give the figures, each with its unit, unless all of them are the result's own."""
    parts: dict[str, Part] = dict.fromkeys(("U", "u", "u_shared"), "uncertainty")
    parts |= dict.fromkeys(("applied", "mean"), "reading")
    single = {name: figure for name in parts if (figure := getattr(figures, name))}
    stated = [(each, parts[name]) for name, each in single.items()]
    stated += [(each, "result") for each in figures.values]
    if not figures.applied and all(is_own_unit(f.unit, measurand, part) for f, part in stated):
        return None

    def with_unit(figure: Figure, part: Part) -> Figure:
        return Figure(figure.number, figure.unit or unit_of(measurand, part))

    return AsReported(
        values=[with_unit(each, "result") for each in figures.values],
        **{name: with_unit(each, parts[name]) for name, each in single.items()},
    )
