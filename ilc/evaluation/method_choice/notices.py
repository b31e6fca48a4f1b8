"""Tell the staff of results that have changed since they were left out."""

from collections import defaultdict

from documents.i18n import gettext as _
from ilc.models.measurands import Measurand
from ilc.models.proficiency import LeftOut
from ilc.models.rounds import Round
from ilc.models.submissions import Result


def _has_changed(left_out: LeftOut, versions: list[Result]) -> bool:
    """Compare the measurements that a decision covers, as they were then and are now."""
    covered = [
        each for each in versions if left_out.measurement in (0, each.submission.measurement)
    ]
    seen = [
        each for each in covered if each.submission.version <= left_out.result.submission.version
    ]
    then, now = ({r.submission.measurement: r.reported() for r in each} for each in (seen, covered))
    return then != now


def changed_since_left_out(round: Round, only: Measurand | None = None) -> list[str]:
    """A corrected result stays out until the staff have looked at it again."""
    left_out = LeftOut.objects.filter(participation__round=round).select_related(
        "result__submission", "participation", "measurand__artefact"
    )
    left_out = left_out.filter(measurand=only) if only else left_out
    later = Result.objects.filter(
        submission__participation__in=left_out.values("participation"),
        submission__taken_back_at=None,
        measurand__in=left_out.values("measurand"),
    ).select_related("submission")
    versions = defaultdict(list)
    for result in later.order_by("submission__version"):
        versions[result.submission.participation_id, result.measurand_id].append(result)
    text = _(
        "The result of %(code)s for %(name)s has changed since it was left out. It stays out, with "
        "the old reason, until you take it back in."
    )
    return [
        text
        % {"code": each.participation.code, "name": f"{each.measurand.artefact}, {each.measurand}"}
        for each in left_out
        if _has_changed(each, versions[each.participation_id, each.measurand_id])
    ]
