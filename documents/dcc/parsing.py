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
_RESULTS = ("measuredValue", "measurementError")
_STATES = {
    when + change: (when, change)
    for when in ("before", "after")
    for change in ("Adjustment", "Repair")
}


class Reading(Struct, frozen=True):
    value: Decimal
    unit: str
    U: Decimal | None = None
    k: Decimal | None = None
    coverage: Decimal | None = None  # the probability, as a fraction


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
    p = [_number(word) for word in _words(real, "coverageProbability")]
    # A coverage interval has a k too, but its uncertainty is a standard one under another name.
    columns = [
        _for_each([*each] or [None], len(values)) for each in (U, k if U else [], p if U else [])
    ]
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


def _is_typed(element: Element, ref_type: str) -> bool:
    return f"basic_{ref_type}" in element.get("refType", "").split()


def _typed(parent: Element | None, path: str, ref_type: str) -> Element | None:
    for element in [] if parent is None else parent.iterfind(path):
        if _is_typed(element, ref_type):
            return element
    return None


def _state(element: Element, inherited: str) -> str:
    """Tell whether results are from "before" or "after" an adjustment or repair, if that is said.

    A condition that holds results of its own speaks of those alone.
    """
    states = {
        _STATES.get(condition.findtext("{*}status", "").strip(), ("", ""))[0]
        for condition in element.iterfind("{*}influenceConditions/*")
        if not any(_typed(condition, ".//{*}quantity", name) is not None for name in _RESULTS)
    }
    return next((state for state in ("after", "before") if state in states), inherited)


def _holders(root: Element) -> Iterator[tuple[Element, str]]:
    """Find what holds result quantities, with its state. Tables among the conditions are none."""
    waiting = [
        (data, _state(result, _state(measurement, "")))
        for measurement in root.iterfind("{*}measurementResults/*")
        for result in measurement.iterfind("{*}results/*")
        for data in result.iterfind("{*}data")
    ][::-1]
    while waiting:
        holder, state = waiting.pop()
        yield holder, (state := _state(holder, state))
        waiting += [(each, state) for each in holder.findall("{*}list")[::-1]]


def _series(holder: Element, state: str, before: bool) -> Iterator[list[Element | None]]:
    """Give the quantities of each series of results in a table, from before a change or not."""
    quantities = [(each, _state(each, state)) for each in holder.iterfind("{*}quantity")]
    columns = []
    for name in ("referenceValue", *_RESULTS, "nominalValue"):
        typed = [(each, own) for each, own in quantities if _is_typed(each, name)]
        fitting = [each for each, own in typed if (own == "before") == before]
        # Reference and nominal values that are stated once serve both series.
        columns.append(fitting if fitting or name in _RESULTS else [each for each, _own in typed])
        if name == "measurementError" and typed and not fitting:
            return
    count = len(columns[2] or columns[1])
    for index in range(count):
        reference, measured, error, nominal = (
            column[index] if len(column) == count else next(iter(column), None)
            for column in columns
        )
        yield [reference, measured if len(columns[1]) == count else None, error, nominal]


def _worked_out(measured: list[Reading], reference: list[Reading]) -> list[Reading]:
    return [
        Reading(one.value - other.value, one.unit, one.U, one.k, one.coverage)
        for one in measured
        for other in reference
        if one.unit == other.unit and one.U
    ]


def _directions(values: list[Decimal]) -> list[str]:
    steps = [(b > a) - (b < a) for a, b in pairwise(values)]
    return [["", "rising", "falling"][step] for step in [*steps[:1], *steps]] or [""]


def _table(
    series: list[Element | None], table: int, first: int, warnings: list[str]
) -> list[DccRow]:
    reference, measured, error, nominal = series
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


def _rows(root: Element, before: bool, warnings: list[str]) -> list[DccRow]:
    rows: list[DccRow] = []
    every = (each for holder, state in _holders(root) for each in _series(holder, state, before))
    for table, series in enumerate(every):
        rows += _table(series, table, len(rows) + 1, warnings)
        if max(len(rows), table) > MAX_ROWS:
            raise _too_many_rows()
    return rows


def _on_changes(root: Element, before: bool) -> Iterator[str]:
    """Warn of an adjustment or a repair, and say which results were read."""
    stated = {(each.text or "").strip() for each in root.iterfind(".//{*}status")}
    changes = {_STATES[each][1] for each in stated & _STATES.keys()}
    said = {
        "Adjustment": _("The certificate says that the item was adjusted."),
        "Repair": _("The certificate says that the item was repaired."),
    }
    read = (
        _("It has results only from before that, and those were read.")
        if before
        else _("The results after that were read, and none from before it.")
    )
    advice = _("Tell the organiser, since such a change affects everyone after you.")
    return (f"{text} {read} {advice}" for change, text in said.items() if change in changes)


def read_dcc(data: bytes) -> Dcc:
    """Read the errors and their uncertainties, or raise Refused."""
    root = _root(data)
    warnings: list[str] = []
    rows = _rows(root, False, warnings)
    if before := not rows:
        rows = _rows(root, True, warnings)
    if not rows:
        raise Refused(
            _(
                "The certificate states no measurement error, and none can be worked out from its "
                "measured and reference values. Report the errors on the form instead."
            )
        )
    warnings += _on_changes(root, before)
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
