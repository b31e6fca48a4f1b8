"""Call the parcel back to the reference laboratory for an intermediate calibration."""

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.mail import notify
from ilc.circulation.actions import place_after
from ilc.circulation.replanning import loop_of, replanning
from ilc.circulation.route import announced_route, reference_people
from ilc.core.wording import loop_name, with_loop
from ilc.models.audit import Action
from ilc.models.calibrations import ReferenceCalibration, artefacts_lacking, current_calibrations
from ilc.models.circulation import Recall, Stop
from ilc.models.loops import checked_loop
from ilc.models.rounds import UNDER_WAY, Artefact, Round, Stage
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.next_step import loop_query
from web.links import site_link

Kind = ReferenceCalibration.Kind


def _standing(round: Round) -> QuerySet[Recall]:
    recalls = round.recalls.filter(taken_back_at=None)
    return recalls.exclude(stop__is_dropped=True).select_related("stop")


def latest_recalls(round: Round) -> dict[int, Recall]:
    """Give the latest of each loop that has had one."""
    return {recall.loop: recall for recall in _standing(round)}


def latest_recall(round: Round, loop: int = 0) -> Recall | None:
    return latest_recalls(round).get(loop)


def awaiting_calibration(recall: Recall) -> list[Artefact]:
    """The artefacts in use that have not been calibrated since the recall."""
    round, loop = recall.round, recall.loop
    since = Q(date__gte=recall.made_at.astimezone(round.zone).date())
    since |= Q(kind=Kind.INTERMEDIATE, reason="")  # not the correction of an earlier one
    calibrations = current_calibrations(round).filter(since, entered_at__gte=recall.made_at)
    done = set(calibrations.filter(loop=loop).values_list("artefact", flat=True))
    unopened = artefacts_lacking(round, Kind.OPENING, loop)
    in_use = [each for each in artefacts_lacking(round, Kind.CLOSING, loop) if each not in unopened]
    return [each for each in in_use if each.id not in done]


def _is_under_way(recall: Recall) -> bool:
    return bool((recall.stop and not recall.stop.received_on) or awaiting_calibration(recall))


def recalled_loops(round: Round) -> list[int]:
    """Number the loops where a recall has been ordered, and its calibration is yet to come."""
    return [loop for loop, recall in latest_recalls(round).items() if _is_under_way(recall)]


def is_recalled(round: Round, loop: int | None = None) -> bool:
    """Whether a recall is under way in this loop, or in any."""
    return any(loop in {None, each} for each in recalled_loops(round))


def recall_artefacts(
    access: Access, reason: str, after: Stop | None = None, loop: int | None = None
) -> Recall:
    """Recall the parcel from the stop that has it or is about to, or else from `after`.

    Without an announced schedule, this only asks the reference laboratory to calibrate.
    """
    with access.changing(RUN, [Stage.IN_CIRCULATION]) as round:
        name = checked_loop(round, loop := loop_of(access, after, loop))
        if not round.reference_laboratory:
            raise ValidationError(_("Choose the reference laboratory first, under Team."))
        if round.has_undated_reference:
            refusal = _(
                "The reference laboratory’s values have no dates. Withdraw them under Reference, "
                "and enter them as calibrations, before a recall."
            )
            raise ValidationError(refusal)
        if is_recalled(round, loop):
            raise ValidationError(
                _("A recall is under way already. Wait for its calibration, or take it back.")
            )
        stop = None
        if announced_route(round, loop):
            with replanning(access, loop) as change:
                place = place_after(change.route, after or change.route.current)
                stop = change.add(place, Stop.Kind.RECALL)
                change.keep_quiet(stop)
        recall = round.recalls.create(loop=loop, stop=stop, reason=reason)
        record(access, Action.RECALLED, with_loop(round, name), after={"Reason": reason})
        links = {
            with_loop(artefact, name): site_link(
                "ilc:calibrate", round.id, artefact.id, Kind.INTERMEDIATE
            )
            + loop_query(loop)
            for artefact in awaiting_calibration(recall)
        }
        members, link = round.reference_laboratory.members.all(), site_link("ilc:round", round.id)
        notify(members, "recall", round=round, stop=stop, links=links, link=link)
    return recall


def take_back_recall(access: Access, reason: str, loop: int = 0) -> Recall:
    """Ask for no calibration after all. A stop that the parcel was sent to stays, to send it on."""
    with access.changing(RUN, UNDER_WAY) as round:
        name = checked_loop(round, loop)
        if not (recall := latest_recall(round, loop)) or not _is_under_way(recall):
            raise ValidationError(_("No recall is under way."))
        recall.take_back(reason)
        record(
            access,
            Action.RETRACTED,
            with_loop("Recall", name),
            {"Recall": recall.reason},
            {"Reason": reason},
        )
        if recall.stop:
            with replanning(access, loop) as change:
                if (stop := change.route.find(recall.stop)) in change.route.movable:
                    change.drop(stop)
                    change.keep_quiet(stop)
        news = _("The recall is taken back: no intermediate calibration is asked for.")
        news = f"{loop_name(name)}: {news}" if name else news
        if recall.stop and not stop.is_dropped:
            news += " " + _("The parcel has been sent to you, so please send it on as usual.")
        # Not the reason, which may speak of results.
        link = site_link("ilc:round", round.id)
        notify(reference_people(round), "taken_back", round=round, news=news, link=link)
    return recall
