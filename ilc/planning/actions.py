"""Create a round, change its plan and move it through its stages."""

from collections.abc import Collection
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.forms.models import model_to_dict
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import Organisation, User
from accounts.organisations import managed_by
from accounts.second_factor import SecondFactorNeeded, shutting_out
from documents.dates import is_future
from documents.fields import not_future
from ilc.certificates.checklist import start_checklist
from ilc.circulation.late_marks import clear_late_marks
from ilc.circulation.loops import copy_loops
from ilc.circulation.replanning import follow_plan
from ilc.circulation.stages import (
    move_to,
    start_by_result,  # noqa: F401 (released)
    tell_due_date,
)
from ilc.core.plan import has_schedule
from ilc.enrolment.actions import tell_status
from ilc.enrolment.disclosure.wording import name_of
from ilc.enrolment.pilot import pilot_of
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.rounds import BEFORE_DRAFT, BEFORE_FINAL, Disclosure, Kind, Method, Round, Stage
from ilc.orders.actions import OFFER
from ilc.planning.announcing import announcing
from ilc.planning.column_names import column_faults
from ilc.planning.items import copy_items
from ilc.planning.kinds import convert_to
from ilc.planning.presets import presets
from ilc.planning.rules import why_no_verdicts
from ilc.planning.scoring import SCORING_FIELDS, start_scoring
from ilc.planning.wording import nouns
from ilc.rounds.access import EVALUATE, RUN, Access, access_in
from ilc.rounds.audit.trail import record, values_of
from ilc.rounds.revisions import queue_evaluation
from ilc.shipping.customs import copy_declarations
from ilc.writing.outline import record_first_sections, start_report
from web.links import site_link

TEXT_FIELDS = ["description", "instructions", "conditions", "advisory_group"]
DATE_FIELDS = ["apply_by", "circulation_start", "circulation_end"]
DAY_FIELDS = ["days_per_laboratory", "certificate_days", "draft_days", "comment_days", "final_days"]
RULE_FIELDS = ["method", "strict"]
COPIED_FIELDS = [*TEXT_FIELDS, "time_zone", *DAY_FIELDS, *RULE_FIELDS, "asks_certificates"]
COPIED_FIELDS += ["lettered_drafts", "gives_preliminary", "stays_put", "is_by_invitation", *OFFER]
PLAN_FIELDS = ["title", "identifier", "kind", *COPIED_FIELDS, *DATE_FIELDS, "data_note"]


def unused_fields(round: Round) -> dict[str, str]:
    """The parts of the plan that this round has no use for, each with its reason."""
    unused: dict[str, str] = {}
    if not round.has_schedule:
        why = _("This is only for a round in which one item travels.")
        unused |= dict.fromkeys(["method", "days_per_laboratory", "gives_preliminary"], why)
    if round.stays_put:
        unused["days_per_laboratory"] = _("A visit’s length is given with the days on offer.")
    if not round.asks_certificates:
        unused["certificate_days"] = _("This is only for a round that asks for certificates.")
    return unused


def providers_of(user: User) -> QuerySet[Organisation]:
    providers = managed_by(user).filter(is_provider=True)
    if not providers:
        closed = shutting_out(user).filter(memberships__user=user, memberships__is_manager=True)
        if awaiting := closed.first():
            raise SecondFactorNeeded(awaiting)
        raise PermissionDenied(_("Only a provider's managers can organise rounds."))
    return providers


