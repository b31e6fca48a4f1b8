"""The results of a range of dates as one flat table, for a spreadsheet or another system."""

import datetime
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.editions.actions import editions_of
from accounts.editions.models import Edition
from accounts.models import User
from accounts.owned import Owned
from budgets.daily.particulars import Particulars, labels
from documents.blocks import Cell, Column, Row, Table, fixed
from documents.csv_file import render_csv
from documents.models import download
from documents.workbook import render_flat_workbook

MOST_WORK, MOST_RUNS = 500, 20_000


class Tool(NamedTuple):
    name: str  # in file names, routes and templates
    model: type[Owned]
    columns: Callable[[], list[Column]]
    # From an edition's content: a row of cells for each sample.
    results: Callable[[Any], tuple[Particulars, Iterable[list[Cell]]]]


def _day_of(measured: str | None, created: str | None) -> datetime.date:
    """Work that has no date counts on the day it was first saved."""
    if measured:
        return datetime.date.fromisoformat(measured)
    return timezone.localdate(datetime.datetime.fromisoformat(str(created)))


def _editions(
    user: User, tool: Tool, first: datetime.date, last: datetime.date, approved: bool
) -> list[Edition]:
    holding = {"approved_at__isnull": False, "withdrawn_at": None} if approved else {}
    later = Edition.objects.filter(work_id=OuterRef("work_id"), edition__gt=OuterRef("edition"))
    own = editions_of(user).filter(kind=tool.model._meta.label_lower, deleted_at=None, **holding)
    dated = own.exclude(Exists(later.filter(**holding))).values_list(
        "id", "state__content__date", "state__created_at"
    )
    days = {key: day for key, *dates in dated if first <= (day := _day_of(*dates)) <= last}
    if len(days) <= MOST_WORK:
        found = list(own.filter(id__in=days).select_related("organisation"))
        if sum(len(each.state["content"]["rows"]) for each in found) <= MOST_RUNS:
            return sorted(found, key=lambda each: (days[each.id], each.title, each.work_id))
    message = _(
        "One file holds at most %(work)d batches or days, with %(runs)d rows in all. "
        "Choose fewer dates."
    )
    raise ValidationError(message % {"work": MOST_WORK, "runs": MOST_RUNS})


def _record(kept: Edition) -> list[Cell]:
    approval = [_("no"), "", ""]
    if kept.is_approved:
        approval = [_("yes"), str(kept.approved_by), str(timezone.localdate(kept.approved_at))]
    texts = [*approval, kept.organisation.name, str(kept.work_id)]
    return [fixed(kept.number, 0), *map(Cell, texts)]


def _table(tool: Tool, editions: list[Edition]) -> Table:
    columns = [*map(Column, [*labels().values(), _("Title")]), *tool.columns()]
    record = [_("Approved"), _("Approved by"), _("Approved on"), _("Organisation"), _("Id")]
    columns += [Column(_("Edition"), numeric=True), *map(Column, record)]
    rows = []
    for kept in editions:
        about, results = tool.results(kept.state["content"])
        start = [*map(Cell, [str(about.date or ""), about.analyst, about.balance, kept.title])]
        rows += [Row([*start, *cells, *_record(kept)]) for cells in results]
    return Table("", columns, rows, sheet=_("Results"))


def results_file(
    user: User,
    tool: Tool,
    ending: str,
    first: datetime.date | None = None,
    last: datetime.date | None = None,
    approved: bool = False,
) -> FileResponse:
    """Give each work's latest edition, or its approved one. Both dates are included."""
    if first and last and first > last:
        raise ValidationError({"last": _("This is before the first date.")})
    found = _editions(user, tool, first or datetime.date.min, last or datetime.date.max, approved)
    render = render_csv if ending == "csv" else render_flat_workbook
    name = "-".join(map(str, filter(None, [tool.name, "results", first, last])))
    return download(render(_table(tool, found)), f"{name}.{ending}")
