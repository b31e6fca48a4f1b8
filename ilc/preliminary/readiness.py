"""Which laboratories can be shown the reference value without harm to the round."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from uuid import UUID

from django.db.models import Q
from django.utils.translation import gettext as _

from accounts.models import Membership
from ilc.check_requests.actions import open_checks
from ilc.circulation.measurements import ExpectedMeasurement, expected_in
from ilc.circulation.recalls import recalled_loops
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round


def why_none(round: Round) -> str:
    """Say why no laboratory can get a preliminary report now; empty if some may."""
    if not round.gives_preliminary:
        return _("This round did not announce preliminary reports.")
    if not round.is_under_way:
        return _("Preliminary reports are given between publication and the first report.")
    return ""


def _unfinished(round: Round, expected: dict[UUID, list[ExpectedMeasurement]]) -> dict[UUID, str]:
    """Find the laboratories that could still measure, each with the reason."""
    found = {}
    stops = Stop.objects.filter(schedule__round=round, is_dropped=False).exclude(participation=None)
    held = Q(received_on__isnull=False, dispatched_on=None, schedule__announced_at__isnull=False)
    last = dict(
        Stop.objects.filter(schedule__round=round, is_dropped=False)
        .order_by("position")
        .values_list("schedule", "id")
    )
    for stop in [] if round.stays_put else stops.filter(held).exclude(id__in=last.values()):
        found[stop.participation_id] = _(
            "It has not sent the parcel on, so it could measure again."
        )
    for id in stops.filter(schedule__announced_at=None).values_list("participation", flat=True):
        found[id] = _("It has a stop in a schedule that is not announced yet.")
    for id, own in expected.items():
        if not any(each.versions for each in own):
            found[id] = _("It has not reported yet.")
        elif any(not e.answer or not all(s.received_on for s in e.repeats) for e in own):
            found[id] = _("It has a further measurement to make or to report.")
    return {id: why for id, why in found.items() if id}


def _with_shared_members(active: Sequence[Participation], unfinished: set[UUID]) -> Iterator[UUID]:
    """Find those with a member who also belongs to a laboratory that is not finished."""
    by_laboratory, by_user = {each.laboratory_id: each.id for each in active}, defaultdict(set)
    members = Membership.objects.filter(organisation__in=by_laboratory)
    for user, laboratory in members.values_list("user", "organisation"):
        by_user[user].add(by_laboratory[laboratory])
    for ids in by_user.values():
        yield from ids - unfinished if ids & unfinished else ()


def obstacles(round: Round, active: Sequence[Participation]) -> dict[UUID, str]:
    """Say for each of all the active laboratories why it must wait; empty if it need not."""
    expected, recalled = expected_in(round, active), recalled_loops(round)
    found = dict.fromkeys(expected, "")
    for id, own in expected.items():
        if any(each.loop in recalled for each in own):
            found[id] = _("The artefact is recalled. Wait for its calibration.")
    unfinished = _unfinished(round, expected)
    for id in open_checks(round).values_list("participation", flat=True):
        unfinished[id] = _("It has yet to answer a request to check its results.")
    for id in _with_shared_members(active, set(unfinished)):
        found[id] = _("One of its members also belongs to a laboratory that has not finished.")
    return found | unfinished
