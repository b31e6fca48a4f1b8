"""Read a Digital Calibration Certificate as a round's results.

The certificate is laid out as a form, so that it is checked, shown and mended like any other.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal

from msgspec.structs import replace

from documents.dcc import Dcc, DccRow
from documents.i18n import gettext as _
from documents.notation import typed, written
from documents.problems import Problem, Question
from documents.tables import Book, Sheet
from documents.values import quoted
from ilc.core.plan import Plan
from ilc.results import asked
from ilc.results.certificate_tables import choose_tables, name_places, note_on_tables, sheet_of
from ilc.results.certified import Certified, candidates, place_of
from ilc.results.reading import Choices, FormReading, read_form

__all__ = ["Certified", "candidates", "choose_rows", "notes_on", "read_certified"]

_LEFT_OUT = "none"
_MAX_PLACES = 12


def _option(each: Certified, unit: str) -> str:
    where = " ".join(filter(None, [place_of(each.row), each.row.direction]))
    option = _("Result %(number)d, %(name)s at %(at)s: %(error)s ± %(U)s %(unit)s")
    if not where:
        option = _("Result %(number)d, %(name)s: %(error)s ± %(U)s %(unit)s")
    return option % {
        "number": each.row.number,
        "name": quoted(each.name or _("Measured value")),
        "at": where,
        "error": written(each.error),
        "U": written(each.U) if each.U else "?",
        "unit": unit,
    }


def choose_rows(
    found: dict[str, list[Certified]], plan: Plan, choices: Choices
) -> tuple[dict[str, Certified], list[Question]]:
    names, chosen, questions = plan.names(), {}, []
    units = {each.id: each.result_unit for each in plan.measurands}
    uses = Counter(each.key for rows in found.values() for each in rows)
    for point, rows in found.items():
        answer = choices.answers.get(f"row:{point}")
        if len(rows) == 1 and uses[rows[0].key] == 1 and not rows[0].is_unsure:
            answer = rows[0].key
        if picked := [each for each in rows if each.key == answer]:
            chosen[point] = picked[0]
        elif answer != _LEFT_OUT:
            options = [(each.key, _option(each, units[point])) for each in rows]
            message = _("Which of the certificate's results is %(point)s?")
            options.append((_LEFT_OUT, _("None: leave it out")))
            questions.append(
                Question(f"row:{point}", message % {"point": names[point]}, choices=options)
            )
    return chosen, questions


def _as_sheet(dcc: Dcc, plan: Plan, chosen: dict[str, Certified]) -> tuple[Sheet, dict[int, str]]:
    """Give the form, and what each of its rows is called in messages."""
    labels, headers, names = asked.details(plan), asked.headers(plan), plan.names()
    roles = ["item", "measurand", "unit", "value", "U", "k", "coverage"]
    if plan.reports_errors:
        roles = ["artefact", "quantity", "label", "nominal", "unit", "mean", "error"]
        roles += ["U", "k", "coverage", "error_unit"]
    roles += [*asked.conditions(plan), *asked.further_fields(plan)]
    lines = [
        [labels["laboratory"], dcc.laboratory],
        [labels["calibration_date"], str(dcc.day or "")],
        [labels["is_cmc"], "no"] if "is_cmc" in labels else [],
        [labels["comments"], _("Certificate %(number)s") % {"number": dcc.identifier}],
        [],
        [headers[role] for role in roles],
    ]
    subjects = {1: labels["laboratory"], 2: labels["calibration_date"]}
    for each in plan.measurands:
        if row := chosen.get(each.id):
            numbers = row._asdict() | {"nominal": each.nominal, "value": row.error}
            texts = {role: typed(x) for role, x in numbers.items() if isinstance(x, Decimal)}
            stated = {"error": row.own_value, "value": row.own_value, "U": row.own_U}
            texts |= {role: text for role, text in stated.items() if text}
            texts |= asked.planned_texts(plan, each)
            lines.append([texts.get(role, "") for role in roles])
            subject = _("%(quantity)s for %(name)s")
            subjects[len(lines)] = subject % {"quantity": quoted(row.name), "name": names[each.id]}
    return sheet_of(lines, "mended"), subjects


def workings_of(results: Iterable[Certified]) -> list[str]:
    """Say how these results follow from the certificate's figures, where they are not as stated."""
    signs = _(
        "This deviation is positive where the item is above its nominal value. If the round asks "
        "for nominal minus measured value, the signs must be changed."
    )
    said = {
        "reference": _("The errors were worked out as measured value minus reference value."),
        "nominal": _("The errors were worked out as measured value minus nominal value.")
        + f" {signs}",
        "point": _(
            "The certificate gives a value alone. The error was worked out as that measured "
            "value minus the round's nominal value."
        )
        + f" {signs}",
    }
    standard = _("%(quantity)s has a standard uncertainty u, and U was worked out with k = 2.")
    borrowed = _("%(quantity)s has no uncertainty of its own. That given beside it was taken.")
    notes = []
    for each in results:
        named = {"quantity": quoted(each.name or _("Measured value"))}
        notes += [said[each.basis]] if each.basis in said else []
        notes += [standard % named] * each.is_standard + [borrowed % named] * each.has_borrowed_U
    return list(dict.fromkeys(notes))


