"""Read a certificate's results. No DTD is accepted, so no entity is expanded or fetched."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring
from msgspec import Struct

from documents.dcc.quantities import (
    MAX_ROWS,
    Reading,
    called,
    column_of,
    for_each,
    has_uncertainty,
    names_of,
    refusal,
    text_in,
    too_many_rows,
)
from documents.i18n import gettext as _
from documents.problems import Refused
from documents.values import BadValue, parse_date, quoted

MAX_MARKUP = 100_000  # tags and attributes
_MAX_CONDITIONS = 6

_ROOT = "digitalCalibrationCertificate"
_RESULTS = ("measuredValue", "measurementError")
_STATES = {
    when + change: (when, change)
    for when in ("before", "after")
    for change in ("Adjustment", "Repair")
}


class DccRow(Struct, frozen=True):
    """One calibrated point. Each quantity comes in all the units that the certificate gives."""

    table: int  # counted from 1
    number: int  # counted through the whole certificate
    nominal: list[Reading]
    reference: list[Reading]
    measured: list[Reading]
    error: list[Reading]
    direction: str = ""  # "rising" or "falling", from the order of the reference values
    quantity: str = ""  # what a message calls the result
    conditions: list[list[Reading]] = []  # the table's other quantities, such as a frequency


class Dcc(Struct, frozen=True):
    identifier: str
    laboratory: str
    day: date | None
    item_ids: list[str]
    rows: list[DccRow]
    warnings: list[str]
    tables: dict[int, str] = {}  # their titles, by number


class _Series(NamedTuple):
    """The quantities that make one table of results."""

    reference: Element | None
    measured: Element | None
    error: Element | None
    nominal: Element | None
    conditions: list[Element]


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


def _holders(root: Element) -> Iterator[tuple[Element, str, tuple[str, ...]]]:
    """Find what holds result quantities, with its state and the names of what it stands in.

    Tables among the conditions are none.
    """
    waiting = [
        (
            data,
            _state(result, _state(measurement, "")),
            names_of(measurement)[:1] + names_of(result)[:1],
        )
        for measurement in root.iterfind("{*}measurementResults/*")
        for result in measurement.iterfind("{*}results/*")
        for data in result.iterfind("{*}data")
    ][::-1]
    while waiting:
        holder, state, names = waiting.pop()
        state, names = _state(holder, state), (names + names_of(holder)[:1])[-3:]
        yield holder, state, names
        waiting += [(each, state, names) for each in holder.findall("{*}list")[::-1]]


def _series(holder: Element, state: str, before: bool) -> Iterator[_Series]:
    """Give the quantities of each series of results in a table, from before a change or not."""
    quantities = [(each, _state(each, state)) for each in holder.iterfind("{*}quantity")]
    types = ("referenceValue", *_RESULTS, "nominalValue")
    untyped = [each for each in quantities if not any(_is_typed(each[0], name) for name in types)]
    conditions = [each for each, _own in untyped if not has_uncertainty(each)][:_MAX_CONDITIONS]
    columns = []
    for name in types:
        typed = [(each, own) for each, own in quantities if _is_typed(each, name)]
        fitting = [each for each, own in typed if (own == "before") == before]
        # Reference and nominal values that are stated once serve both series.
        columns.append(fitting if fitting or name in _RESULTS else [each for each, _own in typed])
        if name == "measurementError" and typed and not fitting:
            return
    if not any(_is_typed(each, name) for each, _own in quantities for name in _RESULTS):
        # Where no type tells the result, its uncertainty does.
        columns[1] = [e for e, own in untyped if has_uncertainty(e) and (own == "before") == before]
    count = len(columns[2] or columns[1])
    for index in range(count):
        reference, measured, error, nominal = (
            column[index] if len(column) == count else next(iter(column), None)
            for column in columns
        )
        measured = measured if len(columns[1]) == count else None
        yield _Series(reference, measured, error, nominal, conditions)


def _directions(places: list[list[Reading]]) -> list[str]:
    values: list[Decimal] = [each[0].value for each in places if each]
    steps = [(b > a) - (b < a) for a, b in pairwise(values)]
    known = iter(["", "rising", "falling"][step] for step in [*steps[:1], *steps])
    return [next(known, "") if each else "" for each in places]


def _table(series: _Series, table: int, first: int) -> list[DccRow]:
    reference, measured, error, nominal, others = series
    if (planned := _typed(reference, "{*}measurementMetaData/*", "calibrationValue")) is not None:
        nominal = planned.find("{*}data/{*}quantity")
    columns = [column_of(each) for each in (nominal, reference, measured, error)]
    result = error if columns[3] else measured
    if result is None or not (count := len(columns[3] or columns[2])):
        return []
    try:
        columns = [for_each(each or [[]], count) for each in columns]
    except BadValue as cause:
        raise refusal(result, cause) from cause
    if result is error:  # an error that is NaN must not be worked out from the reading
        columns[2] = [own if each else [] for own, each in zip(*columns[2:], strict=True)]
    conditions = [for_each(c, count) for c in map(_condition, others) if len(c) in {1, count}]
    directions = _directions([at or planned for planned, at in zip(*columns[:2], strict=True)])
    name = called(result)
    return [
        DccRow(
            table,
            first + n,
            nominal=columns[0][n],
            reference=columns[1][n],
            measured=columns[2][n],
            error=columns[3][n],
            direction=directions[n],
            quantity=name,
            conditions=[each[n] for each in conditions if each[n]],
        )
        for n in range(count)
    ]


def _condition(quantity: Element) -> list[list[Reading]]:
    """A fault in a quantity that no result rests on does not refuse the certificate."""
    try:
        return column_of(quantity)
    except Refused:
        return []


def _day(root: Element, warnings: list[str]) -> date | None:
    text = text_in(root, "endPerformanceDate", "beginPerformanceDate")
    try:
        return parse_date(re.sub(r"(Z|[+-]\d\d:\d\d)$", "", text)) if text else None
    except BadValue:
        warnings.append(
            _("The certificate's date %(text)s was not understood.") % {"text": quoted(text)}
        )
        return None


def _rows(root: Element, before: bool) -> tuple[list[DccRow], dict[int, str]]:
    rows: list[DccRow] = []
    titles: dict[int, str] = {}
    every = (
        (each, names)
        for holder, state, names in _holders(root)
        for each in _series(holder, state, before)
    )
    for count, (series, names) in enumerate(every):
        if own := _table(series, len(titles) + 1, len(rows) + 1):
            titles[own[0].table] = ", ".join(dict.fromkeys([*names, own[0].quantity]))
            rows += own
        if max(len(rows), count) > MAX_ROWS:
            raise too_many_rows()
    return rows, titles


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
    """Read the errors and measured values with their uncertainties, or raise Refused."""
    root = _root(data)
    warnings: list[str] = []
    rows, titles = _rows(root, False)
    # A stray value, such as a coefficient, is no result from after a change.
    if not any(row.nominal or row.reference for row in rows):
        earlier = _rows(root, True)
        before = bool(earlier[0]) and (
            not rows or any(r.nominal or r.reference for r in earlier[0])
        )
        rows, titles = earlier if before else (rows, titles)
    else:
        before = False
    if not any(row.error or row.measured for row in rows):
        raise Refused(
            _(
                "The certificate states no measurement error, no measured value, and no other "
                "value with an uncertainty. Report the results on the form instead."
            )
        )
    warnings += _on_changes(root, before)
    laboratory = root.find("{*}administrativeData/{*}calibrationLaboratory/{*}contact/{*}name")
    ids = root.iterfind("{*}administrativeData/{*}items//{*}identification/{*}value")
    return Dcc(
        identifier=text_in(root, "uniqueIdentifier")[:100],
        laboratory="" if laboratory is None else text_in(laboratory, "content")[:200],
        day=_day(root, warnings),
        item_ids=[(each.text or "").strip() for each in ids],
        rows=rows,
        warnings=list(dict.fromkeys(warnings)),
        tables=titles,
    )
