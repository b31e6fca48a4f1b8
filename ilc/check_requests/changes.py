"""What a laboratory changed in its results after it was asked to check them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext as _

from documents.notation import written
from ilc.core.entry import ReportedResult
from ilc.core.plan import Plan
from ilc.core.result_wording import stated_result
from ilc.models.check_requests import CheckRequest
from ilc.models.submissions import Submission


class Difference(NamedTuple):
    subject: str  # a measurand's name, or the date
    before: str
    after: str
    measurement: int = 0  # 0 where the laboratory has only one
    is_date: bool = False
    is_added: bool = False  # a whole measurement that came later, which corrects nothing


def _in_words(result: ReportedResult, unit: str) -> str:
    more = {"ν": result.dof, _("shared u"): result.u_shared}
    stated = [f"{name} = {written(x)}" for name, x in more.items() if x is not None]
    return ", ".join([stated_result(result, unit), *stated])


def _figures(submission: Submission | None, plan: Plan) -> dict[str, str]:
    units = {each.id: each.result_unit for each in plan.measurands}
    results = [each.reported() for each in submission.results.all()] if submission else []
    return {each.measurand: _in_words(each, units[each.measurand]) for each in results}


def _counting(versions: Iterable[Submission], until: int | None) -> dict[int, Submission]:
    return {each.measurement: each for each in versions if until is None or each.version <= until}


def _differences(
    check: CheckRequest, versions: list[Submission], plan: Plan
) -> Iterator[Difference]:
    was, now = _counting(versions, check.version), _counting(versions, check.until_version)
    names = plan.names()
    for number, new in sorted(now.items()):
        if (old := was.get(number)) == new:
            continue
        which = number if len(now) > 1 else 0
        before, after = _figures(old, plan), _figures(new, plan)
        for id, name in names.items():
            figures = before.get(id, ""), after.get(id, "")
            if figures[0] != figures[1]:
                yield Difference(name, *figures, which, is_added=not old)
        if old and plan.has_schedule and old.calibration_date != new.calibration_date:
            days = str(old.calibration_date or ""), str(new.calibration_date or "")
            yield Difference(_("Date of measurement"), *days, which, is_date=True)


def changes_after(checks: Sequence[CheckRequest], plan: Plan) -> dict[UUID, list[Difference]]:
    """Give each request's changes, up to the laboratory's next request or the first report.

    A version that was taken back has no part in them, since its figures may be another's.
    """
    versions = defaultdict(list)
    asked = Submission.objects.filter(participation__in={each.participation_id for each in checks})
    for each in asked.prefetch_related("results").order_by("version"):
        versions[each.participation_id].append(each)
    return {c.id: list(_differences(c, versions[c.participation_id], plan)) for c in checks}
