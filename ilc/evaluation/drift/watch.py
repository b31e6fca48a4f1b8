"""The stability watch. It is in date order, which names the laboratories: for the staff alone."""

from datetime import date
from typing import NamedTuple

from documents.i18n import gettext as _
from ilc.core.format1.snapshot import ArtefactCalibration, EvaluatedPoint, Snapshot
from metrology.stability import Observed, leaves_band


class Run(NamedTuple):
    """One specimen's history at one point."""

    results: list[tuple[Observed, str]]  # in date order, each with its code
    calibrations: list[ArtefactCalibration]

    @property
    def observed(self) -> list[Observed]:
        return [result for result, _code in self.results]

    @property
    def last_calibrated(self) -> date:
        return max(calibration.day for calibration in self.calibrations)


def runs_at(snapshot: Snapshot, point: EvaluatedPoint) -> list[Run]:
    inputs = snapshot.inputs
    days = {laboratory.code: laboratory.day for laboratory in inputs.laboratories}
    runs: dict[int, Run] = {}
    for calibration in sorted(inputs.calibrations, key=lambda each: (each.specimen, each.day)):
        if any(value.point == point.point for value in calibration.values):
            runs.setdefault(calibration.specimen, Run([], [])).calibrations.append(calibration)
    for score in point.scores:
        if day := days[score.code]:
            observed = Observed(day, float(score.value), score.reference, score.U_reference)
            runs[score.specimen].results.append((observed, score.code))
    for run in runs.values():
        run.results.sort()
    return list(runs.values())


def recall_warnings(snapshot: Snapshot) -> list[str]:
    """Say where the artefact in circulation seems to have moved since it was last calibrated."""
    names, warnings = snapshot.inputs.plan.point_names(), []
    replaced = {(each.artefact, each.specimen - 1) for each in snapshot.inputs.replacements}
    for point in snapshot.points:
        for run in runs_at(snapshot, point):
            last = run.calibrations[-1]
            since = [(r, code) for r, code in run.results if r.day > run.last_calibrated]
            if not since or last.kind == "closing" or (last.artefact, last.specimen) in replaced:
                continue
            words = {"point": names[point.point]}
            if strays := [code for result, code in since if not result.is_in_band(result.value)]:
                text = _("At %(point)s, a result is outside the stability band: %(codes)s.")
                warnings.append(text % (words | {"codes": ", ".join(strays)}))
            if leaves_band(run.observed):
                warnings.append(_("At %(point)s, the trend has left the stability band.") % words)
    return warnings
