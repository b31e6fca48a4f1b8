"""Read a certificate's results. No DTD is accepted, so no entity is expanded or fetched."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring
from msgspec import Struct

from documents.dcc.units import symbol_of
from documents.i18n import gettext as _
from documents.problems import Refused
from documents.values import BadValue, parse_date, parse_number, quoted

MAX_MARKUP = 100_000  # tags and attributes
MAX_ROWS = 1000
MAX_UNITS = 4

_ROOT = "digitalCalibrationCertificate"


class Reading(Struct, frozen=True):
    value: Decimal
    unit: str
    U: Decimal | None = None
    k: Decimal | None = None


class DccRow(Struct, frozen=True):
    """One calibrated point. Each quantity comes in all the units that the certificate gives."""

    table: int
    number: int  # counted through the whole certificate
    nominal: list[Reading]
    reference: list[Reading]
    measured: list[Reading]
    error: list[Reading]
    direction: str = ""  # "rising" or "falling", from the order of the reference values


class Dcc(Struct, frozen=True):
    identifier: str
    laboratory: str
    day: date | None
    item_ids: list[str]
    rows: list[DccRow]
    warnings: list[str]


def is_dcc(data: bytes) -> bool:
    head = data[:16_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"<") and _ROOT.encode() in head


def _root(data: bytes) -> Element:
    if data.count(b"<") + data.count(b"=") > MAX_MARKUP:
        message = _("The certificate has more than %(limit)d tags and attributes.")
        raise Refused(message % {"limit": MAX_MARKUP})
    try:
        root: Element = fromstring(data, forbid_dtd=True)
    except DefusedXmlException as error:
        raise Refused(_("A certificate must not declare a document type or entities.")) from error
    except (ParseError, ValueError, LookupError) as error:
        raise Refused(
            _("The certificate's XML is damaged: %(cause)s.") % {"cause": error}
        ) from error
    if not root.tag.endswith(_ROOT):
        raise Refused(_("This XML file is not a Digital Calibration Certificate."))
    return root


def _text(element: Element, *names: str) -> str:
    found = (element.find(f".//{{*}}{name}") for name in names)
    return next((each.text or "" for each in found if each is not None), "").strip()


def _words(element: Element, *names: str) -> list[str]:
    words = _text(element, *(f"{name}XMLList" for name in names), *names).split(maxsplit=MAX_ROWS)
    if len(words) > MAX_ROWS:
        raise _too_many_rows()
    return words


def _too_many_rows() -> Refused:
    return Refused(_("The certificate has more than %(limit)d results.") % {"limit": MAX_ROWS})


def _number(text: str) -> Decimal:
    try:
        return parse_number(text, decimal_mark=".")
    except BadValue as error:
        raise Refused(_("In the certificate's results: %(cause)s") % {"cause": error}) from error


def _for_each(items: list[object], count: int) -> list:
    """Spread a list over a table's rows: a single entry applies to them all."""
    if len(items) not in {1, count}:
        message = _("A list in the certificate has %(length)d entries where %(count)d are needed.")
        raise Refused(message % {"length": len(items), "count": count})
    return items * count if len(items) == 1 else items


def _readings(real: Element) -> list[Reading]:
    values = [_number(word) for word in _words(real, "value")]
    units = [symbol_of(word) for word in _words(real, "unit")]
    U = [_number(word) for word in _words(real, "uncertainty", "valueExpandedMU")]
    k = [_number(word) for word in _words(real, "coverageFactor")]
    # A coverage interval has a k too, but its uncertainty is a standard one under another name.
    columns = [_for_each([*each] or [None], len(values)) for each in (U, k if U else [])]
    return list(map(Reading, values, _for_each([*units], len(values)), *columns))


def _column(quantity: Element | None) -> list[list[Reading]]:
    """Give a quantity row by row."""
    if quantity is None:
        return []
    holder = next(quantity.iterfind("{*}hybrid"), quantity)
    reals = [*holder.iterfind("{*}realListXMLList"), *holder.iterfind("{*}real")]
    variants = [_readings(real) for real in reals[:MAX_UNITS]]
    count = max(map(len, variants), default=0)
    return [list(row) for row in zip(*(_for_each([*v], count) for v in variants), strict=True)]


