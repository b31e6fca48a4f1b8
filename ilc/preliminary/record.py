"""What a round's reports record of the preliminary ones."""

from collections import defaultdict
from datetime import datetime

from django.utils.translation import gettext as _

from ilc.core.inputs import code_order
from ilc.core.report_snapshot import Change, Preliminaries
from ilc.models.preliminary import PreliminaryReport
from ilc.models.rounds import Round
from ilc.models.submissions import Submission


def preliminary_record(round: Round) -> Preliminaries | None:
    """Count the laboratories that got one, and list what changed after each one's first."""
    if not round.gives_preliminary:
        return None
    firsts = PreliminaryReport.objects.filter(participation__round=round, number=1)
    firsts = firsts.select_related("participation").defer("stored_evaluation", "stored_document")
    given = {each.participation_id: each for each in firsts}
    if not given:
        return None
    # From the first report on, the section on changes lists them.
    until = round.reports.values_list("issued_at", flat=True).first()

    def is_in_time(moment: datetime) -> bool:
        return not until or moment < until

    reasons: dict[str, dict[str, None]] = defaultdict(dict)
    for each in Submission.with_taken_back.filter(participation__in=given):
        first = given[each.participation_id]
        own = first.participation.code
        if each.version > first.version and is_in_time(each.received_at):
            reasons[own][each.reason] = None
        if (moment := each.taken_back_at) and first.issued_at < moment and is_in_time(moment):
            reasons[own][each.taken_back_reason] = None
    corrections = [
        Change(
            subject=_("Code %(code)s") % {"code": code},
            before="",
            after="",
            reason=" ".join(reasons[code]),
            code=code,
        )
        for code in sorted(reasons, key=code_order)
    ]
    gone = [each.participation.code for each in given.values() if not each.participation.is_active]
    return Preliminaries(
        laboratories=len(given), corrections=corrections, left=sorted(gone, key=code_order)
    )