def _gaps(dcc: Dcc) -> Iterator[str]:
    message = _("The certificate has no number (NaN) for %(places)s. That was left out.")
    if empty := [row for row in dcc.rows if not (row.error or row.measured)]:
        yield message % _places(empty, named=True)


def notes_on(dcc: Dcc, plan: Plan, chosen: dict[str, Certified]) -> list[str]:
    names, notes = plan.names(), [*dcc.warnings, *workings_of(chosen.values()), *_gaps(dcc)]
    notes += [
        _("The certificate's result at %(at)s %(unit)s was taken for %(point)s.")
        % {"at": written(at), "unit": point.unit, "point": names[point.id]}
        for point in plan.points
        if point.id in chosen and (at := chosen[point.id].at) is not None and at != point.nominal
    ]
    used = {each.row.number for each in chosen.values()}
    unused = [r for r in dcc.rows if r.number not in used and (r.error or r.measured)]
    if placed := [row for row in unused if row.nominal or row.reference]:
        notes.append(_("The certificate's results at %(places)s were not used.") % _places(placed))
    if others := [row for row in unused if not (row.nominal or row.reference)]:
        notes.append(_("These were not used: %(places)s.") % _places(others, named=True))
    return notes


def _named(row: DccRow) -> str:
    parts = {"quantity": quoted(row.quantity), "place": place_of(row)}
    return _("%(quantity)s at %(place)s") % parts if parts["place"] else parts["quantity"]


def _places(rows: list[DccRow], named: bool = False) -> dict[str, str]:
    places = [_named(row) if named else place_of(row) for row in rows[:_MAX_PLACES]]
    return {"places": "; ".join(places + ["…"] * (len(rows) > _MAX_PLACES))}


def _nothing_fits(dcc: Dcc, plan: Plan) -> Problem:
    message = _(
        "None of the certificate's results fits a measurand of this round in name and unit."
    )
    if plan.reports_errors:
        message = _(
            "None of the certificate's results fits a point of this round in value and unit."
        )
    units = dict.fromkeys(each.unit for row in dcc.rows for each in row.error or row.measured)
    has = _("It has %(places)s, in %(units)s.")
    has %= _places(dcc.rows, named=True) | {"units": ", ".join([*units][:_MAX_PLACES])}
    return Problem(f"{message} {has}")


def _titles(dcc: Dcc, found: dict[str, list[Certified]]) -> dict[int, str]:
    """Describe each table that has a result for the round by its title and first such result."""
    firsts: dict[int, Certified] = {}
    for each in (each for rows in found.values() for each in rows):
        firsts.setdefault(each.row.table, each)
    titles = {}
    for number, each in sorted(firsts.items()):
        first = (each.row.error or each.row.measured)[-1]
        example = ": ".join(filter(None, [place_of(each.row), written(first.value)]))
        titles[number] = f"{dcc.tables.get(number, '')} ({example} {first.unit})".strip()
    return titles


def read_certified(dcc: Dcc, plan: Plan, choices: Choices) -> tuple[FormReading, Sheet]:
    """Give the reading, and the sheet as it was before any mends."""
    if not (found := candidates(dcc, plan)):
        return FormReading(sheet=Sheet(), problems=[_nothing_fits(dcc, plan)]), Sheet()
    # Several values that each stand alone are asked about one by one, as are the points of one
    # who has begun to answer so.
    sizes = Counter(row.table for row in dcc.rows)
    shared = [{each.row.table for each in rows} for rows in found.values()]
    competing = {n for tables in shared if len(tables) > 1 for n in tables if sizes[n] > 1}
    competing = set() if any(key.startswith("row:") for key in choices.answers) else competing
    titles = _titles(dcc, found)
    tables, open_ = choose_tables(titles, competing, choices, _("Choose result by result"))
    if open_:
        return open_, Sheet()
    if len(tables) < len(titles):
        dcc = replace(dcc, rows=[row for row in dcc.rows if row.table in tables])
        found = candidates(dcc, plan)
    chosen, questions = choose_rows(found, plan, choices)
    if questions:
        return FormReading(sheet=Sheet(), questions=questions), Sheet()
    if not chosen:
        return FormReading(sheet=Sheet(), problems=[_nothing_fits(dcc, plan)]), Sheet()
    sheet, subjects = _as_sheet(dcc, plan, chosen)
    reading = read_form(Book([sheet]), plan, Choices(mends=choices.mends, answers=choices.answers))
    reading.header = None
    name_places(reading, subjects, _("the certificate"))
    reading.warnings[:0] = notes_on(dcc, plan, chosen) + note_on_tables(titles, tables)
    return reading, sheet
