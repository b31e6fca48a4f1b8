"""What the staff should notice in an evaluation."""

from django.utils.translation import gettext as _

from ilc.core.format1.snapshot import Snapshot
from ilc.core.inputs import code_order
from ilc.core.wording import specimen_name
from ilc.evaluation.drift.watch import recall_warnings
from ilc.evaluation.point_coverage import coverage_warnings, dependent_at_points
from ilc.evaluation.point_tables import above_ceiling


def _missing(kinds: list[str], is_in_use: bool) -> str:
    if not kinds:
        return _("The opening and closing calibrations of %(name)s are missing.")
    if is_in_use and "closing" not in kinds:
        return _("The closing calibration of %(name)s is missing.")
    if len(kinds) == 1:
        return _("A second calibration of %(name)s, intermediate or closing, is missing.")
    return ""


def missing_calibrations(snapshot: Snapshot) -> list[str]:
    """Say which calibrations of which specimens keep an evaluation provisional."""
    inputs, sentences = snapshot.inputs, []
    for artefact in inputs.plan.artefacts:
        points = {point.id for point in inputs.plan.points_of(artefact.id)}
        firsts = [each.first_day for each in inputs.replacements if each.artefact == artefact.id]
        used = {
            sum(each.day >= first for first in firsts)
            for each in inputs.laboratories
            if each.day and any(result.point in points for result in each.results)
        }
        for specimen in sorted(used | {len(firsts)}) if points else []:
            own = (artefact.id, specimen)
            kinds: list[str] = [
                c.kind for c in inputs.calibrations if (c.artefact, c.specimen) == own
            ]
            name = specimen_name(artefact.name, specimen)
            if firsts and not specimen:
                name = _("the original %(name)s") % {"name": name}
            if text := _missing(kinds, is_in_use=specimen == len(firsts)):
                sentences.append(text % {"name": name})
    return sentences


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
        warnings.append(" ".join([_("Provisional."), *missing_calibrations(snapshot)]))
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
    warnings += coverage_warnings(dependent_at_points(snapshot))
    return warnings + recall_warnings(snapshot)
