"""Tell the laboratories when what they are to do changes after publication."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from ilc.circulation.route import announced_routes, reference_people
from ilc.models.enrolment import Participation
from ilc.models.loops import loop_names
from ilc.models.rounds import Round, Stage
from ilc.planning.wording import nouns
from ilc.references.calibrations.coverage import incomplete_calibrations
from web.links import site_link


def _task(round: Round) -> dict[str, object]:
    """Each part of it, under the sentence that announces a change. Line breaks do not count."""
    measurands = _("The %(measurands)s have changed. Download the reporting form again.")
    return {
        _("The instructions have changed."): round.instructions.split(),
        _("The conditions have changed."): round.conditions.split(),
        _("There will be no preliminary reports after all."): round.gives_preliminary,
        measurands % nouns(round): {
            (m.id, str(m), m.unit, m.quantity, m.error_unit) for m in round.measurands
        },
    }


def _news_of_deadline(round: Round) -> str:
    if not round.circulation_end:
        return _("There is no longer a date for the results.")
    text = _("Results are now due by the end of %(date)s (%(zone)s).")
    return text % {"date": round.circulation_end, "zone": round.time_zone}


def _tell(round: Round, news: list[str]) -> None:
    accepted = round.participations.filter(status=Participation.Status.ACCEPTED)
    members = User.objects.filter(organisations__in=accepted.values("laboratory"))
    people = [*members, *reference_people(round)]
    notify(people, "plan_changed", round=round, news=news, link=site_link("ilc:plan", round.id))


def _ask_for_values(round: Round) -> None:
    links = {
        each: site_link("ilc:correct-calibration", round.id, each.id)
        for each in incomplete_calibrations(round)
    }
    if links:
        notify(reference_people(round), "point_added", round=round, links=links)


@contextmanager
def announcing(round: Round) -> Iterator[None]:
    """Edit the plan, within a change that has locked the round, and announce what matters."""
    if round.stage == Stage.PLANNED or round.imported_from_id:
        yield
        return
    before, due = _task(round), round.circulation_end
    points = set(round.measurands.values_list("id", flat=True))
    yield
    if set(round.measurands.values_list("id", flat=True)) - points:
        _ask_for_values(round)
    # After a draft nobody measures, and the texts are edited for the report's sake.
    if not round.is_under_way:
        return
    if news := [text for text, part in _task(round).items() if part != before[text]]:
        round.task_changed_at = timezone.now()
        round.save(update_fields=["task_changed_at"])
    # Slots, and the date in a simultaneous round, have their own mails.
    has_slots = len(announced_routes(round)) == len(loop_names(round))
    if round.circulation_end != due and not (round.is_simultaneous or has_slots):
        news.append(_news_of_deadline(round))
    if news:
        _tell(round, news)