def _check_plan(round: Round, given: Collection[str]) -> None:
    errors = {
        name: why
        for name, why in unused_fields(round).items()
        if name in given and getattr(round, name) != getattr(Round(), name)
    }
    others = Round.objects.filter(provider=round.provider).exclude(id=round.id)
    if others.filter(identifier__iexact=round.identifier).exists():
        errors["identifier"] = _("Another of your rounds has this identifier.")
    if round.stays_put and (round.is_simultaneous or round.loops.exists()):
        errors["stays_put"] = _("Only one set of items can be visited, and not samples or loops.")
    if round.fee is not None and not round.currency:
        errors["currency"] = _("Say which currency the fee is in.")
    start, end = round.circulation_start, round.circulation_end
    if start and end and end < start:
        errors["circulation_end"] = _("The circulation cannot end before it starts.")
        if round.is_simultaneous:
            errors["circulation_end"] = _("Results cannot be due before the items are sent out.")
        elif round.stays_put:
            errors["circulation_end"] = _("Results cannot be due before the visits start.")
    elif end and round.stays_put and round.visit_slots.filter(last__gt=end).exists():
        errors["circulation_end"] = _("Days after this are offered for visits. Remove them first.")
    if round.apply_by and end and end < round.apply_by:
        errors["apply_by"] = _("Applications cannot close after the circulation has ended.")
        if not round.travels:
            errors["apply_by"] = _("Applications cannot close after the results are due.")
    if errors:
        raise ValidationError(errors)


@transaction.atomic
def create_round(
    user: User,
    provider: Organisation,
    copy_of: Round | None = None,
    scoring: dict[str, Any] | None = None,
    with_standing_texts: bool = True,
    **plan: Any,
) -> Round:
    """Create a round. A copy takes the earlier plan and items, but no dates and no people.

    Without `scoring`, it gets that of its original or of its kind's preset.
    """
    if provider not in providers_of(user):
        raise PermissionDenied(_("You are not a manager of this provider."))
    preset, given = presets()[plan.get("kind", Kind.CALIBRATION)], set(plan)
    usual, rules = {"asks_certificates": preset.asks_certificates}, preset.scoring
    if copy_of:
        access_in(copy_of, user).require(RUN)
        if plan.get("kind", copy_of.kind) != copy_of.kind:
            refusal = _("A copy starts as the same kind as its original. Change it afterwards.")
            raise ValidationError({"kind": refusal})
        usual = model_to_dict(copy_of, ["kind", *COPIED_FIELDS, "disclosure"])
        rules = model_to_dict(copy_of.scoring, SCORING_FIELDS)
    Organisation.objects.select_for_update().get(id=provider.id)  # guards the identifier
    if (usual | plan).get("disclosure") == Disclosure.SCORES_ONLY:
        usual["shows_deviations"] = False
    round = Round(provider=provider, coordinator=user, **usual | plan)
    _check_plan(round, given)
    round.save()
    start_report(round, copy_of, with_standing_texts)
    start_scoring(round, scoring or rules)
    if round.asks_certificates:
        start_checklist(round, copy_of if copy_of and copy_of.asks_certificates else None)
    access = access_in(round, user)
    used = [name for name in PLAN_FIELDS if name not in unused_fields(round)]
    after = values_of(round, used) | {"Disclosure": name_of(round.disclosure), "Copy of": copy_of}
    record(access, Action.ROUND_CREATED, round, after=after)
    record_first_sections(access)
    if copy_of:
        copy_items(access, copy_of)
        copy_loops(access, copy_of)
        copy_declarations(access, copy_of)
    return round


def fixed_fields(round: Round) -> dict[str, str]:
    """The parts of the plan that can no longer be edited, each with its reason."""
    fixed: dict[str, str] = {}
    if round.stage != Stage.PLANNED:
        announced = ["kind", "stays_put", "asks_certificates", *RULE_FIELDS]
        fixed |= dict.fromkeys(announced, _("Fixed, since it was announced with the round."))
        if not round.gives_preliminary:
            fixed["gives_preliminary"] = _("Fixed, since none were announced with the round.")
        elif round.participations.exclude(preliminary_reports=None).exists():
            why = _("Fixed, since a preliminary report has been issued.")
            fixed |= dict.fromkeys(["gives_preliminary", "identifier"], why)
    if round.is_bilateral:
        fixed["is_by_invitation"] = _("Fixed, since a bilateral appears nowhere in public.")
    if not round.is_before_draft:
        fixed["identifier"] = _("Fixed, since a report has been issued under it.")
        fixed["lettered_drafts"] = _("Fixed, since a report has been issued.")
    if round.published_at and round.reports.filter(is_public=True).exists():
        fixed["is_by_invitation"] = _("Fixed, since a report is public.")
    return fixed