def _typed(parent: Element | None, path: str, ref_type: str) -> Element | None:
    for element in [] if parent is None else parent.iterfind(path):
        if f"basic_{ref_type}" in element.get("refType", "").split():
            return element
    return None


def _holders(root: Element) -> Iterator[Element]:
    """Find what holds result quantities. Tables among the conditions are no results."""
    waiting = root.findall("{*}measurementResults/*/{*}results/*/{*}data")[::-1]
    while waiting:
        yield (holder := waiting.pop())
        waiting += holder.findall("{*}list")[::-1]


def _worked_out(measured: list[Reading], reference: list[Reading]) -> list[Reading]:
    return [
        Reading(one.value - other.value, one.unit, one.U, one.k)
        for one in measured
        for other in reference
        if one.unit == other.unit and one.U
    ]


def _directions(values: list[Decimal]) -> list[str]:
    steps = [(b > a) - (b < a) for a, b in pairwise(values)]
    return [["", "rising", "falling"][step] for step in [*steps[:1], *steps]] or [""]


def _table(holder: Element, table: int, first: int, warnings: list[str]) -> list[DccRow]:
    reference, measured, error, nominal = (
        _typed(holder, "{*}quantity", name)
        for name in ("referenceValue", "measuredValue", "measurementError", "nominalValue")
    )
    if (planned := _typed(reference, "{*}measurementMetaData/*", "calibrationValue")) is not None:
        nominal = planned.find("{*}data/{*}quantity")
    columns = [_column(each) for each in (nominal, reference, measured, error)]
    if not (columns[0] or columns[1]) or not (columns[2] or columns[3]):
        return []
    if not columns[3]:
        columns[3] = list(map(_worked_out, columns[2], columns[1]))
        if not any(columns[3]):
            return []
        warnings.append(_("The errors were worked out as measured value minus reference value."))
    count = len(columns[3])
    columns = [_for_each([*each] or [[]], count) for each in columns]
    directions = _directions(
        [(at or planned_at)[0].value for planned_at, at in zip(*columns[:2], strict=True)]
    )
    numbers = range(first, first + count)
    return list(map(DccRow, [table] * count, numbers, *columns, directions))


def _day(root: Element, warnings: list[str]) -> date | None:
    text = _text(root, "endPerformanceDate", "beginPerformanceDate")
    try:
        return parse_date(re.sub(r"(Z|[+-]\d\d:\d\d)$", "", text)) if text else None
    except BadValue:
        warnings.append(
            _("The certificate's date %(text)s was not understood.") % {"text": quoted(text)}
        )
        return None


def read_dcc(data: bytes) -> Dcc:
    """Read the errors and their uncertainties, or raise Refused."""
    root = _root(data)
    rows: list[DccRow] = []
    warnings: list[str] = []
    for table, holder in enumerate(_holders(root)):
        rows += _table(holder, table, len(rows) + 1, warnings)
        if len(rows) > MAX_ROWS:
            raise _too_many_rows()
    if not rows:
        raise Refused(
            _(
                "The certificate states no measurement error, and none can be worked out from its "
                "measured and reference values. Report the errors on the form instead."
            )
        )
    if any(status.text == "beforeAdjustment" for status in root.iterfind(".//{*}status")):
        warnings.append(
            _(
                "The certificate says that the item was adjusted. The results after the adjustment "
                "were read. Tell the organiser, since an adjustment affects everyone after you."
            )
        )
    laboratory = root.find("{*}administrativeData/{*}calibrationLaboratory/{*}contact/{*}name")
    ids = root.iterfind("{*}administrativeData/{*}items//{*}identification/{*}value")
    return Dcc(
        identifier=_text(root, "uniqueIdentifier")[:100],
        laboratory="" if laboratory is None else _text(laboratory, "content")[:200],
        day=_day(root, warnings),
        item_ids=[(each.text or "").strip() for each in ids],
        rows=rows,
        warnings=list(dict.fromkeys(warnings)),
    )
