"""Remember the edition of saved work behind each result, for the laboratory alone.

The typing page carries it in a hidden cell of each row. Nothing here is audited, mailed or put
in a snapshot, and the provider's staff never see it.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.editions.models import Edition
from accounts.saved_results import Opened, open_work
from documents.notation import written
from documents.values import BadValue
from ilc.core.entry import Entry
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.models.enrolment import Participation
from ilc.models.saved_work import ResultOrigin
from ilc.models.submissions import PendingSubmission, Submission
from ilc.results.prefill import converted
from ilc.results.saved.budget import figures, meanings
from ilc.rounds.access import Access


def origins_of(
    access: Access, entered: Submission | PendingSubmission | None
) -> list[ResultOrigin]:
    if entered is None:
        return []
    link = "pending__submission" if isinstance(entered, Submission) else "pending"
    return list(own_origins(access).filter(**{link: entered}))


def own_origins(access: Access) -> QuerySet[ResultOrigin]:
    return ResultOrigin.objects.filter(pending__participation__in=access.own)


def _cell(origin: ResultOrigin) -> str:
    return f"{origin.work}|{origin.meaning}|{origin.result.key}"


def origin_cells(origins: Iterable[ResultOrigin]) -> dict[str, str]:
    return {f"origin_{each.measurand_id}": _cell(each) for each in origins}


def _found(work: Opened, cell: str, measurand: PlannedMeasurand, plan: Plan) -> ResultOrigin | None:
    meaning, _bar, key = cell.partition("|")
    result = next((each for each in work.results if each.key == key), None)
    if not result or meaning not in (meanings(plan) if work.source.has_points else [""]):
        return None
    origin = ResultOrigin(
        measurand_id=measurand.id,
        work=work.key,
        caption=work.caption,
        is_draft=work.is_draft,
        meaning=meaning,
        stored_result=msgspec.to_builtins(result),
    )
    with suppress(BadValue, ValidationError):
        if meaning:
            origin.value, origin.U = figures(result, measurand, meaning)
        else:
            filled = converted(result, measurand, plan.reporting)
            origin.value, origin.U = filled.value, filled.U
        return origin
    return None


def remember_origins(
    access: Access,
    held: PendingSubmission,
    cells: Mapping[str, Any],
    plan: Plan,
    earlier: Iterable[ResultOrigin],
) -> list[str]:
    """Store the origins of the rows that have a result. Gives the rows whose work is gone.

    `earlier` are those of the entry that the typing started from, which outlive their work.
    """
    participation: Participation = held.participation
    entry = held.typed_entry()
    if participation not in access.own or not entry:
        return []
    reported, names = {each.measurand for each in entry.results}, plan.names()
    before = {(str(each.measurand_id), _cell(each)): each for each in earlier}
    opened: dict[str, Opened | None] = {}
    origins, lost = [], []
    for measurand in plan.measurands:
        if measurand.id not in reported or not (cell := cells.get(f"origin_{measurand.id}")):
            continue
        key, _bar, rest = cell.partition("|")
        if key not in opened:
            opened[key] = open_work(access.user, participation.laboratory, key)
        found = _found(work, rest, measurand, plan) if (work := opened[key]) else None
        if origin := found or before.get((measurand.id, cell)):
            origin.pk, origin.pending = None, held
            origins.append(origin)
        else:
            lost.append(names[measurand.id])
    ResultOrigin.objects.bulk_create(origins)
    return lost


@dataclass
class ShownOrigin:
    """The rows that came from one edition."""

    work: str
    caption: str
    is_draft: bool
    has_cmc: bool
    rows: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)


def shown_origins(origins: Iterable[ResultOrigin], entry: Entry, plan: Plan) -> list[ShownOrigin]:
    """Group them by edition, and point out each figure that is no longer the work's."""
    results, names = {each.measurand: each for each in entry.results}, plan.names()
    shown: dict[str, ShownOrigin] = {}
    for each in origins:
        if not (result := results.get(id := str(each.measurand_id))):
            continue
        blank = ShownOrigin(each.work, each.caption, each.is_draft, bool(each.result.cmc))
        group, words = shown.setdefault(each.work, blank), {"name": names[id]}
        group.rows.append(names[id])
        if each.value is not None and each.value != result.value:
            group.changes.append(_("%(name)s: the result is not the one filled in.") % words)
        if each.U and each.U != result.U:
            words |= {"own": written(each.U), "U": written(result.U) if result.U else "–"}
            text = _("%(name)s: U is %(U)s, where the saved work has %(own)s.")
            group.changes.append(text % words)
        if result.U and each.result.k != result.k:
            group.changes.append(_("%(name)s: k is not the one filled in.") % words)
    editions = {work.partition(":")[2]: each for work, each in shown.items() if not each.is_draft}
    withdrawn = Edition.objects.filter(id__in=editions, withdrawn_at__isnull=False)
    for edition, reason in withdrawn.values_list("id", "withdrawal_reason"):
        text = _("Its approval has since been withdrawn: %(reason)s") % {"reason": reason}
        editions[str(edition)].changes.insert(0, text)
    return list(shown.values())
