"""Tell the staff of results that have changed since they were left out."""

from documents.i18n import gettext as _
from ilc.models.measurands import Measurand
from ilc.models.proficiency import LeftOut
from ilc.models.rounds import Round
from ilc.models.submissions import Result


def changed_since_left_out(round: Round, only: Measurand | None = None) -> list[str]:
    """A corrected result stays out until the staff have looked at it again."""
    left_out = LeftOut.objects.filter(participation__round=round).select_related(
        "result", "participation", "measurand__artefact"
    )
    left_out = left_out.filter(measurand=only) if only else left_out
    later = Result.objects.filter(
        submission__participation__in=left_out.values("participation"),
        submission__taken_back_at=None,
        measurand__in=left_out.values("measurand"),
    ).select_related("submission")
    latest = {
        (each.submission.participation_id, each.measurand_id): each.reported()
        for each in later.order_by("submission__version")
    }
    text = _(
        "The result of %(code)s for %(name)s has changed since it was left out. It stays out, with "
        "the old reason, until you take it back in."
    )
    return [
        text
        % {"code": each.participation.code, "name": f"{each.measurand.artefact}, {each.measurand}"}
        for each in left_out
        if latest[each.participation_id, each.measurand_id] != each.result.reported()
    ]
