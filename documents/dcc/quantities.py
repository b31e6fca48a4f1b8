"""Read one of a certificate's quantities: its D-SI values, units and uncertainties."""

from decimal import Decimal
from xml.etree.ElementTree import Element

from msgspec import Struct

from documents.dcc.units import symbol_of
from documents.i18n import gettext as _
from documents.problems import Refused
from documents.values import BadValue, parse_number, quoted

MAX_ROWS = 1000
MAX_UNITS = 4
_MAX_LANGUAGES = 8
_K_FOR_STANDARD = Decimal(2)


class Reading(Struct, frozen=True):
    value: Decimal
    unit: str
    U: Decimal | None = None
    k: Decimal | None = None
    coverage: Decimal | None = None  # the probability, as a fraction
    is_standard: bool = False  # the certificate gives u, of which U is k times
    names: tuple[str, ...] = ()  # of the quantity, in each language


def text_in(element: Element, *names: str) -> str:
    found = (element.find(f".//{{*}}{name}") for name in names)
    return next((each.text or "" for each in found if each is not None), "").strip()


def names_of(element: Element) -> tuple[str, ...]:
    """Give an element's name in each language, English first."""
    contents = sorted(element.findall("{*}name/{*}content"), key=lambda c: c.get("lang") != "en")
    names = (" ".join((each.text or "")[:200].split()) for each in contents[:_MAX_LANGUAGES])
    return tuple(filter(None, names))


def called(quantity: Element) -> str:
    """Name a quantity in a message: as the certificate does, or else by its type."""
    usual = {
        "basic_measurementError": _("Measurement error"),
        "basic_referenceValue": _("Reference value"),
        "basic_nominalValue": _("Nominal value"),
    }
    types = [usual[each] for each in quantity.get("refType", "").split() if each in usual]
    return next(iter([*names_of(quantity), *types]), _("Measured value"))


def too_many_rows() -> Refused:
    return Refused(_("The certificate has more than %(limit)d results.") % {"limit": MAX_ROWS})


def refusal(quantity: Element, cause: object) -> Refused:
    message = _("In the certificate's %(quantity)s: %(cause)s")
    return Refused(message % {"quantity": quoted(called(quantity)), "cause": cause})


def _words(element: Element, *names: str) -> list[str]:
    text = text_in(element, *(f"{name}XMLList" for name in names), *names)
    if len(words := text.split(maxsplit=MAX_ROWS)) > MAX_ROWS:
        raise too_many_rows()
    return words


def _numbers(element: Element, *names: str) -> list[Decimal | None]:
    """Read a list, in which NaN stands for a number that is not given."""
    return [
        None if word.casefold() == "nan" else parse_number(word, decimal_mark=".")
        for word in _words(element, *names)
    ]


def for_each(items: list, count: int) -> list:
    """Spread a list over a table's rows: a single entry applies to them all."""
    if len(items) not in {1, count}:
        message = _("A list has %(length)d entries where %(count)d are needed.")
        raise BadValue(message % {"length": len(items), "count": count})
    return items * count if len(items) == 1 else items


def _readings(real: Element, names: tuple[str, ...]) -> list[Reading | None]:
    if not (values := _numbers(real, "value")):
        return []
    units = [symbol_of(word) for word in _words(real, "unit")]
    U = _numbers(real, "uncertainty", "valueExpandedMU")
    k, p = _numbers(real, "coverageFactor"), _numbers(real, "coverageProbability")
    u = [] if U else _numbers(real, "standardUnc", "valueStandardMU")
    if u:  # the probability beside a standard uncertainty is that of an interval
        U, k, p = [each and each * _K_FOR_STANDARD for each in u], [_K_FOR_STANDARD], []
    stated = [for_each((U and each) or [None], len(values)) for each in (U, k, p)]
    return [
        None if value is None else Reading(value, unit, own_U, own_k, own_p, bool(u), names)
        for value, unit, own_U, own_k, own_p in zip(
            values, for_each(units, len(values)), *stated, strict=True
        )
    ]


def column_of(quantity: Element | None) -> list[list[Reading]]:
    """Give a quantity row by row, in all its units. A row with NaN is empty."""
    if quantity is None:
        return []
    holder = next(quantity.iterfind("{*}hybrid"), quantity)
    reals = [*holder.iterfind("{*}realListXMLList"), *holder.iterfind("{*}real")]
    try:
        variants = [_readings(real, names_of(quantity)) for real in reals[:MAX_UNITS]]
        count = max(map(len, variants), default=0)
        rows = zip(*(for_each(each, count) for each in variants), strict=True)
        return [[each for each in row if each] for row in rows]
    except BadValue as error:
        raise refusal(quantity, error) from error


def has_uncertainty(quantity: Element) -> bool:
    names = ("uncertainty", "valueExpandedMU", "standardUnc", "valueStandardMU")
    reals = [each for each in quantity if each.tag.endswith(("hybrid", "real", "realListXMLList"))]
    return any(text_in(real, *(f"{n}XMLList" for n in names), *names) for real in reals)
