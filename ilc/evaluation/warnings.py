"""What the staff should notice in an evaluation."""

from django.utils.translation import gettext as _

from ilc.drift.watch import recall_warnings
from ilc.evaluation.snapshot import Snapshot, code_order
from ilc.evaluation.tables import above_ceiling


def staff_warnings(snapshot: Snapshot) -> list[str]:
    plan, warnings = snapshot.inputs.plan, []
    names = plan.point_names()
    unreferenced = [names[point.point] for point in snapshot.points if not point.intervals]
    if len(unreferenced) == len(snapshot.points):
        return [_("Nothing can be scored until the opening calibration is entered.")]
    if unreferenced:
        text = _("There is no reference calibration yet at %(points)s.")
        warnings.append(text % {"points": "; ".join(unreferenced)})
    if snapshot.provisional:
        warnings.append(
            _("Provisional: the closing calibration is missing, so drift is not yet allowed for.")
        )
    ceiling = _("At %(point)s, U_ref is above its planned ceiling.")
    warnings += [ceiling % {"point": name} for name in above_ceiling(snapshot)]
    for point in snapshot.points:
        if point.intervals:
            warnings += [
                _("Code %(code)s has no score at %(point)s: %(cause)s.")
                % {"code": each.code, "point": names[point.point], "cause": each.cause}
                for each in point.unscored
            ]
    if outside := sorted(
        {score.code for score in snapshot.scores if score.outside}, key=code_order
    ):
        text = _("Dated outside the reference calibrations, and judged by the nearest: %(codes)s.")
        warnings.append(text % {"codes": ", ".join(outside)})
    return warnings + recall_warnings(snapshot)
