"""Where each laboratory's preliminary report stands, and the steps that this calls for."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.models.enrolment import Participation
from ilc.models.preliminary import PreliminaryReport
from ilc.models.submissions import Submission
from ilc.preliminary.actions import preliminary_for, taking_part
from ilc.preliminary.readiness import obstacles, why_none
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.next_step import Step


class Standing(NamedTuple):
    laboratory: Participation
    reports: list[PreliminaryReport]
    obstacle: str
    is_outdated: bool  # its results have changed since the report that stands

    @property
    def has_report(self) -> bool:
        return any(not each.taken_back_at for each in self.reports)

    @property
    def is_due(self) -> bool:
        return not self.obstacle and (self.is_outdated or not self.has_report)


def standings(access: Access) -> list[Standing]:
    """List for the staff the laboratories that take part, and any other that has a report."""
    round, reports = access.round, defaultdict(list)
    for report in preliminary_for(access):
        reports[report.participation_id].append(report)
    closed, active = why_none(round), taking_part(round)
    found = {} if closed else obstacles(round, active)
    versions = Submission.with_taken_back.filter(participation__round=round).order_by()
    changes = versions.values_list("participation").annotate(Max("version"), Max("taken_back_at"))
    latest = {id: (version, taken_back) for id, version, taken_back in changes}

    def standing(own: Participation) -> Standing:
        last = next((each for each in reversed(reports[own.id]) if not each.taken_back_at), None)
        version, taken_back = latest.get(own.id, (0, None))
        is_outdated = last and (
            version > last.version or (taken_back and taken_back > last.issued_at)
        )
        obstacle = closed or found.get(own.id, own.get_status_display())
        return Standing(own, reports[own.id], obstacle, bool(is_outdated))

    return [standing(own) for own in access.participations() if own.is_active or reports[own.id]]


def preliminary_steps(access: Access) -> Iterator[Step]:
    round = access.round
    if why_none(round) or not access.may(SEE_SUBMISSIONS):
        return
    if not access.is_staff:
        for report in {each.participation_id: each for each in preliminary_for(access)}.values():
            text = _("Your preliminary report is ready. Its scores are provisional.")
            yield Step(round, text, _("Read it"), "preliminary-report", (report.id,), waiting=True)
    elif count := sum(each.is_due for each in standings(access)):
        text = ngettext(
            "%(count)d laboratory has finished, and waits for its preliminary report.",
            "%(count)d laboratories have finished, and wait for their preliminary reports.",
            count,
        )
        text %= {"count": count}
        yield Step(round, text, _("Review"), "preliminary-reports", is_awaited=True)
