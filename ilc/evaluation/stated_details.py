"""What laboratories said of their equipment and their results, for the staff's workbook alone.

It is free text that could tell a code, so it comes from the submissions and not from a snapshot.
"""

from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table
from ilc.core.inputs import code_order
from ilc.core.plan import Plan
from ilc.models.submissions import Result, Submission, latest_submissions
from ilc.results import asked
from ilc.rounds.access import EVALUATE, Access

_DETAILS = ["reference_equipment", "working_standard_uncertainty", "traceability"]
_DETAILS += ["room_temperature", "room_humidity"]


def _table(title: str, headings: list[str], rows: list[list[str]]) -> Table:
    body = [Row([*map(Cell, row)]) for row in rows]
    return Table(title, [*map(Column, headings)], body, sheet=title)


def _whose(submissions: list[Submission]) -> tuple[list[str], dict[UUID, list[str]]]:
    """Give the headings of the columns that say whose a row is, and each submission's cells."""
    width = 1 + any(each.measurement > 1 for each in submissions)
    cells = {s.id: [s.participation.code, str(s.measurement)][:width] for s in submissions}
    return [_("Code"), _("Measurement")][:width], cells


def _equipment(submissions: list[Submission], plan: Plan) -> Table | None:
    labels = {name: label for name, label in asked.details(plan).items() if name in _DETAILS}
    headings, whose = _whose(submissions)
    texts = {each.id: [getattr(each, name) for name in labels] for each in submissions}
    rows = [whose[id] + own for id, own in texts.items() if any(own)]
    title = _("Equipment and traceability")
    return _table(title, [*headings, *labels.values()], rows) if rows else None


def _further_fields(
    submissions: list[Submission], plan: Plan, results: QuerySet[Result]
) -> Table | None:
    fields, names = [*asked.further_fields(plan).values()], plan.names()
    headings, whose = _whose(submissions)
    stated = results.values_list("submission", "measurand", "further_fields") if fields else []
    texts = {(submission, str(measurand)): own for submission, measurand, own in stated if own}
    rows = [
        [*cells, name, *(own.get(field, "") for field in fields)]
        for submission, cells in whose.items()
        for measurand, name in names.items()
        if (own := texts.get((submission, measurand)))
    ]
    headings += [_("Point") if plan.reports_errors else _("Measurand"), *fields]
    return _table(_("Further fields"), headings, rows) if rows else None


def stated_tables(access: Access) -> list[Table]:
    """Give those that have a row, from the versions that count."""
    access.require(EVALUATE)
    plan, latest = access.round.plan(), latest_submissions(access.round)
    submissions = list(latest.select_related("participation"))
    submissions.sort(key=lambda each: (code_order(each.participation.code), each.measurement))
    results = Result.objects.filter(submission__in=latest).order_by()
    tables = _equipment(submissions, plan), _further_fields(submissions, plan, results)
    return [*filter(None, tables)]