def change_plan(access: Access, **plan: Any) -> None:
    with access.changing(RUN, BEFORE_FINAL) as round, announcing(round):
        if not has_schedule(plan.get("kind", round.kind)):
            plan.setdefault("method", Method.MEAN)  # samples have no dates to drift between
            plan.setdefault("gives_preliminary", False)
            plan.setdefault("stays_put", False)
        changed = [name for name, value in plan.items() if getattr(round, name) != value]
        if refused := {name: why for name, why in fixed_fields(round).items() if name in changed}:
            raise ValidationError(refused)
        if not changed:
            return
        if "kind" in changed:
            convert_to(access, plan["kind"])
        before = values_of(round, changed)
        for name in changed:
            setattr(round, name, plan[name])
        if "identifier" in changed:
            Organisation.objects.select_for_update(no_key=True).get(id=round.provider_id)
        _check_plan(round, changed)
        is_sent = round.is_simultaneous and round.stage not in (Stage.PLANNED, Stage.PUBLISHED)
        if is_sent and "circulation_start" in changed:
            not_future(round.circulation_start, "circulation_start")
        round.save()
        record(access, Action.ROUND_CHANGED, round, before, values_of(round, changed))
        if "stays_put" in changed:
            round.schedules.all().delete()  # before publication, at most a proposal
            round.blocked_periods.all().delete()
        if "asks_certificates" in changed and not round.checklist.exists():
            start_checklist(round, None)
        if "days_per_laboratory" in changed:
            follow_plan(access)
        if {"circulation_end", "time_zone"} & set(changed):
            clear_late_marks(access)
        is_out = round.is_simultaneous and round.stage == Stage.IN_CIRCULATION
        if is_out and "circulation_end" in changed:
            tell_due_date(round, is_moved=True)
        queue_evaluation(round)


def missing_for_publication(round: Round) -> list[str]:
    missing = []
    if not round.description.strip():
        text = _("Write a description in the plan: it is what laboratories read before they join.")
        missing.append(text)
    if not round.measurands.exists():
        missing.append(_("Add an %(item)s with at least one %(measurand)s.") % nouns(round))
    return missing + why_no_verdicts(round)


def publish_round(access: Access) -> None:
    with access.changing(RUN, [Stage.PLANNED]) as round:
        # A change of kind brings other columns, with which the organiser's names may clash.
        if missing := missing_for_publication(round) or column_faults(round.plan()):
            raise ValidationError(missing)
        round.published_at = timezone.now()
        move_to(access, Stage.PUBLISHED)
        if pilot := pilot_of(round):
            tell_status(round, pilot)
        queue_evaluation(round)


def start_circulation(access: Access) -> None:
    """In a simultaneous round this is the sending out of the items."""
    with access.changing(RUN, [Stage.PUBLISHED]) as round:
        if round.is_simultaneous and is_future(round.circulation_start):
            change_plan(access, circulation_start=round.today)  # sooner than planned
        move_to(access, Stage.IN_CIRCULATION)
        if round.is_simultaneous:
            tell_due_date(round)


def end_circulation(access: Access) -> None:
    with access.changing(EVALUATE, [Stage.IN_CIRCULATION]):
        move_to(access, Stage.IN_EVALUATION)


def resume_circulation(access: Access, reason: str) -> None:
    """Take back the end of the circulation. Stops that were taken out stay out."""
    with access.changing(EVALUATE, [Stage.IN_EVALUATION]) as round:
        if round.imported_from_id:
            raise ValidationError(_("A past round has no circulation to resume."))
        move_to(access, Stage.IN_CIRCULATION, reason)


def cancel_round(access: Access, reason: str) -> None:
    with access.changing(RUN, [*BEFORE_DRAFT, Stage.DRAFT_ISSUED]) as round:
        round.cancellation_reason = reason
        move_to(access, Stage.CANCELLED, reason)
        waiting = [Participation.Status.APPLIED, Participation.Status.ACCEPTED]
        laboratories = round.participations.filter(status__in=waiting).values("laboratory")
        affected = User.objects.filter(organisations__in=laboratories)
        if round.published_at or round.imported_from_id:
            link = site_link("ilc:announcement", round.id)
            notify(affected, "cancelled", round=round, link=link)
