"""Let a laboratory state its CMC for each measurand."""

from collections.abc import Mapping
from decimal import Decimal

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from documents.fields import above_zero
from documents.notation import typed
from ilc.core.conditions import in_name
from ilc.core.inputs import code_order
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.follow_up import StatedCmc
from ilc.models.measurands import Measurand
from ilc.models.reports import Report
from ilc.models.submissions import Result
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.audit.trail import differences, record


def _meaning(point: Measurand) -> str:
    if point.nominal is None:
        return f"{point}; {point.unit}"
    conditions = in_name(point.planned().conditions)
    return f"{typed(point.nominal.normalize())} {point.unit}{conditions}; {point.unit_of_error}"


def cmc_of(participation: Participation) -> dict[str, Decimal]:
    """Give them by measurand. One lapses if its name, nominal value or a unit is changed."""
    stated = list(participation.cmcs.all())
    prefetch_related_objects(stated, "point")
    return {
        str(each.point_id): each.U for each in stated if each.stated_for == _meaning(each.point)
    }


def codes_with_another_cmc(report: Report) -> list[str]:
    """Find the laboratories whose CMC is no longer the one that was frozen with a report."""
    # Joined, since SQLite cannot prefetch along a foreign key to 1,000 rows.
    issued = report.individual_reports.select_related("participation")
    issued = issued.prefetch_related("participation__cmcs__point")
    changed = (each for each in issued if each.addressee.cmc != cmc_of(each.participation))
    return sorted((each.addressee.code for each in changed), key=code_order)


def carries_U(access: Access) -> bool:
    """Tell whether the round asks for a U, or has one from a laboratory within this reach."""
    within_reach = Result.objects.filter(submission__participation__in=access.participations())
    return access.round.scoring.U_required or within_reach.exclude(U=None).exists()


def why_fixed(access: Access, participation: Participation) -> str:
    """Say why this user cannot change this laboratory's CMC now; empty if they can."""
    round = access.round
    if round.is_closed:
        return _("This round is closed, so the CMC can no longer be changed.")
    if access.is_staff:
        return ""
    if round.imported_from_id:
        return _("This is a past round, so only the provider can change the CMC.")
    if not round.is_before_draft:
        return _(
            "The draft has shown the scores, so only the provider's staff can change the CMC "
            "now. Say what is wrong in a comment on the draft."
        )
    if round.gives_preliminary and participation.knows_reference:
        return _(
            "Your preliminary report has shown the scores, so only the provider's staff can "
            "change the CMC now."
        )
    return ""


def is_correction(access: Access, participation: Participation) -> bool:
    """Tell whether a change needs a reason. The pilot's staff state its own like anyone else."""
    return participation not in access.own or not access.round.is_before_draft


def state_cmc(
    access: Access, participation: Participation, cmc: Mapping[str, Decimal], reason: str = ""
) -> None:
    """Replace the laboratory's CMCs, given by measurand. Reports already issued keep theirs."""
    with access.changing(SEE_SUBMISSIONS) as round:
        if participation not in access.own and not access.is_staff:
            raise PermissionDenied
        if fixed := why_fixed(access, participation):
            raise ValidationError(fixed)
        points, names = {str(each.id): each for each in round.measurands}, round.plan().names()
        if not cmc.keys() <= points.keys():
            raise ValidationError(_("The round's plan has changed meanwhile. Look again."))
        for U in cmc.values():
            above_zero(U)
        before, after = (
            {_("CMC at %(point)s") % {"point": names[point]}: U for point, U in each.items()}
            for each in (cmc_of(participation), cmc)
        )
        is_changed = bool(differences(before, after))
        if is_changed and is_correction(access, participation) and not reason.strip():
            raise ValidationError({"reason": _("Say why you change the laboratory's CMC.")})
        participation.cmcs.all().delete()
        StatedCmc.objects.bulk_create(
            StatedCmc(
                participation=participation, point=points[id], U=U, stated_for=_meaning(points[id])
            )
            for id, U in cmc.items()
        )
        if is_changed:
            action = Action.CORRECTED if is_correction(access, participation) else Action.SUBMITTED
            record(access, action, f"{participation}, CMC", before, {**after, "Reason": reason})
