"""What a laboratory's own record asks of its members, for Home."""

from collections.abc import Iterator, Sequence

from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.models import Organisation
from ilc.follow_up.plan.status import past_rounds, statuses
from ilc.models.follow_up import NoteVersion
from ilc.models.record import ParticipationPlan
from ilc.rounds.next_step import Errand


def _open_notes(laboratories: Sequence[Organisation]) -> Iterator[Errand]:
    notes = NoteVersion.objects.filter(entered__organisation__in=laboratories)
    names = ("entered__provider", "entered__scheme", "entered__title")
    latest = {id: rest for id, *rest in notes.values_list("entered", "is_closed", *names)}
    text = _("Your corrective action is open. Record the cause, the action and its effect.")
    for id, (is_closed, provider, scheme, title) in latest.items():
        if not is_closed:
            about = _("%(round)s (%(provider)s; entered by your laboratory)")
            about %= {"round": f"{scheme} {title}".strip(), "provider": provider}
            yield Errand(about, text, _("Open the note"), reverse("ilc:entered-note", args=[id]))


def _due_areas(laboratories: Sequence[Organisation]) -> Iterator[Errand]:
    plans = ParticipationPlan.objects.filter(organisation__in=laboratories)
    for plan in plans.select_related("organisation"):
        about = _("Participation plan of %(name)s") % {"name": plan.organisation}
        url = reverse("ilc:participation-plan", args=[plan.organisation_id])
        for status in statuses(plan, past_rounds(plan.organisation)):
            if status.state != "on_time":
                text = _("Take part in a round for “%(area)s”.") % {"area": status.area.name}
                is_late = status.state == "overdue"
                text += "" if status.due else " " + _("It is overdue, since no round counts yet.")
                yield Errand(about, text, _("See the plan"), url, status.due, is_late=is_late)


def record_errands(laboratories: Sequence[Organisation]) -> list[Errand]:
    return [*_open_notes(laboratories), *_due_areas(laboratories)]
